apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: spotcheck
spec:
  groups:
  - name: spotcheck
    rules:
    - alert: SpotcheckProviderFined
      expr: increase(spotcheck_verdicts_total{verdict=~"Cheated|Disputed"}[15m]) > 0
      labels: {severity: critical}
      annotations: {summary: "A query under {{ $labels.namespace }}/{{ $labels.contract }} was {{ $labels.verdict }}. See kubectl get penalties."}
    - alert: SpotcheckChecksInconclusive
      expr: increase(spotcheck_verdicts_total{verdict="Inconclusive"}[1h]) > 0
      labels: {severity: warning}
      annotations: {summary: "A check under {{ $labels.namespace }}/{{ $labels.contract }} was waived, or could not decide."}
    - alert: SpotcheckContractDoesNotDeter
      expr: spotcheck_contract_deterrent == 0
      for: 30m
      labels: {severity: warning}
      annotations: {summary: "See the Deterrent condition of {{ $labels.namespace }}/{{ $labels.contract }}."}
    - alert: SpotcheckTooFewChecks
      # Under half the checks expected, of a hundred or more: chance does that less than once in a million.
      expr: |
        sum by (namespace, contract) (increase(spotcheck_coins_total{check="true"}[1d]))
          < 0.5 * (sum by (namespace, contract) (increase(spotcheck_coins_total[1d]))
            * min by (namespace, contract) (min_over_time(spotcheck_contract_alpha[1d])) >= 100)
      labels: {severity: warning}
      annotations: {summary: "{{ $labels.namespace }}/{{ $labels.contract }} checks far fewer answers than its alpha."}
    - alert: SpotcheckProviderContained
      expr: spotcheck_provider_pending_audits > 0
      for: 15m
      labels: {severity: warning}
      annotations: {summary: "{{ $labels.namespace }}/{{ $labels.provider }} owes an audit, and its fine is at stake. Rule out your own network."}
    - alert: SpotcheckProviderEvades
      expr: delta(spotcheck_ledger_withheld[1d]) > 10 or delta(spotcheck_ledger_failed[1d]) > 100
      labels: {severity: warning}
      annotations: {summary: "{{ $labels.namespace }}/{{ $labels.provider }} keeps failing queries or withholding rows. See kubectl spotcheck ledger."}
    - alert: SpotcheckProviderDown
      expr: spotcheck_provider_ready == 0 and spotcheck_provider_pending_audits == 0
      for: 15m
      labels: {severity: warning}
      annotations: {summary: "{{ $labels.namespace }}/{{ $labels.provider }} cannot take queries."}
    - alert: SpotcheckProviderLags
      expr: time() - (spotcheck_dataset_provider_behind_since_seconds > 0) > 3600
      labels: {severity: warning}
      annotations: {summary: "{{ $labels.provider }} is over an hour behind dataset {{ $labels.namespace }}/{{ $labels.dataset }}."}
    - alert: SpotcheckDatasetStale
      expr: spotcheck_dataset_stale == 1
      for: 10m
      labels: {severity: warning}
      annotations: {summary: "A table of {{ $labels.namespace }}/{{ $labels.dataset }} is not kept equal to its source. See its Stale condition."}
    - alert: SpotcheckDatasetNotReady
      expr: spotcheck_dataset_ready == 0
      for: 30m
      labels: {severity: warning}
      annotations: {summary: "See the Ready condition of dataset {{ $labels.namespace }}/{{ $labels.dataset }}."}
    - alert: SpotcheckSlotRetainsLog
      expr: spotcheck_dataset_replication_slot_retained_bytes > 5e9
      for: 15m
      labels: {severity: warning}
      annotations: {summary: "{{ $labels.provider }} keeps over 5 GB of its log for dataset {{ $labels.namespace }}/{{ $labels.dataset }}."}
