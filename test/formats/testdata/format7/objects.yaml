apiVersion: v1
items:
- apiVersion: v1
  data:
    password: Y29ycmVjdC1ob3JzZS1iYXR0ZXJ5
    username: YW5hbHlzdA==
  kind: Secret
  metadata:
    annotations:
      spotcheck.dev/send-to: '*'
    creationTimestamp: "2027-01-02T13:28:26Z"
    name: analysts
    namespace: shop
    resourceVersion: "299"
    uid: 919af404-b3f2-477c-8f9d-9e3c5af27d11
  type: Opaque
- apiVersion: v1
  data:
    key: YSBtYWRlLXVwIGtleSBmb3IgZml4dHVyZXM=
  kind: Secret
  metadata:
    annotations:
      spotcheck.dev/send-to: '*'
    creationTimestamp: "2027-01-02T13:28:22Z"
    name: key
    namespace: shop
    resourceVersion: "254"
    uid: 52010f22-7040-4b7f-8628-ce82ebe05a10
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
    creationTimestamp: "2027-01-02T13:28:22Z"
    name: my
    namespace: shop
    resourceVersion: "253"
    uid: 21840106-d1cf-47a8-9ab3-34c8b467a63b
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
    creationTimestamp: "2027-01-02T13:28:26Z"
    name: ours
    namespace: shop
    resourceVersion: "304"
    uid: 5dd79693-7b88-4f98-8ab1-884fff1fdf95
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
    creationTimestamp: "2027-01-02T13:28:22Z"
    name: pg
    namespace: shop
    resourceVersion: "251"
    uid: 687c992c-e909-4879-a7dd-8e0d70760b0e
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
    creationTimestamp: "2027-01-02T13:28:25Z"
    name: pg2
    namespace: shop
    resourceVersion: "291"
    uid: b1b1c555-32bb-4068-ad97-d7f0726eb580
  type: Opaque
- apiVersion: spotcheck.dev/v1alpha1
  kind: QueryProvider
  metadata:
    creationTimestamp: "2027-01-02T13:28:22Z"
    generation: 1
    name: my
    namespace: shop
    resourceVersion: "389"
    uid: 007ff041-fd22-4cbb-bf06-7a2fc94e05fc
  spec:
    address: 127.0.0.1:11306
    database: db1
    engine: MySQL
    secretRef:
      name: my
    tls: Disable
  status:
    conditions:
    - lastTransitionTime: "2027-01-02T13:28:39Z"
      message: 'It gets no new queries until the audit of q9 is served, fined or waived:
        invalid connection: EOF'
      observedGeneration: 1
      reason: Contained
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-02T13:28:39Z"
      message: 'It gets no new queries until the audit of q9 is served, fined or waived:
        invalid connection: EOF'
      observedGeneration: 1
      reason: Contained
      status: "True"
      type: Reconciling
    - lastTransitionTime: "2027-01-02T13:28:39Z"
      message: 'It gets no new queries until the audit of q9 is served, fined or waived:
        invalid connection: EOF'
      observedGeneration: 1
      reason: AuditPending
      status: "True"
      type: Contained
    dialect: mariadb
    observedGeneration: 1
    pendingAudits:
    - contract: my
      deadline: 24h0m0s
      id: 56f991b96ec8-bd2b3de2-e8dc-4705-9684-179f42eda010
      query: q9
      since: "2027-01-02T13:28:39Z"
- apiVersion: spotcheck.dev/v1alpha1
  kind: QueryProvider
  metadata:
    creationTimestamp: "2027-01-02T13:28:26Z"
    generation: 1
    name: ours
    namespace: shop
    resourceVersion: "306"
    uid: 0b0ec93e-5007-4791-93e0-149168612ef4
  spec:
    address: 127.0.0.1:11432
    database: db1
    engine: PostgreSQL
    secretRef:
      name: ours
    tls: Disable
  status:
    conditions:
    - lastTransitionTime: "2027-01-02T13:28:26Z"
      message: It answers at 127.0.0.1:11432.
      observedGeneration: 1
      reason: Connected
      status: "True"
      type: Ready
    dialect: postgresql
    observedGeneration: 1
- apiVersion: spotcheck.dev/v1alpha1
  kind: QueryProvider
  metadata:
    creationTimestamp: "2027-01-02T13:28:22Z"
    generation: 1
    name: pg
    namespace: shop
    resourceVersion: "373"
    uid: 7b7e3852-7b03-4ad4-af03-760778fb0209
  spec:
    address: 127.0.0.1:11432
    database: db1
    engine: PostgreSQL
    secretRef:
      name: pg
    tls: Disable
  status:
    conditions:
    - lastTransitionTime: "2027-01-02T13:28:37Z"
      message: 'It gets no new queries until the audit of q8 is served, fined or waived:
        unexpected EOF'
      observedGeneration: 1
      reason: Contained
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-02T13:28:37Z"
      message: 'It gets no new queries until the audit of q8 is served, fined or waived:
        unexpected EOF'
      observedGeneration: 1
      reason: Contained
      status: "True"
      type: Reconciling
    - lastTransitionTime: "2027-01-02T13:28:37Z"
      message: 'It gets no new queries until the audit of q8 is served, fined or waived:
        unexpected EOF'
      observedGeneration: 1
      reason: AuditPending
      status: "True"
      type: Contained
    dialect: postgresql
    observedGeneration: 1
    pendingAudits:
    - contract: pg
      deadline: 24h0m0s
      id: d991b1bb53f9-791dc70b-7075-4645-8376-aa9c635e9a62
      query: q8
      since: "2027-01-02T13:28:37Z"
- apiVersion: spotcheck.dev/v1alpha1
  kind: QueryProvider
  metadata:
    creationTimestamp: "2027-01-02T13:28:25Z"
    generation: 1
    name: pg2
    namespace: shop
    resourceVersion: "379"
    uid: 3141014a-3172-4481-ad39-9ff9282f742c
  spec:
    address: 127.0.0.1:11432
    database: db1
    engine: PostgreSQL
    secretRef:
      name: pg2
    tls: Disable
  status:
    conditions:
    - lastTransitionTime: "2027-01-02T13:28:37Z"
      message: 'It gets no new queries until the audit of older is served, fined or
        waived: unexpected EOF'
      observedGeneration: 1
      reason: Contained
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-02T13:28:37Z"
      message: 'It gets no new queries until the audit of older is served, fined or
        waived: unexpected EOF'
      observedGeneration: 1
      reason: Contained
      status: "True"
      type: Reconciling
    - lastTransitionTime: "2027-01-02T13:28:37Z"
      message: 'It gets no new queries until the audit of older is served, fined or
        waived: unexpected EOF'
      observedGeneration: 1
      reason: AuditPending
      status: "True"
      type: Contained
    dialect: postgresql
    observedGeneration: 1
    pendingAudits:
    - contract: live
      deadline: 24h0m0s
      id: da925a30e31f-1402d6e8-4dc7-4daa-97d9-1c0b7a34aaec
      query: older
      since: "2027-01-02T13:28:37Z"
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedDataset
  metadata:
    creationTimestamp: "2027-01-02T13:28:22Z"
    generation: 1
    name: data
    namespace: shop
    resourceVersion: "260"
    uid: db077a38-8f11-42c2-bd9b-01665b6aa130
  spec:
    keySecretRef:
      name: key
    providerRefs:
    - name: pg
    - name: my
    sampleCapacity: 50
    tables:
    - columns:
      - name: tag
        type: bytea
      - name: weight
        type: float
      name: orders
      source:
        path: orders.csv
    updates: NewVersion
  status:
    conditions:
    - lastTransitionTime: "2027-01-02T13:28:23Z"
      message: Every row was read back intact from pg, my.
      observedGeneration: 1
      reason: Published
      status: "True"
      type: Ready
    keySecret: key
    observedGeneration: 1
    providers:
    - keySecret: key
      lag: 0
      name: pg
      version: 3e387e3b00
    - keySecret: key
      lag: 0
      name: my
      version: 3e387e3b00
    sample:
      drawnAt: "2027-01-02T13:28:23Z"
      draws: 50
    serving: true
    tables:
    - columns:
      - name: "n"
        type: integer
      - name: total
        type: numeric(4,2)
      - name: weight
        type: double precision
      - name: buyer
        type: text
      - name: day
        type: date
      - name: placed
        type: timestamp
      - name: shipped
        type: timestamptz
      - name: paid
        type: boolean
      - name: ticket
        type: uuid
      - name: tag
        type: bytea
      files: 1
      name: orders
      remoteName: orders_3e387e3b00
      rows: 25
      source:
        asOf: "2027-01-02T13:28:23Z"
        pollInterval: 30s
    version: 3e387e3b00
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedDataset
  metadata:
    creationTimestamp: "2027-01-02T13:28:27Z"
    generation: 1
    name: inn
    namespace: shop
    resourceVersion: "327"
    uid: a62b44cc-486c-461d-8007-b256ea5101a4
  spec:
    eraseAfter: 1s
    keySecretRef:
      name: key
    providerRefs:
    - name: ours
    sampleCapacity: 10
    schemas:
    - pollInterval: 1s
      providerRef:
        name: ours
      schema: inn
    updates: InPlace
  status:
    conditions:
    - lastTransitionTime: "2027-01-02T13:28:33Z"
      message: 'Every row was read back intact from ours. This version was published
        afresh: table prices: column "price" was integer, and new rows make it numeric(3,1).'
      observedGeneration: 1
      reason: Published
      status: "True"
      type: Ready
    - lastTransitionTime: "2027-01-02T13:28:28Z"
      message: 'The source of table visits has gained the column "passport", which
        is kept from the providers: list it in the table''s include or columns to
        publish it, or in exclude.'
      observedGeneration: 1
      reason: NotInSpec
      status: "True"
      type: Withheld
    keySecret: key
    observedGeneration: 1
    providers:
    - keySecret: key
      lag: 0
      name: ours
      snapshot: 4
      snapshotID: 45625afdcc
      version: 45625afdcc
    sample:
      drawnAt: "2027-01-02T13:28:27Z"
      draws: 10
    serving: true
    snapshot: 4
    snapshotID: 45625afdcc
    tables:
    - columns:
      - name: price
        type: numeric(5,1)
      name: prices
      remoteName: prices_45625afdcc
      rows: 1
      source:
        asOf: "2027-01-02T13:28:32Z"
        changedIn: 4
        pollInterval: 1s
    - columns:
      - name: guest
        type: text
      name: visits
      remoteName: visits_a918b6f90f
      rows: 3
      source:
        asOf: "2027-01-02T13:28:32Z"
        changedIn: 2
        pollInterval: 1s
    version: 45625afdcc
    versionReason: 'table prices: column "price" was integer, and new rows make it
      numeric(3,1)'
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedDataset
  metadata:
    creationTimestamp: "2027-01-02T13:28:25Z"
    generation: 1
    name: live
    namespace: shop
    resourceVersion: "386"
    uid: ec65c84f-6771-4118-9b4f-46adf2c6b210
  spec:
    keySecretRef:
      name: key
    providerRefs:
    - name: pg2
    - name: my
    sampleCapacity: 20
    tables:
    - key:
      - id
      name: stock
      source:
        path: stock.csv
        pollInterval: 1s
    updates: InPlace
  status:
    conditions:
    - lastTransitionTime: "2027-01-02T13:28:25Z"
      message: Every row was read back intact from pg2, my.
      observedGeneration: 1
      reason: Published
      status: "True"
      type: Ready
    keySecret: key
    observedGeneration: 1
    providers:
    - keySecret: key
      lag: 0
      name: pg2
      snapshot: 3
      snapshotID: 19d95f3fc79078f6
      version: 49a0f94929
    - keySecret: key
      lag: 0
      name: my
      snapshot: 3
      snapshotID: 19d95f3fc79078f6
      version: 49a0f94929
    sample:
      drawnAt: "2027-01-02T13:28:25Z"
      draws: 20
    serving: true
    snapshot: 3
    snapshotID: 19d95f3fc79078f6
    tables:
    - columns:
      - name: id
        type: integer
      - name: amount
        type: integer
      files: 1
      key:
      - id
      name: stock
      remoteName: stock_49a0f94929
      rows: 4
      source:
        asOf: "2027-01-02T13:28:38Z"
        changedIn: 3
        pollInterval: 1s
    version: 49a0f94929
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedDataset
  metadata:
    creationTimestamp: "2027-01-02T13:28:24Z"
    generation: 1
    name: sent
    namespace: shop
    resourceVersion: "369"
    uid: 43df4358-aff7-47c4-8578-6222e9c3a1ce
  spec:
    keySecretRef:
      name: key
    providerRefs:
    - name: my
    sampleCapacity: 10
    tables:
    - name: cities
      source:
        upload:
          name: cities.csv
          sha256: 210bc86f3541539f0ae9efb9a57c17809efe9304f109e6a33cfb03632ab43850
          size: 27
    updates: NewVersion
  status:
    conditions:
    - lastTransitionTime: "2027-01-02T13:28:25Z"
      message: Every row was read back intact from my.
      observedGeneration: 1
      reason: Published
      status: "True"
      type: Ready
    keySecret: key
    observedGeneration: 1
    providers:
    - keySecret: key
      lag: 0
      name: my
      version: 966ca7bfc0
    sample:
      drawnAt: "2027-01-02T13:28:25Z"
      draws: 10
    serving: true
    tables:
    - columns:
      - name: city
        type: text
      - name: people
        type: integer
      files: 1
      name: cities
      remoteName: cities_966ca7bfc0
      rows: 2
      source:
        asOf: "2027-01-02T13:28:35Z"
    uploadURL: https://127.0.0.1:18396/uploads/shop/sent/
    version: 966ca7bfc0
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedDataset
  metadata:
    creationTimestamp: "2027-01-02T13:28:26Z"
    generation: 1
    name: typed
    namespace: shop
    resourceVersion: "308"
    uid: f5e77f63-701c-46aa-a110-9c7e4866d144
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
    - lastTransitionTime: "2027-01-02T13:28:27Z"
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
      version: 6fce3e8330
    sample:
      drawnAt: "2027-01-02T13:28:27Z"
      draws: 10
    serving: true
    tables:
    - columns:
      - name: id
        type: integer
      - name: name
        type: text
      - name: tier
        type: tier
      - name: tags
        type: text[]
      - name: wait
        type: interval
      key:
      - id
      name: people
      remoteName: people_6fce3e8330
      rows: 3
      source:
        asOf: "2027-01-02T13:28:26Z"
    version: 6fce3e8330
