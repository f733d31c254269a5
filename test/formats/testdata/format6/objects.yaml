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
    creationTimestamp: "2027-01-02T10:38:38Z"
    name: analysts
    namespace: shop
    resourceVersion: "300"
    uid: 0bd287dc-2bf7-46d9-992a-db882f824fdd
  type: Opaque
- apiVersion: v1
  data:
    key: YSBtYWRlLXVwIGtleSBmb3IgZml4dHVyZXM=
  kind: Secret
  metadata:
    annotations:
      spotcheck.dev/send-to: '*'
    creationTimestamp: "2027-01-02T10:38:34Z"
    name: key
    namespace: shop
    resourceVersion: "254"
    uid: 040576f7-af36-4da7-b832-f7c6d904464d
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
    creationTimestamp: "2027-01-02T10:38:34Z"
    name: my
    namespace: shop
    resourceVersion: "253"
    uid: 4b311f34-52fe-4371-bd9c-ac11e837cfd5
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
    creationTimestamp: "2027-01-02T10:38:39Z"
    name: ours
    namespace: shop
    resourceVersion: "305"
    uid: b80e3b83-2db6-4fa0-b548-78d2d408b267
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
    creationTimestamp: "2027-01-02T10:38:34Z"
    name: pg
    namespace: shop
    resourceVersion: "251"
    uid: 1fba67c5-7b4a-4ddf-949e-bfc7a3b1a674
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
    creationTimestamp: "2027-01-02T10:38:37Z"
    name: pg2
    namespace: shop
    resourceVersion: "291"
    uid: 06d1fd62-2206-4292-a783-faa29f7e7a2d
  type: Opaque
- apiVersion: spotcheck.dev/v1alpha1
  kind: QueryProvider
  metadata:
    creationTimestamp: "2027-01-02T10:38:34Z"
    generation: 1
    name: my
    namespace: shop
    resourceVersion: "370"
    uid: 5c8a5c22-d81a-49d1-86d5-a7ec15a0ee0e
  spec:
    address: 127.0.0.1:11306
    database: db1
    engine: MySQL
    secretRef:
      name: my
    tls: Disable
  status:
    conditions:
    - lastTransitionTime: "2027-01-02T10:38:45Z"
      message: 'It gets no new queries until the audit of q9 is served, fined or waived:
        invalid connection: EOF'
      observedGeneration: 1
      reason: Contained
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-02T10:38:45Z"
      message: 'It gets no new queries until the audit of q9 is served, fined or waived:
        invalid connection: EOF'
      observedGeneration: 1
      reason: Contained
      status: "True"
      type: Reconciling
    - lastTransitionTime: "2027-01-02T10:38:45Z"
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
      id: 56f991b96ec8-8e1f3d9a-9601-447b-8e87-705724d77cc5
      query: q9
      since: "2027-01-02T10:38:45Z"
- apiVersion: spotcheck.dev/v1alpha1
  kind: QueryProvider
  metadata:
    creationTimestamp: "2027-01-02T10:38:39Z"
    generation: 1
    name: ours
    namespace: shop
    resourceVersion: "307"
    uid: 91111ae4-48e1-42c4-b409-2ac24c218b47
  spec:
    address: 127.0.0.1:11432
    database: db1
    engine: PostgreSQL
    secretRef:
      name: ours
    tls: Disable
  status:
    conditions:
    - lastTransitionTime: "2027-01-02T10:38:39Z"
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
    creationTimestamp: "2027-01-02T10:38:34Z"
    generation: 1
    name: pg
    namespace: shop
    resourceVersion: "356"
    uid: 64e71852-d5e6-4132-b19f-6f7eb2223b6c
  spec:
    address: 127.0.0.1:11432
    database: db1
    engine: PostgreSQL
    secretRef:
      name: pg
    tls: Disable
  status:
    conditions:
    - lastTransitionTime: "2027-01-02T10:38:43Z"
      message: 'It gets no new queries until the audit of q8 is served, fined or waived:
        unexpected EOF'
      observedGeneration: 1
      reason: Contained
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-02T10:38:43Z"
      message: 'It gets no new queries until the audit of q8 is served, fined or waived:
        unexpected EOF'
      observedGeneration: 1
      reason: Contained
      status: "True"
      type: Reconciling
    - lastTransitionTime: "2027-01-02T10:38:43Z"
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
      id: d991b1bb53f9-2a36c7d0-ece9-47f7-be93-0c45239398e8
      query: q8
      since: "2027-01-02T10:38:43Z"
