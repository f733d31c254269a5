# The paper's contract 3: test one answer in twenty against a local sample, and audit if in doubt.
apiVersion: spotcheck.dev/v1alpha1
kind: VerificationContract
metadata:
  name: census
spec:
  mode: Sample
  datasetRef: {name: census}
  providerRefs: [{name: acme}]
  alpha: 0.05
  fine: 500
  price: 1
  auditCost: 20
---
apiVersion: v1
kind: Secret
metadata:
  name: analysts
stringData:
  username: analyst
  password: only-for-the-samples
---
# The same terms, for the provider that cheats. PostgreSQL clients reach it as the database default.census-bargain.
apiVersion: spotcheck.dev/v1alpha1
kind: VerificationContract
metadata:
  name: census-bargain
spec:
  mode: Sample
  datasetRef: {name: census}
  providerRefs: [{name: bargain}]
  gateway: {secretRef: {name: analysts}}
  alpha: 0.05
  fine: 500
  price: 1
  auditCost: 20
---
# Contract 1: ask a second provider, and fine both if they differ. Even the honest one pays, as it agreed to.
apiVersion: spotcheck.dev/v1alpha1
kind: VerificationContract
metadata:
  name: cross-check
spec:
  mode: CrossCheck
  datasetRef: {name: census}
  providerRefs: [{name: acme}, {name: bargain}]
  alpha: 0.05
  fine: 500
  price: 1
---
# Contract 2: audit a difference, and fine only whoever is wrong.
apiVersion: spotcheck.dev/v1alpha1
kind: VerificationContract
metadata:
  name: cross-check-audit
spec:
  mode: CrossCheckAudit
  datasetRef: {name: census}
  providerRefs: [{name: acme}, {name: bargain}]
  alpha: 0.05
  fine: 500
  price: 1
  auditCost: 20
