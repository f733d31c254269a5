apiVersion: v1
items:
- apiVersion: v1
  data:
    password: Y29ycmVjdC1ob3JzZS1iYXR0ZXJ5
    username: YW5hbHlzdA==
  kind: Secret
  metadata:
    creationTimestamp: "2026-12-30T08:29:22Z"
    name: analysts
    namespace: shop
    resourceVersion: "303"
    uid: 14c78ff4-dcc3-42cc-b1ec-0d70769c91c8
  type: Opaque
- apiVersion: v1
  data:
    key: YSBtYWRlLXVwIGtleSBmb3IgZml4dHVyZXM=
  kind: Secret
  metadata:
    creationTimestamp: "2026-12-30T08:29:16Z"
    name: key
    namespace: shop
    resourceVersion: "252"
    uid: c7c323cf-38d3-46fd-9b63-24ded0dc06ce
  type: Opaque
- apiVersion: v1
  data:
    ca.crt: ""
    password: Y29ycmVjdC1ob3JzZS1iYXR0ZXJ5
    token: ""
    username: c3BvdGNoZWNr
  kind: Secret
  metadata:
    creationTimestamp: "2026-12-30T08:29:16Z"
    name: my
    namespace: shop
    resourceVersion: "251"
    uid: c167a64c-a310-437c-8741-8fc6415ec2bc
  type: Opaque
- apiVersion: v1
  data:
    ca.crt: ""
    password: Y29ycmVjdC1ob3JzZS1iYXR0ZXJ5
    token: ""
    username: c3BvdGNoZWNr
  kind: Secret
  metadata:
    creationTimestamp: "2026-12-30T08:29:16Z"
    name: pg
    namespace: shop
    resourceVersion: "249"
    uid: 1f7b4356-c3ba-487d-8dba-3a76025de838
  type: Opaque
- apiVersion: v1
  data:
    ca.crt: ""
    password: Y29ycmVjdC1ob3JzZS1iYXR0ZXJ5
    token: ""
    username: c3BvdGNoZWNr
  kind: Secret
  metadata:
    creationTimestamp: "2026-12-30T08:29:20Z"
    name: pg2
    namespace: shop
    resourceVersion: "292"
    uid: 34a911cf-1ec8-4cb5-8451-b25646899c63
  type: Opaque
