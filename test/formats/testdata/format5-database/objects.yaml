apiVersion: v1
items:
- apiVersion: v1
  data:
    key: YSBtYWRlLXVwIGtleSBmb3IgZml4dHVyZXM=
  kind: Secret
  metadata:
    annotations:
      spotcheck.dev/send-to: '*'
    creationTimestamp: "2027-01-02T11:12:34Z"
    name: key
    namespace: shop
    resourceVersion: "252"
    uid: fd3c2594-9bd0-4e24-aaa6-aaf935eb7c9e
  type: Opaque
- apiVersion: v1
  data:
    ca.crt: ""
    password: Y29ycmVjdC1ob3JzZS1iYXR0ZXJ5
    token: ""
    username: c3BvdGNoZWNr
  kind: Secret
  metadata:
    annotations:
      spotcheck.dev/send-to: '*'
    creationTimestamp: "2027-01-02T11:12:34Z"
    name: ours
    namespace: shop
    resourceVersion: "251"
    uid: 234e6c93-703f-421f-9716-25c1c6f26d45
  type: Opaque
- apiVersion: spotcheck.dev/v1alpha1
  kind: QueryProvider
  metadata:
    creationTimestamp: "2027-01-02T11:12:34Z"
    generation: 1
    name: ours
    namespace: shop
    resourceVersion: "274"
    uid: baef8fb5-1cb9-4be7-9840-9c3eec5533cf
  spec:
    address: 127.0.0.1:11432
    database: db1
    engine: PostgreSQL
    secretRef:
      name: ours
    tls: Disable
  status:
    conditions:
    - lastTransitionTime: "2027-01-02T11:12:36Z"
      message: 'It gets no new queries until the audit of q4 is served, fined or waived:
        unexpected EOF'
      observedGeneration: 1
      reason: Contained
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-02T11:12:36Z"
      message: 'It gets no new queries until the audit of q4 is served, fined or waived:
        unexpected EOF'
      observedGeneration: 1
      reason: Contained
      status: "True"
      type: Reconciling
    - lastTransitionTime: "2027-01-02T11:12:36Z"
      message: 'It gets no new queries until the audit of q4 is served, fined or waived:
        unexpected EOF'
      observedGeneration: 1
      reason: AuditPending
      status: "True"
      type: Contained
    dialect: postgresql
    observedGeneration: 1
    pendingAudits:
    - contract: typed
      deadline: 24h0m0s
      id: 112f2dfa3120-e9a01d63-813b-4360-98af-37a6f9aa0ee2
      query: q4
      since: "2027-01-02T11:12:36Z"
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedDataset
  metadata:
    creationTimestamp: "2027-01-02T11:12:34Z"
    generation: 1
    name: typed
    namespace: shop
    resourceVersion: "256"
    uid: 2e4eaccc-9d83-4722-8200-ab307722a454
  spec:
    keySecretRef:
      name: key
    providerRefs:
    - name: ours
    sampleCapacity: 10
    tables:
    - name: people
      source:
        database:
          providerRef:
            name: ours
          table: people
    updates: NewVersion
  status:
    conditions:
    - lastTransitionTime: "2027-01-02T11:12:35Z"
      message: Every row was read back intact from ours.
      observedGeneration: 1
      reason: Published
      status: "True"
      type: Ready
    keySecret: key
    observedGeneration: 1
    providers:
    - keySecret: key
      lag: 0
      name: ours
      version: 8c66deb9d9
    sample:
      drawnAt: "2027-01-02T11:12:35Z"
      draws: 10
    serving: true
    tables:
    - columns:
      - name: id
        type: integer
      - name: name
        type: text
      - name: tier
        type: text
      - name: tags
        type: text
      - name: wait
        type: text
      key:
      - id
      name: people
      notes:
      - 'people at ours: column "name" has the collation de-x-icu at the source: here
        text compares and sorts by its bytes'
      - 'people at ours: column "tier" is an enum at the source, and text here: it
        compares and sorts as text'
      - 'people at ours: column "tags" is an array at the source, and text here: it
        compares and sorts as text'
      - 'people at ours: column "wait" is interval at the source, and text here: it
        compares and sorts as text'
      remoteName: people_8c66deb9d9
      rows: 3
    version: 8c66deb9d9
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedDataset
  metadata:
    creationTimestamp: "2027-01-02T11:12:35Z"
    generation: 1
    name: typed-live
    namespace: shop
    resourceVersion: "262"
    uid: 54d1eb4b-6f34-4038-9806-b7c6ccf94365
  spec:
    keySecretRef:
      name: key
    providerRefs:
    - name: ours
    sampleCapacity: 10
    tables:
    - name: people
      source:
        database:
          providerRef:
            name: ours
          table: people
    updates: InPlace
  status:
    conditions:
    - lastTransitionTime: "2027-01-02T11:12:35Z"
      message: Every row was read back intact from ours.
      observedGeneration: 1
      reason: Published
      status: "True"
      type: Ready
    keySecret: key
    observedGeneration: 1
    providers:
    - keySecret: key
      lag: 0
      name: ours
      snapshot: 1
      snapshotID: a117084751
      version: a117084751
    sample:
      drawnAt: "2027-01-02T11:12:35Z"
      draws: 10
    serving: true
    snapshot: 1
    snapshotID: a117084751
    tables:
    - columns:
      - name: id
        type: integer
      - name: name
        type: text
      - name: tier
        type: text
      - name: tags
        type: text
      - name: wait
        type: text
      key:
      - id
      name: people
      notes:
      - 'people at ours: column "name" has the collation de-x-icu at the source: here
        text compares and sorts by its bytes'
      - 'people at ours: column "tier" is an enum at the source, and text here: it
        compares and sorts as text'
      - 'people at ours: column "tags" is an array at the source, and text here: it
        compares and sorts as text'
      - 'people at ours: column "wait" is interval at the source, and text here: it
        compares and sorts as text'
      remoteName: people_a117084751
      rows: 3
    version: a117084751