- apiVersion: spotcheck.dev/v1alpha1
  kind: VerificationContract
  metadata:
    creationTimestamp: "2027-01-02T13:28:23Z"
    generation: 1
    name: both
    namespace: shop
    resourceVersion: "392"
    uid: b8ca3a50-cfac-4acd-a02b-cd76ed39aeba
  spec:
    afterConviction: FullAudit
    alpha: 1
    auditCost: 20
    auditDeadline: 24h
    auditFloor: 0
    datasetRef:
      name: data
    falseAlarmRate: 0.001
    fine: 500
    maxReplicaLag: 15s
    mode: CrossCheckAudit
    price: 1
    providerRefs:
    - name: pg
    - name: my
    sampleSize: 10000
  status:
    books:
      pending: 0
      sequence: 4
      store: 6tmf2zve5uo6
      writtenTo: b8ca3a50-cfac-4acd-a02b-cd76ed39aeba
    conditions:
    - lastTransitionTime: "2027-01-02T13:28:39Z"
      message: 'Waiting for providers: pg: It gets no new queries until the audit
        of q8 is served, fined or waived: unexpected EOF; my: It gets no new queries
        until the audit of q9 is served, fined or waived: invalid connection: EOF'
      observedGeneration: 1
      reason: ProvidersUnavailable
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-02T13:28:23Z"
      message: A wrong answer saves at most 1 and costs at least 501 on average, assuming
        independent answers. To deter two providers who give the same wrong answer,
        raise auditFloor above 0.
      observedGeneration: 1
      reason: AssumesIndependentAnswers
      status: "True"
      type: Deterrent
    - lastTransitionTime: "2027-01-02T13:28:39Z"
      message: 'Waiting for providers: pg: It gets no new queries until the audit
        of q8 is served, fined or waived: unexpected EOF; my: It gets no new queries
        until the audit of q9 is served, fined or waived: invalid connection: EOF'
      observedGeneration: 1
      reason: ProvidersUnavailable
      status: "True"
      type: Reconciling
    deterrence:
      alpha: "1"
      expectedOverhead: "1"
      minimumAlpha: "0.002"
      minimumFine: "0"
    ledger:
    - answered: 1
      atStake: "0"
      audited: 0
      checked: 1
      earned: "1"
      failed: 0
      fined: "0"
      held: "0"
      outstanding: "0"
      payable: "1"
      penalties: 0
      provider: my
      withheld: 0
    - answered: 1
      atStake: "0"
      audited: 0
      checked: 1
      earned: "1"
      failed: 0
      fined: "0"
      held: "0"
      outstanding: "0"
      payable: "1"
      penalties: 0
      provider: pg
      withheld: 0
    observedGeneration: 1
    periods:
    - accounts:
      - answered: 1
        atStake: "0"
        audited: 0
        checked: 1
        earned: "1"
        failed: 0
        fined: "0"
        held: "0"
        outstanding: "0"
        payable: "1"
        penalties: 0
        provider: my
        withheld: 0
      - answered: 1
        atStake: "0"
        audited: 0
        checked: 1
        earned: "1"
        failed: 0
        fined: "0"
        held: "0"
        outstanding: "0"
        payable: "1"
        penalties: 0
        provider: pg
        withheld: 0
      month: 2027-01
    queriesURL: https://127.0.0.1:18396/queries/shop/both/AKMSDGWQE5DJX6QJYEF4TAQJGJ/
    uncheckedURL: https://127.0.0.1:18396/unchecked/shop/both/AKMSDGWQE5DJX6QJYEF4TAQJGJ
- apiVersion: spotcheck.dev/v1alpha1
  kind: VerificationContract
  metadata:
    creationTimestamp: "2027-01-02T13:28:33Z"
    generation: 1
    name: inn
    namespace: shop
    resourceVersion: "366"
    uid: 28f9bf58-2478-47a3-9691-4e1c56740226
  spec:
    afterConviction: FullAudit
    alpha: 0
    auditCost: 20
    auditDeadline: 24h
    auditFloor: 0
    datasetRef:
      name: inn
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
      sequence: 2
      store: 6tmf2zve5uo6
      writtenTo: 28f9bf58-2478-47a3-9691-4e1c56740226
    conditions:
    - lastTransitionTime: "2027-01-02T13:28:33Z"
      message: Queries can run.
      observedGeneration: 1
      reason: Active
      status: "True"
      type: Ready
    - lastTransitionTime: "2027-01-02T13:28:33Z"
      message: A wrong answer saves at most 1 and may cost only 0 on average. To deter,
        raise auditFloor above 0.
      observedGeneration: 1
      reason: CheatingPays
      status: "False"
      type: Deterrent
    deterrence:
      alpha: "0"
      expectedOverhead: "0"
    ledger:
    - answered: 1
      atStake: "0"
      audited: 1
      checked: 1
      earned: "1"
      failed: 0
      fined: "0"
      held: "0"
      outstanding: "0"
      payable: "1"
      penalties: 0
      provider: ours
      withheld: 0
    observedGeneration: 1
    periods:
    - accounts:
      - answered: 1
        atStake: "0"
        audited: 1
        checked: 1
        earned: "1"
        failed: 0
        fined: "0"
        held: "0"
        outstanding: "0"
        payable: "1"
        penalties: 0
        provider: ours
        withheld: 0
      month: 2027-01
    queriesURL: https://127.0.0.1:18396/queries/shop/inn/4CWDWG6JLONLUUORKJ25ZMACPA/
    uncheckedURL: https://127.0.0.1:18396/unchecked/shop/inn/4CWDWG6JLONLUUORKJ25ZMACPA
