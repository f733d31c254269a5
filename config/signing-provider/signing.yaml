# It needs three Secrets: provider-token with token, provider-signing with database-url, password and signing.key,
# and provider-tls with tls.crt and tls.key.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: provider
spec:
  template:
    spec:
      containers:
      - name: provider
        args:
        - provider
        - --database=$(DATABASE_URL)
        - --data-dir=/data/signed
        - --key-file=/secrets/signing/signing.key
        - --tls-cert=/secrets/tls/tls.crt
        - --tls-key=/secrets/tls/tls.key
        # The terms that it accepts.
        - --max-fine=1000
        - --min-price=0.01
        - --min-deadline=1h
        env:
        - name: DATABASE_URL
          valueFrom: {secretKeyRef: {name: provider-signing, key: database-url}}
        - name: PGPASSWORD
          valueFrom: {secretKeyRef: {name: provider-signing, key: password}}
        - name: MYSQL_PWD
          valueFrom: {secretKeyRef: {name: provider-signing, key: password}}
        readinessProbe:
          httpGet: {scheme: HTTPS}
        volumeMounts:
        - {name: signing, mountPath: /secrets/signing, readOnly: true}
        - {name: tls, mountPath: /secrets/tls, readOnly: true}
      volumes:
      - name: signing
        secret: {secretName: provider-signing, defaultMode: 0440}
      - name: tls
        secret: {secretName: provider-tls, defaultMode: 0440}
---
# The log takes about 700 bytes for each answer.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: provider
spec:
  resources:
    requests: {storage: 20Gi}