- apiVersion: spotcheck.dev/v1alpha1
  kind: QueryProvider
  metadata:
    creationTimestamp: "2027-01-02T10:38:37Z"
    generation: 1
    name: pg2
    namespace: shop
    resourceVersion: "362"
    uid: e56b598c-38a7-4a28-98a0-305373ae6506
  spec:
    address: 127.0.0.1:11432
    database: db1
    engine: PostgreSQL
    secretRef:
      name: pg2
    tls: Disable
  status:
    conditions:
    - lastTransitionTime: "2027-01-02T10:38:43Z"
      message: 'It gets no new queries until the audit of older is served, fined or
        waived: unexpected EOF'
      observedGeneration: 1
      reason: Contained
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-02T10:38:43Z"
      message: 'It gets no new queries until the audit of older is served, fined or
        waived: unexpected EOF'
      observedGeneration: 1
      reason: Contained
      status: "True"
      type: Reconciling
    - lastTransitionTime: "2027-01-02T10:38:43Z"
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
      id: da925a30e31f-4d25599b-62ea-4e40-ac59-619d2bcc7639
      query: older
      since: "2027-01-02T10:38:43Z"
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedDataset
  metadata:
    creationTimestamp: "2027-01-02T10:38:34Z"
    generation: 1
    name: data
    namespace: shop
    resourceVersion: "260"
    uid: 73df3ed0-c474-4d29-8ac4-2955cd2e9077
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
    - lastTransitionTime: "2027-01-02T10:38:35Z"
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
      drawnAt: "2027-01-02T10:38:35Z"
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
    version: 3e387e3b00
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedDataset
  metadata:
    creationTimestamp: "2027-01-02T10:38:37Z"
    generation: 1
    name: live
    namespace: shop
    resourceVersion: "368"
    uid: 18a06dee-f58e-41ae-925a-2dd94bd1d497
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
    - lastTransitionTime: "2027-01-02T10:38:37Z"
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
      snapshotID: 776b52e391bf51a8
      version: 7f266ce4eb
    - keySecret: key
      lag: 0
      name: my
      snapshot: 3
      snapshotID: 776b52e391bf51a8
      version: 7f266ce4eb
    sample:
      drawnAt: "2027-01-02T10:38:37Z"
      draws: 20
    serving: true
    snapshot: 3
    snapshotID: 776b52e391bf51a8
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
      remoteName: stock_7f266ce4eb
      rows: 4
    version: 7f266ce4eb
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedDataset
  metadata:
    creationTimestamp: "2027-01-02T10:38:36Z"
    generation: 1
    name: sent
    namespace: shop
    resourceVersion: "352"
    uid: e1fcfbe1-fb70-4dc2-8be6-9dcc700a7889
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
    - lastTransitionTime: "2027-01-02T10:38:37Z"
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
      drawnAt: "2027-01-02T10:38:37Z"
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
    uploadURL: https://127.0.0.1:21156/uploads/shop/sent/
    version: 966ca7bfc0
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedDataset
  metadata:
    creationTimestamp: "2027-01-02T10:38:39Z"
    generation: 1
    name: typed
    namespace: shop
    resourceVersion: "309"
    uid: 8d5482d2-f0ee-4625-8e01-81eea0d72273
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
    - lastTransitionTime: "2027-01-02T10:38:39Z"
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
      version: 16261c3019
    sample:
      drawnAt: "2027-01-02T10:38:39Z"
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
      remoteName: people_16261c3019
      rows: 3
    version: 16261c3019