- apiVersion: spotcheck.dev/v1alpha1
  kind: VerificationContract
  metadata:
    creationTimestamp: "2027-01-02T13:28:26Z"
    generation: 1
    name: live
    namespace: shop
    resourceVersion: "381"
    uid: 3201f73b-6e83-4f99-add9-eb0212ad29df
  spec:
    afterConviction: FullAudit
    alpha: 0
    auditCost: 20
    auditDeadline: 24h
    auditFloor: 0.1
    datasetRef:
      name: live
    falseAlarmRate: 0.001
    fine: 500
    gateway:
      secretRef:
        name: analysts
    maxReplicaLag: 15s
    mode: Sample
    price: 1
    providerRefs:
    - name: pg2
    sampleSize: 10
  status:
    books:
      pending: 1
      sequence: 11
      store: 6tmf2zve5uo6
      writtenTo: 3201f73b-6e83-4f99-add9-eb0212ad29df
    conditions:
    - lastTransitionTime: "2027-01-02T13:28:37Z"
      message: 'Waiting for providers: pg2: It gets no new queries until the audit
        of older is served, fined or waived: unexpected EOF'
      observedGeneration: 1
      reason: ProvidersUnavailable
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-02T13:28:26Z"
      message: A wrong answer saves at most 1 and may cost only 0 on average. To deter,
        raise alpha to 0.0192.
      observedGeneration: 1
      reason: CheatingPays
      status: "False"
      type: Deterrent
    - lastTransitionTime: "2027-01-02T13:28:37Z"
      message: 'Waiting for providers: pg2: It gets no new queries until the audit
        of older is served, fined or waived: unexpected EOF'
      observedGeneration: 1
      reason: ProvidersUnavailable
      status: "True"
      type: Reconciling
    deterrence:
      alpha: "0"
      expectedOverhead: "0"
      minimumAlpha: "0.0192"
    ledger:
    - answered: 5
      atStake: "520"
      audited: 0
      checked: 0
      earned: "5"
      failed: 0
      fined: "0"
      held: "0"
      outstanding: "0"
      payable: "-515"
      penalties: 0
      provider: pg2
      withheld: 0
    observedGeneration: 1
    pendingAudits:
    - atStake: "520"
      id: da925a30e31f-1402d6e8-4dc7-4daa-97d9-1c0b7a34aaec
      providers:
      - pg2
      query: older
      since: "2027-01-02T13:28:37Z"
    periods:
    - accounts:
      - answered: 5
        atStake: "520"
        audited: 0
        checked: 0
        earned: "5"
        failed: 0
        fined: "0"
        held: "0"
        outstanding: "0"
        payable: "-515"
        penalties: 0
        provider: pg2
        withheld: 0
      month: 2027-01
    queriesURL: https://127.0.0.1:18396/queries/shop/live/GL6BLP7Q6KZCMSXRK4SMCOL4RJ/
    uncheckedURL: https://127.0.0.1:18396/unchecked/shop/live/GL6BLP7Q6KZCMSXRK4SMCOL4RJ
- apiVersion: spotcheck.dev/v1alpha1
  kind: VerificationContract
  metadata:
    creationTimestamp: "2027-01-02T13:28:23Z"
    generation: 1
    name: my
    namespace: shop
    resourceVersion: "390"
    uid: 85459659-7f8e-4fc5-9701-c6602397100a
  spec:
    afterConviction: FullAudit
    alpha: 0
    auditCost: 20
    auditDeadline: 24h
    auditFloor: 0
    datasetRef:
      name: data
    falseAlarmRate: 0.001
    fine: 500
    maxReplicaLag: 15s
    mode: Sample
    price: 1
    providerRefs:
    - name: my
    sampleSize: 50
  status:
    books:
      pending: 1
      sequence: 3
      store: 6tmf2zve5uo6
      writtenTo: 85459659-7f8e-4fc5-9701-c6602397100a
    conditions:
    - lastTransitionTime: "2027-01-02T13:28:39Z"
      message: 'Waiting for providers: my: It gets no new queries until the audit
        of q9 is served, fined or waived: invalid connection: EOF'
      observedGeneration: 1
      reason: ProvidersUnavailable
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-02T13:28:23Z"
      message: A wrong answer saves at most 1 and may cost only 0 on average. To deter,
        raise auditFloor above 0.
      observedGeneration: 1
      reason: CheatingPays
      status: "False"
      type: Deterrent
    - lastTransitionTime: "2027-01-02T13:28:39Z"
      message: 'Waiting for providers: my: It gets no new queries until the audit
        of q9 is served, fined or waived: invalid connection: EOF'
      observedGeneration: 1
      reason: ProvidersUnavailable
      status: "True"
      type: Reconciling
    deterrence:
      alpha: "0"
      expectedOverhead: "0"
    ledger:
    - answered: 1
      atStake: "520"
      audited: 0
      checked: 1
      earned: "1"
      failed: 0
      fined: "0"
      held: "0"
      outstanding: "0"
      payable: "-519"
      penalties: 0
      provider: my
      withheld: 0
    observedGeneration: 1
    pendingAudits:
    - atStake: "520"
      id: 56f991b96ec8-bd2b3de2-e8dc-4705-9684-179f42eda010
      providers:
      - my
      query: q9
      since: "2027-01-02T13:28:39Z"
    periods:
    - accounts:
      - answered: 1
        atStake: "520"
        audited: 0
        checked: 1
        earned: "1"
        failed: 0
        fined: "0"
        held: "0"
        outstanding: "0"
        payable: "-519"
        penalties: 0
        provider: my
        withheld: 0
      month: 2027-01
    queriesURL: https://127.0.0.1:18396/queries/shop/my/HX6JRZ5U4O56J6FJWVCFPFS4ZK/
    uncheckedURL: https://127.0.0.1:18396/unchecked/shop/my/HX6JRZ5U4O56J6FJWVCFPFS4ZK
- apiVersion: spotcheck.dev/v1alpha1
  kind: VerificationContract
  metadata:
    creationTimestamp: "2027-01-02T13:28:23Z"
    generation: 1
    name: pg
    namespace: shop
    resourceVersion: "375"
    uid: 2f3db815-ed66-4720-bde1-09b08d60c752
  spec:
    afterConviction: FullAudit
    alpha: 0
    auditCost: 20
    auditDeadline: 24h
    auditFloor: 0
    datasetRef:
      name: data
    falseAlarmRate: 0.001
    fine: 500
    maxReplicaLag: 15s
    mode: Sample
    price: 1
    providerRefs:
    - name: pg
    sampleSize: 50
  status:
    books:
      pending: 1
      sequence: 11
      store: 6tmf2zve5uo6
      writtenTo: 2f3db815-ed66-4720-bde1-09b08d60c752
    conditions:
    - lastTransitionTime: "2027-01-02T13:28:37Z"
      message: 'Waiting for providers: pg: It gets no new queries until the audit
        of q8 is served, fined or waived: unexpected EOF'
      observedGeneration: 1
      reason: ProvidersUnavailable
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-02T13:28:23Z"
      message: A wrong answer saves at most 1 and may cost only 0 on average. To deter,
        raise auditFloor above 0.
      observedGeneration: 1
      reason: CheatingPays
      status: "False"
      type: Deterrent
    - lastTransitionTime: "2027-01-02T13:28:37Z"
      message: 'Waiting for providers: pg: It gets no new queries until the audit
        of q8 is served, fined or waived: unexpected EOF'
      observedGeneration: 1
      reason: ProvidersUnavailable
      status: "True"
      type: Reconciling
    deterrence:
      alpha: "0"
      expectedOverhead: "0"
    ledger:
    - answered: 5
      atStake: "520"
      audited: 3
      checked: 3
      earned: "3"
      failed: 0
      fined: "1040"
      held: "0"
      outstanding: "520"
      payable: "-1037"
      penalties: 2
      provider: pg
      withheld: 0
    observedGeneration: 1
    pendingAudits:
    - atStake: "520"
      id: d991b1bb53f9-791dc70b-7075-4645-8376-aa9c635e9a62
      providers:
      - pg
      query: q8
      since: "2027-01-02T13:28:37Z"
    periods:
    - accounts:
      - answered: 5
        atStake: "520"
        audited: 3
        checked: 3
        earned: "3"
        failed: 0
        fined: "1040"
        held: "0"
        outstanding: "520"
        payable: "-1037"
        penalties: 2
        provider: pg
        withheld: 0
      month: 2027-01
    queriesURL: https://127.0.0.1:18396/queries/shop/pg/BI4SZNPZEOEI27CVMQCRFYVA25/
    uncheckedURL: https://127.0.0.1:18396/unchecked/shop/pg/BI4SZNPZEOEI27CVMQCRFYVA25
