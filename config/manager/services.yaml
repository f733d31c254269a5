apiVersion: v1
kind: Service
metadata:
  name: spotcheck-results
  labels: {app.kubernetes.io/name: spotcheck, app.kubernetes.io/component: results}
spec:
  selector: {app.kubernetes.io/name: spotcheck, app.kubernetes.io/component: manager}
  ports:
  - {name: results, port: 8082, targetPort: results}
---
apiVersion: v1
kind: Service
metadata:
  name: spotcheck-metrics
  labels: {app.kubernetes.io/name: spotcheck, app.kubernetes.io/component: metrics}
spec:
  selector: {app.kubernetes.io/name: spotcheck, app.kubernetes.io/component: manager}
  ports:
  - {name: metrics, port: 8443, targetPort: metrics}
---
apiVersion: v1
kind: Service
metadata:
  name: spotcheck-gateway
  labels: {app.kubernetes.io/name: spotcheck, app.kubernetes.io/component: gateway}
spec:
  selector: {app.kubernetes.io/name: spotcheck, app.kubernetes.io/component: manager}
  sessionAffinity: ClientIP # a cancel request is a second connection, and must reach the same replica
  ports:
  - {name: gateway, port: 5432, targetPort: gateway}