- apiVersion: spotcheck.dev/v1alpha1
  kind: QueryProvider
  metadata:
    creationTimestamp: "2026-12-30T08:29:16Z"
    generation: 1
    name: my
    namespace: shop
    resourceVersion: "355"
    uid: 5051bb78-714e-433a-887e-f0779eb7f887
  spec:
    address: 127.0.0.1:11306
    database: db1
    engine: MySQL
    secretRef:
      name: my
    tls: Disable
  status:
    conditions:
    - lastTransitionTime: "2026-12-30T08:29:27Z"
      message: 'It gets no new queries until the audit of q9 is served, fined or waived:
        invalid connection'
      observedGeneration: 1
      reason: Contained
      status: "False"
      type: Ready
    - lastTransitionTime: "2026-12-30T08:29:17Z"
      message: 'Secret my is not marked for sending to 127.0.0.1:11306. If it is meant
        for that: kubectl annotate -n shop --overwrite secret/my spotcheck.dev/send-to=''127.0.0.1:11306'''
      observedGeneration: 1
      reason: SecretNotMarked
      status: "True"
      type: UnmarkedSecret
    - lastTransitionTime: "2026-12-30T08:29:27Z"
      message: 'It gets no new queries until the audit of q9 is served, fined or waived:
        invalid connection'
      observedGeneration: 1
      reason: Contained
      status: "True"
      type: Reconciling
    - lastTransitionTime: "2026-12-30T08:29:27Z"
      message: 'It gets no new queries until the audit of q9 is served, fined or waived:
        invalid connection'
      observedGeneration: 1
      reason: AuditPending
      status: "True"
      type: Contained
    dialect: mariadb
    observedGeneration: 1
    pendingAudits:
    - contract: my
      deadline: 24h0m0s
      id: 56f991b96ec8-e9f0c61b-3484-4db3-acbe-609a5a522920
      query: q9
      since: "2026-12-30T08:29:27Z"
- apiVersion: spotcheck.dev/v1alpha1
  kind: QueryProvider
  metadata:
    creationTimestamp: "2026-12-30T08:29:16Z"
    generation: 1
    name: pg
    namespace: shop
    resourceVersion: "341"
    uid: 6a7ab2fd-f427-4069-89dd-fd14259d812e
  spec:
    address: 127.0.0.1:11432
    database: db1
    engine: PostgreSQL
    secretRef:
      name: pg
    tls: Disable
  status:
    conditions:
    - lastTransitionTime: "2026-12-30T08:29:26Z"
      message: 'It gets no new queries until the audit of q8 is served, fined or waived:
        unexpected EOF'
      observedGeneration: 1
      reason: Contained
      status: "False"
      type: Ready
    - lastTransitionTime: "2026-12-30T08:29:17Z"
      message: 'Secret pg is not marked for sending to 127.0.0.1:11432. If it is meant
        for that: kubectl annotate -n shop --overwrite secret/pg spotcheck.dev/send-to=''127.0.0.1:11432'''
      observedGeneration: 1
      reason: SecretNotMarked
      status: "True"
      type: UnmarkedSecret
    - lastTransitionTime: "2026-12-30T08:29:26Z"
      message: 'It gets no new queries until the audit of q8 is served, fined or waived:
        unexpected EOF'
      observedGeneration: 1
      reason: Contained
      status: "True"
      type: Reconciling
    - lastTransitionTime: "2026-12-30T08:29:26Z"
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
      id: d991b1bb53f9-b117142b-d685-4cc6-986d-cf8b97b86676
      query: q8
      since: "2026-12-30T08:29:26Z"