- apiVersion: spotcheck.dev/v1alpha1
  kind: VerificationContract
  metadata:
    creationTimestamp: "2027-01-02T13:28:27Z"
    generation: 1
    name: typed
    namespace: shop
    resourceVersion: "363"
    uid: 8fa5b6ff-8b19-4650-b33a-2efcbc03d7c5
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
      pending: 0
      sequence: 2
      store: 6tmf2zve5uo6
      writtenTo: 8fa5b6ff-8b19-4650-b33a-2efcbc03d7c5
    conditions:
    - lastTransitionTime: "2027-01-02T13:28:27Z"
      message: Queries can run.
      observedGeneration: 1
      reason: Active
      status: "True"
      type: Ready
    - lastTransitionTime: "2027-01-02T13:28:27Z"
      message: A wrong answer saves at most 1 and may cost only 0 on average. To deter,
        raise auditFloor above 0.
      observedGeneration: 1
      reason: CheatingPays
      status: "False"
      type: Deterrent
    deterrence:
      alpha: "0"
      expectedOverhead: "0"
    ledger:
    - answered: 1
      atStake: "0"
      audited: 1
      checked: 1
      earned: "1"
      failed: 0
      fined: "0"
      held: "0"
      outstanding: "0"
      payable: "1"
      penalties: 0
      provider: ours
      withheld: 0
    observedGeneration: 1
    periods:
    - accounts:
      - answered: 1
        atStake: "0"
        audited: 1
        checked: 1
        earned: "1"
        failed: 0
        fined: "0"
        held: "0"
        outstanding: "0"
        payable: "1"
        penalties: 0
        provider: ours
        withheld: 0
      month: 2027-01
    queriesURL: https://127.0.0.1:18396/queries/shop/typed/GG5EZSOVFZBFIK2TWF6VYWD3ZA/
    uncheckedURL: https://127.0.0.1:18396/unchecked/shop/typed/GG5EZSOVFZBFIK2TWF6VYWD3ZA
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedQuery
  metadata:
    creationTimestamp: "2027-01-02T13:28:27Z"
    generation: 1
    name: meant
    namespace: shop
    resourceVersion: "314"
    uid: 5c646340-67ce-4ff9-85d6-a7c910953806
  spec:
    contractRef:
      name: typed
    dialect: Portable
    sql: SELECT min(name), max(name), max(tier), sum(cardinality(tags)), max(wait),
      avg(id) FROM people
    timeout: 1h
    verification: Audit
  status:
    accountable: ours
    audit:
      method: Full
      rows: 3
      trigger: Requested
    audited: true
    check:
      method: None
      passed: false
      problem: no sample can estimate a query with a column "min" that is not a plain
        aggregate
      trigger: Requested
    checked: true
    completionTime: "2027-01-02T13:28:27Z"
    conditions:
    - lastTransitionTime: "2027-01-02T13:28:27Z"
      message: An audit proved the answer right. It was called for because no sample
        can estimate a query with a column "min" that is not a plain aggregate.
      observedGeneration: 1
      reason: Verified
      status: "True"
      type: Ready
    - lastTransitionTime: "2027-01-02T13:28:27Z"
      message: ""
      observedGeneration: 1
      reason: Verified
      status: "True"
      type: Complete
    dataAge: 706ms
    observedGeneration: 1
    payments:
    - earned: "1"
      held: "0"
      provider: ours
    provider: ours
    result:
      columns:
      - name: min
        type: text
      - name: max
        type: text
      - name: max
        type: tier
      - name: sum
        type: bigint
      - name: max
        type: interval
      - name: avg
        type: numeric
      digest: sha256:6712531a5fd94a01abdf72c77f4b5b9a59c9c9c979e10dca45ededd7f53abcd6
      rowCount: 1
      rows:
      - - adler
        - Zander
        - gold
        - "3"
        - "36:00:00"
        - "2.3333333333333333"
      summary: 1 row
      truncated: false
      url: https://127.0.0.1:23282/results/shop/typed/6f69060228ff-5c646340-67ce-4ff9-85d6-a7c910953806/IF23PKDKXTYGYGY2L2RKU2HKAL
    startTime: "2027-01-02T13:28:27Z"
    terms:
      alpha: "0"
      auditCost: "20"
      auditFloor: "0"
      contractGeneration: 1
      dataset: typed
      datasetVersion: 6fce3e8330
      fine: "500"
      mode: Sample
      price: "1"
      sampleSize: 10
    verdict: Verified
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedQuery
  metadata:
    creationTimestamp: "2027-01-02T13:28:37Z"
    generation: 1
    name: older
    namespace: shop
    resourceVersion: "395"
    uid: 1402d6e8-4dc7-4daa-97d9-1c0b7a34aaec
  spec:
    contractRef:
      name: live
    dialect: Portable
    sql: SELECT count(*), sum(amount) FROM stock
    timeout: 1h
    verification: Audit
  status:
    conditions:
    - lastTransitionTime: "2027-01-02T13:28:39Z"
      message: context canceled
      observedGeneration: 1
      reason: OperatorError
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-02T13:28:39Z"
      message: context canceled
      observedGeneration: 1
      reason: OperatorError
      status: "True"
      type: Reconciling
    observedGeneration: 1
    startTime: "2027-01-02T13:28:37Z"
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedQuery
  metadata:
    creationTimestamp: "2027-01-02T13:28:24Z"
    generation: 1
    name: q1
    namespace: shop
    resourceVersion: "272"
    uid: b88265a9-bf07-421a-bef7-325be0b75bd7
  spec:
    contractRef:
      name: pg
    dialect: Portable
    sql: SELECT sum(total) FROM orders
    timeout: 1h
    verification: Random
  status:
    accountable: pg
    audited: false
    checked: false
    completionTime: "2027-01-02T13:28:24Z"
    conditions:
    - lastTransitionTime: "2027-01-02T13:28:24Z"
      message: pg answered, and the coin said not to check.
      observedGeneration: 1
      reason: Unchecked
      status: "True"
      type: Ready
    - lastTransitionTime: "2027-01-02T13:28:24Z"
      message: ""
      observedGeneration: 1
      reason: Unchecked
      status: "True"
      type: Complete
    dataAge: 631ms
    observedGeneration: 1
    payments:
    - earned: "1"
      held: "0"
      provider: pg
    provider: pg
    result:
      columns:
      - name: sum
        type: numeric
      digest: sha256:4ac885c761b2378c224db75ab03aa6bbbd1c3bb4286c4d55ad4f7e1522c729cf
      rowCount: 1
      rows:
      - - "306.00"
      summary: "306.00"
      truncated: false
      url: https://127.0.0.1:23282/results/shop/pg/c75de8c1b7c3-b88265a9-bf07-421a-bef7-325be0b75bd7/RYA6PNHNLVXKK2CMHRXPU6CINW
    startTime: "2027-01-02T13:28:24Z"
    terms:
      alpha: "0"
      auditCost: "20"
      auditFloor: "0"
      contractGeneration: 1
      dataset: data
      datasetVersion: 3e387e3b00
      fine: "500"
      mode: Sample
      price: "1"
      sampleSize: 50
    verdict: Unchecked
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedQuery
  metadata:
    creationTimestamp: "2027-01-02T13:28:24Z"
    generation: 1
    name: q2
    namespace: shop
    resourceVersion: "274"
    uid: 71e71753-6194-4cdf-950c-40ee14e9ef0a
  spec:
    contractRef:
      name: pg
    dialect: Portable
    sql: SELECT a.n, b.buyer, a.ticket FROM orders a, orders b WHERE a.n < 15
    timeout: 1h
    verification: Audit
  status:
    accountable: pg
    audit:
      method: Full
      rows: 25
      trigger: Requested
    audited: true
    check:
      method: None
      passed: false
      problem: no sample can estimate a query with a join or a subquery
      trigger: Requested
    checked: true
    completionTime: "2027-01-02T13:28:24Z"
    conditions:
    - lastTransitionTime: "2027-01-02T13:28:24Z"
      message: An audit proved the answer right. It was called for because no sample
        can estimate a query with a join or a subquery.
      observedGeneration: 1
      reason: Verified
      status: "True"
      type: Ready
    - lastTransitionTime: "2027-01-02T13:28:24Z"
      message: ""
      observedGeneration: 1
      reason: Verified
      status: "True"
      type: Complete
    dataAge: 680ms
    observedGeneration: 1
    payments:
    - earned: "1"
      held: "0"
      provider: pg
    provider: pg
    result:
      columns:
      - name: "n"
        type: integer
      - name: buyer
        type: text
      - name: ticket
        type: uuid
      digest: sha256:5f3c0f1108edf210ac12c86494a127e2d3fa3e8c5be45c18ec923846703709f1
      rowCount: 350
      rows:
      - - "1"
        - Zoë 1
        - 00000000-0000-4000-8000-000000000001
      - - "1"
        - Zoë 2
        - 00000000-0000-4000-8000-000000000001
      - - "1"
        - Zoë 3
        - 00000000-0000-4000-8000-000000000001
      - - "1"
        - Zoë 4
        - 00000000-0000-4000-8000-000000000001
      - - "1"
        - Zoë 5
        - 00000000-0000-4000-8000-000000000001
      - - "1"
        - Zoë 6
        - 00000000-0000-4000-8000-000000000001
      - - "1"
        - Zoë 7
        - 00000000-0000-4000-8000-000000000001
      - - "1"
        - Zoë 8
        - 00000000-0000-4000-8000-000000000001
      - - "1"
        - Zoë 9
        - 00000000-0000-4000-8000-000000000001
      - - "1"
        - Zoë 10
        - 00000000-0000-4000-8000-000000000001
      - - "1"
        - Zoë 11
        - 00000000-0000-4000-8000-000000000001
      - - "1"
        - Zoë 12
        - 00000000-0000-4000-8000-000000000001
      - - "1"
        - Zoë 13
        - 00000000-0000-4000-8000-000000000001
      - - "1"
        - Zoë 14
        - 00000000-0000-4000-8000-000000000001
      - - "1"
        - Zoë 15
        - 00000000-0000-4000-8000-000000000001
      - - "1"
        - Zoë 16
        - 00000000-0000-4000-8000-000000000001
      - - "1"
        - Zoë 17
        - 00000000-0000-4000-8000-000000000001
      - - "1"
        - Zoë 18
        - 00000000-0000-4000-8000-000000000001
      - - "1"
        - Zoë 19
        - 00000000-0000-4000-8000-000000000001
      - - "1"
        - Zoë 20
        - 00000000-0000-4000-8000-000000000001
      - - "1"
        - Zoë 21
        - 00000000-0000-4000-8000-000000000001
      - - "1"
        - Zoë 22
        - 00000000-0000-4000-8000-000000000001
      - - "1"
        - Zoë 23
        - 00000000-0000-4000-8000-000000000001
      - - "1"
        - Zoë 24
        - 00000000-0000-4000-8000-000000000001
      - - "1"
        - null
        - 00000000-0000-4000-8000-000000000001
      - - "2"
        - Zoë 1
        - 00000000-0000-4000-8000-000000000002
      - - "2"
        - Zoë 2
        - 00000000-0000-4000-8000-000000000002
      - - "2"
        - Zoë 3
        - 00000000-0000-4000-8000-000000000002
      - - "2"
        - Zoë 4
        - 00000000-0000-4000-8000-000000000002
      - - "2"
        - Zoë 5
        - 00000000-0000-4000-8000-000000000002
      - - "2"
        - Zoë 6
        - 00000000-0000-4000-8000-000000000002
      - - "2"
        - Zoë 7
        - 00000000-0000-4000-8000-000000000002
      - - "2"
        - Zoë 8
        - 00000000-0000-4000-8000-000000000002
      - - "2"
        - Zoë 9
        - 00000000-0000-4000-8000-000000000002
      - - "2"
        - Zoë 10
        - 00000000-0000-4000-8000-000000000002
      - - "2"
        - Zoë 11
        - 00000000-0000-4000-8000-000000000002
      - - "2"
        - Zoë 12
        - 00000000-0000-4000-8000-000000000002
      - - "2"
        - Zoë 13
        - 00000000-0000-4000-8000-000000000002
      - - "2"
        - Zoë 14
        - 00000000-0000-4000-8000-000000000002
      - - "2"
        - Zoë 15
        - 00000000-0000-4000-8000-000000000002
      - - "2"
        - Zoë 16
        - 00000000-0000-4000-8000-000000000002
      - - "2"
        - Zoë 17
        - 00000000-0000-4000-8000-000000000002
      - - "2"
        - Zoë 18
        - 00000000-0000-4000-8000-000000000002
      - - "2"
        - Zoë 19
        - 00000000-0000-4000-8000-000000000002
      - - "2"
        - Zoë 20
        - 00000000-0000-4000-8000-000000000002
      - - "2"
        - Zoë 21
        - 00000000-0000-4000-8000-000000000002
      - - "2"
        - Zoë 22
        - 00000000-0000-4000-8000-000000000002
      - - "2"
        - Zoë 23
        - 00000000-0000-4000-8000-000000000002
      - - "2"
        - Zoë 24
        - 00000000-0000-4000-8000-000000000002
      - - "2"
        - null
        - 00000000-0000-4000-8000-000000000002
      - - "3"
        - Zoë 1
        - 00000000-0000-4000-8000-000000000003
      - - "3"
        - Zoë 2
        - 00000000-0000-4000-8000-000000000003
      - - "3"
        - Zoë 3
        - 00000000-0000-4000-8000-000000000003
      - - "3"
        - Zoë 4
        - 00000000-0000-4000-8000-000000000003
      - - "3"
        - Zoë 5
        - 00000000-0000-4000-8000-000000000003
      - - "3"
        - Zoë 6
        - 00000000-0000-4000-8000-000000000003
      - - "3"
        - Zoë 7
        - 00000000-0000-4000-8000-000000000003
      - - "3"
        - Zoë 8
        - 00000000-0000-4000-8000-000000000003
      - - "3"
        - Zoë 9
        - 00000000-0000-4000-8000-000000000003
      - - "3"
        - Zoë 10
        - 00000000-0000-4000-8000-000000000003
      - - "3"
        - Zoë 11
        - 00000000-0000-4000-8000-000000000003
      - - "3"
        - Zoë 12
        - 00000000-0000-4000-8000-000000000003
      - - "3"
        - Zoë 13
        - 00000000-0000-4000-8000-000000000003
      - - "3"
        - Zoë 14
        - 00000000-0000-4000-8000-000000000003
      - - "3"
        - Zoë 15
        - 00000000-0000-4000-8000-000000000003
      - - "3"
        - Zoë 16
        - 00000000-0000-4000-8000-000000000003
      - - "3"
        - Zoë 17
        - 00000000-0000-4000-8000-000000000003
      - - "3"
        - Zoë 18
        - 00000000-0000-4000-8000-000000000003
      - - "3"
        - Zoë 19
        - 00000000-0000-4000-8000-000000000003
      - - "3"
        - Zoë 20
        - 00000000-0000-4000-8000-000000000003
      - - "3"
        - Zoë 21
        - 00000000-0000-4000-8000-000000000003
      - - "3"
        - Zoë 22
        - 00000000-0000-4000-8000-000000000003
      - - "3"
        - Zoë 23
        - 00000000-0000-4000-8000-000000000003
      - - "3"
        - Zoë 24
        - 00000000-0000-4000-8000-000000000003
      - - "3"
        - null
        - 00000000-0000-4000-8000-000000000003
      - - "4"
        - Zoë 1
        - 00000000-0000-4000-8000-000000000004
      - - "4"
        - Zoë 2
        - 00000000-0000-4000-8000-000000000004
      - - "4"
        - Zoë 3
        - 00000000-0000-4000-8000-000000000004
      - - "4"
        - Zoë 4
        - 00000000-0000-4000-8000-000000000004
      - - "4"
        - Zoë 5
        - 00000000-0000-4000-8000-000000000004
      - - "4"
        - Zoë 6
        - 00000000-0000-4000-8000-000000000004
      - - "4"
        - Zoë 7
        - 00000000-0000-4000-8000-000000000004
      - - "4"
        - Zoë 8
        - 00000000-0000-4000-8000-000000000004
      - - "4"
        - Zoë 9
        - 00000000-0000-4000-8000-000000000004
      - - "4"
        - Zoë 10
        - 00000000-0000-4000-8000-000000000004
      - - "4"
        - Zoë 11
        - 00000000-0000-4000-8000-000000000004
      - - "4"
        - Zoë 12
        - 00000000-0000-4000-8000-000000000004
      - - "4"
        - Zoë 13
        - 00000000-0000-4000-8000-000000000004
      - - "4"
        - Zoë 14
        - 00000000-0000-4000-8000-000000000004
      - - "4"
        - Zoë 15
        - 00000000-0000-4000-8000-000000000004
      - - "4"
        - Zoë 16
        - 00000000-0000-4000-8000-000000000004
      - - "4"
        - Zoë 17
        - 00000000-0000-4000-8000-000000000004
      - - "4"
        - Zoë 18
        - 00000000-0000-4000-8000-000000000004
      - - "4"
        - Zoë 19
        - 00000000-0000-4000-8000-000000000004
      - - "4"
        - Zoë 20
        - 00000000-0000-4000-8000-000000000004
      - - "4"
        - Zoë 21
        - 00000000-0000-4000-8000-000000000004
      - - "4"
        - Zoë 22
        - 00000000-0000-4000-8000-000000000004
      - - "4"
        - Zoë 23
        - 00000000-0000-4000-8000-000000000004
      - - "4"
        - Zoë 24
        - 00000000-0000-4000-8000-000000000004
      - - "4"
        - null
        - 00000000-0000-4000-8000-000000000004
      - - "5"
        - Zoë 1
        - 00000000-0000-4000-8000-000000000005
      - - "5"
        - Zoë 2
        - 00000000-0000-4000-8000-000000000005
      - - "5"
        - Zoë 3
        - 00000000-0000-4000-8000-000000000005
      - - "5"
        - Zoë 4
        - 00000000-0000-4000-8000-000000000005
      - - "5"
        - Zoë 5
        - 00000000-0000-4000-8000-000000000005
      - - "5"
        - Zoë 6
        - 00000000-0000-4000-8000-000000000005
      - - "5"
        - Zoë 7
        - 00000000-0000-4000-8000-000000000005
      - - "5"
        - Zoë 8
        - 00000000-0000-4000-8000-000000000005
      - - "5"
        - Zoë 9
        - 00000000-0000-4000-8000-000000000005
      - - "5"
        - Zoë 10
        - 00000000-0000-4000-8000-000000000005
      - - "5"
        - Zoë 11
        - 00000000-0000-4000-8000-000000000005
      - - "5"
        - Zoë 12
        - 00000000-0000-4000-8000-000000000005
      - - "5"
        - Zoë 13
        - 00000000-0000-4000-8000-000000000005
      - - "5"
        - Zoë 14
        - 00000000-0000-4000-8000-000000000005
      - - "5"
        - Zoë 15
        - 00000000-0000-4000-8000-000000000005
      - - "5"
        - Zoë 16
        - 00000000-0000-4000-8000-000000000005
      - - "5"
        - Zoë 17
        - 00000000-0000-4000-8000-000000000005
      - - "5"
        - Zoë 18
        - 00000000-0000-4000-8000-000000000005
      - - "5"
        - Zoë 19
        - 00000000-0000-4000-8000-000000000005
      - - "5"
        - Zoë 20
        - 00000000-0000-4000-8000-000000000005
      - - "5"
        - Zoë 21
        - 00000000-0000-4000-8000-000000000005
      - - "5"
        - Zoë 22
        - 00000000-0000-4000-8000-000000000005
      - - "5"
        - Zoë 23
        - 00000000-0000-4000-8000-000000000005
      - - "5"
        - Zoë 24
        - 00000000-0000-4000-8000-000000000005
      - - "5"
        - null
        - 00000000-0000-4000-8000-000000000005
      - - "6"
        - Zoë 1
        - 00000000-0000-4000-8000-000000000006
      - - "6"
        - Zoë 2
        - 00000000-0000-4000-8000-000000000006
      - - "6"
        - Zoë 3
        - 00000000-0000-4000-8000-000000000006
      - - "6"
        - Zoë 4
        - 00000000-0000-4000-8000-000000000006
      - - "6"
        - Zoë 5
        - 00000000-0000-4000-8000-000000000006
      - - "6"
        - Zoë 6
        - 00000000-0000-4000-8000-000000000006
      - - "6"
        - Zoë 7
        - 00000000-0000-4000-8000-000000000006
      - - "6"
        - Zoë 8
        - 00000000-0000-4000-8000-000000000006
      - - "6"
        - Zoë 9
        - 00000000-0000-4000-8000-000000000006
      - - "6"
        - Zoë 10
        - 00000000-0000-4000-8000-000000000006
      - - "6"
        - Zoë 11
        - 00000000-0000-4000-8000-000000000006
      - - "6"
        - Zoë 12
        - 00000000-0000-4000-8000-000000000006
      - - "6"
        - Zoë 13
        - 00000000-0000-4000-8000-000000000006
      - - "6"
        - Zoë 14
        - 00000000-0000-4000-8000-000000000006
      - - "6"
        - Zoë 15
        - 00000000-0000-4000-8000-000000000006
      - - "6"
        - Zoë 16
        - 00000000-0000-4000-8000-000000000006
      - - "6"
        - Zoë 17
        - 00000000-0000-4000-8000-000000000006
      - - "6"
        - Zoë 18
        - 00000000-0000-4000-8000-000000000006
      - - "6"
        - Zoë 19
        - 00000000-0000-4000-8000-000000000006
      - - "6"
        - Zoë 20
        - 00000000-0000-4000-8000-000000000006
      - - "6"
        - Zoë 21
        - 00000000-0000-4000-8000-000000000006
      - - "6"
        - Zoë 22
        - 00000000-0000-4000-8000-000000000006
      - - "6"
        - Zoë 23
        - 00000000-0000-4000-8000-000000000006
      - - "6"
        - Zoë 24
        - 00000000-0000-4000-8000-000000000006
      - - "6"
        - null
        - 00000000-0000-4000-8000-000000000006
      - - "7"
        - Zoë 1
        - 00000000-0000-4000-8000-000000000007
      - - "7"
        - Zoë 2
        - 00000000-0000-4000-8000-000000000007
      - - "7"
        - Zoë 3
        - 00000000-0000-4000-8000-000000000007
      - - "7"
        - Zoë 4
        - 00000000-0000-4000-8000-000000000007
      - - "7"
        - Zoë 5
        - 00000000-0000-4000-8000-000000000007
      - - "7"
        - Zoë 6
        - 00000000-0000-4000-8000-000000000007
      - - "7"
        - Zoë 7
        - 00000000-0000-4000-8000-000000000007
      - - "7"
        - Zoë 8
        - 00000000-0000-4000-8000-000000000007
      - - "7"
        - Zoë 9
        - 00000000-0000-4000-8000-000000000007
      - - "7"
        - Zoë 10
        - 00000000-0000-4000-8000-000000000007
      - - "7"
        - Zoë 11
        - 00000000-0000-4000-8000-000000000007
      - - "7"
        - Zoë 12
        - 00000000-0000-4000-8000-000000000007
      - - "7"
        - Zoë 13
        - 00000000-0000-4000-8000-000000000007
      - - "7"
        - Zoë 14
        - 00000000-0000-4000-8000-000000000007
      - - "7"
        - Zoë 15
        - 00000000-0000-4000-8000-000000000007
      - - "7"
        - Zoë 16
        - 00000000-0000-4000-8000-000000000007
      - - "7"
        - Zoë 17
        - 00000000-0000-4000-8000-000000000007
      - - "7"
        - Zoë 18
        - 00000000-0000-4000-8000-000000000007
      - - "7"
        - Zoë 19
        - 00000000-0000-4000-8000-000000000007
      - - "7"
        - Zoë 20
        - 00000000-0000-4000-8000-000000000007
      - - "7"
        - Zoë 21
        - 00000000-0000-4000-8000-000000000007
      - - "7"
        - Zoë 22
        - 00000000-0000-4000-8000-000000000007
      - - "7"
        - Zoë 23
        - 00000000-0000-4000-8000-000000000007
      - - "7"
        - Zoë 24
        - 00000000-0000-4000-8000-000000000007
      - - "7"
        - null
        - 00000000-0000-4000-8000-000000000007
      - - "8"
        - Zoë 1
        - 00000000-0000-4000-8000-000000000008
      - - "8"
        - Zoë 2
        - 00000000-0000-4000-8000-000000000008
      - - "8"
        - Zoë 3
        - 00000000-0000-4000-8000-000000000008
      - - "8"
        - Zoë 4
        - 00000000-0000-4000-8000-000000000008
      - - "8"
        - Zoë 5
        - 00000000-0000-4000-8000-000000000008
      - - "8"
        - Zoë 6
        - 00000000-0000-4000-8000-000000000008
      - - "8"
        - Zoë 7
        - 00000000-0000-4000-8000-000000000008
      - - "8"
        - Zoë 8
        - 00000000-0000-4000-8000-000000000008
      - - "8"
        - Zoë 9
        - 00000000-0000-4000-8000-000000000008
      - - "8"
        - Zoë 10
        - 00000000-0000-4000-8000-000000000008
      - - "8"
        - Zoë 11
        - 00000000-0000-4000-8000-000000000008
      - - "8"
        - Zoë 12
        - 00000000-0000-4000-8000-000000000008
      - - "8"
        - Zoë 13
        - 00000000-0000-4000-8000-000000000008
      - - "8"
        - Zoë 14
        - 00000000-0000-4000-8000-000000000008
      - - "8"
        - Zoë 15
        - 00000000-0000-4000-8000-000000000008
      - - "8"
        - Zoë 16
        - 00000000-0000-4000-8000-000000000008
      - - "8"
        - Zoë 17
        - 00000000-0000-4000-8000-000000000008
      - - "8"
        - Zoë 18
        - 00000000-0000-4000-8000-000000000008
      - - "8"
        - Zoë 19
        - 00000000-0000-4000-8000-000000000008
      - - "8"
        - Zoë 20
        - 00000000-0000-4000-8000-000000000008
      - - "8"
        - Zoë 21
        - 00000000-0000-4000-8000-000000000008
      - - "8"
        - Zoë 22
        - 00000000-0000-4000-8000-000000000008
      - - "8"
        - Zoë 23
        - 00000000-0000-4000-8000-000000000008
      - - "8"
        - Zoë 24
        - 00000000-0000-4000-8000-000000000008
      - - "8"
        - null
        - 00000000-0000-4000-8000-000000000008
      - - "9"
        - Zoë 1
        - 00000000-0000-4000-8000-000000000009
      - - "9"
        - Zoë 2
        - 00000000-0000-4000-8000-000000000009
      - - "9"
        - Zoë 3
        - 00000000-0000-4000-8000-000000000009
      - - "9"
        - Zoë 4
        - 00000000-0000-4000-8000-000000000009
      - - "9"
        - Zoë 5
        - 00000000-0000-4000-8000-000000000009
      - - "9"
        - Zoë 6
        - 00000000-0000-4000-8000-000000000009
      - - "9"
        - Zoë 7
        - 00000000-0000-4000-8000-000000000009
      - - "9"
        - Zoë 8
        - 00000000-0000-4000-8000-000000000009
      - - "9"
        - Zoë 9
        - 00000000-0000-4000-8000-000000000009
      - - "9"
        - Zoë 10
        - 00000000-0000-4000-8000-000000000009
      - - "9"
        - Zoë 11
        - 00000000-0000-4000-8000-000000000009
      - - "9"
        - Zoë 12
        - 00000000-0000-4000-8000-000000000009
      - - "9"
        - Zoë 13
        - 00000000-0000-4000-8000-000000000009
      - - "9"
        - Zoë 14
        - 00000000-0000-4000-8000-000000000009
      - - "9"
        - Zoë 15
        - 00000000-0000-4000-8000-000000000009
      - - "9"
        - Zoë 16
        - 00000000-0000-4000-8000-000000000009
      - - "9"
        - Zoë 17
        - 00000000-0000-4000-8000-000000000009
      - - "9"
        - Zoë 18
        - 00000000-0000-4000-8000-000000000009
      - - "9"
        - Zoë 19
        - 00000000-0000-4000-8000-000000000009
      - - "9"
        - Zoë 20
        - 00000000-0000-4000-8000-000000000009
      - - "9"
        - Zoë 21
        - 00000000-0000-4000-8000-000000000009
      - - "9"
        - Zoë 22
        - 00000000-0000-4000-8000-000000000009
      - - "9"
        - Zoë 23
        - 00000000-0000-4000-8000-000000000009
      - - "9"
        - Zoë 24
        - 00000000-0000-4000-8000-000000000009
      - - "9"
        - null
        - 00000000-0000-4000-8000-000000000009
      - - "10"
        - Zoë 1
        - 00000000-0000-4000-8000-000000000010
      - - "10"
        - Zoë 2
        - 00000000-0000-4000-8000-000000000010
      - - "10"
        - Zoë 3
        - 00000000-0000-4000-8000-000000000010
      - - "10"
        - Zoë 4
        - 00000000-0000-4000-8000-000000000010
      - - "10"
        - Zoë 5
        - 00000000-0000-4000-8000-000000000010
      - - "10"
        - Zoë 6
        - 00000000-0000-4000-8000-000000000010
      - - "10"
        - Zoë 7
        - 00000000-0000-4000-8000-000000000010
      - - "10"
        - Zoë 8
        - 00000000-0000-4000-8000-000000000010
      - - "10"
        - Zoë 9
        - 00000000-0000-4000-8000-000000000010
      - - "10"
        - Zoë 10
        - 00000000-0000-4000-8000-000000000010
      - - "10"
        - Zoë 11
        - 00000000-0000-4000-8000-000000000010
      - - "10"
        - Zoë 12
        - 00000000-0000-4000-8000-000000000010
      - - "10"
        - Zoë 13
        - 00000000-0000-4000-8000-000000000010
      - - "10"
        - Zoë 14
        - 00000000-0000-4000-8000-000000000010
      - - "10"
        - Zoë 15
        - 00000000-0000-4000-8000-000000000010
      - - "10"
        - Zoë 16
        - 00000000-0000-4000-8000-000000000010
      - - "10"
        - Zoë 17
        - 00000000-0000-4000-8000-000000000010
      - - "10"
        - Zoë 18
        - 00000000-0000-4000-8000-000000000010
      - - "10"
        - Zoë 19
        - 00000000-0000-4000-8000-000000000010
      - - "10"
        - Zoë 20
        - 00000000-0000-4000-8000-000000000010
      - - "10"
        - Zoë 21
        - 00000000-0000-4000-8000-000000000010
      - - "10"
        - Zoë 22
        - 00000000-0000-4000-8000-000000000010
      - - "10"
        - Zoë 23
        - 00000000-0000-4000-8000-000000000010
      - - "10"
        - Zoë 24
        - 00000000-0000-4000-8000-000000000010
      - - "10"
        - null
        - 00000000-0000-4000-8000-000000000010
      - - "11"
        - Zoë 1
        - 00000000-0000-4000-8000-000000000011
      - - "11"
        - Zoë 2
        - 00000000-0000-4000-8000-000000000011
      - - "11"
        - Zoë 3
        - 00000000-0000-4000-8000-000000000011
      - - "11"
        - Zoë 4
        - 00000000-0000-4000-8000-000000000011
      - - "11"
        - Zoë 5
        - 00000000-0000-4000-8000-000000000011
      - - "11"
        - Zoë 6
        - 00000000-0000-4000-8000-000000000011
      - - "11"
        - Zoë 7
        - 00000000-0000-4000-8000-000000000011
      - - "11"
        - Zoë 8
        - 00000000-0000-4000-8000-000000000011
      - - "11"
        - Zoë 9
        - 00000000-0000-4000-8000-000000000011
      - - "11"
        - Zoë 10
        - 00000000-0000-4000-8000-000000000011
      - - "11"
        - Zoë 11
        - 00000000-0000-4000-8000-000000000011
      - - "11"
        - Zoë 12
        - 00000000-0000-4000-8000-000000000011
      - - "11"
        - Zoë 13
        - 00000000-0000-4000-8000-000000000011
      - - "11"
        - Zoë 14
        - 00000000-0000-4000-8000-000000000011
      - - "11"
        - Zoë 15
        - 00000000-0000-4000-8000-000000000011
      - - "11"
        - Zoë 16
        - 00000000-0000-4000-8000-000000000011
      - - "11"
        - Zoë 17
        - 00000000-0000-4000-8000-000000000011
      - - "11"
        - Zoë 18
        - 00000000-0000-4000-8000-000000000011
      - - "11"
        - Zoë 19
        - 00000000-0000-4000-8000-000000000011
      - - "11"
        - Zoë 20
        - 00000000-0000-4000-8000-000000000011
      - - "11"
        - Zoë 21
        - 00000000-0000-4000-8000-000000000011
      - - "11"
        - Zoë 22
        - 00000000-0000-4000-8000-000000000011
      - - "11"
        - Zoë 23
        - 00000000-0000-4000-8000-000000000011
      - - "11"
        - Zoë 24
        - 00000000-0000-4000-8000-000000000011
      - - "11"
        - null
        - 00000000-0000-4000-8000-000000000011
      - - "12"
        - Zoë 1
        - 00000000-0000-4000-8000-000000000012
      - - "12"
        - Zoë 2
        - 00000000-0000-4000-8000-000000000012
      - - "12"
        - Zoë 3
        - 00000000-0000-4000-8000-000000000012
      - - "12"
        - Zoë 4
        - 00000000-0000-4000-8000-000000000012
      - - "12"
        - Zoë 5
        - 00000000-0000-4000-8000-000000000012
      - - "12"
        - Zoë 6
        - 00000000-0000-4000-8000-000000000012
      - - "12"
        - Zoë 7
        - 00000000-0000-4000-8000-000000000012
      - - "12"
        - Zoë 8
        - 00000000-0000-4000-8000-000000000012
      - - "12"
        - Zoë 9
        - 00000000-0000-4000-8000-000000000012
      - - "12"
        - Zoë 10
        - 00000000-0000-4000-8000-000000000012
      - - "12"
        - Zoë 11
        - 00000000-0000-4000-8000-000000000012
      - - "12"
        - Zoë 12
        - 00000000-0000-4000-8000-000000000012
      - - "12"
        - Zoë 13
        - 00000000-0000-4000-8000-000000000012
      - - "12"
        - Zoë 14
        - 00000000-0000-4000-8000-000000000012
      - - "12"
        - Zoë 15
        - 00000000-0000-4000-8000-000000000012
      - - "12"
        - Zoë 16
        - 00000000-0000-4000-8000-000000000012
      - - "12"
        - Zoë 17
        - 00000000-0000-4000-8000-000000000012
      - - "12"
        - Zoë 18
        - 00000000-0000-4000-8000-000000000012
      - - "12"
        - Zoë 19
        - 00000000-0000-4000-8000-000000000012
      - - "12"
        - Zoë 20
        - 00000000-0000-4000-8000-000000000012
      - - "12"
        - Zoë 21
        - 00000000-0000-4000-8000-000000000012
      - - "12"
        - Zoë 22
        - 00000000-0000-4000-8000-000000000012
      - - "12"
        - Zoë 23
        - 00000000-0000-4000-8000-000000000012
      - - "12"
        - Zoë 24
        - 00000000-0000-4000-8000-000000000012
      summary: 350 rows
      truncated: true
      url: https://127.0.0.1:23282/results/shop/pg/bee98bf120e8-71e71753-6194-4cdf-950c-40ee14e9ef0a/KY7LECAWEXKB7IDMF6AMD24MFR
    startTime: "2027-01-02T13:28:24Z"
    terms:
      alpha: "0"
      auditCost: "20"
      auditFloor: "0"
      contractGeneration: 1
      dataset: data
      datasetVersion: 3e387e3b00
      fine: "500"
      mode: Sample
      price: "1"
      sampleSize: 50
    verdict: Verified
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedQuery
  metadata:
    creationTimestamp: "2027-01-02T13:28:24Z"
    generation: 1
    name: q3
    namespace: shop
    resourceVersion: "277"
    uid: 17a3527d-db0e-4915-8e4a-3aa1a9f95108
  spec:
    contractRef:
      name: my
    dialect: Portable
    sql: SELECT count(*) FROM orders
    timeout: 1h
    verification: Check
  status:
    accountable: my
    audited: false
    check:
      estimates:
      - claim: "25"
        column: count
        estimate: "25"
        high: "25"
        low: "21.47432"
        passed: true
      method: Sample
      passed: true
      sampleSize: 50
      trigger: Requested
    checked: true
    completionTime: "2027-01-02T13:28:24Z"
    conditions:
    - lastTransitionTime: "2027-01-02T13:28:24Z"
      message: The answer of my fits a sample of 50 rows.
      observedGeneration: 1
      reason: Plausible
      status: "True"
      type: Ready
    - lastTransitionTime: "2027-01-02T13:28:24Z"
      message: ""
      observedGeneration: 1
      reason: Plausible
      status: "True"
      type: Complete
    dataAge: 825ms
    observedGeneration: 1
    payments:
    - earned: "1"
      held: "0"
      provider: my
    provider: my
    result:
      columns:
      - name: count
        type: bigint
      digest: sha256:882b5bea07ca233f1ececa2acb30d213318d4e87d0506b5b7104be43163a7bf6
      rowCount: 1
      rows:
      - - "25"
      summary: "25"
      truncated: false
      url: https://127.0.0.1:23282/results/shop/my/58e2791934fd-17a3527d-db0e-4915-8e4a-3aa1a9f95108/HMCYKRBD64XKTBG7NSTMKHVCF7
    startTime: "2027-01-02T13:28:24Z"
    terms:
      alpha: "0"
      auditCost: "20"
      auditFloor: "0"
      contractGeneration: 1
      dataset: data
      datasetVersion: 3e387e3b00
      fine: "500"
      mode: Sample
      price: "1"
      sampleSize: 50
    verdict: Plausible
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedQuery
  metadata:
    creationTimestamp: "2027-01-02T13:28:24Z"
    generation: 1
    name: q4
    namespace: shop
    resourceVersion: "282"
    uid: ffa4abee-5fe9-4b81-b5b2-613956fc4586
  spec:
    contractRef:
      name: both
    dialect: Portable
    sql: SELECT avg(weight) FROM orders
    timeout: 1h
    verification: Random
  status:
    accountable: pg
    audited: false
    check:
      answers:
      - "0.013000000000000003"
      - "0.013000000000000003"
      method: SecondProvider
      passed: true
      secondProvider: my
      trigger: Coin
    checked: true
    completionTime: "2027-01-02T13:28:24Z"
    conditions:
    - lastTransitionTime: "2027-01-02T13:28:24Z"
      message: pg and my agree.
      observedGeneration: 1
      reason: Corroborated
      status: "True"
      type: Ready
    - lastTransitionTime: "2027-01-02T13:28:24Z"
      message: ""
      observedGeneration: 1
      reason: Corroborated
      status: "True"
      type: Complete
    dataAge: 873ms
    observedGeneration: 1
    payments:
    - earned: "1"
      held: "0"
      provider: pg
    - earned: "1"
      held: "0"
      provider: my
    provider: pg
    result:
      columns:
      - name: avg
        type: double precision
      digest: sha256:9cfca5963011e59dff8372d9839d439ab6bec3beeb5203fd1302a0cde5d729a4
      rowCount: 1
      rows:
      - - "0.013000000000000003"
      summary: "0.013000000000000003"
      truncated: false
      url: https://127.0.0.1:23282/results/shop/both/112f2dfa3120-ffa4abee-5fe9-4b81-b5b2-613956fc4586/J3YVZSGKEF4CVQ3GRMH74SN2WK
    startTime: "2027-01-02T13:28:24Z"
    terms:
      alpha: "1"
      auditCost: "20"
      auditFloor: "0"
      contractGeneration: 1
      dataset: data
      datasetVersion: 3e387e3b00
      fine: "500"
      mode: CrossCheckAudit
      price: "1"
    verdict: Corroborated
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedQuery
  metadata:
    creationTimestamp: "2027-01-02T13:28:34Z"
    generation: 1
    name: q5
    namespace: shop
    resourceVersion: "349"
    uid: 482188d9-8613-479a-a22d-e750f8dbfa8d
  spec:
    contractRef:
      name: pg
    dialect: Portable
    sql: SELECT sum(total) FROM orders
    timeout: 1h
    verification: Audit
  status:
    accountable: pg
    audit:
      method: Full
      rows: 25
      trigger: Requested
    audited: true
    check:
      estimates:
      - claim: "307.00"
        column: sum
        estimate: "299.375"
        high: "606.25"
        low: "-6.06275e-07"
        passed: true
      method: Sample
      passed: true
      sampleSize: 50
      trigger: Requested
    checked: true
    completionTime: "2027-01-02T13:28:34Z"
    conditions:
    - lastTransitionTime: "2027-01-02T13:28:34Z"
      message: 'pg is fined for WrongAnswer: it answered 307.00, and the right answer
        is 306.00. The result is the right answer.'
      observedGeneration: 1
      reason: Cheated
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-02T13:28:34Z"
      message: 'pg is fined for WrongAnswer: it answered 307.00, and the right answer
        is 306.00. The result is the right answer.'
      observedGeneration: 1
      reason: Cheated
      status: "True"
      type: Stalled
    - lastTransitionTime: "2027-01-02T13:28:34Z"
      message: ""
      observedGeneration: 1
      reason: Cheated
      status: "True"
      type: Complete
    dataAge: 10.602s
    fined: "520"
    observedGeneration: 1
    penalties:
    - amount: "520"
      name: q5-5189f0fc16
      provider: pg
      reason: WrongAnswer
    provider: pg
    result:
      columns:
      - name: sum
        type: numeric
      digest: sha256:4ac885c761b2378c224db75ab03aa6bbbd1c3bb4286c4d55ad4f7e1522c729cf
      rowCount: 1
      rows:
      - - "306.00"
      summary: "306.00"
      truncated: false
      url: https://127.0.0.1:23282/results/shop/pg/26eab90d2b0b-482188d9-8613-479a-a22d-e750f8dbfa8d/RQZ4ISZA7WU4PM67KR3S34653A
    startTime: "2027-01-02T13:28:34Z"
    terms:
      alpha: "0"
      auditCost: "20"
      auditFloor: "0"
      contractGeneration: 1
      dataset: data
      datasetVersion: 3e387e3b00
      fine: "500"
      mode: Sample
      price: "1"
      sampleSize: 50
    verdict: Cheated
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedQuery
  metadata:
    creationTimestamp: "2027-01-02T13:28:34Z"
    generation: 1
    name: q6
    namespace: shop
    resourceVersion: "357"
    uid: 0a8d885c-79af-4b4d-891c-48922cf21c5c
  spec:
    contractRef:
      name: pg
    dialect: Portable
    sql: SELECT sum(total) FROM orders
    timeout: 1h
    verification: Audit
  status:
    accountable: pg
    audit:
      method: Full
      rows: 0
      trigger: Requested
    audited: true
    check:
      estimates:
      - claim: "308.00"
        column: sum
        estimate: "299.375"
        high: "606.25"
        low: "-6.06275e-07"
        passed: true
      method: Sample
      passed: true
      sampleSize: 50
      trigger: Requested
    checked: true
    completionTime: "2027-01-02T13:28:34Z"
    conditions:
    - lastTransitionTime: "2027-01-02T13:28:35Z"
      message: 'pg is fined for ForgedRows: table orders, rows 1 to 25: column "total"
        is not as it was published.'
      observedGeneration: 1
      reason: Cheated
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-02T13:28:35Z"
      message: 'pg is fined for ForgedRows: table orders, rows 1 to 25: column "total"
        is not as it was published.'
      observedGeneration: 1
      reason: Cheated
      status: "True"
      type: Stalled
    - lastTransitionTime: "2027-01-02T13:28:35Z"
      message: ""
      observedGeneration: 1
      reason: Cheated
      status: "True"
      type: Complete
    dataAge: 573ms
    fined: "520"
    observedGeneration: 1
    penalties:
    - amount: "520"
      name: q6-d05b4205a6
      provider: pg
      reason: ForgedRows
    provider: pg
    startTime: "2027-01-02T13:28:34Z"
    terms:
      alpha: "0"
      auditCost: "20"
      auditFloor: "0"
      contractGeneration: 1
      dataset: data
      datasetVersion: 3e387e3b00
      fine: "500"
      mode: Sample
      price: "1"
      sampleSize: 50
    verdict: Cheated
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedQuery
  metadata:
    creationTimestamp: "2027-01-02T13:28:35Z"
    generation: 1
    name: q7
    namespace: shop
    resourceVersion: "368"
    uid: 0c4c2f25-6495-4cd4-aef8-53f6176ecf32
  spec:
    contractRef:
      name: pg
    dialect: Portable
    sql: SELECT sum(total) FROM orders
    timeout: 1h
    verification: Random
  status:
    accountable: pg
    audited: false
    checked: false
    completionTime: "2027-01-02T13:28:35Z"
    conditions:
    - lastTransitionTime: "2027-01-02T13:28:35Z"
      message: pg answered, and the coin said not to check.
      observedGeneration: 1
      reason: Unchecked
      status: "True"
      type: Ready
    - lastTransitionTime: "2027-01-02T13:28:35Z"
      message: ""
      observedGeneration: 1
      reason: Unchecked
      status: "True"
      type: Complete
    dataAge: 12.618s
    observedGeneration: 1
    payments:
    - earned: "1"
      held: "0"
      provider: pg
    provider: pg
    result:
      columns:
      - name: sum
        type: numeric
      digest: sha256:4ac885c761b2378c224db75ab03aa6bbbd1c3bb4286c4d55ad4f7e1522c729cf
      rowCount: 1
      rows:
      - - "306.00"
      summary: "306.00"
      truncated: false
      url: https://127.0.0.1:18396/results/shop/pg/0bd73b6a1a5c-0c4c2f25-6495-4cd4-aef8-53f6176ecf32/GF3O6F2YT26P3LCDYUN2TSJFWY
    startTime: "2027-01-02T13:28:35Z"
    terms:
      alpha: "0"
      auditCost: "20"
      auditFloor: "0"
      contractGeneration: 1
      dataset: data
      datasetVersion: 3e387e3b00
      fine: "500"
      mode: Sample
      price: "1"
      sampleSize: 50
    verdict: Unchecked
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedQuery
  metadata:
    creationTimestamp: "2027-01-02T13:28:37Z"
    generation: 1
    name: q8
    namespace: shop
    resourceVersion: "396"
    uid: 791dc70b-7075-4645-8376-aa9c635e9a62
  spec:
    contractRef:
      name: pg
    dialect: Portable
    sql: SELECT sum(total) FROM orders
    timeout: 1h
    verification: Audit
  status:
    conditions:
    - lastTransitionTime: "2027-01-02T13:28:39Z"
      message: context canceled
      observedGeneration: 1
      reason: OperatorError
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-02T13:28:39Z"
      message: context canceled
      observedGeneration: 1
      reason: OperatorError
      status: "True"
      type: Reconciling
    observedGeneration: 1
    startTime: "2027-01-02T13:28:37Z"
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedQuery
  metadata:
    creationTimestamp: "2027-01-02T13:28:39Z"
    generation: 1
    name: q9
    namespace: shop
    resourceVersion: "397"
    uid: bd2b3de2-e8dc-4705-9684-179f42eda010
  spec:
    contractRef:
      name: my
    dialect: Portable
    sql: SELECT paid, sum(weight), max(buyer) FROM orders GROUP BY paid ORDER BY paid
    timeout: 1h
    verification: Audit
  status:
    conditions:
    - lastTransitionTime: "2027-01-02T13:28:39Z"
      message: context canceled
      observedGeneration: 1
      reason: OperatorError
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-02T13:28:39Z"
      message: context canceled
      observedGeneration: 1
      reason: OperatorError
      status: "True"
      type: Reconciling
    observedGeneration: 1
    startTime: "2027-01-02T13:28:39Z"
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedQuery
  metadata:
    creationTimestamp: "2027-01-02T13:28:33Z"
    generation: 1
    name: visited
    namespace: shop
    resourceVersion: "333"
    uid: 8cee546e-09af-4cba-a58b-9bceda59a6e2
  spec:
    contractRef:
      name: inn
    dialect: Portable
    sql: SELECT count(*), min(guest), max(price) FROM visits, prices
    timeout: 1h
    verification: Audit
  status:
    accountable: ours
    audit:
      method: Full
      rows: 5
      trigger: Requested
    audited: true
    check:
      method: None
      passed: false
      problem: no sample can estimate a query with a join or a subquery
      trigger: Requested
    checked: true
    completionTime: "2027-01-02T13:28:33Z"
    conditions:
    - lastTransitionTime: "2027-01-02T13:28:33Z"
      message: An audit proved the answer right. It was called for because no sample
        can estimate a query with a join or a subquery.
      observedGeneration: 1
      reason: Verified
      status: "True"
      type: Ready
    - lastTransitionTime: "2027-01-02T13:28:33Z"
      message: ""
      observedGeneration: 1
      reason: Verified
      status: "True"
      type: Complete
    dataAge: 651ms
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
      - name: min
        type: text
      - name: max
        type: numeric
      digest: sha256:fa5e863bc73614ff2e0bdcf270fd7cf68ea61799ea7ea9246eae8c27b973bc5a
      rowCount: 1
      rows:
      - - "3"
        - Li
        - "80.0"
      summary: 1 row
      truncated: false
      url: https://127.0.0.1:23282/results/shop/inn/a96a5b946ce5-8cee546e-09af-4cba-a58b-9bceda59a6e2/HSWNDDQA6QKDG2Q5UL2ZLMXS2Q
    startTime: "2027-01-02T13:28:33Z"
    terms:
      alpha: "0"
      auditCost: "20"
      auditFloor: "0"
      contractGeneration: 1
      dataset: inn
      datasetVersion: 45625afdcc
      fine: "500"
      mode: Sample
      price: "1"
      sampleSize: 10
      snapshot: 4
    verdict: Verified
