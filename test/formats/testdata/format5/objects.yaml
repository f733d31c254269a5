apiVersion: v1
items:
- apiVersion: v1
  data:
    password: Y29ycmVjdC1ob3JzZS1iYXR0ZXJ5
    username: YW5hbHlzdA==
  kind: Secret
  metadata:
    creationTimestamp: "2027-01-01T07:04:39Z"
    name: analysts
    namespace: shop
    resourceVersion: "306"
    uid: f9b406a5-2ec5-4dbb-a7ab-da9ac9f9fcaf
  type: Opaque
- apiVersion: v1
  data:
    key: YSBtYWRlLXVwIGtleSBmb3IgZml4dHVyZXM=
  kind: Secret
  metadata:
    creationTimestamp: "2027-01-01T07:04:34Z"
    name: key
    namespace: shop
    resourceVersion: "252"
    uid: 190cb462-f0fd-43af-b686-f408ab7516e4
  type: Opaque
- apiVersion: v1
  data:
    ca.crt: ""
    password: Y29ycmVjdC1ob3JzZS1iYXR0ZXJ5
    token: ""
    username: c3BvdGNoZWNr
  kind: Secret
  metadata:
    creationTimestamp: "2027-01-01T07:04:34Z"
    name: my
    namespace: shop
    resourceVersion: "251"
    uid: 6d109669-5be7-4651-9390-8b79ff4995f2
  type: Opaque
- apiVersion: v1
  data:
    ca.crt: ""
    password: Y29ycmVjdC1ob3JzZS1iYXR0ZXJ5
    token: ""
    username: c3BvdGNoZWNr
  kind: Secret
  metadata:
    creationTimestamp: "2027-01-01T07:04:34Z"
    name: pg
    namespace: shop
    resourceVersion: "249"
    uid: ebb5adbb-3548-4f80-8778-81f5d5c646d4
  type: Opaque
- apiVersion: v1
  data:
    ca.crt: ""
    password: Y29ycmVjdC1ob3JzZS1iYXR0ZXJ5
    token: ""
    username: c3BvdGNoZWNr
  kind: Secret
  metadata:
    creationTimestamp: "2027-01-01T07:04:38Z"
    name: pg2
    namespace: shop
    resourceVersion: "293"
    uid: b505d60f-0ace-43ae-852d-ef87631884a5
  type: Opaque