- apiVersion: spotcheck.dev/v1alpha1
  kind: VerificationContract
  metadata:
    creationTimestamp: "2027-01-02T10:38:35Z"
    generation: 1
    name: both
    namespace: shop
    resourceVersion: "373"
    uid: 568db2eb-f5d6-4b1c-a0c5-787bb1a980ba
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
      store: qw55nqxwjswj
      writtenTo: 568db2eb-f5d6-4b1c-a0c5-787bb1a980ba
    conditions:
    - lastTransitionTime: "2027-01-02T10:38:45Z"
      message: 'Waiting for providers: pg: It gets no new queries until the audit
        of q8 is served, fined or waived: unexpected EOF; my: It gets no new queries
        until the audit of q9 is served, fined or waived: invalid connection: EOF'
      observedGeneration: 1
      reason: ProvidersUnavailable
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-02T10:38:35Z"
      message: A wrong answer saves at most 1 and costs at least 501 on average, assuming
        independent answers. To deter two providers who give the same wrong answer,
        raise auditFloor above 0.
      observedGeneration: 1
      reason: AssumesIndependentAnswers
      status: "True"
      type: Deterrent
    - lastTransitionTime: "2027-01-02T10:38:45Z"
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
    queriesURL: https://127.0.0.1:21156/queries/shop/both/7WFIPNBEDEZFLVGH2PN3UJRM7T/
    uncheckedURL: https://127.0.0.1:21156/unchecked/shop/both/7WFIPNBEDEZFLVGH2PN3UJRM7T
- apiVersion: spotcheck.dev/v1alpha1
  kind: VerificationContract
  metadata:
    creationTimestamp: "2027-01-02T10:38:38Z"
    generation: 1
    name: live
    namespace: shop
    resourceVersion: "364"
    uid: 67571d94-b11f-45fc-b2b6-b154d1354c28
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
      store: qw55nqxwjswj
      writtenTo: 67571d94-b11f-45fc-b2b6-b154d1354c28
    conditions:
    - lastTransitionTime: "2027-01-02T10:38:43Z"
      message: 'Waiting for providers: pg2: It gets no new queries until the audit
        of older is served, fined or waived: unexpected EOF'
      observedGeneration: 1
      reason: ProvidersUnavailable
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-02T10:38:38Z"
      message: A wrong answer saves at most 1 and may cost only 0 on average. To deter,
        raise alpha to 0.0192.
      observedGeneration: 1
      reason: CheatingPays
      status: "False"
      type: Deterrent
    - lastTransitionTime: "2027-01-02T10:38:43Z"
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
      id: da925a30e31f-4d25599b-62ea-4e40-ac59-619d2bcc7639
      providers:
      - pg2
      query: older
      since: "2027-01-02T10:38:43Z"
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
    queriesURL: https://127.0.0.1:21156/queries/shop/live/MEELDWCP2SUYJLXERS2OFRANZS/
    uncheckedURL: https://127.0.0.1:21156/unchecked/shop/live/MEELDWCP2SUYJLXERS2OFRANZS
- apiVersion: spotcheck.dev/v1alpha1
  kind: VerificationContract
  metadata:
    creationTimestamp: "2027-01-02T10:38:35Z"
    generation: 1
    name: my
    namespace: shop
    resourceVersion: "372"
    uid: 40c00b04-ba81-4e4f-86b6-7b09f3afca59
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
      store: qw55nqxwjswj
      writtenTo: 40c00b04-ba81-4e4f-86b6-7b09f3afca59
    conditions:
    - lastTransitionTime: "2027-01-02T10:38:45Z"
      message: 'Waiting for providers: my: It gets no new queries until the audit
        of q9 is served, fined or waived: invalid connection: EOF'
      observedGeneration: 1
      reason: ProvidersUnavailable
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-02T10:38:35Z"
      message: A wrong answer saves at most 1 and may cost only 0 on average. To deter,
        raise auditFloor above 0.
      observedGeneration: 1
      reason: CheatingPays
      status: "False"
      type: Deterrent
    - lastTransitionTime: "2027-01-02T10:38:45Z"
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
      id: 56f991b96ec8-8e1f3d9a-9601-447b-8e87-705724d77cc5
      providers:
      - my
      query: q9
      since: "2027-01-02T10:38:45Z"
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
    queriesURL: https://127.0.0.1:21156/queries/shop/my/2ZRQMZSK5XBBFJQNTU3TVQ4BLM/
    uncheckedURL: https://127.0.0.1:21156/unchecked/shop/my/2ZRQMZSK5XBBFJQNTU3TVQ4BLM
