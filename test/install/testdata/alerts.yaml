# For promtool test rules. In each test, only the series whose name is "bad" may fire.
rule_files: [rules.yaml]
tests:
- interval: 1m
  input_series:
  - {series: 'spotcheck_verdicts_total{namespace="n", contract="bad", verdict="Cheated"}', values: 0+0x9 1+0x90}
  - {series: 'spotcheck_verdicts_total{namespace="n", contract="bad", verdict="Inconclusive"}', values: 0+0x9 1+0x90}
  - {series: 'spotcheck_verdicts_total{namespace="n", contract="good", verdict="Verified"}', values: 0+5x100}
  - {series: 'spotcheck_contract_deterrent{namespace="n", contract="bad"}', values: 0+0x100}
  - {series: 'spotcheck_contract_deterrent{namespace="n", contract="good"}', values: 0+0x20 1+0x80}
  alert_rule_test:
  - {eval_time: 9m, alertname: SpotcheckProviderFined}
  - eval_time: 10m
    alertname: SpotcheckProviderFined
    exp_alerts:
    - exp_labels: {namespace: "n", contract: bad, verdict: Cheated, severity: critical}
      exp_annotations: {summary: A query under n/bad was Cheated. See kubectl get penalties.}
  - {eval_time: 30m, alertname: SpotcheckProviderFined}
  - eval_time: 30m
    alertname: SpotcheckChecksInconclusive
    exp_alerts:
    - exp_labels: {namespace: "n", contract: bad, verdict: Inconclusive, severity: warning}
      exp_annotations: {summary: "A check under n/bad was waived, or could not decide."}
  - {eval_time: 80m, alertname: SpotcheckChecksInconclusive}
  - {eval_time: 29m, alertname: SpotcheckContractDoesNotDeter}
  - eval_time: 31m
    alertname: SpotcheckContractDoesNotDeter
    exp_alerts:
    - exp_labels: {namespace: "n", contract: bad, severity: warning}
      exp_annotations: {summary: See the Deterrent condition of n/bad.}

# A quiet contract has too few queries to judge.
- interval: 1m
  input_series:
  - {series: 'spotcheck_coins_total{namespace="n", contract="bad", check="true"}', values: 0+1x60}
  - {series: 'spotcheck_coins_total{namespace="n", contract="bad", check="false"}', values: 0+99x60}
  - {series: 'spotcheck_contract_alpha{namespace="n", contract="bad"}', values: 0.05+0x60}
  - {series: 'spotcheck_coins_total{namespace="n", contract="good", check="true"}', values: 0+4x60}
  - {series: 'spotcheck_coins_total{namespace="n", contract="good", check="false"}', values: 0+96x60}
  - {series: 'spotcheck_contract_alpha{namespace="n", contract="good"}', values: 0.05+0x60}
  - {series: 'spotcheck_coins_total{namespace="n", contract="quiet", check="true"}', values: 0+0x60}
  - {series: 'spotcheck_coins_total{namespace="n", contract="quiet", check="false"}', values: 0+1x60}
  - {series: 'spotcheck_contract_alpha{namespace="n", contract="quiet"}', values: 0.05+0x60}
  alert_rule_test:
  - eval_time: 1h
    alertname: SpotcheckTooFewChecks
    exp_alerts:
    - exp_labels: {namespace: "n", contract: bad, severity: warning}
      exp_annotations: {summary: n/bad checks far fewer answers than its alpha.}

