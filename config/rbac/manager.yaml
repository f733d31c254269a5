apiVersion: v1
kind: ServiceAccount
metadata:
  name: spotcheck-manager
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: spotcheck-manager
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: spotcheck-manager}
subjects:
- {kind: ServiceAccount, name: spotcheck-manager}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: spotcheck-leader-election
rules:
- {apiGroups: [coordination.k8s.io], resources: [leases], verbs: [get, create, update]}
- {apiGroups: [""], resources: [events], verbs: [create, patch]}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: spotcheck-leader-election
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: spotcheck-leader-election}
subjects:
- {kind: ServiceAccount, name: spotcheck-manager}
---
# Lets the manager ask who is scraping its metrics or logging in with a token, and whether they may.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: spotcheck-metrics-auth
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: "system:auth-delegator"}
subjects:
- {kind: ServiceAccount, name: spotcheck-manager}