- apiVersion: spotcheck.dev/v1alpha1
  kind: VerificationContract
  metadata:
    creationTimestamp: "2027-01-02T10:38:35Z"
    generation: 1
    name: pg
    namespace: shop
    resourceVersion: "358"
    uid: 24804271-d1d7-4b82-be81-39d01db9605f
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
      store: qw55nqxwjswj
      writtenTo: 24804271-d1d7-4b82-be81-39d01db9605f
    conditions:
    - lastTransitionTime: "2027-01-02T10:38:43Z"
      message: 'Waiting for providers: pg: It gets no new queries until the audit
        of q8 is served, fined or waived: unexpected EOF'
      observedGeneration: 1
      reason: ProvidersUnavailable
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-02T10:38:35Z"
      message: A wrong answer saves at most 1 and may cost only 0 on average. To deter,
        raise auditFloor above 0.
      observedGeneration: 1
      reason: CheatingPays
      status: "False"
      type: Deterrent
    - lastTransitionTime: "2027-01-02T10:38:43Z"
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
      id: d991b1bb53f9-2a36c7d0-ece9-47f7-be93-0c45239398e8
      providers:
      - pg
      query: q8
      since: "2027-01-02T10:38:43Z"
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
    queriesURL: https://127.0.0.1:21156/queries/shop/pg/UUOFPBBHEREOHSSCG3AHZBG3LA/
    uncheckedURL: https://127.0.0.1:21156/unchecked/shop/pg/UUOFPBBHEREOHSSCG3AHZBG3LA
