apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: spotcheck-viewer
  labels:
    rbac.authorization.k8s.io/aggregate-to-view: "true"
rules:
- apiGroups: [spotcheck.dev]
  resources: [queryproviders, outsourceddatasets, verificationcontracts, outsourcedqueries, penalties, auditwaivers, auditrequests]
  verbs: [get, list, watch]
---
# Editors can settle a Penalty, but can neither make one nor write any status.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: spotcheck-editor
  labels:
    rbac.authorization.k8s.io/aggregate-to-edit: "true"
rules:
- apiGroups: [spotcheck.dev]
  resources: [queryproviders, outsourceddatasets, verificationcontracts, outsourcedqueries, auditwaivers, auditrequests]
  verbs: [get, list, watch, create, update, patch, delete, deletecollection]
- apiGroups: [spotcheck.dev]
  resources: [penalties]
  verbs: [get, list, watch, update, patch]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: spotcheck-metrics-reader
rules:
- {nonResourceURLs: [/metrics], verbs: [get]}
