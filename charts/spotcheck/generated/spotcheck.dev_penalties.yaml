---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  annotations:
    controller-gen.kubebuilder.io/version: v0.23.0
  name: penalties.spotcheck.dev
spec:
  group: spotcheck.dev
  names:
    categories:
    - spotcheck
    kind: Penalty
    listKind: PenaltyList
    plural: penalties
    shortNames:
    - pen
    singular: penalty
  scope: Namespaced
  versions:
  - additionalPrinterColumns:
    - jsonPath: .spec.providerRef.name
      name: Provider
      type: string
    - jsonPath: .spec.reason
      name: Reason
      type: string
    - jsonPath: .spec.amount
      name: Amount
      type: string
    - jsonPath: .spec.resolution
      name: Resolution
      type: string
    - jsonPath: .spec.queryRef.name
      name: Query
      type: string
    - jsonPath: .spec.message
      name: Message
      priority: 1
      type: string
    - jsonPath: .metadata.creationTimestamp
      name: Age
      type: date
    name: v1alpha1
    schema:
      openAPIV3Schema:
        description: Penalty is a fine that a provider owes. The operator writes it,
          and writes it again if it is deleted while its contract exists.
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
            description: PenaltySpec is a copy of a fine in a receipt. Only its resolution,
              and the reason for that, can be changed.
            properties:
              amount:
                description: Amount is what is owed, as an exact decimal.
                maxLength: 400
                pattern: ^[0-9]+(\.[0-9]+)?$
                type: string
              contractRef:
                description: ContractRef names the contract.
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
                description: Currency is the contract's.
                maxLength: 16
                type: string
              evidence:
                description: Evidence locates the grounds.
                properties:
                  digest:
                    description: Digest is its SHA-256.
                    maxLength: 128
                    type: string
                  key:
                    description: Key is the bundle's place in the store.
                    maxLength: 1024
                    type: string
                  url:
                    description: URL serves it. The link is the only credential.
                    maxLength: 2048
                    type: string
                required:
                - digest
                - key
                type: object
              issuedAt:
                description: IssuedAt is the time of the verdict, in RFC 3339.
                maxLength: 40
                type: string
              message:
                description: Message says what was found.
                maxLength: 4096
                type: string
              providerRef:
                description: ProviderRef names who is fined.
                properties:
                  name:
                    description: Name is the object's name.
                    maxLength: 253
                    pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                    type: string
                required:
                - name
                type: object
              queryRef:
                description: QueryRef names the query.
                properties:
                  name:
                    description: Name is its name.
                    maxLength: 253
                    type: string
                  uid:
                    description: UID tells it from a later query of that name.
                    maxLength: 64
                    type: string
                required:
                - name
                type: object
              reason:
                description: Reason is WrongAnswer, ForgedRows, MissingRows, AuditRefused
                  or Disagreement.
                enum:
                - WrongAnswer
                - ForgedRows
                - MissingRows
                - AuditRefused
                - Disagreement
                type: string
              resolution:
                default: Open
                description: Resolution is Open until you set it to Disputed, Paid
                  or Waived. An Open or Disputed fine is withheld from what is payable.
                enum:
                - Open
                - Disputed
                - Paid
                - Waived
                type: string
              resolutionReason:
                description: ResolutionReason says why, for the history. Change it
                  together with the resolution.
                maxLength: 1024
                type: string
            required:
            - amount
            - contractRef
            - providerRef
            - queryRef
            - reason
            type: object
            x-kubernetes-validations:
            - message: a Penalty is immutable but for its resolution
              rule: self.contractRef == oldSelf.contractRef && self.queryRef == oldSelf.queryRef
                && self.providerRef == oldSelf.providerRef && self.reason == oldSelf.reason
                && self.amount == oldSelf.amount && has(self.currency) == has(oldSelf.currency)
                && (!has(self.currency) || self.currency == oldSelf.currency) && has(self.message)
                == has(oldSelf.message) && (!has(self.message) || self.message ==
                oldSelf.message) && has(self.issuedAt) == has(oldSelf.issuedAt) &&
                (!has(self.issuedAt) || self.issuedAt == oldSelf.issuedAt) && has(self.evidence)
                == has(oldSelf.evidence) && (!has(self.evidence) || self.evidence
                == oldSelf.evidence)
          status:
            description: PenaltyStatus is a copy of what the store says has become
              of the fine.
            properties:
              columnsRemovedAt:
                description: ColumnsRemovedAt is when the tables' rows were removed
                  from the bundle.
                format: date-time
                type: string
              history:
                description: History has the latest 200 changes of the resolution,
                  oldest first. The store has them all.
                items:
                  description: Resolved is one change of a Penalty's resolution.
                  properties:
                    reason:
                      description: Reason is the resolutionReason that came with the
                        change.
                      type: string
                    resolution:
                      description: Resolution is what it became.
                      enum:
                      - Open
                      - Disputed
                      - Paid
                      - Waived
                      type: string
                    time:
                      description: Time is when the manager saw it.
                      format: date-time
                      type: string
                  required:
                  - resolution
                  - time
                  type: object
                type: array
              observedGeneration:
                description: ObservedGeneration is the generation whose resolution
                  is on record.
                format: int64
                type: integer
              providerToldAt:
                description: 'ProviderToldAt is when the provider took the bundle.
                  Only `spotcheck provider` does: send it to any other yourself.'
                format: date-time
                type: string
            type: object
        required:
        - spec
        type: object
    selectableFields:
    - jsonPath: .spec.contractRef.name
    - jsonPath: .spec.providerRef.name
    - jsonPath: .spec.resolution
    served: true
    storage: true
    subresources:
      status: {}