# A provider that is contained is not also reported as down.
- interval: 1m
  input_series:
  - {series: 'spotcheck_provider_ready{namespace="n", provider="bad"}', values: 0+0x60}
  - {series: 'spotcheck_provider_pending_audits{namespace="n", provider="bad"}', values: 1+0x29 0+0x30}
  - {series: 'spotcheck_provider_ready{namespace="n", provider="good"}', values: 0+0x9 1+0x50}
  - {series: 'spotcheck_provider_pending_audits{namespace="n", provider="good"}', values: 1+0x9 0+0x50}
  alert_rule_test:
  - {eval_time: 14m, alertname: SpotcheckProviderContained}
  - eval_time: 20m
    alertname: SpotcheckProviderContained
    exp_alerts:
    - exp_labels: {namespace: "n", provider: bad, severity: warning}
      exp_annotations: {summary: "n/bad owes an audit, and its fine is at stake. Rule out your own network."}
  - {eval_time: 20m, alertname: SpotcheckProviderDown}
  - eval_time: 50m
    alertname: SpotcheckProviderDown
    exp_alerts:
    - exp_labels: {namespace: "n", provider: bad, severity: warning}
      exp_annotations: {summary: n/bad cannot take queries.}

- interval: 1m
  input_series:
  - {series: 'spotcheck_ledger_failed{namespace="n", contract="c", provider="bad"}', values: 0+2x120}
  - {series: 'spotcheck_ledger_withheld{namespace="n", contract="c", provider="bad"}', values: 0+0x120}
  - {series: 'spotcheck_ledger_failed{namespace="n", contract="c", provider="good"}', values: 500+0x120}
  - {series: 'spotcheck_dataset_provider_behind_since_seconds{namespace="n", dataset="d", provider="bad"}', values: 0+0x9 600+0x110}
  - {series: 'spotcheck_dataset_provider_behind_since_seconds{namespace="n", dataset="d", provider="good"}', values: 0+0x120}
  alert_rule_test:
  - {eval_time: 30m, alertname: SpotcheckProviderEvades}
  - eval_time: 2h
    alertname: SpotcheckProviderEvades
    exp_alerts:
    - exp_labels: {namespace: "n", contract: c, provider: bad, severity: warning}
      exp_annotations: {summary: n/bad keeps failing queries or withholding rows. See kubectl spotcheck ledger.}
  - {eval_time: 69m, alertname: SpotcheckProviderLags}
  - eval_time: 72m
    alertname: SpotcheckProviderLags
    exp_alerts:
    - exp_labels: {namespace: "n", dataset: d, provider: bad, severity: warning}
      exp_annotations: {summary: bad is over an hour behind dataset n/d.}

- interval: 1m
  input_series:
  - {series: 'spotcheck_dataset_stale{namespace="n", dataset="bad"}', values: 1+0x60}
  - {series: 'spotcheck_dataset_stale{namespace="n", dataset="good"}', values: 1+0x5 0+0x55}
  - {series: 'spotcheck_dataset_ready{namespace="n", dataset="bad"}', values: 0+0x60}
  - {series: 'spotcheck_dataset_ready{namespace="n", dataset="good"}', values: 0+0x20 1+0x40}
  - {series: 'spotcheck_dataset_replication_slot_retained_bytes{namespace="n", dataset="bad", provider="ours"}', values: 0+1000000000x60}
  - {series: 'spotcheck_dataset_replication_slot_retained_bytes{namespace="n", dataset="good", provider="ours"}', values: 1000000+0x60}
  alert_rule_test:
  - {eval_time: 9m, alertname: SpotcheckDatasetStale}
  - eval_time: 15m
    alertname: SpotcheckDatasetStale
    exp_alerts:
    - exp_labels: {namespace: "n", dataset: bad, severity: warning}
      exp_annotations: {summary: A table of n/bad is not kept equal to its source. See its Stale condition.}
  - {eval_time: 25m, alertname: SpotcheckDatasetNotReady}
  - eval_time: 35m
    alertname: SpotcheckDatasetNotReady
    exp_alerts:
    - exp_labels: {namespace: "n", dataset: bad, severity: warning}
      exp_annotations: {summary: See the Ready condition of dataset n/bad.}
  - {eval_time: 15m, alertname: SpotcheckSlotRetainsLog}
  - eval_time: 25m
    alertname: SpotcheckSlotRetainsLog
    exp_alerts:
    - exp_labels: {namespace: "n", dataset: bad, provider: ours, severity: warning}
      exp_annotations: {summary: ours keeps over 5 GB of its log for dataset n/bad.}
