---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: spotcheck-manager
rules:
- apiGroups:
  - ""
  resources:
  - secrets
  verbs:
  - create
  - get
  - list
  - watch
- apiGroups:
  - events.k8s.io
  resources:
  - events
  verbs:
  - create
  - patch
- apiGroups:
  - spotcheck.dev
  resources:
  - auditrequests
  - auditwaivers
  - outsourceddatasets
  - queryproviders
  - verificationcontracts
  verbs:
  - get
  - list
  - watch
- apiGroups:
  - spotcheck.dev
  resources:
  - auditrequests/status
  - auditwaivers/status
  - outsourceddatasets/status
  - outsourcedqueries/status
  - penalties/status
  - queryproviders/status
  - verificationcontracts/status
  verbs:
  - update
- apiGroups:
  - spotcheck.dev
  resources:
  - outsourcedqueries
  verbs:
  - delete
  - get
  - list
  - watch
- apiGroups:
  - spotcheck.dev
  resources:
  - penalties
  verbs:
  - create
  - get
  - list
  - update
  - watch