- apiVersion: spotcheck.dev/v1alpha1
  kind: VerificationContract
  metadata:
    creationTimestamp: "2027-01-02T11:12:35Z"
    generation: 1
    name: typed
    namespace: shop
    resourceVersion: "275"
    uid: a3b212a5-42e4-4a3a-b5be-2017c5f9fcf7
  spec:
    afterConviction: FullAudit
    alpha: 0
    auditCost: 20
    auditDeadline: 24h
    auditFloor: 0
    datasetRef:
      name: typed
    falseAlarmRate: 0.001
    fine: 500
    maxReplicaLag: 15s
    mode: Sample
    price: 1
    providerRefs:
    - name: ours
    sampleSize: 10
  status:
    books:
      pending: 1
      sequence: 1
      store: xtus63n4ziec
      writtenTo: a3b212a5-42e4-4a3a-b5be-2017c5f9fcf7
    conditions:
    - lastTransitionTime: "2027-01-02T11:12:36Z"
      message: 'Waiting for providers: ours: It gets no new queries until the audit
        of q4 is served, fined or waived: unexpected EOF'
      observedGeneration: 1
      reason: ProvidersUnavailable
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-02T11:12:35Z"
      message: A wrong answer saves at most 1 and may cost only 0 on average. To deter,
        raise auditFloor above 0.
      observedGeneration: 1
      reason: CheatingPays
      status: "False"
      type: Deterrent
    - lastTransitionTime: "2027-01-02T11:12:36Z"
      message: 'Waiting for providers: ours: It gets no new queries until the audit
        of q4 is served, fined or waived: unexpected EOF'
      observedGeneration: 1
      reason: ProvidersUnavailable
      status: "True"
      type: Reconciling
    deterrence:
      alpha: "0"
      expectedOverhead: "0"
    ledger:
    - answered: 0
      atStake: "520"
      audited: 0
      checked: 0
      earned: "0"
      failed: 0
      fined: "0"
      held: "0"
      outstanding: "0"
      payable: "-520"
      penalties: 0
      provider: ours
      withheld: 0
    observedGeneration: 1
    pendingAudits:
    - atStake: "520"
      id: 112f2dfa3120-e9a01d63-813b-4360-98af-37a6f9aa0ee2
      providers:
      - ours
      query: q4
      since: "2027-01-02T11:12:36Z"
    periods:
    - accounts:
      - answered: 0
        atStake: "520"
        audited: 0
        checked: 0
        earned: "0"
        failed: 0
        fined: "0"
        held: "0"
        outstanding: "0"
        payable: "-520"
        penalties: 0
        provider: ours
        withheld: 0
      month: 2027-01
    queriesURL: https://127.0.0.1:28008/queries/shop/typed/J6QQ67BHGPKYIK2CXSK365CYAO/
    uncheckedURL: https://127.0.0.1:28008/unchecked/shop/typed/J6QQ67BHGPKYIK2CXSK365CYAO
