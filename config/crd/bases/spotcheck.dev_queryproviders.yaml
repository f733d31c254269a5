---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    controller-gen.kubebuilder.io/version: v0.23.0
  name: queryproviders.spotcheck.dev
spec:
  group: spotcheck.dev
  names:
    categories:
    - spotcheck
    kind: QueryProvider
    listKind: QueryProviderList
    plural: queryproviders
    shortNames:
    - qp
    singular: queryprovider
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .spec.engine
      name: Engine
      type: string
    - jsonPath: .spec.address
      name: Address
      type: string
    - jsonPath: .status.conditions[?(@.type=="Ready")].status
      name: Ready
      type: string
    - jsonPath: .status.conditions[?(@.type=="Ready")].reason
      name: Reason
      type: string
    - jsonPath: .status.conditions[?(@.type=="Ready")].message
      name: Message
      priority: 1
      type: string
    - jsonPath: .metadata.creationTimestamp
      name: Age
      type: date
    name: v1alpha1
    schema:
      openAPIV3Schema:
        description: QueryProvider is a database that someone else runs.
        properties:
          apiVersion:
            description: |-
              APIVersion defines the versioned schema of this representation of an object.
              Servers should convert recognized schemas to the latest internal value, and
              may reject unrecognized values.
              More info: https://git.k8s.io/community/contributors/devel/sig-architecture/api-conventions.md#resources
            type: string
          kind:
            description: |-
              Kind is a string value representing the REST resource this object represents.
              Servers may infer this from the endpoint the client submits requests to.
              Cannot be updated.
              In CamelCase.
              More info: https://git.k8s.io/community/contributors/devel/sig-architecture/api-conventions.md#types-kinds
            type: string
          metadata:
            type: object
          spec:
            description: QueryProviderSpec says how to reach a database.
            properties:
              address:
                description: Address is host:port, with no scheme. The port defaults
                  to the engine's usual one.
                maxLength: 300
                type: string
                x-kubernetes-validations:
                - message: must be host:port, with no scheme or path
                  rule: self.matches('^([A-Za-z0-9_][-A-Za-z0-9_.]*|\\[[0-9A-Fa-f:.]+\\])(:[0-9]{1,5})?$')
              database:
                description: Database is the database to use, or for Trino catalog.schema.
                  HTTP has none.
                maxLength: 64
                pattern: ^[^\x00]+$
                type: string
              engine:
                description: Engine is PostgreSQL, MySQL (MariaDB too), Trino, or
                  HTTP for Spotcheck's own protocol.
                enum:
                - PostgreSQL
                - MySQL
                - HTTP
                - Trino
                type: string
              publicKey:
                description: PublicKey is the line of the provider's .pub file. With
                  it, the provider must sign the terms, what it holds and each answer.
                maxLength: 400
                type: string
                x-kubernetes-validations:
                - message: 'is a private key, which only the provider may have: use
                    the .pub file'
                  rule: '!self.contains(''PRIVATE+KEY+'')'
              secretRef:
                description: |-
                  SecretRef names a Secret with username and password, or for HTTP with token, and optionally ca.crt.
                  For Trino it may also hold a token, or a username alone.
                properties:
                  name:
                    description: Name is the object's name.
                    maxLength: 253
                    pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                    type: string
                required:
                - name
                type: object
              staging:
                description: Staging makes Spotcheck load a Trino from Parquet files.
                  Without it rows are sent in INSERT statements, which is far slower.
                properties:
                  bucket:
                    description: Bucket is the place as a bucket, with the folder
                      as its key. Its Secret needs the rights to write and delete
                      there.
                    properties:
                      account:
                        description: Account is the Azure storage account.
                        pattern: ^[a-z0-9]{3,24}$
                        type: string
                      endpoint:
                        description: Endpoint is the URL of a server other than the
                          service's own.
                        maxLength: 300
                        pattern: ^https?://[^/@\s]+/?$
                        type: string
                      key:
                        description: Key is the object's key, or a glob.
                        maxLength: 1024
                        minLength: 1
                        type: string
                      name:
                        description: Name is the bucket's name, or on Azure the container's.
                        pattern: ^[a-z0-9][-a-z0-9._]{1,61}[a-z0-9]$
                        type: string
                      region:
                        default: us-east-1
                        description: Region is an S3 bucket's region.
                        pattern: ^[-a-z0-9]{1,40}$
                        type: string
                      secretRef:
                        description: |-
                          SecretRef names a Secret. For S3 it has accessKeyID and secretAccessKey, and optionally sessionToken; for GCS,
                          serviceAccountKey; for Azure, accountKey or sasToken. Any may add ca.crt.
                          Without it the bucket is read anonymously. The operator's own credentials are never used.
                        properties:
                          name:
                            description: Name is the object's name.
                            maxLength: 253
                            pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                            type: string
                        required:
                        - name
                        type: object
                      service:
                        description: Service is S3, which is the default, GCS or Azure.
                        enum:
                        - S3
                        - GCS
                        - Azure
                        type: string
                    required:
                    - key
                    - name
                    type: object
                    x-kubernetes-validations:
                    - message: set account for Azure, and only for Azure
                      rule: has(self.account) == (has(self.service) && self.service
                        == 'Azure')
                  database:
                    description: Database is the catalog.schema in which a table over
                      those files is declared for a moment. The catalog must be a
                      Hive one.
                    maxLength: 128
                    pattern: ^[^.\x00]+\.[^\x00]+$
                    type: string
                  location:
                    description: Location is the place as Trino names it, such as
                      s3://lake/staging.
                    maxLength: 1024
                    minLength: 1
                    type: string
                  path:
                    description: Path is the place as a folder under <data-root>/<namespace>/.
                    maxLength: 1024
                    minLength: 1
                    type: string
                required:
                - database
                - location
                type: object
                x-kubernetes-validations:
                - message: set exactly one of path and bucket
                  rule: has(self.path) != has(self.bucket)
              tls:
                default: VerifyFull
                description: TLS is VerifyFull, which checks the certificate and the
                  host name, Require, which only encrypts, or Disable.
                enum:
                - VerifyFull
                - Require
                - Disable
                type: string
            required:
            - address
            - engine
            - secretRef
            type: object
            x-kubernetes-validations:
            - message: database is required for PostgreSQL and MySQL, and for Trino
              rule: self.engine == 'HTTP' || has(self.database)
            - message: the database of a Trino is catalog.schema
              rule: self.engine != 'Trino' || !has(self.database) || self.database.matches('^[^.]+[.].+$')
            - message: staging is only for Trino
              rule: self.engine == 'Trino' || !has(self.staging)
            - message: 'publicKey is only for HTTP: the provider runs spotcheck provider
                --database in front of its database'
              rule: self.engine == 'HTTP' || !has(self.publicKey)
          status:
            default:
              observedGeneration: -1
            description: QueryProviderStatus is what was last seen of a provider.
            properties:
              conditions:
                description: Conditions say what state the object is in, and why.
                items:
                  description: Condition contains details for one aspect of the current
                    state of this API Resource.
                  properties:
                    lastTransitionTime:
                      description: |-
                        lastTransitionTime is the last time the condition transitioned from one status to another.
                        This should be when the underlying condition changed.  If that is not known, then using the time when the API field changed is acceptable.
                      format: date-time
                      type: string
                    message:
                      description: |-
                        message is a human readable message indicating details about the transition.
                        This may be an empty string.
                      maxLength: 32768
                      type: string
                    observedGeneration:
                      description: |-
                        observedGeneration represents the .metadata.generation that the condition was set based upon.
                        For instance, if .metadata.generation is currently 12, but the .status.conditions[x].observedGeneration is 9, the condition is out of date
                        with respect to the current state of the instance.
                      format: int64
                      minimum: 0
                      type: integer
                    reason:
                      description: |-
                        reason contains a programmatic identifier indicating the reason for the condition's last transition.
                        Producers of specific condition types may define expected values and meanings for this field,
                        and whether the values are considered a guaranteed API.
                        The value should be a CamelCase string.
                        This field may not be empty.
                      maxLength: 1024
                      minLength: 1
                      pattern: ^[A-Za-z]([A-Za-z0-9_,:]*[A-Za-z0-9_])?$
                      type: string
                    status:
                      description: status of the condition, one of True, False, Unknown.
                      enum:
                      - "True"
                      - "False"
                      - Unknown
                      type: string
                    type:
                      description: type of condition in CamelCase or in foo.example.com/CamelCase.
                      maxLength: 316
                      pattern: ^([a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*/)?(([A-Za-z0-9][-A-Za-z0-9_.]*)?[A-Za-z0-9])$
                      type: string
                  required:
                  - lastTransitionTime
                  - message
                  - reason
                  - status
                  - type
                  type: object
                type: array
                x-kubernetes-list-map-keys:
                - type
                x-kubernetes-list-type: map
              dialect:
                description: 'Dialect is the SQL that it speaks: postgresql, mysql,
                  mariadb, trino or duckdb.'
                type: string
              observedGeneration:
                description: ObservedGeneration is the generation of the spec that
                  this status describes.
                format: int64
                type: integer
              pendingAudits:
                description: PendingAudits are the first of the audits for which it
                  is contained. It gets no new queries while there are any.
                items:
                  description: PendingAudit is an audit that a provider has not served.
                  properties:
                    contract:
                      description: Contract is the contract that the query ran under.
                      type: string
                    deadline:
                      description: Deadline is how long it may keep the audit waiting.
                        Time counts only while a fault on your side is ruled out.
                      type: string
                    id:
                      description: ID is what an AuditWaiver names it by.
                      type: string
                    query:
                      description: Query is the query whose answer is being audited.
                      type: string
                    since:
                      description: Since is when the provider first failed to serve
                        it.
                      format: date-time
                      type: string
                  required:
                  - contract
                  - deadline
                  - query
                  - since
                  type: object
                type: array
            type: object
        required:
        - spec
        type: object
    served: true
    storage: true
    subresources:
      status: {}
