apiVersion: v1
items:
- apiVersion: v1
  data:
    key: YSBtYWRlLXVwIGtleSBmb3IgZml4dHVyZXM=
  kind: Secret
  metadata:
    creationTimestamp: "2026-12-24T14:17:09Z"
    name: key
    namespace: shop
    resourceVersion: "260"
    uid: e2807492-d533-4ef6-9394-77eaba578802
  type: Opaque
- apiVersion: v1
  data:
    ca.crt: ""
    password: Y29ycmVjdC1ob3JzZS1iYXR0ZXJ5
    token: ""
    username: c3BvdGNoZWNr
  kind: Secret
  metadata:
    creationTimestamp: "2026-12-24T14:17:09Z"
    name: my
    namespace: shop
    resourceVersion: "259"
    uid: e656aad6-0f53-4046-9d9e-b7c67b8c187b
  type: Opaque
- apiVersion: v1
  data:
    ca.crt: ""
    password: Y29ycmVjdC1ob3JzZS1iYXR0ZXJ5
    token: ""
    username: c3BvdGNoZWNr
  kind: Secret
  metadata:
    creationTimestamp: "2026-12-24T14:17:09Z"
    name: pg
    namespace: shop
    resourceVersion: "257"
    uid: 1f62fd48-80cf-40c2-a7bb-25fcb69fb5e0
  type: Opaque
- apiVersion: spotcheck.dev/v1alpha1
  kind: QueryProvider
  metadata:
    creationTimestamp: "2026-12-24T14:17:09Z"
    generation: 1
    name: my
    namespace: shop
    resourceVersion: "325"
    uid: 4d9ca5b1-f52e-4d36-95a0-aa8c8a8749d9
  spec:
    address: 127.0.0.1:11306
    database: db1
    engine: MySQL
    secretRef:
      name: my
    tls: Disable
  status:
    conditions:
    - lastTransitionTime: "2026-12-24T14:17:12Z"
      message: 'It gets no new queries until the audit of q9 is served, fined or waived:
        invalid connection'
      observedGeneration: 1
      reason: Contained
      status: "False"
      type: Ready
    - lastTransitionTime: "2026-12-24T14:17:12Z"
      message: 'It gets no new queries until the audit of q9 is served, fined or waived:
        invalid connection'
      observedGeneration: 1
      reason: Contained
      status: "True"
      type: Reconciling
    - lastTransitionTime: "2026-12-24T14:17:12Z"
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
      id: 56f991b96ec8-55ed719b-1407-4cb8-a8a8-eeb3ec667135
      query: q9
      since: "2026-12-24T14:17:12Z"