- apiVersion: spotcheck.dev/v1alpha1
  kind: VerificationContract
  metadata:
    creationTimestamp: "2027-01-02T10:38:39Z"
    generation: 1
    name: typed
    namespace: shop
    resourceVersion: "346"
    uid: 21c8ece8-c5cd-427a-a7f4-c1bad6e7bf77
  spec:
    afterConviction: FullAudit
    alpha: 0
    auditCost: 20
    auditDeadline: 24h
    auditFloor: 0.1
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
      store: qw55nqxwjswj
      writtenTo: 21c8ece8-c5cd-427a-a7f4-c1bad6e7bf77
    conditions:
    - lastTransitionTime: "2027-01-02T10:38:39Z"
      message: Queries can run.
      observedGeneration: 1
      reason: Active
      status: "True"
      type: Ready
    - lastTransitionTime: "2027-01-02T10:38:39Z"
      message: A wrong answer saves at most 1 and may cost only 0 on average. To deter,
        raise alpha to 0.0192.
      observedGeneration: 1
      reason: CheatingPays
      status: "False"
      type: Deterrent
    deterrence:
      alpha: "0"
      expectedOverhead: "0"
      minimumAlpha: "0.0192"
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
    queriesURL: https://127.0.0.1:21156/queries/shop/typed/MUJN6PESJIQI3G5A4MO5OD6UBX/
    uncheckedURL: https://127.0.0.1:21156/unchecked/shop/typed/MUJN6PESJIQI3G5A4MO5OD6UBX
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedQuery
  metadata:
    creationTimestamp: "2027-01-02T10:38:39Z"
    generation: 1
    name: meant
    namespace: shop
    resourceVersion: "315"
    uid: d7579dc9-c48f-408f-b1e7-ee69d6f56bbe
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
    completionTime: "2027-01-02T10:38:39Z"
    conditions:
    - lastTransitionTime: "2027-01-02T10:38:39Z"
      message: An audit proved the answer right. It was called for because no sample
        can estimate a query with a column "min" that is not a plain aggregate.
      observedGeneration: 1
      reason: Verified
      status: "True"
      type: Ready
    - lastTransitionTime: "2027-01-02T10:38:39Z"
      message: ""
      observedGeneration: 1
      reason: Verified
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
      url: https://127.0.0.1:31911/results/shop/typed/6f69060228ff-d7579dc9-c48f-408f-b1e7-ee69d6f56bbe/GEFQP76Y5ZYFQ4M3BEYGUE6X2K
    startTime: "2027-01-02T10:38:39Z"
    terms:
      alpha: "0"
      auditCost: "20"
      auditFloor: "0.1"
      contractGeneration: 1
      dataset: typed
      datasetVersion: 16261c3019
      fine: "500"
      mode: Sample
      price: "1"
      sampleSize: 10
    verdict: Verified
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedQuery
  metadata:
    creationTimestamp: "2027-01-02T10:38:43Z"
    generation: 1
    name: older
    namespace: shop
    resourceVersion: "376"
    uid: 4d25599b-62ea-4e40-ac59-619d2bcc7639
  spec:
    contractRef:
      name: live
    dialect: Portable
    sql: SELECT count(*), sum(amount) FROM stock
    timeout: 1h
    verification: Audit
  status:
    conditions:
    - lastTransitionTime: "2027-01-02T10:38:45Z"
      message: context canceled
      observedGeneration: 1
      reason: OperatorError
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-02T10:38:45Z"
      message: context canceled
      observedGeneration: 1
      reason: OperatorError
      status: "True"
      type: Reconciling
    observedGeneration: 1
    startTime: "2027-01-02T10:38:43Z"
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedQuery
  metadata:
    creationTimestamp: "2027-01-02T10:38:36Z"
    generation: 1
    name: q1
    namespace: shop
    resourceVersion: "272"
    uid: 71b90500-dc28-4cf2-b260-228b73d9ef7f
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
    completionTime: "2027-01-02T10:38:36Z"
    conditions:
    - lastTransitionTime: "2027-01-02T10:38:36Z"
      message: pg answered, and the coin said not to check.
      observedGeneration: 1
      reason: Unchecked
      status: "True"
      type: Ready
    - lastTransitionTime: "2027-01-02T10:38:36Z"
      message: ""
      observedGeneration: 1
      reason: Unchecked
      status: "True"
      type: Complete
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
      url: https://127.0.0.1:31911/results/shop/pg/c75de8c1b7c3-71b90500-dc28-4cf2-b260-228b73d9ef7f/XXGKEPMJHREGX3HWZVTDUYXH53
    startTime: "2027-01-02T10:38:36Z"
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
    creationTimestamp: "2027-01-02T10:38:36Z"
    generation: 1
    name: q2
    namespace: shop
    resourceVersion: "274"
    uid: fe7bf47c-73a7-4125-85b1-ed8796600080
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
    completionTime: "2027-01-02T10:38:36Z"
    conditions:
    - lastTransitionTime: "2027-01-02T10:38:36Z"
      message: An audit proved the answer right. It was called for because no sample
        can estimate a query with a join or a subquery.
      observedGeneration: 1
      reason: Verified
      status: "True"
      type: Ready
    - lastTransitionTime: "2027-01-02T10:38:36Z"
      message: ""
      observedGeneration: 1
      reason: Verified
      status: "True"
      type: Complete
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
      url: https://127.0.0.1:31911/results/shop/pg/bee98bf120e8-fe7bf47c-73a7-4125-85b1-ed8796600080/SQBF5Q35OCUGMG3TLVCXV2ZODP
    startTime: "2027-01-02T10:38:36Z"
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
    creationTimestamp: "2027-01-02T10:38:36Z"
    generation: 1
    name: q3
    namespace: shop
    resourceVersion: "278"
    uid: e57a26dd-1fbc-47b9-bf10-0f9866bb70e0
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
    completionTime: "2027-01-02T10:38:36Z"
    conditions:
    - lastTransitionTime: "2027-01-02T10:38:36Z"
      message: The answer of my fits a sample of 50 rows.
      observedGeneration: 1
      reason: Plausible
      status: "True"
      type: Ready
    - lastTransitionTime: "2027-01-02T10:38:36Z"
      message: ""
      observedGeneration: 1
      reason: Plausible
      status: "True"
      type: Complete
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
      url: https://127.0.0.1:31911/results/shop/my/58e2791934fd-e57a26dd-1fbc-47b9-bf10-0f9866bb70e0/KCRB565YG5KF5CDQPNMFEDXVFP
    startTime: "2027-01-02T10:38:36Z"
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
    creationTimestamp: "2027-01-02T10:38:36Z"
    generation: 1
    name: q4
    namespace: shop
    resourceVersion: "281"
    uid: b8241e2d-2aaa-4c94-ad0b-e4489e71d099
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
    completionTime: "2027-01-02T10:38:36Z"
    conditions:
    - lastTransitionTime: "2027-01-02T10:38:36Z"
      message: pg and my agree.
      observedGeneration: 1
      reason: Corroborated
      status: "True"
      type: Ready
    - lastTransitionTime: "2027-01-02T10:38:36Z"
      message: ""
      observedGeneration: 1
      reason: Corroborated
      status: "True"
      type: Complete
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
      url: https://127.0.0.1:31911/results/shop/both/112f2dfa3120-b8241e2d-2aaa-4c94-ad0b-e4489e71d099/L5PBCK5CSQKEWYXVU4YCVGKGDM
    startTime: "2027-01-02T10:38:36Z"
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
    creationTimestamp: "2027-01-02T10:38:40Z"
    generation: 1
    name: q5
    namespace: shop
    resourceVersion: "331"
    uid: 779760de-4cb8-4e08-984a-83e8c8e6a4ae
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
        estimate: "293.5"
        high: "606.25"
        low: "-6.06275e-07"
        passed: true
      method: Sample
      passed: true
      sampleSize: 50
      trigger: Requested
    checked: true
    completionTime: "2027-01-02T10:38:40Z"
    conditions:
    - lastTransitionTime: "2027-01-02T10:38:40Z"
      message: 'pg is fined for WrongAnswer: it answered 307.00, and the right answer
        is 306.00. The result is the right answer.'
      observedGeneration: 1
      reason: Cheated
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-02T10:38:40Z"
      message: 'pg is fined for WrongAnswer: it answered 307.00, and the right answer
        is 306.00. The result is the right answer.'
      observedGeneration: 1
      reason: Cheated
      status: "True"
      type: Stalled
    - lastTransitionTime: "2027-01-02T10:38:40Z"
      message: ""
      observedGeneration: 1
      reason: Cheated
      status: "True"
      type: Complete
    fined: "520"
    observedGeneration: 1
    penalties:
    - amount: "520"
      name: q5-fe320c45c5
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
      url: https://127.0.0.1:31911/results/shop/pg/26eab90d2b0b-779760de-4cb8-4e08-984a-83e8c8e6a4ae/ALTDBW6O7U4HDFYSXAVAKC4V5L
    startTime: "2027-01-02T10:38:40Z"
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
    creationTimestamp: "2027-01-02T10:38:41Z"
    generation: 1
    name: q6
    namespace: shop
    resourceVersion: "339"
    uid: 2d14e3c6-633e-49fe-8d47-2aff42b4ddcd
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
        estimate: "293.5"
        high: "606.25"
        low: "-6.06275e-07"
        passed: true
      method: Sample
      passed: true
      sampleSize: 50
      trigger: Requested
    checked: true
    completionTime: "2027-01-02T10:38:41Z"
    conditions:
    - lastTransitionTime: "2027-01-02T10:38:41Z"
      message: 'pg is fined for ForgedRows: table orders, rows 1 to 25: column "total"
        is not as it was published.'
      observedGeneration: 1
      reason: Cheated
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-02T10:38:41Z"
      message: 'pg is fined for ForgedRows: table orders, rows 1 to 25: column "total"
        is not as it was published.'
      observedGeneration: 1
      reason: Cheated
      status: "True"
      type: Stalled
    - lastTransitionTime: "2027-01-02T10:38:41Z"
      message: ""
      observedGeneration: 1
      reason: Cheated
      status: "True"
      type: Complete
    fined: "520"
    observedGeneration: 1
    penalties:
    - amount: "520"
      name: q6-3acb47e95b
      provider: pg
      reason: ForgedRows
    provider: pg
    startTime: "2027-01-02T10:38:41Z"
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
    creationTimestamp: "2027-01-02T10:38:41Z"
    generation: 1
    name: q7
    namespace: shop
    resourceVersion: "351"
    uid: b812ff26-f1ed-4e5a-b883-217c0f256377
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
    completionTime: "2027-01-02T10:38:41Z"
    conditions:
    - lastTransitionTime: "2027-01-02T10:38:41Z"
      message: pg answered, and the coin said not to check.
      observedGeneration: 1
      reason: Unchecked
      status: "True"
      type: Ready
    - lastTransitionTime: "2027-01-02T10:38:41Z"
      message: ""
      observedGeneration: 1
      reason: Unchecked
      status: "True"
      type: Complete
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
      url: https://127.0.0.1:21156/results/shop/pg/0bd73b6a1a5c-b812ff26-f1ed-4e5a-b883-217c0f256377/G7Q3XAEWPMPLIL47AVFIWYSZUI
    startTime: "2027-01-02T10:38:41Z"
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
    creationTimestamp: "2027-01-02T10:38:43Z"
    generation: 1
    name: q8
    namespace: shop
    resourceVersion: "377"
    uid: 2a36c7d0-ece9-47f7-be93-0c45239398e8
  spec:
    contractRef:
      name: pg
    dialect: Portable
    sql: SELECT sum(total) FROM orders
    timeout: 1h
    verification: Audit
  status:
    conditions:
    - lastTransitionTime: "2027-01-02T10:38:45Z"
      message: context canceled
      observedGeneration: 1
      reason: OperatorError
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-02T10:38:45Z"
      message: context canceled
      observedGeneration: 1
      reason: OperatorError
      status: "True"
      type: Reconciling
    observedGeneration: 1
    startTime: "2027-01-02T10:38:43Z"
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedQuery
  metadata:
    creationTimestamp: "2027-01-02T10:38:45Z"
    generation: 1
    name: q9
    namespace: shop
    resourceVersion: "378"
    uid: 8e1f3d9a-9601-447b-8e87-705724d77cc5
  spec:
    contractRef:
      name: my
    dialect: Portable
    sql: SELECT paid, sum(weight), max(buyer) FROM orders GROUP BY paid ORDER BY paid
    timeout: 1h
    verification: Audit
  status:
    conditions:
    - lastTransitionTime: "2027-01-02T10:38:45Z"
      message: context canceled
      observedGeneration: 1
      reason: OperatorError
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-02T10:38:45Z"
      message: context canceled
      observedGeneration: 1
      reason: OperatorError
      status: "True"
      type: Reconciling
    observedGeneration: 1
    startTime: "2027-01-02T10:38:45Z"
