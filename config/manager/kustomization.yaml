resources:
- manager.yaml
- services.yaml
