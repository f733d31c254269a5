namespace: spotcheck-system
resources:
- ../kept
- ../rbac
- ../manager
images:
- {name: spotcheck, newName: spotcheck, newTag: dev}