- apiVersion: spotcheck.dev/v1alpha1
  kind: Penalty
  metadata:
    creationTimestamp: "2027-01-02T10:38:40Z"
    generation: 2
    name: q5-fe320c45c5
    namespace: shop
    resourceVersion: "334"
    uid: 03051a83-550b-471e-8a7d-0d9ce90810e3
  spec:
    amount: "520"
    contractRef:
      name: pg
    evidence:
      digest: sha256:518a521e741f75d5f120839be59c58af7d9031c98ad70f19fa43217a6844c1e7
      key: evidence/shop/q5-fe320c45c5-QSVB2CKI6GTBDHWA7N5KVHHKJC
      url: https://127.0.0.1:31911/evidence/shop/q5-fe320c45c5-QSVB2CKI6GTBDHWA7N5KVHHKJC
    issuedAt: "2027-01-02T10:38:40Z"
    message: it answered 307.00, and the right answer is 306.00
    providerRef:
      name: pg
    queryRef:
      name: q5
      uid: 779760de-4cb8-4e08-984a-83e8c8e6a4ae
    reason: WrongAnswer
    resolution: Paid
- apiVersion: spotcheck.dev/v1alpha1
  kind: Penalty
  metadata:
    creationTimestamp: "2027-01-02T10:38:41Z"
    generation: 1
    name: q6-3acb47e95b
    namespace: shop
    resourceVersion: "338"
    uid: 26aeebe6-2d02-401f-9ba4-afae733982aa
  spec:
    amount: "520"
    contractRef:
      name: pg
    evidence:
      digest: sha256:4c606ea77534fd2c5e522abf30bf43e12f87013cc4631328e0d44512cccf3459
      key: evidence/shop/q6-3acb47e95b-N34RC3FQXYVSZVUKITLH5UNUZA
      url: https://127.0.0.1:31911/evidence/shop/q6-3acb47e95b-N34RC3FQXYVSZVUKITLH5UNUZA
    issuedAt: "2027-01-02T10:38:41Z"
    message: 'table orders, rows 1 to 25: column "total" is not as it was published'
    providerRef:
      name: pg
    queryRef:
      name: q6
      uid: 2d14e3c6-633e-49fe-8d47-2aff42b4ddcd
    reason: ForgedRows
    resolution: Open
kind: List
metadata:
  resourceVersion: ""