- apiVersion: spotcheck.dev/v1alpha1
  kind: Penalty
  metadata:
    creationTimestamp: "2027-01-02T13:28:34Z"
    generation: 2
    name: q5-5189f0fc16
    namespace: shop
    resourceVersion: "352"
    uid: d5fd5856-e874-423b-b3a9-5c3ce4be4b98
  spec:
    amount: "520"
    contractRef:
      name: pg
    evidence:
      digest: sha256:2669bf6324b34665347131ce79464e12c1e9c98f69b04f441ecc1a1ce47b7114
      key: evidence/shop/q5-5189f0fc16-GM3CYKRVW2D4YUEGCOMONIPS5H
      url: https://127.0.0.1:23282/evidence/shop/q5-5189f0fc16-GM3CYKRVW2D4YUEGCOMONIPS5H
    issuedAt: "2027-01-02T13:28:34Z"
    message: it answered 307.00, and the right answer is 306.00
    providerRef:
      name: pg
    queryRef:
      name: q5
      uid: 482188d9-8613-479a-a22d-e750f8dbfa8d
    reason: WrongAnswer
    resolution: Paid
- apiVersion: spotcheck.dev/v1alpha1
  kind: Penalty
  metadata:
    creationTimestamp: "2027-01-02T13:28:35Z"
    generation: 1
    name: q6-d05b4205a6
    namespace: shop
    resourceVersion: "355"
    uid: dbe4325e-b8b1-4744-9b68-2d35bc97ae8e
  spec:
    amount: "520"
    contractRef:
      name: pg
    evidence:
      digest: sha256:df7207573d0a5ffd384a6bf5b528dd20585764d30dfeb3f0ffde664bb6cad5ca
      key: evidence/shop/q6-d05b4205a6-5LZQ7MD2YFRMRLMBY54L5WF6LR
      url: https://127.0.0.1:23282/evidence/shop/q6-d05b4205a6-5LZQ7MD2YFRMRLMBY54L5WF6LR
    issuedAt: "2027-01-02T13:28:34Z"
    message: 'table orders, rows 1 to 25: column "total" is not as it was published'
    providerRef:
      name: pg
    queryRef:
      name: q6
      uid: 0a8d885c-79af-4b4d-891c-48922cf21c5c
    reason: ForgedRows
    resolution: Open
kind: List
metadata:
  resourceVersion: ""