- apiVersion: spotcheck.dev/v1alpha1
  kind: VerificationContract
  metadata:
    creationTimestamp: "2027-01-02T11:12:36Z"
    generation: 1
    name: typed-live
    namespace: shop
    resourceVersion: "276"
    uid: d85a4168-3ab9-4da6-8dca-9fc319d687e4
  spec:
    afterConviction: FullAudit
    alpha: 0
    auditCost: 20
    auditDeadline: 24h
    auditFloor: 0
    datasetRef:
      name: typed-live
    falseAlarmRate: 0.001
    fine: 500
    maxReplicaLag: 15s
    mode: Sample
    price: 1
    providerRefs:
    - name: ours
    sampleSize: 10
  status:
    books:
      pending: 0
      sequence: 6
      store: xtus63n4ziec
      writtenTo: d85a4168-3ab9-4da6-8dca-9fc319d687e4
    conditions:
    - lastTransitionTime: "2027-01-02T11:12:36Z"
      message: 'Waiting for providers: ours: It gets no new queries until the audit
        of q4 is served, fined or waived: unexpected EOF'
      observedGeneration: 1
      reason: ProvidersUnavailable
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-02T11:12:36Z"
      message: A wrong answer saves at most 1 and may cost only 0 on average. To deter,
        raise auditFloor above 0.
      observedGeneration: 1
      reason: CheatingPays
      status: "False"
      type: Deterrent
    - lastTransitionTime: "2027-01-02T11:12:36Z"
      message: 'Waiting for providers: ours: It gets no new queries until the audit
        of q4 is served, fined or waived: unexpected EOF'
      observedGeneration: 1
      reason: ProvidersUnavailable
      status: "True"
      type: Reconciling
    deterrence:
      alpha: "0"
      expectedOverhead: "0"
    ledger:
    - answered: 3
      atStake: "0"
      audited: 0
      checked: 0
      earned: "3"
      failed: 0
      fined: "0"
      held: "0"
      outstanding: "0"
      payable: "3"
      penalties: 0
      provider: ours
      withheld: 0
    observedGeneration: 1
    periods:
    - accounts:
      - answered: 3
        atStake: "0"
        audited: 0
        checked: 0
        earned: "3"
        failed: 0
        fined: "0"
        held: "0"
        outstanding: "0"
        payable: "3"
        penalties: 0
        provider: ours
        withheld: 0
      month: 2027-01
    queriesURL: https://127.0.0.1:28008/queries/shop/typed-live/EFJVEA5KTKYLUEU2FH7KVDS5N6/
    uncheckedURL: https://127.0.0.1:28008/unchecked/shop/typed-live/EFJVEA5KTKYLUEU2FH7KVDS5N6
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedQuery
  metadata:
    creationTimestamp: "2027-01-02T11:12:36Z"
    generation: 1
    name: q1
    namespace: shop
    resourceVersion: "268"
    uid: 1506d110-4b3c-4a52-adac-26a0b7e17f96
  spec:
    contractRef:
      name: typed-live
    dialect: Portable
    sql: SELECT count(*) FROM people
    timeout: 1h
    verification: Random
  status:
    accountable: ours
    audited: false
    checked: false
    completionTime: "2027-01-02T11:12:36Z"
    conditions:
    - lastTransitionTime: "2027-01-02T11:12:36Z"
      message: ours answered, and the coin said not to check.
      observedGeneration: 1
      reason: Unchecked
      status: "True"
      type: Ready
    - lastTransitionTime: "2027-01-02T11:12:36Z"
      message: ""
      observedGeneration: 1
      reason: Unchecked
      status: "True"
      type: Complete
    observedGeneration: 1
    payments:
    - earned: "1"
      held: "0"
      provider: ours
    provider: ours
    result:
      columns:
      - name: count
        type: bigint
      digest: sha256:2d699eba2721259db2507d3431526fd3a3687bb712df3134e5ffad5a4c828933
      rowCount: 1
      rows:
      - - "3"
      summary: "3"
      truncated: false
      url: https://127.0.0.1:28008/results/shop/typed-live/c75de8c1b7c3-1506d110-4b3c-4a52-adac-26a0b7e17f96/DTVSL3NBNKLRTZ6O2TFEXORNS6
    startTime: "2027-01-02T11:12:36Z"
    terms:
      alpha: "0"
      auditCost: "20"
      auditFloor: "0"
      contractGeneration: 1
      dataset: typed-live
      datasetVersion: a117084751
      fine: "500"
      mode: Sample
      price: "1"
      sampleSize: 10
      snapshot: 1
    verdict: Unchecked
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedQuery
  metadata:
    creationTimestamp: "2027-01-02T11:12:36Z"
    generation: 1
    name: q2
    namespace: shop
    resourceVersion: "270"
    uid: a8ad54e4-9883-45af-ba69-27a54e583001
  spec:
    contractRef:
      name: typed-live
    dialect: Portable
    sql: SELECT sum(10 / (id - 2)), max(lower(name)) FROM people
    timeout: 1h
    verification: Random
  status:
    accountable: ours
    audited: false
    checked: false
    completionTime: "2027-01-02T11:12:36Z"
    conditions:
    - lastTransitionTime: "2027-01-02T11:12:36Z"
      message: ours answered, and the coin said not to check.
      observedGeneration: 1
      reason: Unchecked
      status: "True"
      type: Ready
    - lastTransitionTime: "2027-01-02T11:12:36Z"
      message: ""
      observedGeneration: 1
      reason: Unchecked
      status: "True"
      type: Complete
    observedGeneration: 1
    payments:
    - earned: "1"
      held: "0"
      provider: ours
    provider: ours
    result:
      columns:
      - name: sum
        type: bigint
      - name: max
        type: text
      digest: sha256:e3112e50282092427380e764997acc368d0961b15e73bb9a82f8529374984669
      rowCount: 1
      rows:
      - - "-5"
        - Özdemir
      summary: 1 row
      truncated: false
      url: https://127.0.0.1:28008/results/shop/typed-live/bee98bf120e8-a8ad54e4-9883-45af-ba69-27a54e583001/UUNQUBVEZEDGHM3ZAPVLJDTCIJ
    startTime: "2027-01-02T11:12:36Z"
    terms:
      alpha: "0"
      auditCost: "20"
      auditFloor: "0"
      contractGeneration: 1
      dataset: typed-live
      datasetVersion: a117084751
      fine: "500"
      mode: Sample
      price: "1"
      sampleSize: 10
      snapshot: 1
    verdict: Unchecked
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedQuery
  metadata:
    creationTimestamp: "2027-01-02T11:12:36Z"
    generation: 1
    name: q3
    namespace: shop
    resourceVersion: "272"
    uid: 92f4e52b-d9a2-4900-abb7-2cc45d85a963
  spec:
    contractRef:
      name: typed-live
    dialect: Portable
    sql: SELECT avg(id) FROM people
    timeout: 1h
    verification: Random
  status:
    accountable: ours
    audited: false
    checked: false
    completionTime: "2027-01-02T11:12:36Z"
    conditions:
    - lastTransitionTime: "2027-01-02T11:12:36Z"
      message: ours answered, and the coin said not to check.
      observedGeneration: 1
      reason: Unchecked
      status: "True"
      type: Ready
    - lastTransitionTime: "2027-01-02T11:12:36Z"
      message: ""
      observedGeneration: 1
      reason: Unchecked
      status: "True"
      type: Complete
    observedGeneration: 1
    payments:
    - earned: "1"
      held: "0"
      provider: ours
    provider: ours
    result:
      columns:
      - name: avg
        type: numeric
      digest: sha256:dc8439c5bc245803a56686933927d214e732a7ada5429bcba9777b942602f175
      rowCount: 1
      rows:
      - - "2.333333333333"
      summary: "2.333333333333"
      truncated: false
      url: https://127.0.0.1:28008/results/shop/typed-live/58e2791934fd-92f4e52b-d9a2-4900-abb7-2cc45d85a963/LCJAMZYFN6NJSWFVVL7FSMNZVB
    startTime: "2027-01-02T11:12:36Z"
    terms:
      alpha: "0"
      auditCost: "20"
      auditFloor: "0"
      contractGeneration: 1
      dataset: typed-live
      datasetVersion: a117084751
      fine: "500"
      mode: Sample
      price: "1"
      sampleSize: 10
      snapshot: 1
    verdict: Unchecked
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedQuery
  metadata:
    creationTimestamp: "2027-01-02T11:12:36Z"
    generation: 1
    name: q4
    namespace: shop
    resourceVersion: "280"
    uid: e9a01d63-813b-4360-98af-37a6f9aa0ee2
  spec:
    contractRef:
      name: typed
    dialect: Portable
    sql: SELECT sum(10 / (id - 2)), max(lower(name)) FROM people
    timeout: 1h
    verification: Audit
  status:
    conditions:
    - lastTransitionTime: "2027-01-02T11:12:37Z"
      message: context canceled
      observedGeneration: 1
      reason: OperatorError
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-02T11:12:37Z"
      message: context canceled
      observedGeneration: 1
      reason: OperatorError
      status: "True"
      type: Reconciling
    observedGeneration: 1
    startTime: "2027-01-02T11:12:36Z"
kind: List
metadata:
  resourceVersion: ""
