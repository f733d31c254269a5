# For kubectl delete -k. It is config/default without config/kept.
namespace: spotcheck-system
resources:
- ../rbac
- ../manager
