apiVersion: apps/v1
kind: Deployment
metadata:
  name: spotcheck-manager
spec:
  replicas: 1
  strategy: {type: Recreate} # an old manager must be gone before a new one writes, and the volumes attach to one node
  selector:
    matchLabels: {app.kubernetes.io/name: spotcheck, app.kubernetes.io/component: manager}
  template:
    metadata:
      labels: {app.kubernetes.io/name: spotcheck, app.kubernetes.io/component: manager}
    spec:
      serviceAccountName: spotcheck-manager
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        fsGroup: 65532
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: {type: RuntimeDefault}
      containers:
      - name: manager
        image: spotcheck:dev
        args:
        - manager
        - --store=file:///store
        - --data-root=/data
        - --leader-elect
        - --metrics-bind-address=:8443
        - --gateway-bind-address=:5432
        - --gateway-cert-dir=/gateway-tls
        - --results-url=https://spotcheck-results.$(POD_NAMESPACE).svc:8082
        env:
        - name: POD_NAMESPACE
          valueFrom: {fieldRef: {fieldPath: metadata.namespace}}
        ports:
        - {name: health, containerPort: 8081}
        - {name: results, containerPort: 8082}
        - {name: metrics, containerPort: 8443}
        - {name: gateway, containerPort: 5432}
        livenessProbe:
          httpGet: {path: /healthz, port: health}
          initialDelaySeconds: 15
          timeoutSeconds: 5
        readinessProbe:
          httpGet: {path: /readyz, port: health}
          timeoutSeconds: 5
        resources:
          requests: {cpu: 250m, memory: 512Mi}
          limits: {memory: 2Gi}
        securityContext:
          allowPrivilegeEscalation: false
          readOnlyRootFilesystem: true
          capabilities: {drop: [ALL]}
        volumeMounts:
        - {name: store, mountPath: /store}
        - {name: data, mountPath: /data}
        - {name: tmp, mountPath: /tmp}
        - {name: gateway-tls, mountPath: /gateway-tls, readOnly: true}
      volumes:
      - name: store
        persistentVolumeClaim: {claimName: spotcheck-store}
      - name: data
        persistentVolumeClaim: {claimName: spotcheck-data}
      - name: tmp
        emptyDir: {sizeLimit: 20Gi} # the default of --scratch-size
      - name: gateway-tls # without it the gateway serves only kubectl port-forward
        secret: {secretName: spotcheck-gateway-tls, optional: true}
