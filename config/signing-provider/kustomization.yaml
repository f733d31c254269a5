# `spotcheck provider` in front of a provider's own database, with its key. It is for the provider's cluster: see docs/for-providers.md.
resources:
- ../provider/base
images:
- {name: spotcheck, newName: spotcheck, newTag: dev}
patches:
- path: signing.yaml