- apiVersion: spotcheck.dev/v1alpha1
  kind: QueryProvider
  metadata:
    creationTimestamp: "2027-01-01T07:04:34Z"
    generation: 1
    name: my
    namespace: shop
    resourceVersion: "360"
    uid: d84253e2-8d00-46f5-9bcc-075c3c2f8e6c
  spec:
    address: 127.0.0.1:11306
    database: db1
    engine: MySQL
    secretRef:
      name: my
    tls: Disable
  status:
    conditions:
    - lastTransitionTime: "2027-01-01T07:04:46Z"
      message: 'It gets no new queries until the audit of q9 is served, fined or waived:
        invalid connection: EOF'
      observedGeneration: 1
      reason: Contained
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-01T07:04:35Z"
      message: 'Secret my is not marked for sending to 127.0.0.1:11306. If it is meant
        for that: kubectl annotate -n shop --overwrite secret/my spotcheck.dev/send-to=''127.0.0.1:11306'''
      observedGeneration: 1
      reason: SecretNotMarked
      status: "True"
      type: UnmarkedSecret
    - lastTransitionTime: "2027-01-01T07:04:46Z"
      message: 'It gets no new queries until the audit of q9 is served, fined or waived:
        invalid connection: EOF'
      observedGeneration: 1
      reason: Contained
      status: "True"
      type: Reconciling
    - lastTransitionTime: "2027-01-01T07:04:46Z"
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
      id: 56f991b96ec8-43f871ee-73d3-4281-8b39-9fa539b1371a
      query: q9
      since: "2027-01-01T07:04:46Z"
- apiVersion: spotcheck.dev/v1alpha1
  kind: QueryProvider
  metadata:
    creationTimestamp: "2027-01-01T07:04:34Z"
    generation: 1
    name: pg
    namespace: shop
    resourceVersion: "345"
    uid: 5eed7bb7-6c25-4bcc-8f88-c70648431cce
  spec:
    address: 127.0.0.1:11432
    database: db1
    engine: PostgreSQL
    secretRef:
      name: pg
    tls: Disable
  status:
    conditions:
    - lastTransitionTime: "2027-01-01T07:04:44Z"
      message: 'It gets no new queries until the audit of q8 is served, fined or waived:
        unexpected EOF'
      observedGeneration: 1
      reason: Contained
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-01T07:04:35Z"
      message: 'Secret pg is not marked for sending to 127.0.0.1:11432. If it is meant
        for that: kubectl annotate -n shop --overwrite secret/pg spotcheck.dev/send-to=''127.0.0.1:11432'''
      observedGeneration: 1
      reason: SecretNotMarked
      status: "True"
      type: UnmarkedSecret
    - lastTransitionTime: "2027-01-01T07:04:44Z"
      message: 'It gets no new queries until the audit of q8 is served, fined or waived:
        unexpected EOF'
      observedGeneration: 1
      reason: Contained
      status: "True"
      type: Reconciling
    - lastTransitionTime: "2027-01-01T07:04:44Z"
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
      id: d991b1bb53f9-3265b2e8-26fc-4fe0-b8c6-94f1b8a8e427
      query: q8
      since: "2027-01-01T07:04:44Z"
