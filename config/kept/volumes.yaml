# The books. Back this one up.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: spotcheck-store
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 10Gi}
---
# Source files, in a folder for each namespace. They are apart so that they cannot fill the store.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: spotcheck-data
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 10Gi}
