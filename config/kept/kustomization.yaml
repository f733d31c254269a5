# What an uninstall leaves: the books, the source files, and the objects with their statuses.
resources:
- namespace.yaml
- ../crd
- volumes.yaml
- policy.yaml
labels:
- pairs: {spotcheck.dev/keep: "true"}