- apiVersion: spotcheck.dev/v1alpha1
  kind: QueryProvider
  metadata:
    creationTimestamp: "2027-01-01T07:04:38Z"
    generation: 1
    name: pg2
    namespace: shop
    resourceVersion: "351"
    uid: 5146c6fb-aef8-4d9a-8ef8-9e512c476367
  spec:
    address: 127.0.0.1:11432
    database: db1
    engine: PostgreSQL
    secretRef:
      name: pg2
    tls: Disable
  status:
    conditions:
    - lastTransitionTime: "2027-01-01T07:04:44Z"
      message: 'It gets no new queries until the audit of older is served, fined or
        waived: unexpected EOF'
      observedGeneration: 1
      reason: Contained
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-01T07:04:38Z"
      message: 'Secret pg2 is not marked for sending to 127.0.0.1:11432. If it is
        meant for that: kubectl annotate -n shop --overwrite secret/pg2 spotcheck.dev/send-to=''127.0.0.1:11432'''
      observedGeneration: 1
      reason: SecretNotMarked
      status: "True"
      type: UnmarkedSecret
    - lastTransitionTime: "2027-01-01T07:04:44Z"
      message: 'It gets no new queries until the audit of older is served, fined or
        waived: unexpected EOF'
      observedGeneration: 1
      reason: Contained
      status: "True"
      type: Reconciling
    - lastTransitionTime: "2027-01-01T07:04:44Z"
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
      id: da925a30e31f-932e36ad-78d6-4a7f-b5e2-1da9896949ae
      query: older
      since: "2027-01-01T07:04:44Z"
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedDataset
  metadata:
    creationTimestamp: "2027-01-01T07:04:34Z"
    generation: 1
    name: data
    namespace: shop
    resourceVersion: "260"
    uid: 9602070d-c6a4-4518-9437-b2c87adadd81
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
    - lastTransitionTime: "2027-01-01T07:04:36Z"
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
      drawnAt: "2027-01-01T07:04:35Z"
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
    creationTimestamp: "2027-01-01T07:04:38Z"
    generation: 1
    name: live
    namespace: shop
    resourceVersion: "357"
    uid: a31c63cf-20a2-40e8-a370-f84060f47f57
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
    - lastTransitionTime: "2027-01-01T07:04:38Z"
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
      snapshotID: 70a7a3ad196c93ce
      version: 37fa124d5a
    - keySecret: key
      lag: 0
      name: my
      snapshot: 3
      snapshotID: 70a7a3ad196c93ce
      version: 37fa124d5a
    sample:
      drawnAt: "2027-01-01T07:04:38Z"
      draws: 20
    serving: true
    snapshot: 3
    snapshotID: 70a7a3ad196c93ce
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
      remoteName: stock_37fa124d5a
      rows: 4
    version: 37fa124d5a
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedDataset
  metadata:
    creationTimestamp: "2027-01-01T07:04:37Z"
    generation: 1
    name: sent
    namespace: shop
    resourceVersion: "341"
    uid: 78cae8d6-ac7d-416c-ba31-25783f8b5458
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
    - lastTransitionTime: "2027-01-01T07:04:38Z"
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
      drawnAt: "2027-01-01T07:04:38Z"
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
    uploadURL: http://127.0.0.1:20356/uploads/shop/sent/
    version: 966ca7bfc0
- apiVersion: spotcheck.dev/v1alpha1
  kind: VerificationContract
  metadata:
    creationTimestamp: "2027-01-01T07:04:36Z"
    generation: 1
    name: both
    namespace: shop
    resourceVersion: "363"
    uid: 523adb0e-384c-44d9-ab99-c81da96377a1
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
      store: 5dmaqlcbazx5
      writtenTo: 523adb0e-384c-44d9-ab99-c81da96377a1
    conditions:
    - lastTransitionTime: "2027-01-01T07:04:46Z"
      message: 'Waiting for providers: pg: It gets no new queries until the audit
        of q8 is served, fined or waived: unexpected EOF; my: It gets no new queries
        until the audit of q9 is served, fined or waived: invalid connection: EOF'
      observedGeneration: 1
      reason: ProvidersUnavailable
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-01T07:04:36Z"
      message: A wrong answer saves at most 1 and costs at least 501 on average, assuming
        independent answers. To deter two providers who give the same wrong answer,
        raise auditFloor above 0.
      observedGeneration: 1
      reason: AssumesIndependentAnswers
      status: "True"
      type: Deterrent
    - lastTransitionTime: "2027-01-01T07:04:46Z"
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
    queriesURL: http://127.0.0.1:20356/queries/shop/both/WX5LCH27HKEHRNT7Z734N5RGHL/
    uncheckedURL: http://127.0.0.1:20356/unchecked/shop/both/WX5LCH27HKEHRNT7Z734N5RGHL
- apiVersion: spotcheck.dev/v1alpha1
  kind: VerificationContract
  metadata:
    creationTimestamp: "2027-01-01T07:04:39Z"
    generation: 1
    name: live
    namespace: shop
    resourceVersion: "353"
    uid: 1bedebd5-bd2f-4b15-a09f-7fdaea4180e6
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
      store: 5dmaqlcbazx5
      writtenTo: 1bedebd5-bd2f-4b15-a09f-7fdaea4180e6
    conditions:
    - lastTransitionTime: "2027-01-01T07:04:44Z"
      message: 'Waiting for providers: pg2: It gets no new queries until the audit
        of older is served, fined or waived: unexpected EOF'
      observedGeneration: 1
      reason: ProvidersUnavailable
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-01T07:04:39Z"
      message: A wrong answer saves at most 1 and may cost only 0 on average. To deter,
        raise alpha to 0.0192.
      observedGeneration: 1
      reason: CheatingPays
      status: "False"
      type: Deterrent
    - lastTransitionTime: "2027-01-01T07:04:44Z"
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
      id: da925a30e31f-932e36ad-78d6-4a7f-b5e2-1da9896949ae
      providers:
      - pg2
      query: older
      since: "2027-01-01T07:04:44Z"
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
    queriesURL: http://127.0.0.1:20356/queries/shop/live/4UZZRAMEEPWNAOIQBHT6GAVQW6/
    uncheckedURL: http://127.0.0.1:20356/unchecked/shop/live/4UZZRAMEEPWNAOIQBHT6GAVQW6
- apiVersion: spotcheck.dev/v1alpha1
  kind: VerificationContract
  metadata:
    creationTimestamp: "2027-01-01T07:04:36Z"
    generation: 1
    name: my
    namespace: shop
    resourceVersion: "362"
    uid: 1088650f-acef-4485-a785-6211f5fc56cb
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
      store: 5dmaqlcbazx5
      writtenTo: 1088650f-acef-4485-a785-6211f5fc56cb
    conditions:
    - lastTransitionTime: "2027-01-01T07:04:46Z"
      message: 'Waiting for providers: my: It gets no new queries until the audit
        of q9 is served, fined or waived: invalid connection: EOF'
      observedGeneration: 1
      reason: ProvidersUnavailable
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-01T07:04:36Z"
      message: A wrong answer saves at most 1 and may cost only 0 on average. To deter,
        raise auditFloor above 0.
      observedGeneration: 1
      reason: CheatingPays
      status: "False"
      type: Deterrent
    - lastTransitionTime: "2027-01-01T07:04:46Z"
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
      id: 56f991b96ec8-43f871ee-73d3-4281-8b39-9fa539b1371a
      providers:
      - my
      query: q9
      since: "2027-01-01T07:04:46Z"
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
    queriesURL: http://127.0.0.1:20356/queries/shop/my/J6AXQ6LTOCNIRX74HJWZET64JB/
    uncheckedURL: http://127.0.0.1:20356/unchecked/shop/my/J6AXQ6LTOCNIRX74HJWZET64JB
- apiVersion: spotcheck.dev/v1alpha1
  kind: VerificationContract
  metadata:
    creationTimestamp: "2027-01-01T07:04:36Z"
    generation: 1
    name: pg
    namespace: shop
    resourceVersion: "347"
    uid: 090c9f16-b9ce-4793-931a-d462a6da71c7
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
      store: 5dmaqlcbazx5
      writtenTo: 090c9f16-b9ce-4793-931a-d462a6da71c7
    conditions:
    - lastTransitionTime: "2027-01-01T07:04:44Z"
      message: 'Waiting for providers: pg: It gets no new queries until the audit
        of q8 is served, fined or waived: unexpected EOF'
      observedGeneration: 1
      reason: ProvidersUnavailable
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-01T07:04:36Z"
      message: A wrong answer saves at most 1 and may cost only 0 on average. To deter,
        raise auditFloor above 0.
      observedGeneration: 1
      reason: CheatingPays
      status: "False"
      type: Deterrent
    - lastTransitionTime: "2027-01-01T07:04:44Z"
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
      id: d991b1bb53f9-3265b2e8-26fc-4fe0-b8c6-94f1b8a8e427
      providers:
      - pg
      query: q8
      since: "2027-01-01T07:04:44Z"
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
    queriesURL: http://127.0.0.1:20356/queries/shop/pg/P4VHAHRIWXU3VI6EP4QLMRYOLW/
    uncheckedURL: http://127.0.0.1:20356/unchecked/shop/pg/P4VHAHRIWXU3VI6EP4QLMRYOLW
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedQuery
  metadata:
    creationTimestamp: "2027-01-01T07:04:44Z"
    generation: 1
    name: older
    namespace: shop
    resourceVersion: "350"
    uid: 932e36ad-78d6-4a7f-b5e2-1da9896949ae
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
    creationTimestamp: "2027-01-01T07:04:36Z"
    generation: 1
    name: q1
    namespace: shop
    resourceVersion: "273"
    uid: a752534c-724d-4ac5-8fd8-be43622f149a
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
    completionTime: "2027-01-01T07:04:36Z"
    conditions:
    - lastTransitionTime: "2027-01-01T07:04:36Z"
      message: pg answered, and the coin said not to check.
      observedGeneration: 1
      reason: Unchecked
      status: "True"
      type: Ready
    - lastTransitionTime: "2027-01-01T07:04:36Z"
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
      url: http://127.0.0.1:15882/results/shop/pg/c75de8c1b7c3-a752534c-724d-4ac5-8fd8-be43622f149a/R7SMT5VMOV3RD4ZPHGQLQAZ63B
    startTime: "2027-01-01T07:04:36Z"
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
    creationTimestamp: "2027-01-01T07:04:36Z"
    generation: 1
    name: q2
    namespace: shop
    resourceVersion: "275"
    uid: b7f40de0-c6b1-4bfc-a51a-ff250d3a0d95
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
    completionTime: "2027-01-01T07:04:36Z"
    conditions:
    - lastTransitionTime: "2027-01-01T07:04:36Z"
      message: An audit proved the answer right. It was called for because no sample
        can estimate a query with a join or a subquery.
      observedGeneration: 1
      reason: Verified
      status: "True"
      type: Ready
    - lastTransitionTime: "2027-01-01T07:04:36Z"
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
      url: http://127.0.0.1:15882/results/shop/pg/bee98bf120e8-b7f40de0-c6b1-4bfc-a51a-ff250d3a0d95/GK2VUVOGEDLA5YA4JDLBONRBQR
    startTime: "2027-01-01T07:04:36Z"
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
    creationTimestamp: "2027-01-01T07:04:36Z"
    generation: 1
    name: q3
    namespace: shop
    resourceVersion: "279"
    uid: 3fb3a5fe-400c-4c52-813d-d83b5a717007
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
    completionTime: "2027-01-01T07:04:37Z"
    conditions:
    - lastTransitionTime: "2027-01-01T07:04:37Z"
      message: The answer of my fits a sample of 50 rows.
      observedGeneration: 1
      reason: Plausible
      status: "True"
      type: Ready
    - lastTransitionTime: "2027-01-01T07:04:37Z"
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
      url: http://127.0.0.1:15882/results/shop/my/58e2791934fd-3fb3a5fe-400c-4c52-813d-d83b5a717007/EGPSUTP7EG2IO4EA4MUHE4XQ7L
    startTime: "2027-01-01T07:04:36Z"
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
    creationTimestamp: "2027-01-01T07:04:37Z"
    generation: 1
    name: q4
    namespace: shop
    resourceVersion: "283"
    uid: 5f029fcc-e732-4198-b4f3-9226430eff65
  spec:
    contractRef:
      name: both
    dialect: Portable
    sql: SELECT avg(weight) FROM orders
    timeout: 1h
    verification: Random
  status:
    accountable: my
    audited: false
    check:
      answers:
      - "0.013000000000000003"
      - "0.013000000000000003"
      method: SecondProvider
      passed: true
      secondProvider: pg
      trigger: Coin
    checked: true
    completionTime: "2027-01-01T07:04:37Z"
    conditions:
    - lastTransitionTime: "2027-01-01T07:04:37Z"
      message: my and pg agree.
      observedGeneration: 1
      reason: Corroborated
      status: "True"
      type: Ready
    - lastTransitionTime: "2027-01-01T07:04:37Z"
      message: ""
      observedGeneration: 1
      reason: Corroborated
      status: "True"
      type: Complete
    observedGeneration: 1
    payments:
    - earned: "1"
      held: "0"
      provider: my
    - earned: "1"
      held: "0"
      provider: pg
    provider: my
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
      url: http://127.0.0.1:15882/results/shop/both/112f2dfa3120-5f029fcc-e732-4198-b4f3-9226430eff65/KXYGE76PRNJGZP6MG7IT23SZXZ
    startTime: "2027-01-01T07:04:37Z"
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
    creationTimestamp: "2027-01-01T07:04:40Z"
    generation: 1
    name: q5
    namespace: shop
    resourceVersion: "323"
    uid: d9c0e3ed-bd9a-418d-a43e-6ecdf9338373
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
        estimate: "357.125"
        high: "606.25"
        low: "-6.06275e-07"
        passed: true
      method: Sample
      passed: true
      sampleSize: 50
      trigger: Requested
    checked: true
    completionTime: "2027-01-01T07:04:40Z"
    conditions:
    - lastTransitionTime: "2027-01-01T07:04:40Z"
      message: 'pg is fined for WrongAnswer: it answered 307.00, and the right answer
        is 306.00. The result is the right answer.'
      observedGeneration: 1
      reason: Cheated
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-01T07:04:40Z"
      message: 'pg is fined for WrongAnswer: it answered 307.00, and the right answer
        is 306.00. The result is the right answer.'
      observedGeneration: 1
      reason: Cheated
      status: "True"
      type: Stalled
    - lastTransitionTime: "2027-01-01T07:04:40Z"
      message: ""
      observedGeneration: 1
      reason: Cheated
      status: "True"
      type: Complete
    fined: "520"
    observedGeneration: 1
    penalties:
    - amount: "520"
      name: q5-e7702be529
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
      url: http://127.0.0.1:15882/results/shop/pg/26eab90d2b0b-d9c0e3ed-bd9a-418d-a43e-6ecdf9338373/72XXDXAOVRNGMRXIIKPETCPHRO
    startTime: "2027-01-01T07:04:40Z"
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
    creationTimestamp: "2027-01-01T07:04:41Z"
    generation: 1
    name: q6
    namespace: shop
    resourceVersion: "330"
    uid: 4b040907-ddd7-4179-8acd-b261c971c1d5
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
        estimate: "357.125"
        high: "606.25"
        low: "-6.06275e-07"
        passed: true
      method: Sample
      passed: true
      sampleSize: 50
      trigger: Requested
    checked: true
    completionTime: "2027-01-01T07:04:41Z"
    conditions:
    - lastTransitionTime: "2027-01-01T07:04:41Z"
      message: 'pg is fined for ForgedRows: table orders, rows 1 to 25: column "total"
        is not as it was published.'
      observedGeneration: 1
      reason: Cheated
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-01T07:04:41Z"
      message: 'pg is fined for ForgedRows: table orders, rows 1 to 25: column "total"
        is not as it was published.'
      observedGeneration: 1
      reason: Cheated
      status: "True"
      type: Stalled
    - lastTransitionTime: "2027-01-01T07:04:41Z"
      message: ""
      observedGeneration: 1
      reason: Cheated
      status: "True"
      type: Complete
    fined: "520"
    observedGeneration: 1
    penalties:
    - amount: "520"
      name: q6-844e4b04a8
      provider: pg
      reason: ForgedRows
    provider: pg
    startTime: "2027-01-01T07:04:41Z"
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
    creationTimestamp: "2027-01-01T07:04:42Z"
    generation: 1
    name: q7
    namespace: shop
    resourceVersion: "340"
    uid: bd33a0dd-0bf3-4dc3-b091-3e72f96dcf5b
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
    completionTime: "2027-01-01T07:04:42Z"
    conditions:
    - lastTransitionTime: "2027-01-01T07:04:42Z"
      message: pg answered, and the coin said not to check.
      observedGeneration: 1
      reason: Unchecked
      status: "True"
      type: Ready
    - lastTransitionTime: "2027-01-01T07:04:42Z"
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
      url: http://127.0.0.1:20356/results/shop/pg/0bd73b6a1a5c-bd33a0dd-0bf3-4dc3-b091-3e72f96dcf5b/OJ4OH644M6Y7ZMNT4H24S3PP2N
    startTime: "2027-01-01T07:04:42Z"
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
    creationTimestamp: "2027-01-01T07:04:44Z"
    generation: 1
    name: q8
    namespace: shop
    resourceVersion: "367"
    uid: 3265b2e8-26fc-4fe0-b8c6-94f1b8a8e427
  spec:
    contractRef:
      name: pg
    dialect: Portable
    sql: SELECT sum(total) FROM orders
    timeout: 1h
    verification: Audit
  status:
    conditions:
    - lastTransitionTime: "2027-01-01T07:04:46Z"
      message: context canceled
      observedGeneration: 1
      reason: OperatorError
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-01T07:04:46Z"
      message: context canceled
      observedGeneration: 1
      reason: OperatorError
      status: "True"
      type: Reconciling
    observedGeneration: 1
    startTime: "2027-01-01T07:04:44Z"
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedQuery
  metadata:
    creationTimestamp: "2027-01-01T07:04:46Z"
    generation: 1
    name: q9
    namespace: shop
    resourceVersion: "366"
    uid: 43f871ee-73d3-4281-8b39-9fa539b1371a
  spec:
    contractRef:
      name: my
    dialect: Portable
    sql: SELECT paid, sum(weight), max(buyer) FROM orders GROUP BY paid ORDER BY paid
    timeout: 1h
    verification: Audit
  status:
    conditions:
    - lastTransitionTime: "2027-01-01T07:04:46Z"
      message: context canceled
      observedGeneration: 1
      reason: OperatorError
      status: "False"
      type: Ready
    - lastTransitionTime: "2027-01-01T07:04:46Z"
      message: context canceled
      observedGeneration: 1
      reason: OperatorError
      status: "True"
      type: Reconciling
    observedGeneration: 1
    startTime: "2027-01-01T07:04:46Z"
- apiVersion: spotcheck.dev/v1alpha1
  kind: Penalty
  metadata:
    creationTimestamp: "2027-01-01T07:04:40Z"
    generation: 2
    name: q5-e7702be529
    namespace: shop
    resourceVersion: "325"
    uid: 09d4a186-a01f-4bef-81a2-d2caa141b519
  spec:
    amount: "520"
    contractRef:
      name: pg
    evidence:
      digest: sha256:94fdcc6ccb0d1374ef6217240de448873e265fc6fb42715bd903133f1ad32e14
      key: evidence/shop/q5-e7702be529-SYNIJEGF4TN4R3SNB4IWWEC5JS
      url: http://127.0.0.1:15882/evidence/shop/q5-e7702be529-SYNIJEGF4TN4R3SNB4IWWEC5JS
    issuedAt: "2027-01-01T07:04:40Z"
    message: it answered 307.00, and the right answer is 306.00
    providerRef:
      name: pg
    queryRef:
      name: q5
      uid: d9c0e3ed-bd9a-418d-a43e-6ecdf9338373
    reason: WrongAnswer
    resolution: Paid
- apiVersion: spotcheck.dev/v1alpha1
  kind: Penalty
  metadata:
    creationTimestamp: "2027-01-01T07:04:41Z"
    generation: 1
    name: q6-844e4b04a8
    namespace: shop
    resourceVersion: "329"
    uid: bd97caf6-e6a1-4525-9b66-b0d27d80a96f
  spec:
    amount: "520"
    contractRef:
      name: pg
    evidence:
      digest: sha256:4cf79ab04028cbc4a5566fcc70a74ac4b23fc9f489417a6cfa7b7bfeda81600c
      key: evidence/shop/q6-844e4b04a8-Z7GREWXML4L6WYLBGCIGZI27SK
      url: http://127.0.0.1:15882/evidence/shop/q6-844e4b04a8-Z7GREWXML4L6WYLBGCIGZI27SK
    issuedAt: "2027-01-01T07:04:41Z"
    message: 'table orders, rows 1 to 25: column "total" is not as it was published'
    providerRef:
      name: pg
    queryRef:
      name: q6
      uid: 4b040907-ddd7-4179-8acd-b261c971c1d5
    reason: ForgedRows
    resolution: Open
kind: List
metadata:
  resourceVersion: ""
