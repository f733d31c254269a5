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
                description: Database is the database to use. HTTP has none.
                maxLength: 64
                pattern: ^[^\x00]+$
                type: string
              engine:
                description: Engine is PostgreSQL, MySQL (MariaDB too), or HTTP for
                  Spotcheck's own protocol.
                enum:
                - PostgreSQL
                - MySQL
                - HTTP
                type: string
              secretRef:
                description: SecretRef names a Secret with username and password,
                  or for HTTP with token, and optionally ca.crt.
                properties:
                  name:
                    description: Name is the object's name.
                    maxLength: 253
                    pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                    type: string
                required:
                - name
                type: object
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
            - message: database is required for PostgreSQL and MySQL
              rule: self.engine == 'HTTP' || has(self.database)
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
                  mariadb or duckdb.'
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
                      description: Deadline is how long it may keep the audit waiting,
                        counting only time in which your side is shown to be sound.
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