- apiVersion: spotcheck.dev/v1alpha1
  kind: QueryProvider
  metadata:
    creationTimestamp: "2026-12-24T14:17:09Z"
    generation: 1
    name: pg
    namespace: shop
    resourceVersion: "319"
    uid: ef83ae42-30aa-4191-a449-bebcc964b9bd
  spec:
    address: 127.0.0.1:11432
    database: db1
    engine: PostgreSQL
    secretRef:
      name: pg
    tls: Disable
  status:
    conditions:
    - lastTransitionTime: "2026-12-24T14:17:12Z"
      message: 'It gets no new queries until the audit of q8 is served, fined or waived:
        unexpected EOF'
      observedGeneration: 1
      reason: Contained
      status: "False"
      type: Ready
    - lastTransitionTime: "2026-12-24T14:17:12Z"
      message: 'It gets no new queries until the audit of q8 is served, fined or waived:
        unexpected EOF'
      observedGeneration: 1
      reason: Contained
      status: "True"
      type: Reconciling
    - lastTransitionTime: "2026-12-24T14:17:12Z"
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
      id: d991b1bb53f9-55e7b783-cb1a-4181-b343-886bf5346cff
      query: q8
      since: "2026-12-24T14:17:12Z"
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedDataset
  metadata:
    creationTimestamp: "2026-12-24T14:17:09Z"
    generation: 1
    name: data
    namespace: shop
    resourceVersion: "266"
    uid: 282e6a8b-c129-4d91-8ad4-fefc6a32b184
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
  status:
    conditions:
    - lastTransitionTime: "2026-12-24T14:17:10Z"
      message: Every row was read back intact from pg, my.
      observedGeneration: 1
      reason: Published
      status: "True"
      type: Ready
    keySecret: key
    observedGeneration: 1
    sample:
      drawnAt: "2026-12-24T14:17:10Z"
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
  kind: VerificationContract
  metadata:
    creationTimestamp: "2026-12-24T14:17:10Z"
    generation: 1
    name: both
    namespace: shop
    resourceVersion: "328"
    uid: 9e8ff136-2108-4c1c-8820-a9db34173916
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
      store: ofc6g7bdzkok
      writtenTo: 9e8ff136-2108-4c1c-8820-a9db34173916
    conditions:
    - lastTransitionTime: "2026-12-24T14:17:12Z"
      message: 'Waiting for providers: pg: It gets no new queries until the audit
        of q8 is served, fined or waived: unexpected EOF; my: It gets no new queries
        until the audit of q9 is served, fined or waived: invalid connection'
      observedGeneration: 1
      reason: ProvidersUnavailable
      status: "False"
      type: Ready
    - lastTransitionTime: "2026-12-24T14:17:10Z"
      message: A wrong answer saves at most 1 and costs at least 501 on average, assuming
        independent answers. To deter two providers who give the same wrong answer,
        raise auditFloor above 0.
      observedGeneration: 1
      reason: AssumesIndependentAnswers
      status: "True"
      type: Deterrent
    - lastTransitionTime: "2026-12-24T14:17:12Z"
      message: 'Waiting for providers: pg: It gets no new queries until the audit
        of q8 is served, fined or waived: unexpected EOF; my: It gets no new queries
        until the audit of q9 is served, fined or waived: invalid connection'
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
      month: 2026-12
    uncheckedURL: http://127.0.0.1:27939/unchecked/shop/both/YPEKGSY7VYMFOZAAF2G63WTCHI
- apiVersion: spotcheck.dev/v1alpha1
  kind: VerificationContract
  metadata:
    creationTimestamp: "2026-12-24T14:17:10Z"
    generation: 1
    name: my
    namespace: shop
    resourceVersion: "327"
    uid: 253d1f99-f3e4-4f96-84f5-8f7e0554116f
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
      store: ofc6g7bdzkok
      writtenTo: 253d1f99-f3e4-4f96-84f5-8f7e0554116f
    conditions:
    - lastTransitionTime: "2026-12-24T14:17:12Z"
      message: 'Waiting for providers: my: It gets no new queries until the audit
        of q9 is served, fined or waived: invalid connection'
      observedGeneration: 1
      reason: ProvidersUnavailable
      status: "False"
      type: Ready
    - lastTransitionTime: "2026-12-24T14:17:10Z"
      message: A wrong answer saves at most 1 and may cost only 0 on average. To deter,
        raise auditFloor above 0.
      observedGeneration: 1
      reason: CheatingPays
      status: "False"
      type: Deterrent
    - lastTransitionTime: "2026-12-24T14:17:12Z"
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
      id: 56f991b96ec8-55ed719b-1407-4cb8-a8a8-eeb3ec667135
      providers:
      - my
      query: q9
      since: "2026-12-24T14:17:12Z"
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
    uncheckedURL: http://127.0.0.1:27939/unchecked/shop/my/VOIXI3TW7ABLQR53W3F5T7SENQ
