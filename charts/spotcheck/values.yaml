image:
  repository: spotcheck
  # Quote a tag such as "1.10", or YAML reads it as 1.1.
  tag: dev
imagePullSecrets: []

# Whether this release owns the CRDs. Exactly one in a cluster should.
# They are upgraded with the release, and kept when it is uninstalled.
crds: true

# The namespaces to watch. With any listed, the manager has rights in those alone.
namespaces: []

# More than one replica needs store.url, and data.enabled false or a volume that they can share.
replicas: 1
# A label selector. With it, this release runs only the contracts, datasets and providers that match.
shard: ""

store:
  # Such as s3://bucket/prefix?region=eu-west-1. Without it the store is a volume, which is kept on uninstall.
  url: ""
  size: 10Gi
  storageClass: ""

# The volume for source files, in a folder for each namespace.
data:
  enabled: true
  existingClaim: ""
  size: 10Gi
  storageClass: ""

# How users reach the results server. The default works through the API server, with `kubectl spotcheck result`.
resultsURL: ""
# A Secret of type kubernetes.io/tls, for the results server. Without it the manager makes a certificate of its own.
resultsTLSSecret: ""

# The size of the manager's temporary folder, which all namespaces share.
scratchSize: 20Gi

# What one namespace may take. A size of "0" is no limit.
quotas:
  audits: 4
  scratch: 8Gi
  results: 3Gi
  uploads: 2Gi

# The PostgreSQL gateway. No password opens a contract that does not name a Secret.
gateway:
  enabled: true
  # A Secret of type kubernetes.io/tls. Without it only kubectl port-forward is served, unless allowPlaintext is set.
  tlsSecret: ""
  allowPlaintext: false

# More flags for the manager, such as --allow-address=10.0.0.0/8, and its environment, such as credentials for the store.
extraArgs: []
envFrom: []
serviceAccountAnnotations: {}

resources:
  requests: {cpu: 250m, memory: 512Mi}
  limits: {memory: 2Gi}
nodeSelector: {}
tolerations: []
