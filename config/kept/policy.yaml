# Deleting all that was applied is the usual way to uninstall, and here it would destroy the books. So that is refused.
# The finalizers keep the policy in force when the same command deletes it too.
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
metadata:
  name: spotcheck-keep
  finalizers: [spotcheck.dev/keep]
spec:
  matchConstraints:
    objectSelector:
      matchLabels: {spotcheck.dev/keep: "true"}
    resourceRules:
    - {apiGroups: [""], apiVersions: ["*"], operations: [DELETE], resources: [namespaces, persistentvolumeclaims]}
    - {apiGroups: [apiextensions.k8s.io], apiVersions: ["*"], operations: [DELETE], resources: [customresourcedefinitions]}
  validations:
  - expression: "false"
    reason: Forbidden
    message: Spotcheck's books, files or objects depend on it, so it is kept for as long as it has the label spotcheck.dev/keep
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata:
  name: spotcheck-keep
  finalizers: [spotcheck.dev/keep]
spec:
  policyName: spotcheck-keep
  validationActions: [Deny]
