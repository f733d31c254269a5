package cluster

import (
	"fmt"
	"testing"

	"sigs.k8s.io/yaml"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
)

func decode[T any](t *testing.T, text string) *T {
	t.Helper()
	object := new(T)
	if err := yaml.UnmarshalStrict([]byte("{"+text+"}"), object); err != nil {
		t.Fatal(err)
	}
	return object
}

func TestWhatAContractsQueriesRead(t *testing.T) {
	const newest = "serving: true, version: v2, snapshot: 7, "
	for _, c := range []struct{ name, spec, status, want string }{
		{"the newest", "", newest + "providers: [{name: a, version: v1}, {name: b, version: v2, snapshot: 7}]", "v2 7"},
		{"the latest that one has", "", newest + "providers: [{name: a, version: v2, snapshot: 5}, {name: b, version: v2, snapshot: 6}]", "v2 6"},
		{"not another's copy", "", newest + "providers: [{name: a, version: v1}, {name: other, version: v2, snapshot: 7}]", "v1 0"},
		{"a status with no list", "", "serving: true, version: v1", "v1 0"},
		{"no copy yet", "", newest + "providers: [{name: a}, {name: b}]", "DatasetNotReady"},
		{"not serving", "", "version: v1, providers: [{name: a, version: v1}]", "DatasetNotReady"},
		{"suspended", "suspend: true", newest, "Suspended"},
		{"an auditor with no copy", "auditorRef: {name: own}", newest, "InvalidSpec"},
	} {
		contract := decode[v1alpha1.VerificationContract](t,
			"spec: {datasetRef: {name: d}, providerRefs: [{name: a}, {name: b}], falseAlarmRate: 0.1, auditDeadline: 1h, "+c.spec+"}")
		ds := decode[v1alpha1.OutsourcedDataset](t, "spec: {providerRefs: [{name: a}, {name: b}, {name: other}]}, status: {"+c.status+"}")
		var got string
		if terms, hold := TermsOf(contract, ds); hold != nil {
			got = string(hold.Reason)
		} else {
			got = fmt.Sprint(terms.Dataset.Version, " ", terms.Snapshot.Number)
		}
		if got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

func TestWhereASecretMayBeSent(t *testing.T) {
	for allowed, want := range map[string]bool{
		"db.example:5432": true, "other.example, DB.example:5432": true, "*": true,
		"": false, "db.example": false, "*.example:5432": false, "db.example:54321": false,
	} {
		if maySend(allowed, "db.example:5432") != want {
			t.Errorf("%q allows it: %v", allowed, !want)
		}
	}
}

func TestTheClustersViewOfTheBooks(t *testing.T) {
	contract := decode[v1alpha1.VerificationContract](t, `metadata: {uid: new}, status: {ledger: [{provider: a, answered: 3, earned: "1.5"}],
		books: {store: s, sequence: 7, pending: 2, writtenTo: old}, pendingAudits: [{id: x}]}`)
	issued := decode[v1alpha1.Penalty](t, `metadata: {name: p}, spec: {amount: "500", resolution: Paid, evidence: {key: k}}`)
	view := ViewOf(contract, []v1alpha1.Penalty{*issued, *decode[v1alpha1.Penalty](t, "metadata: {name: by-hand}")})
	if view.Position != (ledger.Position{Store: "s", Sequence: 7}) || view.SameObject || view.OpenIsWhole {
		t.Errorf("a restored status that lists one of two audits reads as %+v", view)
	}
	if len(view.Fines) != 1 || view.Fines[0].Amount.String() != "500" || view.Resolutions["p"] != ledger.Paid {
		t.Errorf("its fines are %+v, resolved as %v", view.Fines, view.Resolutions)
	}
	if view.Accounts[0].Earned.String() != "1.5" {
		t.Errorf("its accounts are %+v", view.Accounts)
	}
}
