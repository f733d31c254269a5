package metrics

import (
	"slices"
	"strings"
	"testing"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	ctrlmetrics "sigs.k8s.io/controller-runtime/pkg/metrics"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// seriesOf returns the value of each gauge and counter that has the label namespace="n", by its name and its labels' values.
func seriesOf(t *testing.T) map[string]float64 {
	t.Helper()
	families, err := ctrlmetrics.Registry.Gather()
	if err != nil {
		t.Fatal(err)
	}
	series := map[string]float64{}
	for _, family := range families {
		for _, m := range family.GetMetric() {
			key := []string{family.GetName()}
			for _, label := range m.GetLabel() {
				key = append(key, label.GetValue())
			}
			if slices.Contains(key, "n") {
				series[strings.Join(key, " ")] = m.GetGauge().GetValue() + m.GetCounter().GetValue()
			}
		}
	}
	return series
}

func TestSeriesFollowTheirObjectsAndGoWithThem(t *testing.T) {
	contract := &v1alpha1.VerificationContract{}
	contract.Namespace, contract.Name = "n", "c"
	contract.Status.Deterrence = &v1alpha1.Deterrence{Alpha: "0.1"}
	contract.Status.Books = &v1alpha1.Books{Dropped: 4}
	contract.Status.Ledger = []v1alpha1.Account{
		{Provider: "a", Currency: "EUR", Earned: "1", Fined: "2", Outstanding: "2", AtStake: "0.5", Payable: "-1.5"},
	}
	ds := &v1alpha1.OutsourcedDataset{}
	ds.Namespace, ds.Name, ds.Status.Providers = "n", "d", []v1alpha1.CopyStatus{{Name: "a", Lag: 3}}
	audited := record.Case{
		Commit:  &record.Commit{Query: record.Query{Contract: record.Contract{Namespace: "n", Name: "c"}}, Answer: &record.Answer{}},
		Receipt: &record.Receipt{Verdict: record.Verified, Check: &record.Check{}, Audit: &record.Audit{}},
	}
	SetContract(contract)
	SetDataset(ds)
	SetProvider("n", "a", true, 0)
	Observe(audited)
	ObserveDuration(audited, time.Second)
	series := seriesOf(t)
	for name, want := range map[string]float64{
		"spotcheck_ledger_payable c EUR n a": -1.5, "spotcheck_verdicts_total c n Verified": 1, "spotcheck_verdicts_total c n Cheated": 0,
		"spotcheck_dataset_provider_lag_snapshots d n a": 3, "spotcheck_provider_ready n a": 1, "spotcheck_ledger_dropped_records c n": 4,
	} {
		if got, ok := series[name]; !ok || got != want {
			t.Errorf("%s is %v, and exists: %v", name, got, ok)
		}
	}

	ForgetContract("n", "c")
	ForgetDataset("n", "d")
	ForgetProvider("n", "a")
	if left := seriesOf(t); len(left) > 0 {
		t.Errorf("these are left: %v", left)
	}
}

func TestAContractThatOnlyWatchesHasNoSeriesToAlertOn(t *testing.T) {
	defer ForgetContract("n", "c")
	for _, reason := range []reasons.Reason{reasons.CheatingPays, reasons.OnlyWatches} {
		contract := &v1alpha1.VerificationContract{ObjectMeta: metav1.ObjectMeta{Namespace: "n", Name: "c"}}
		contract.Status.Conditions = []metav1.Condition{
			{Type: v1alpha1.ConditionDeterrent, Status: metav1.ConditionFalse, Reason: string(reason)},
		}
		SetContract(contract)
		if _, found := seriesOf(t)["spotcheck_contract_deterrent c n"]; found == (reason == reasons.OnlyWatches) {
			t.Errorf("%s: the series is there: %t", reason, found)
		}
	}
}