- apiVersion: spotcheck.dev/v1alpha1
  kind: VerificationContract
  metadata:
    creationTimestamp: "2026-12-24T14:17:10Z"
    generation: 1
    name: pg
    namespace: shop
    resourceVersion: "322"
    uid: be6b2d59-2f1a-4efe-8ff6-cd1702dbab99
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
      store: ofc6g7bdzkok
      writtenTo: be6b2d59-2f1a-4efe-8ff6-cd1702dbab99
    conditions:
    - lastTransitionTime: "2026-12-24T14:17:12Z"
      message: 'Waiting for providers: pg: It gets no new queries until the audit
        of q8 is served, fined or waived: unexpected EOF'
      observedGeneration: 1
      reason: ProvidersUnavailable
      status: "False"
      type: Ready
    - lastTransitionTime: "2026-12-24T14:17:10Z"
      message: A wrong answer saves at most 1 and may cost only 0 on average. To deter,
        raise auditFloor above 0.
      observedGeneration: 1
      reason: CheatingPays
      status: "False"
      type: Deterrent
    - lastTransitionTime: "2026-12-24T14:17:12Z"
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
      id: d991b1bb53f9-55e7b783-cb1a-4181-b343-886bf5346cff
      providers:
      - pg
      query: q8
      since: "2026-12-24T14:17:12Z"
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
    uncheckedURL: http://127.0.0.1:27939/unchecked/shop/pg/LDB2JSI6SN5DSDXYNIT6CENAL3
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedQuery
  metadata:
    creationTimestamp: "2026-12-24T14:17:10Z"
    generation: 1
    name: q1
    namespace: shop
    resourceVersion: "278"
    uid: 1fcdc1ba-aa02-4bfd-b2c8-c03ae8bd1cef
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
    completionTime: "2026-12-24T14:17:10Z"
    conditions:
    - lastTransitionTime: "2026-12-24T14:17:10Z"
      message: pg answered, and the coin said not to check.
      observedGeneration: 1
      reason: Unchecked
      status: "True"
      type: Ready
    - lastTransitionTime: "2026-12-24T14:17:10Z"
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
      url: http://127.0.0.1:12035/results/shop/pg/c75de8c1b7c3-1fcdc1ba-aa02-4bfd-b2c8-c03ae8bd1cef/X3EVVSO56667UJURUKU4DCX4PI
    startTime: "2026-12-24T14:17:10Z"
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
    creationTimestamp: "2026-12-24T14:17:10Z"
    generation: 1
    name: q2
    namespace: shop
    resourceVersion: "280"
    uid: 9fc69be4-6edb-4de4-b816-f165ac28c4b0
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
    completionTime: "2026-12-24T14:17:10Z"
    conditions:
    - lastTransitionTime: "2026-12-24T14:17:10Z"
      message: An audit proved the answer right. It was called for because no sample
        can estimate a query with a join or a subquery.
      observedGeneration: 1
      reason: Verified
      status: "True"
      type: Ready
    - lastTransitionTime: "2026-12-24T14:17:10Z"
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
      url: http://127.0.0.1:12035/results/shop/pg/bee98bf120e8-9fc69be4-6edb-4de4-b816-f165ac28c4b0/OU6ZY4AZNUPWH22EAJPMIVE7NQ
    startTime: "2026-12-24T14:17:10Z"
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
    creationTimestamp: "2026-12-24T14:17:10Z"
    generation: 1
    name: q3
    namespace: shop
    resourceVersion: "283"
    uid: 10692f07-ddef-4c37-8e72-42188ee63c97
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
    completionTime: "2026-12-24T14:17:10Z"
    conditions:
    - lastTransitionTime: "2026-12-24T14:17:10Z"
      message: The answer of my fits a sample of 50 rows.
      observedGeneration: 1
      reason: Plausible
      status: "True"
      type: Ready
    - lastTransitionTime: "2026-12-24T14:17:10Z"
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
      url: http://127.0.0.1:12035/results/shop/my/58e2791934fd-10692f07-ddef-4c37-8e72-42188ee63c97/77GD6427SUL6LLGMEKY7JO7YIZ
    startTime: "2026-12-24T14:17:10Z"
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
    creationTimestamp: "2026-12-24T14:17:10Z"
    generation: 1
    name: q4
    namespace: shop
    resourceVersion: "286"
    uid: f0f5b9cd-2ff1-4d25-a37b-3c5346b9b169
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
    completionTime: "2026-12-24T14:17:10Z"
    conditions:
    - lastTransitionTime: "2026-12-24T14:17:10Z"
      message: pg and my agree.
      observedGeneration: 1
      reason: Corroborated
      status: "True"
      type: Ready
    - lastTransitionTime: "2026-12-24T14:17:10Z"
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
      url: http://127.0.0.1:12035/results/shop/both/112f2dfa3120-f0f5b9cd-2ff1-4d25-a37b-3c5346b9b169/FDMK4HZVE4N3D3QRNWX5UULAGK
    startTime: "2026-12-24T14:17:10Z"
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
    creationTimestamp: "2026-12-24T14:17:10Z"
    generation: 1
    name: q5
    namespace: shop
    resourceVersion: "301"
    uid: e2d37403-b65c-43ef-a940-432078776879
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
        estimate: "273.125"
        high: "606.25"
        low: "-6.06275e-07"
        passed: true
      method: Sample
      passed: true
      sampleSize: 50
      trigger: Requested
    checked: true
    completionTime: "2026-12-24T14:17:10Z"
    conditions:
    - lastTransitionTime: "2026-12-24T14:17:10Z"
      message: 'pg is fined for WrongAnswer: it answered 307.00, and the right answer
        is 306.00. The result is the right answer.'
      observedGeneration: 1
      reason: Cheated
      status: "False"
      type: Ready
    - lastTransitionTime: "2026-12-24T14:17:10Z"
      message: 'pg is fined for WrongAnswer: it answered 307.00, and the right answer
        is 306.00. The result is the right answer.'
      observedGeneration: 1
      reason: Cheated
      status: "True"
      type: Stalled
    - lastTransitionTime: "2026-12-24T14:17:10Z"
      message: ""
      observedGeneration: 1
      reason: Cheated
      status: "True"
      type: Complete
    fined: "520"
    observedGeneration: 1
    penalties:
    - amount: "520"
      name: q5-b93a2a5503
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
      url: http://127.0.0.1:12035/results/shop/pg/26eab90d2b0b-e2d37403-b65c-43ef-a940-432078776879/FMETDGOC4JZBTS4NEY2LRGQ4UV
    startTime: "2026-12-24T14:17:10Z"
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
    creationTimestamp: "2026-12-24T14:17:10Z"
    generation: 1
    name: q6
    namespace: shop
    resourceVersion: "309"
    uid: 25fda8e9-f34a-454b-8886-147b57d5fdd8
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
        estimate: "273.125"
        high: "606.25"
        low: "-6.06275e-07"
        passed: true
      method: Sample
      passed: true
      sampleSize: 50
      trigger: Requested
    checked: true
    completionTime: "2026-12-24T14:17:10Z"
    conditions:
    - lastTransitionTime: "2026-12-24T14:17:10Z"
      message: 'pg is fined for ForgedRows: table orders, rows 1 to 25: column "total"
        is not as it was published.'
      observedGeneration: 1
      reason: Cheated
      status: "False"
      type: Ready
    - lastTransitionTime: "2026-12-24T14:17:10Z"
      message: 'pg is fined for ForgedRows: table orders, rows 1 to 25: column "total"
        is not as it was published.'
      observedGeneration: 1
      reason: Cheated
      status: "True"
      type: Stalled
    - lastTransitionTime: "2026-12-24T14:17:10Z"
      message: ""
      observedGeneration: 1
      reason: Cheated
      status: "True"
      type: Complete
    fined: "520"
    observedGeneration: 1
    penalties:
    - amount: "520"
      name: q6-5328437c9c
      provider: pg
      reason: ForgedRows
    provider: pg
    startTime: "2026-12-24T14:17:10Z"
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
    creationTimestamp: "2026-12-24T14:17:11Z"
    generation: 1
    name: q7
    namespace: shop
    resourceVersion: "316"
    uid: a3d8d00d-d515-4860-ac6f-561201f1f1fc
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
    completionTime: "2026-12-24T14:17:11Z"
    conditions:
    - lastTransitionTime: "2026-12-24T14:17:11Z"
      message: pg answered, and the coin said not to check.
      observedGeneration: 1
      reason: Unchecked
      status: "True"
      type: Ready
    - lastTransitionTime: "2026-12-24T14:17:11Z"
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
      url: http://127.0.0.1:27939/results/shop/pg/0bd73b6a1a5c-a3d8d00d-d515-4860-ac6f-561201f1f1fc/57WQSP4ZKOALOZZCEWPHAUOPFA
    startTime: "2026-12-24T14:17:11Z"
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
    creationTimestamp: "2026-12-24T14:17:12Z"
    generation: 1
    name: q8
    namespace: shop
    resourceVersion: "318"
    uid: 55e7b783-cb1a-4181-b343-886bf5346cff
  spec:
    contractRef:
      name: pg
    dialect: Portable
    sql: SELECT sum(total) FROM orders
    timeout: 1h
    verification: Audit
  status:
    observedGeneration: -1
