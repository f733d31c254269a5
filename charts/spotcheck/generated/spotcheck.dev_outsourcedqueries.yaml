---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    controller-gen.kubebuilder.io/version: v0.23.0
  name: outsourcedqueries.spotcheck.dev
spec:
  group: spotcheck.dev
  names:
    categories:
    - spotcheck
    kind: OutsourcedQuery
    listKind: OutsourcedQueryList
    plural: outsourcedqueries
    shortNames:
    - oq
    singular: outsourcedquery
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .spec.contractRef.name
      name: Contract
      type: string
    - jsonPath: .status.verdict
      name: Verdict
      type: string
    - description: Who was fined or, if nobody was, who answered
      jsonPath: .status.accountable
      name: Provider
      type: string
    - jsonPath: .status.result.summary
      name: Answer
      type: string
    - jsonPath: .status.fined
      name: Fine
      type: string
    - jsonPath: .status.conditions[?(@.type=="Ready")].reason
      name: Reason
      type: string
    - jsonPath: .status.provider
      name: Asked-First
      priority: 1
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
        description: OutsourcedQuery is one SELECT to run at a provider, under a contract.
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
            description: OutsourcedQuerySpec is one query, run once. Only its TTL
              can be changed.
            properties:
              contractRef:
                description: ContractRef names the contract that it runs under.
                properties:
                  name:
                    description: Name is the object's name.
                    maxLength: 253
                    pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                    type: string
                required:
                - name
                type: object
              dialect:
                default: Portable
                description: |-
                  Dialect is Portable, which is PostgreSQL's with byte-order collation in UTC, or Native, which is sent as written.
                  Native needs a CrossCheck contract with no dataset, and providers of one engine.
                enum:
                - Portable
                - Native
                type: string
              parameters:
                description: |-
                  Parameters are the values of $1, $2 and so on. Each is a string, a whole number or null, and takes its type from its use,
                  as a quoted literal does.
                items:
                  description: 'Parameter is the value of one of a query''s parameters:
                    a string, a whole number, or null.'
                  maxLength: 4096
                  nullable: true
                  x-kubernetes-int-or-string: true
                maxItems: 1000
                type: array
                x-kubernetes-list-type: atomic
                x-kubernetes-validations:
                - message: 'a query is immutable but for ttlSecondsAfterFinished:
                    create a new one'
                  rule: self == oldSelf
              sql:
                description: SQL is one SELECT.
                maxLength: 65536
                minLength: 1
                type: string
              timeout:
                default: 1h
                description: |-
                  Timeout is how long to try for an answer, from when the contract and its dataset are ready.
                  With no dataset it also bounds the wait for a second answer. An audit has no timeout.
                maxLength: 32
                type: string
                x-kubernetes-validations:
                - message: must be a duration of at least 1s, such as 5m
                  rule: duration(self) >= duration('1s')
              ttlSecondsAfterFinished:
                description: |-
                  TTLSecondsAfterFinished deletes the query this long after its verdict. Its charges stay. Leave it out under GitOps, which would
                  create and run the query again.
                format: int32
                maximum: 2147483647
                minimum: 0
                type: integer
              verification:
                default: Random
                description: Verification is Random, which leaves it to the contract's
                  coin; Check, which always checks; or Audit, which also audits.
                enum:
                - Random
                - Check
                - Audit
                type: string
            required:
            - contractRef
            - sql
            type: object
            x-kubernetes-validations:
            - message: 'a query is immutable but for ttlSecondsAfterFinished: create
                a new one'
              rule: self.contractRef == oldSelf.contractRef && self.sql == oldSelf.sql
                && self.verification == oldSelf.verification && self.dialect == oldSelf.dialect
                && duration(self.timeout) == duration(oldSelf.timeout)
            - message: 'a query is immutable but for ttlSecondsAfterFinished: create
                a new one'
              rule: has(self.parameters) == has(oldSelf.parameters)
          status:
            default:
              observedGeneration: -1
            description: OutsourcedQueryStatus is a copy of the query's receipt.
            properties:
              accountable:
                description: 'Accountable is whom the verdict is about: the providers
                  that were fined or, if none was, the one that answered first.'
                type: string
              asker:
                description: Asker is the login that asked it, if it came through
                  the gateway.
                type: string
              audit:
                description: Audit explains the audit.
                properties:
                  cached:
                    description: Cached is whether an earlier audit had authenticated
                      those rows, so that they were not read again.
                    type: boolean
                  method:
                    description: 'Method is how far it went: ShowYourWork, Full or
                      TrustedEngine.'
                    type: string
                  rows:
                    description: Rows is how many rows it authenticated.
                    format: int64
                    type: integer
                  trigger:
                    description: 'Trigger is why there was one: Check, Floor or Requested.'
                    type: string
                required:
                - method
                - rows
                - trigger
                type: object
                x-kubernetes-map-type: atomic
              audited:
                description: Audited is whether it was audited.
                type: boolean
              check:
                description: Check explains the check.
                properties:
                  answers:
                    description: Answers sums up the first answer and the second.
                    items:
                      type: string
                    type: array
                  estimates:
                    description: Estimates are the first cells that were tested, and
                      the one that failed.
                    items:
                      description: Estimate is one cell of an answer beside what the
                        sample says of it.
                      properties:
                        claim:
                          description: Claim is what the provider answered.
                          type: string
                        column:
                          description: Column is the cell's column.
                          type: string
                        estimate:
                          description: Estimate is what the sample suggests, if it
                            has any such rows.
                          type: string
                        group:
                          description: Group is its GROUP BY keys.
                          type: string
                        high:
                          description: High is the greatest claim that is accepted,
                            if there is one.
                          type: string
                        low:
                          description: Low is the least claim that is accepted, if
                            there is one.
                          type: string
                        passed:
                          description: Passed is whether the claim is accepted.
                          type: boolean
                      required:
                      - claim
                      - column
                      - passed
                      type: object
                    type: array
                  method:
                    description: Method is Sample, SecondProvider, or None if no check
                      could be made and an audit took its place.
                    type: string
                  passed:
                    description: Passed is whether the answer passed.
                    type: boolean
                  problem:
                    description: Problem is why it did not.
                    type: string
                  sampleSize:
                    description: SampleSize is how many draws were used.
                    format: int32
                    type: integer
                  secondProvider:
                    description: SecondProvider is who else answered.
                    type: string
                  trigger:
                    description: 'Trigger is why there was one: Coin, Probation or
                      Requested.'
                    type: string
                required:
                - method
                - passed
                - trigger
                type: object
                x-kubernetes-map-type: atomic
              checked:
                description: Checked is whether the answer was checked.
                type: boolean
              completionTime:
                description: CompletionTime is when it got its verdict.
                format: date-time
                type: string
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
              dataAge:
                description: DataAge is how long it had been, when it was asked, since
                  the tables that it read were last known to equal their sources.
                type: string
              fined:
                description: Fined is their sum.
                type: string
              observedGeneration:
                description: ObservedGeneration is the generation of the spec that
                  this status describes.
                format: int64
                type: integer
              payments:
                description: Payments are the prices of the answers that were not
                  fined.
                items:
                  description: Payment is a price that a provider earned or that is
                    held back.
                  properties:
                    earned:
                      description: Earned is what it is owed.
                      type: string
                    held:
                      description: Held is what is held back because the check was
                        Inconclusive.
                      type: string
                    provider:
                      description: Provider is who answered.
                      type: string
                  required:
                  - earned
                  - held
                  - provider
                  type: object
                type: array
              penalties:
                description: Penalties are the fines.
                items:
                  description: QueryPenalty is a fine that a query brought on a provider.
                  properties:
                    amount:
                      description: Amount is how much.
                      type: string
                    name:
                      description: Name is the Penalty's name.
                      type: string
                    provider:
                      description: Provider is who is fined.
                      type: string
                    reason:
                      description: Reason is the offence.
                      enum:
                      - WrongAnswer
                      - ForgedRows
                      - MissingRows
                      - AuditRefused
                      - Disagreement
                      type: string
                  required:
                  - amount
                  - name
                  - provider
                  - reason
                  type: object
                type: array
              provider:
                description: Provider is who answered first.
                type: string
              result:
                description: Result is the answer.
                properties:
                  columns:
                    description: Columns are its columns.
                    items:
                      description: Column describes a column of a table or of a result.
                      properties:
                        name:
                          description: Name is the column's name.
                          type: string
                        type:
                          description: Type is its PostgreSQL type.
                          type: string
                      required:
                      - name
                      - type
                      type: object
                    type: array
                  digest:
                    description: Digest is the SHA-256 of the whole answer as it is
                      stored.
                    type: string
                  rowCount:
                    description: RowCount is how many rows there are in all.
                    format: int64
                    type: integer
                  rows:
                    description: Rows are its first rows, up to 16 KiB. Times are
                      in RFC 3339.
                    items:
                      items:
                        nullable: true
                        type: string
                      type: array
                    type: array
                  summary:
                    description: Summary is its one value, or its number of rows.
                    type: string
                  truncated:
                    description: Truncated is whether rows holds fewer than that.
                    type: boolean
                  url:
                    description: URL serves the whole result as CSV, or with ?format=jsonl
                      or ?format=parquet. The link is the only credential.
                    type: string
                required:
                - columns
                - digest
                - rowCount
                - rows
                - summary
                - truncated
                type: object
                x-kubernetes-map-type: atomic
              sentAs:
                description: SentAs is the id in the comment that providers were sent,
                  if it came through the gateway. For an object that id is its UID.
                type: string
              startTime:
                description: StartTime is when it was first sent to a provider. The
                  timeout runs from then.
                format: date-time
                type: string
              terms:
                description: Terms are what it ran under.
                properties:
                  alpha:
                    description: Alpha is the chance of a check.
                    type: string
                  auditCost:
                    description: AuditCost is the cost of an audit.
                    type: string
                  auditFloor:
                    description: AuditFloor is the share of checks that are audited
                      regardless.
                    type: string
                  contractGeneration:
                    description: ContractGeneration is the contract's generation.
                    format: int64
                    type: integer
                  currency:
                    description: Currency labels the amounts.
                    type: string
                  dataset:
                    description: Dataset is the dataset's name.
                    type: string
                  datasetVersion:
                    description: DatasetVersion is its version.
                    type: string
                  epsilon:
                    description: Epsilon is the fixed ε, if there was one.
                    type: string
                  fine:
                    description: Fine is the fine.
                    type: string
                  mode:
                    description: Mode is its mode.
                    enum:
                    - Sample
                    - CrossCheck
                    - CrossCheckAudit
                    type: string
                  now:
                    description: Now is the time that now() and similar functions
                      gave, in RFC 3339, if the query reads the clock.
                    type: string
                  price:
                    description: Price is the price.
                    type: string
                  sampleSize:
                    description: SampleSize is k.
                    format: int32
                    type: integer
                  snapshot:
                    description: Snapshot is the snapshot of that version, if the
                      dataset is updated in place.
                    format: int64
                    type: integer
                required:
                - alpha
                - auditCost
                - auditFloor
                - contractGeneration
                - fine
                - mode
                - price
                type: object
                x-kubernetes-map-type: atomic
              verdict:
                description: |-
                  Verdict is Unchecked (the coin said no), Plausible (it passed the sample test), Corroborated (two providers agree),
                  Verified (an audit proved it right), Cheated (a provider was proved wrong), Disputed (two providers differ, and both
                  are fined), Inconclusive (the check was waived, or could not decide) or Failed (there is no answer).
                type: string
            type: object
        required:
        - spec
        type: object
    selectableFields:
    - jsonPath: .spec.contractRef.name
    - jsonPath: .status.verdict
    served: true
    storage: true
    subresources:
      status: {}
