---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    controller-gen.kubebuilder.io/version: v0.23.0
  name: verificationcontracts.spotcheck.dev
spec:
  group: spotcheck.dev
  names:
    categories:
    - spotcheck
    kind: VerificationContract
    listKind: VerificationContractList
    plural: verificationcontracts
    shortNames:
    - vc
    singular: verificationcontract
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .spec.mode
      name: Mode
      type: string
    - jsonPath: .status.deterrence.alpha
      name: Alpha
      type: string
    - jsonPath: .spec.fine
      name: Fine
      type: number
    - jsonPath: .status.conditions[?(@.type=="Deterrent")].status
      name: Deterrent
      type: string
    - jsonPath: .status.conditions[?(@.type=="Ready")].status
      name: Ready
      type: string
    - jsonPath: .status.conditions[?(@.type=="Ready")].reason
      name: Reason
      priority: 1
      type: string
    - jsonPath: .status.conditions[?(@.type=="Deterrent")].message
      name: Why
      priority: 1
      type: string
    - jsonPath: .metadata.creationTimestamp
      name: Age
      type: date
    name: v1alpha1
    schema:
      openAPIV3Schema:
        description: VerificationContract says how often answers are checked, and
          what a wrong one costs.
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
            description: VerificationContractSpec is the terms under which queries
              run. A query keeps those that it was dispatched under.
            properties:
              afterConviction:
                default: FullAudit
                description: |-
                  AfterConviction says what follows when the rows that a provider shows for its answer convict it:
                  a FullAudit, which finds the right answer, or Stop, which is cheaper and verifies nothing.
                enum:
                - FullAudit
                - Stop
                type: string
              alpha:
                description: |-
                  Alpha (α) is the chance that an answer is checked.
                  Without it, the least that deters is used, or 1 if there is no gain to work that out from.
                maximum: 1
                minimum: 0
                type: number
              auditCost:
                default: 0
                description: AuditCost (C(A)) is what an audit costs the owner. In
                  Sample it is added to the fine.
                maximum: 1000000000000000
                minimum: 0
                type: number
              auditDeadline:
                default: 24h
                description: |-
                  AuditDeadline is how long a provider may keep an audit waiting before it is fined. Time counts only while a fault on your side
                  is ruled out.
                maxLength: 32
                type: string
                x-kubernetes-validations:
                - message: must be a duration of at least 1s, such as 24h
                  rule: duration(self) >= duration('1s')
              auditFloor:
                default: 0.1
                description: |-
                  AuditFloor is the share of checks that are audited whatever they show. It is what deters errors too small
                  for a sample to see, and two providers who give the same wrong answer. CrossCheck has no floor.
                maximum: 1
                minimum: 0
                type: number
              auditorRef:
                description: |-
                  AuditorRef names a QueryProvider of your own whose answer settles audits, in place of the operator's engine.
                  It must be among the dataset's providerRefs.
                properties:
                  name:
                    description: Name is the object's name.
                    maxLength: 253
                    pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                    type: string
                required:
                - name
                type: object
              currency:
                description: Currency labels the amounts.
                maxLength: 16
                type: string
              datasetRef:
                description: DatasetRef names the dataset that is queried. Without
                  it, CrossCheck runs on tables that the providers already hold.
                properties:
                  name:
                    description: Name is the object's name.
                    maxLength: 253
                    pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                    type: string
                required:
                - name
                type: object
              detectionRate:
                description: DetectionRate is a measured chance that a check catches
                  one kind of cheater. A contract that needs it has Deterrent=Unknown.
                maximum: 1
                minimum: 0
                type: number
              epsilon:
                description: |-
                  Epsilon (ε) makes a sample test flag an answer that differs from the estimate by more than this share of the estimate. Without
                  it the test is calibrated to falseAlarmRate.
                maximum: 1000
                minimum: 0
                type: number
              falseAlarmRate:
                default: 0.001
                description: FalseAlarmRate is the greatest chance that a calibrated
                  test flags an honest answer. A false alarm costs an audit, never
                  a fine.
                maximum: 1
                minimum: 0
                type: number
                x-kubernetes-validations:
                - message: must be above 0 and below 1
                  rule: self > 0.0 && self < 1.0
              fine:
                description: |-
                  Fine (F) is what a provider owes when it is caught. It also loses the price.
                  With neither a fine nor a price the contract only watches: it reports wrong answers, and does not deter.
                maximum: 1000000000000000
                minimum: 0
                type: number
              fineNative:
                description: FineNative agrees that providers are fined if they differ
                  on a Native query. Without it, such a query is Inconclusive.
                type: boolean
              forbidNative:
                description: ForbidNative refuses queries whose dialect is Native,
                  since Spotcheck cannot tell whether honest providers would agree
                  on them.
                type: boolean
              gateway:
                description: Gateway lets PostgreSQL clients log in with a password.
                  Without it, only a service account's token opens this contract.
                properties:
                  logins:
                    description: Logins has one for each person or application. Each
                      query's record names the username that asked it.
                    items:
                      description: Login is one of a contract's logins.
                      properties:
                        secretRef:
                          description: SecretRef names a Secret with a username and
                            a password. Changing or removing it ends the sessions
                            that it opened.
                          properties:
                            name:
                              description: Name is the object's name.
                              maxLength: 253
                              pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                              type: string
                          required:
                          - name
                          type: object
                      required:
                      - secretRef
                      type: object
                    maxItems: 256
                    type: array
                    x-kubernetes-list-type: atomic
                  secretRef:
                    description: SecretRef names a Secret with a username and a password.
                      Changing it ends the sessions that it opened.
                    properties:
                      name:
                        description: Name is the object's name.
                        maxLength: 253
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                        type: string
                    required:
                    - name
                    type: object
                type: object
                x-kubernetes-validations:
                - message: give secretRef or logins
                  rule: has(self.secretRef) || has(self.logins)
              maxGain:
                description: MaxGain (G) is the most that cheating on one query saves
                  a provider. It defaults to the price, and cannot exceed one that
                  is set.
                maximum: 1000000000000000
                minimum: 0
                type: number
              maxReplicaLag:
                default: 15s
                description: MaxReplicaLag is how long two providers may go on differing
                  before they are fined, if the contract has no datasetRef.
                maxLength: 32
                type: string
                x-kubernetes-validations:
                - message: must be a duration of at least 1s, such as 15s
                  rule: duration(self) >= duration('1s')
              mode:
                default: Sample
                description: |-
                  Mode is Sample, which tests an answer against a local sample and audits if in doubt; CrossCheck, which asks
                  a second provider and fines both if they differ; or CrossCheckAudit, which audits a difference and fines whoever is wrong.
                enum:
                - Sample
                - CrossCheck
                - CrossCheckAudit
                type: string
              price:
                description: Price (P) is what a provider earns for an answer.
                maximum: 1000000000000000
                minimum: 0
                type: number
              probation:
                description: Probation, if set, checks every answer of a new or just-fined
                  provider until it has passed enough checks in a row.
                properties:
                  cleanChecks:
                    default: 10
                    description: CleanChecks is how many checks in a row it must pass.
                    format: int32
                    maximum: 2147483647
                    minimum: 1
                    type: integer
                type: object
              providerRefs:
                description: ProviderRefs are the providers. Each query goes to one
                  of them at random.
                items:
                  description: Reference names an object in the same namespace.
                  properties:
                    name:
                      description: Name is the object's name.
                      maxLength: 253
                      pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                      type: string
                  required:
                  - name
                  type: object
                maxItems: 32
                minItems: 1
                type: array
                x-kubernetes-list-map-keys:
                - name
                x-kubernetes-list-type: map
              sampleSize:
                default: 10000
                description: SampleSize (k) is how many of the dataset's draws a test
                  uses.
                format: int32
                maximum: 5000000
                minimum: 1
                type: integer
              suspend:
                description: Suspend makes new queries wait. Those already answered
                  are still checked.
                type: boolean
              suspendAfterPenalties:
                description: SuspendAfterPenalties stops sending queries to a provider
                  once it has this many penalties that are not Waived.
                format: int32
                maximum: 2147483647
                minimum: 1
                type: integer
            required:
            - providerRefs
            type: object
            x-kubernetes-validations:
            - message: datasetRef is required unless mode is CrossCheck
              rule: self.mode == 'CrossCheck' || has(self.datasetRef)
            - message: CrossCheck and CrossCheckAudit need at least two providerRefs
              rule: self.mode == 'Sample' || size(self.providerRefs) >= 2
            - message: 'maxGain cannot exceed price: a provider saves at most what
                it is paid'
              rule: '!has(self.maxGain) || !has(self.price) || self.price == 0.0 ||
                self.maxGain <= self.price'
            - message: a contract with neither price nor fine only watches, and needs
                an alpha
              rule: has(self.price) || has(self.fine) || has(self.alpha)
            - message: auditorRef needs a datasetRef
              rule: '!has(self.auditorRef) || has(self.datasetRef)'
            - message: the auditor cannot be one of the providerRefs
              rule: '!has(self.auditorRef) || self.providerRefs.all(p, p.name != self.auditorRef.name)'
          status:
            default:
              observedGeneration: -1
            description: VerificationContractStatus is whether the contract deters,
              and its books.
            properties:
              books:
                description: Books is where the ledger comes from.
                properties:
                  charged:
                    description: Charged has a digest of each query that the ledger
                      counts, and that shows no verdict yet. If the store is lost,
                      it is not charged again.
                    type: string
                  dropped:
                    description: |-
                      Dropped counts the unchecked gateway queries whose records were dropped early, to stay within the manager's --gateway-records-size.
                      Their prices are in the ledger, but they can no longer be explained or audited.
                    format: int64
                    type: integer
                  droppedUntil:
                    description: DroppedUntil is when the latest of those was answered.
                    format: date-time
                    type: string
                  epoch:
                    description: Epoch counts the times that the namespace's store
                      may have been restored. A store that has a lower count has been
                      restored again.
                    format: int64
                    type: integer
                  morePending:
                    description: MorePending has a digest of each pending audit that
                      pendingAudits has no room for, up to 20,000.
                    type: string
                  pending:
                    description: Pending is how many checks and audits have not ended.
                    format: int64
                    type: integer
                  sequence:
                    description: Sequence grows with each answer and each receipt.
                    format: int64
                    type: integer
                  store:
                    description: Store is the store's identity.
                    type: string
                  writtenTo:
                    description: WrittenTo is the contract's UID when this status
                      was written. If the UID is now another, the status was restored
                      from a backup.
                    type: string
                required:
                - pending
                - sequence
                - store
                - writtenTo
                type: object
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
              deterrence:
                description: Deterrence is the arithmetic behind the Deterrent condition.
                properties:
                  alpha:
                    description: Alpha is the α in force.
                    type: string
                  expectedOverhead:
                    description: ExpectedOverhead is what checking honest providers
                      costs, as a share of the price.
                    type: string
                  minimumAlpha:
                    description: MinimumAlpha is the least α that deters at this fine.
                    type: string
                  minimumFine:
                    description: MinimumFine is the least fine that deters at this
                      α.
                    type: string
                required:
                - alpha
                type: object
              itemsURL:
                description: ItemsURL serves the line items that `kubectl spotcheck
                  ledger --items` prints. The link is the only credential.
                type: string
              ledger:
                description: Ledger sums every receipt ever written under this contract's
                  name.
                items:
                  description: Account is what one provider did and is owed, in one
                    currency. Amounts are exact decimals.
                  properties:
                    answered:
                      description: Answered counts its answers, first and second.
                      format: int64
                      type: integer
                    atStake:
                      description: AtStake is the sum of the fines that its pending
                        audits could bring.
                      type: string
                    auditCost:
                      description: AuditCost is what the audits of its answers cost
                        you, at the contract's auditCost for each.
                      type: string
                    audited:
                      description: Audited counts those that were audited.
                      format: int64
                      type: integer
                    checked:
                      description: Checked counts those that were checked.
                      format: int64
                      type: integer
                    currency:
                      description: Currency is the contract's, as it stood when the
                        queries ran.
                      type: string
                    disputed:
                      description: Disputed is the part of it that is Disputed. It
                        is withheld too.
                      type: string
                    earned:
                      description: Earned is the sum of its prices.
                      type: string
                    failed:
                      description: Failed counts the queries that it was given and
                        failed to answer.
                      format: int64
                      type: integer
                    fined:
                      description: Fined is the sum of its penalties.
                      type: string
                    held:
                      description: Held is the sum of the prices of answers whose
                        check was Inconclusive.
                      type: string
                    outstanding:
                      description: Outstanding is the part of that whose resolution
                        is Open.
                      type: string
                    paid:
                      description: Paid is the part of it that the provider has paid.
                      type: string
                    payable:
                      description: 'Payable is what to pay it: earned, less outstanding,
                        disputed and atStake. It may be negative.'
                      type: string
                    penalties:
                      description: Penalties counts those that it was fined for.
                      format: int64
                      type: integer
                    provider:
                      description: Provider is the QueryProvider's name.
                      type: string
                    waived:
                      description: Waived is the part of it that you have waived.
                      type: string
                    withheld:
                      description: Withheld counts the answers for which it did not
                        show its signed rows, so that a full audit had to be made.
                      format: int64
                      type: integer
                  required:
                  - answered
                  - audited
                  - checked
                  - earned
                  - fined
                  - held
                  - outstanding
                  - penalties
                  - provider
                  type: object
                type: array
              observedGeneration:
                description: ObservedGeneration is the generation of the spec that
                  this status describes.
                format: int64
                type: integer
              onProbation:
                description: OnProbation lists the providers whose every answer is
                  being checked.
                items:
                  type: string
                type: array
              pendingAudits:
                description: PendingAudits are the oldest 100 of the checks and audits
                  that have not ended.
                items:
                  description: OwedAudit is an answer whose check or audit has not
                    ended.
                  properties:
                    atStake:
                      description: AtStake is the fine that it could bring on each.
                      type: string
                    id:
                      description: ID is what an AuditWaiver names it by.
                      type: string
                    providers:
                      description: Providers are those that it could still fine.
                      items:
                        type: string
                      type: array
                    query:
                      description: Query is the query that was answered.
                      type: string
                    since:
                      description: Since is when it became due.
                      format: date-time
                      type: string
                    stopped:
                      description: Stopped is the reason why it cannot go on, if that
                        may be on your side. No deadline runs meanwhile.
                      type: string
                  required:
                  - atStake
                  - id
                  - query
                  - since
                  type: object
                type: array
              periods:
                description: Periods splits the ledger by month, for the latest 36.
                items:
                  description: Period is the accounts of one month.
                  properties:
                    accounts:
                      description: Accounts has an entry for each provider that answered
                        in it.
                      items:
                        description: Account is what one provider did and is owed,
                          in one currency. Amounts are exact decimals.
                        properties:
                          answered:
                            description: Answered counts its answers, first and second.
                            format: int64
                            type: integer
                          atStake:
                            description: AtStake is the sum of the fines that its
                              pending audits could bring.
                            type: string
                          auditCost:
                            description: AuditCost is what the audits of its answers
                              cost you, at the contract's auditCost for each.
                            type: string
                          audited:
                            description: Audited counts those that were audited.
                            format: int64
                            type: integer
                          checked:
                            description: Checked counts those that were checked.
                            format: int64
                            type: integer
                          currency:
                            description: Currency is the contract's, as it stood when
                              the queries ran.
                            type: string
                          disputed:
                            description: Disputed is the part of it that is Disputed.
                              It is withheld too.
                            type: string
                          earned:
                            description: Earned is the sum of its prices.
                            type: string
                          failed:
                            description: Failed counts the queries that it was given
                              and failed to answer.
                            format: int64
                            type: integer
                          fined:
                            description: Fined is the sum of its penalties.
                            type: string
                          held:
                            description: Held is the sum of the prices of answers
                              whose check was Inconclusive.
                            type: string
                          outstanding:
                            description: Outstanding is the part of that whose resolution
                              is Open.
                            type: string
                          paid:
                            description: Paid is the part of it that the provider
                              has paid.
                            type: string
                          payable:
                            description: 'Payable is what to pay it: earned, less
                              outstanding, disputed and atStake. It may be negative.'
                            type: string
                          penalties:
                            description: Penalties counts those that it was fined
                              for.
                            format: int64
                            type: integer
                          provider:
                            description: Provider is the QueryProvider's name.
                            type: string
                          waived:
                            description: Waived is the part of it that you have waived.
                            type: string
                          withheld:
                            description: Withheld counts the answers for which it
                              did not show its signed rows, so that a full audit had
                              to be made.
                            format: int64
                            type: integer
                        required:
                        - answered
                        - audited
                        - checked
                        - earned
                        - fined
                        - held
                        - outstanding
                        - penalties
                        - provider
                        type: object
                      type: array
                    month:
                      description: Month is the UTC month of the verdicts, such as
                        2026-12.
                      type: string
                  required:
                  - accounts
                  - month
                  type: object
                type: array
              queriesURL:
                description: QueriesURL, followed by the id of a query that came through
                  the gateway, serves that query as `kubectl spotcheck explain` shows
                  it.
                type: string
              suspendedProviders:
                description: SuspendedProviders lists those that have reached suspendAfterPenalties.
                items:
                  type: string
                type: array
              uncheckedURL:
                description: UncheckedURL lists the answers that `kubectl spotcheck
                  unchecked` shows. The link is the only credential.
                type: string
            type: object
        required:
        - spec
        type: object
    served: true
    storage: true
    subresources:
      status: {}