- apiVersion: spotcheck.dev/v1alpha1
  kind: QueryProvider
  metadata:
    creationTimestamp: "2026-12-30T08:29:20Z"
    generation: 1
    name: pg2
    namespace: shop
    resourceVersion: "347"
    uid: 455eee57-3de7-4925-83b6-27152967cc2c
  spec:
    address: 127.0.0.1:11432
    database: db1
    engine: PostgreSQL
    secretRef:
      name: pg2
    tls: Disable
  status:
    conditions:
    - lastTransitionTime: "2026-12-30T08:29:26Z"
      message: 'It gets no new queries until the audit of older is served, fined or
        waived: unexpected EOF'
      observedGeneration: 1
      reason: Contained
      status: "False"
      type: Ready
    - lastTransitionTime: "2026-12-30T08:29:20Z"
      message: 'Secret pg2 is not marked for sending to 127.0.0.1:11432. If it is
        meant for that: kubectl annotate -n shop --overwrite secret/pg2 spotcheck.dev/send-to=''127.0.0.1:11432'''
      observedGeneration: 1
      reason: SecretNotMarked
      status: "True"
      type: UnmarkedSecret
    - lastTransitionTime: "2026-12-30T08:29:26Z"
      message: 'It gets no new queries until the audit of older is served, fined or
        waived: unexpected EOF'
      observedGeneration: 1
      reason: Contained
      status: "True"
      type: Reconciling
    - lastTransitionTime: "2026-12-30T08:29:26Z"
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
      id: da925a30e31f-6000355c-ecca-465f-8a28-6b7b27720a62
      query: older
      since: "2026-12-30T08:29:26Z"
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedDataset
  metadata:
    creationTimestamp: "2026-12-30T08:29:16Z"
    generation: 1
    name: data
    namespace: shop
    resourceVersion: "260"
    uid: 2ea7b863-34f9-4a09-b47c-4a902430b877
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
    - lastTransitionTime: "2026-12-30T08:29:17Z"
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
      drawnAt: "2026-12-30T08:29:17Z"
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
    creationTimestamp: "2026-12-30T08:29:20Z"
    generation: 1
    name: live
    namespace: shop
    resourceVersion: "353"
    uid: 19d6a3e5-9dcc-43f9-9fba-d5f24b855959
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
    - lastTransitionTime: "2026-12-30T08:29:20Z"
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
      snapshotID: 83586913d145091b
      version: a39003605b
    - keySecret: key
      lag: 0
      name: my
      snapshot: 3
      snapshotID: 83586913d145091b
      version: a39003605b
    sample:
      drawnAt: "2026-12-30T08:29:20Z"
      draws: 20
    serving: true
    snapshot: 3
    snapshotID: 83586913d145091b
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
      remoteName: stock_a39003605b
      rows: 4
    version: a39003605b
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedDataset
  metadata:
    creationTimestamp: "2026-12-30T08:29:19Z"
    generation: 1
    name: sent
    namespace: shop
    resourceVersion: "337"
    uid: 6633785a-a541-43ac-a283-c1de35bec0b3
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
    - lastTransitionTime: "2026-12-30T08:29:20Z"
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
      drawnAt: "2026-12-30T08:29:20Z"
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
    uploadURL: http://127.0.0.1:18541/uploads/shop/sent/
    version: 966ca7bfc0
- apiVersion: spotcheck.dev/v1alpha1
  kind: VerificationContract
  metadata:
    creationTimestamp: "2026-12-30T08:29:18Z"
    generation: 1
    name: both
    namespace: shop
    resourceVersion: "343"
    uid: c5027d6c-4ab0-469a-b20b-57ff8a807123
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
      store: ox5exhl6532b
      writtenTo: c5027d6c-4ab0-469a-b20b-57ff8a807123
    conditions:
    - lastTransitionTime: "2026-12-30T08:29:18Z"
      message: 'Queries can run, without some providers: pg: It gets no new queries
        until the audit of q8 is served, fined or waived: unexpected EOF'
      observedGeneration: 1
      reason: Active
      status: "True"
      type: Ready
    - lastTransitionTime: "2026-12-30T08:29:18Z"
      message: A wrong answer saves at most 1 and costs at least 501 on average, assuming
        independent answers. To deter two providers who give the same wrong answer,
        raise auditFloor above 0.
      observedGeneration: 1
      reason: AssumesIndependentAnswers
      status: "True"
      type: Deterrent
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
      month: 2026-12
    queriesURL: http://127.0.0.1:18541/queries/shop/both/MIS4L367W4AYYQBODUXWATPYSN/
    uncheckedURL: http://127.0.0.1:18541/unchecked/shop/both/MIS4L367W4AYYQBODUXWATPYSN
- apiVersion: spotcheck.dev/v1alpha1
  kind: VerificationContract
  metadata:
    creationTimestamp: "2026-12-30T08:29:22Z"
    generation: 1
    name: live
    namespace: shop
    resourceVersion: "349"
    uid: 8c4a88af-0360-4057-8813-e218ba134236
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
    mode: Sample
    price: 1
    providerRefs:
    - name: pg2
    sampleSize: 10
  status:
    books:
      pending: 1
      sequence: 11
      store: ox5exhl6532b
      writtenTo: 8c4a88af-0360-4057-8813-e218ba134236
    conditions:
    - lastTransitionTime: "2026-12-30T08:29:26Z"
      message: 'Waiting for providers: pg2: It gets no new queries until the audit
        of older is served, fined or waived: unexpected EOF'
      observedGeneration: 1
      reason: ProvidersUnavailable
      status: "False"
      type: Ready
    - lastTransitionTime: "2026-12-30T08:29:22Z"
      message: A wrong answer saves at most 1 and may cost only 0 on average. To deter,
        raise alpha to 0.0192.
      observedGeneration: 1
      reason: CheatingPays
      status: "False"
      type: Deterrent
    - lastTransitionTime: "2026-12-30T08:29:26Z"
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
      id: da925a30e31f-6000355c-ecca-465f-8a28-6b7b27720a62
      providers:
      - pg2
      query: older
      since: "2026-12-30T08:29:26Z"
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
      month: 2026-12
    queriesURL: http://127.0.0.1:18541/queries/shop/live/U2CCAHVUYQ763FSZZGOJXBIYGU/
    uncheckedURL: http://127.0.0.1:18541/unchecked/shop/live/U2CCAHVUYQ763FSZZGOJXBIYGU
- apiVersion: spotcheck.dev/v1alpha1
  kind: VerificationContract
  metadata:
    creationTimestamp: "2026-12-30T08:29:17Z"
    generation: 1
    name: my
    namespace: shop
    resourceVersion: "356"
    uid: fca5488c-6d14-4a7c-a2ef-c7b0d3b56c4e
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
    mode: Sample
    price: 1
    providerRefs:
    - name: my
    sampleSize: 50
  status:
    books:
      pending: 1
      sequence: 3
      store: ox5exhl6532b
      writtenTo: fca5488c-6d14-4a7c-a2ef-c7b0d3b56c4e
    conditions:
    - lastTransitionTime: "2026-12-30T08:29:27Z"
      message: 'Waiting for providers: my: It gets no new queries until the audit
        of q9 is served, fined or waived: invalid connection'
      observedGeneration: 1
      reason: ProvidersUnavailable
      status: "False"
      type: Ready
    - lastTransitionTime: "2026-12-30T08:29:18Z"
      message: A wrong answer saves at most 1 and may cost only 0 on average. To deter,
        raise auditFloor above 0.
      observedGeneration: 1
      reason: CheatingPays
      status: "False"
      type: Deterrent
    - lastTransitionTime: "2026-12-30T08:29:27Z"
      message: 'Waiting for providers: my: It gets no new queries until the audit
        of q9 is served, fined or waived: invalid connection'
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
      id: 56f991b96ec8-e9f0c61b-3484-4db3-acbe-609a5a522920
      providers:
      - my
      query: q9
      since: "2026-12-30T08:29:27Z"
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
      month: 2026-12
    queriesURL: http://127.0.0.1:18541/queries/shop/my/63ZXIMBVUK3LQG4ROZBEHUWUDS/
    uncheckedURL: http://127.0.0.1:18541/unchecked/shop/my/63ZXIMBVUK3LQG4ROZBEHUWUDS
- apiVersion: spotcheck.dev/v1alpha1
  kind: VerificationContract
  metadata:
    creationTimestamp: "2026-12-30T08:29:17Z"
    generation: 1
    name: pg
    namespace: shop
    resourceVersion: "342"
    uid: 3f31dfa4-c2ba-497c-b7c7-692045e9bfb5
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
    mode: Sample
    price: 1
    providerRefs:
    - name: pg
    sampleSize: 50
  status:
    books:
      pending: 1
      sequence: 11
      store: ox5exhl6532b
      writtenTo: 3f31dfa4-c2ba-497c-b7c7-692045e9bfb5
    conditions:
    - lastTransitionTime: "2026-12-30T08:29:26Z"
      message: 'Waiting for providers: pg: It gets no new queries until the audit
        of q8 is served, fined or waived: unexpected EOF'
      observedGeneration: 1
      reason: ProvidersUnavailable
      status: "False"
      type: Ready
    - lastTransitionTime: "2026-12-30T08:29:17Z"
      message: A wrong answer saves at most 1 and may cost only 0 on average. To deter,
        raise auditFloor above 0.
      observedGeneration: 1
      reason: CheatingPays
      status: "False"
      type: Deterrent
    - lastTransitionTime: "2026-12-30T08:29:26Z"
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
      id: d991b1bb53f9-b117142b-d685-4cc6-986d-cf8b97b86676
      providers:
      - pg
      query: q8
      since: "2026-12-30T08:29:26Z"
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
      month: 2026-12
    queriesURL: http://127.0.0.1:18541/queries/shop/pg/VLMK3EBE4SKMQBI6ISCAGBPK5V/
    uncheckedURL: http://127.0.0.1:18541/unchecked/shop/pg/VLMK3EBE4SKMQBI6ISCAGBPK5V
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedQuery
  metadata:
    creationTimestamp: "2026-12-30T08:29:26Z"
    generation: 1
    name: older
    namespace: shop
    resourceVersion: "346"
    uid: 6000355c-ecca-465f-8a28-6b7b27720a62
  spec:
    contractRef:
      name: live
    dialect: Portable
    sql: SELECT count(*), sum(amount) FROM stock
    timeout: 1h
    verification: Audit
  status:
    observedGeneration: -1
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedQuery
  metadata:
    creationTimestamp: "2026-12-30T08:29:18Z"
    generation: 1
    name: q1
    namespace: shop
    resourceVersion: "272"
    uid: a69112d5-0a13-4359-98d2-1b6af35ef54a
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
    completionTime: "2026-12-30T08:29:18Z"
    conditions:
    - lastTransitionTime: "2026-12-30T08:29:18Z"
      message: pg answered, and the coin said not to check.
      observedGeneration: 1
      reason: Unchecked
      status: "True"
      type: Ready
    - lastTransitionTime: "2026-12-30T08:29:18Z"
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
      url: http://127.0.0.1:12213/results/shop/pg/c75de8c1b7c3-a69112d5-0a13-4359-98d2-1b6af35ef54a/GF3NVN7DQLPQA3VWNBZM2QTE74
    startTime: "2026-12-30T08:29:18Z"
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
    creationTimestamp: "2026-12-30T08:29:18Z"
    generation: 1
    name: q2
    namespace: shop
    resourceVersion: "274"
    uid: 5a52bfab-c053-4d44-9f35-990b51b000a0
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
    completionTime: "2026-12-30T08:29:18Z"
    conditions:
    - lastTransitionTime: "2026-12-30T08:29:18Z"
      message: An audit proved the answer right. It was called for because no sample
        can estimate a query with a join or a subquery.
      observedGeneration: 1
      reason: Verified
      status: "True"
      type: Ready
    - lastTransitionTime: "2026-12-30T08:29:18Z"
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
      url: http://127.0.0.1:12213/results/shop/pg/bee98bf120e8-5a52bfab-c053-4d44-9f35-990b51b000a0/IV6FYMKNMHUTVLIMZJPREK725P
    startTime: "2026-12-30T08:29:18Z"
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
    creationTimestamp: "2026-12-30T08:29:18Z"
    generation: 1
    name: q3
    namespace: shop
    resourceVersion: "279"
    uid: b587bc4b-6d33-435e-8cdf-a31be0564510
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
    completionTime: "2026-12-30T08:29:19Z"
    conditions:
    - lastTransitionTime: "2026-12-30T08:29:19Z"
      message: The answer of my fits a sample of 50 rows.
      observedGeneration: 1
      reason: Plausible
      status: "True"
      type: Ready
    - lastTransitionTime: "2026-12-30T08:29:19Z"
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
      url: http://127.0.0.1:12213/results/shop/my/58e2791934fd-b587bc4b-6d33-435e-8cdf-a31be0564510/5T6ITHZYDF346MG6JYP5VU4GIZ
    startTime: "2026-12-30T08:29:18Z"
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
    creationTimestamp: "2026-12-30T08:29:19Z"
    generation: 1
    name: q4
    namespace: shop
    resourceVersion: "282"
    uid: 45896817-ea27-4a1d-a233-d395038128fa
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
    completionTime: "2026-12-30T08:29:19Z"
    conditions:
    - lastTransitionTime: "2026-12-30T08:29:19Z"
      message: pg and my agree.
      observedGeneration: 1
      reason: Corroborated
      status: "True"
      type: Ready
    - lastTransitionTime: "2026-12-30T08:29:19Z"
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
      url: http://127.0.0.1:12213/results/shop/both/112f2dfa3120-45896817-ea27-4a1d-a233-d395038128fa/UX7ZIIUVXSV2BQQJLU53XFOLJX
    startTime: "2026-12-30T08:29:19Z"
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
    creationTimestamp: "2026-12-30T08:29:22Z"
    generation: 1
    name: q5
    namespace: shop
    resourceVersion: "320"
    uid: 25e0b6ab-b839-4632-b06e-38eb8bb29a63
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
        estimate: "343.125"
        high: "606.25"
        low: "-6.06275e-07"
        passed: true
      method: Sample
      passed: true
      sampleSize: 50
      trigger: Requested
    checked: true
    completionTime: "2026-12-30T08:29:22Z"
    conditions:
    - lastTransitionTime: "2026-12-30T08:29:22Z"
      message: 'pg is fined for WrongAnswer: it answered 307.00, and the right answer
        is 306.00. The result is the right answer.'
      observedGeneration: 1
      reason: Cheated
      status: "False"
      type: Ready
    - lastTransitionTime: "2026-12-30T08:29:22Z"
      message: 'pg is fined for WrongAnswer: it answered 307.00, and the right answer
        is 306.00. The result is the right answer.'
      observedGeneration: 1
      reason: Cheated
      status: "True"
      type: Stalled
    - lastTransitionTime: "2026-12-30T08:29:22Z"
      message: ""
      observedGeneration: 1
      reason: Cheated
      status: "True"
      type: Complete
    fined: "520"
    observedGeneration: 1
    penalties:
    - amount: "520"
      name: q5-152ccd9ddb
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
      url: http://127.0.0.1:12213/results/shop/pg/26eab90d2b0b-25e0b6ab-b839-4632-b06e-38eb8bb29a63/SO3I2HIYIEVGFWK2DPKODQCXH3
    startTime: "2026-12-30T08:29:22Z"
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
    creationTimestamp: "2026-12-30T08:29:23Z"
    generation: 1
    name: q6
    namespace: shop
    resourceVersion: "327"
    uid: 36761623-18ee-499b-9702-24e7ee4aa6ec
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
        estimate: "343.125"
        high: "606.25"
        low: "-6.06275e-07"
        passed: true
      method: Sample
      passed: true
      sampleSize: 50
      trigger: Requested
    checked: true
    completionTime: "2026-12-30T08:29:23Z"
    conditions:
    - lastTransitionTime: "2026-12-30T08:29:23Z"
      message: 'pg is fined for ForgedRows: table orders, rows 1 to 25: column "total"
        is not as it was published.'
      observedGeneration: 1
      reason: Cheated
      status: "False"
      type: Ready
    - lastTransitionTime: "2026-12-30T08:29:23Z"
      message: 'pg is fined for ForgedRows: table orders, rows 1 to 25: column "total"
        is not as it was published.'
      observedGeneration: 1
      reason: Cheated
      status: "True"
      type: Stalled
    - lastTransitionTime: "2026-12-30T08:29:23Z"
      message: ""
      observedGeneration: 1
      reason: Cheated
      status: "True"
      type: Complete
    fined: "520"
    observedGeneration: 1
    penalties:
    - amount: "520"
      name: q6-923b113b96
      provider: pg
      reason: ForgedRows
    provider: pg
    startTime: "2026-12-30T08:29:23Z"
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
    creationTimestamp: "2026-12-30T08:29:23Z"
    generation: 1
    name: q7
    namespace: shop
    resourceVersion: "336"
    uid: 0069805f-7d78-4aea-b7d6-d0a1e810cc46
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
    completionTime: "2026-12-30T08:29:24Z"
    conditions:
    - lastTransitionTime: "2026-12-30T08:29:24Z"
      message: pg answered, and the coin said not to check.
      observedGeneration: 1
      reason: Unchecked
      status: "True"
      type: Ready
    - lastTransitionTime: "2026-12-30T08:29:24Z"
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
      url: http://127.0.0.1:18541/results/shop/pg/0bd73b6a1a5c-0069805f-7d78-4aea-b7d6-d0a1e810cc46/CSWSRUOD56BV23GF75WBYNB4IM
    startTime: "2026-12-30T08:29:24Z"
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
    creationTimestamp: "2026-12-30T08:29:26Z"
    generation: 1
    name: q8
    namespace: shop
    resourceVersion: "357"
    uid: b117142b-d685-4cc6-986d-cf8b97b86676
  spec:
    contractRef:
      name: pg
    dialect: Portable
    sql: SELECT sum(total) FROM orders
    timeout: 1h
    verification: Audit
  status:
    conditions:
    - lastTransitionTime: "2026-12-30T08:29:27Z"
      message: context canceled
      observedGeneration: 1
      reason: OperatorError
      status: "False"
      type: Ready
    - lastTransitionTime: "2026-12-30T08:29:27Z"
      message: context canceled
      observedGeneration: 1
      reason: OperatorError
      status: "True"
      type: Reconciling
    observedGeneration: 1
    startTime: "2026-12-30T08:29:26Z"
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedQuery
  metadata:
    creationTimestamp: "2026-12-30T08:29:27Z"
    generation: 1
    name: q9
    namespace: shop
    resourceVersion: "354"
    uid: e9f0c61b-3484-4db3-acbe-609a5a522920
  spec:
    contractRef:
      name: my
    dialect: Portable
    sql: SELECT paid, sum(weight), max(buyer) FROM orders GROUP BY paid ORDER BY paid
    timeout: 1h
    verification: Audit
  status:
    observedGeneration: -1
- apiVersion: spotcheck.dev/v1alpha1
  kind: Penalty
  metadata:
    creationTimestamp: "2026-12-30T08:29:22Z"
    generation: 2
    name: q5-152ccd9ddb
    namespace: shop
    resourceVersion: "323"
    uid: 6462ae7e-fbbc-427a-a786-0c2f8c02b964
  spec:
    amount: "520"
    contractRef:
      name: pg
    evidence:
      digest: sha256:8829e6efeb67efe6e8e25c6da8a68a13c27e22cead8112af2fbd9a328d439ca8
      key: evidence/shop/q5-152ccd9ddb-ZEZIF5KAS6F73DNJC7VME2GNLW
      url: http://127.0.0.1:12213/evidence/shop/q5-152ccd9ddb-ZEZIF5KAS6F73DNJC7VME2GNLW
    issuedAt: "2026-12-30T08:29:22Z"
    message: it answered 307.00, and the right answer is 306.00
    providerRef:
      name: pg
    queryRef:
      name: q5
      uid: 25e0b6ab-b839-4632-b06e-38eb8bb29a63
    reason: WrongAnswer
    resolution: Paid
- apiVersion: spotcheck.dev/v1alpha1
  kind: Penalty
  metadata:
    creationTimestamp: "2026-12-30T08:29:23Z"
    generation: 1
    name: q6-923b113b96
    namespace: shop
    resourceVersion: "326"
    uid: 6e959fb1-2b44-43f6-b2ea-025dd9c898df
  spec:
    amount: "520"
    contractRef:
      name: pg
    evidence:
      digest: sha256:6122a8bc6069649fd2ac3fde4ff954bad4d61045230d1bd1ce62d162ca2eae7e
      key: evidence/shop/q6-923b113b96-6RFLTYCCCZN6RB5VIECNYP7EWG
      url: http://127.0.0.1:12213/evidence/shop/q6-923b113b96-6RFLTYCCCZN6RB5VIECNYP7EWG
    issuedAt: "2026-12-30T08:29:23Z"
    message: 'table orders, rows 1 to 25: column "total" is not as it was published'
    providerRef:
      name: pg
    queryRef:
      name: q6
      uid: 36761623-18ee-499b-9702-24e7ee4aa6ec
    reason: ForgedRows
    resolution: Open
kind: List
metadata:
  resourceVersion: ""