- apiVersion: spotcheck.dev/v1alpha1
  kind: OutsourcedQuery
  metadata:
    creationTimestamp: "2026-12-24T14:17:12Z"
    generation: 1
    name: q9
    namespace: shop
    resourceVersion: "324"
    uid: 55ed719b-1407-4cb8-a8a8-eeb3ec667135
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
    creationTimestamp: "2026-12-24T14:17:10Z"
    generation: 2
    name: q5-b93a2a5503
    namespace: shop
    resourceVersion: "304"
    uid: 2e947d40-1a02-4153-88da-6314e6f8629c
  spec:
    amount: "520"
    contractRef:
      name: pg
    evidence:
      digest: sha256:bcde5e8fc2158e2c75ab29c1d2b6b73acacd7d87f04593974b3d302172397919
      key: evidence/shop/q5-b93a2a5503-D74K5A3ZY76XZA7BX6IOXPOIVF
      url: http://127.0.0.1:12035/evidence/shop/q5-b93a2a5503-D74K5A3ZY76XZA7BX6IOXPOIVF
    issuedAt: "2026-12-24T14:17:10Z"
    message: it answered 307.00, and the right answer is 306.00
    providerRef:
      name: pg
    queryRef:
      name: q5
      uid: e2d37403-b65c-43ef-a940-432078776879
    reason: WrongAnswer
    resolution: Paid
- apiVersion: spotcheck.dev/v1alpha1
  kind: Penalty
  metadata:
    creationTimestamp: "2026-12-24T14:17:10Z"
    generation: 1
    name: q6-5328437c9c
    namespace: shop
    resourceVersion: "307"
    uid: 752e46e3-e8d5-4970-b1d5-dd4e36710c75
  spec:
    amount: "520"
    contractRef:
      name: pg
    evidence:
      digest: sha256:3ed8b73dcdc1f9577aaf613bfd0c9efd7bafea17bdf8d8992f3b1009d5f59d42
      key: evidence/shop/q6-5328437c9c-FNIQMQUFUKBYYO2GM4WHBITT4R
      url: http://127.0.0.1:12035/evidence/shop/q6-5328437c9c-FNIQMQUFUKBYYO2GM4WHBITT4R
    issuedAt: "2026-12-24T14:17:10Z"
    message: 'table orders, rows 1 to 25: column "total" is not as it was published'
    providerRef:
      name: pg
    queryRef:
      name: q6
      uid: 25fda8e9-f34a-454b-8886-147b57d5fdd8
    reason: ForgedRows
    resolution: Open
kind: List
metadata:
  resourceVersion: ""
