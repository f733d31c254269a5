package terms_test

import (
	"fmt"
	"testing"

	"sigs.k8s.io/yaml"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/kube/terms"
)

func specOf(t *testing.T, fields string) (spec v1alpha1.VerificationContractSpec) {
	t.Helper()
	if err := yaml.UnmarshalStrict([]byte("{"+fields+"}"), &spec); err != nil {
		t.Fatal(err)
	}
	return spec
}

func TestDefaultsAndBounds(t *testing.T) {
	for fields, want := range map[string]v1alpha1.Deterrence{
		// The least α is G / (floor × (F + P)), and the least fine G / (α × floor) − P.
		"price: 1, fine: 499":                             {Alpha: "0.02", MinimumAlpha: "0.02", MinimumFine: "499", ExpectedOverhead: "0"},
		"price: 1, fine: 499, maxGain: 0.5, alpha: 0.1":   {Alpha: "0.1", MinimumAlpha: "0.01", MinimumFine: "49", ExpectedOverhead: "0"},
		"price: 1, fine: 9, mode: CrossCheck, alpha: 0.3": {Alpha: "0.3", MinimumAlpha: "0.1", MinimumFine: "2.34", ExpectedOverhead: "0.3"},
		"auditCost: 5": {Alpha: "1"},
	} {
		if got := terms.Deterrence(terms.Game(specOf(t, fields))); *got != want {
			t.Errorf("%s: got %+v, want %+v", fields, *got, want)
		}
	}
}

func TestValidate(t *testing.T) {
	for fields, want := range map[string]string{
		"datasetRef: {name: d}, price: 1": "<nil>",
		"alpha: 1.5":                      "alpha is 1.5, and must be from 0 to 1",
		"price: 1, maxGain: 2":            "maxGain is 2, and must be from 0 to 1",
		"mode: Trust":                     `mode "Trust" is not Sample, CrossCheck or CrossCheckAudit`,
		"mode: Sample":                    "mode Sample needs a dataset",
		"mode: CrossCheck":                "mode CrossCheck needs at least two providers",
	} {
		if got := fmt.Sprint(terms.Validate(specOf(t, fields))); got != want {
			t.Errorf("%s: got %s, want %s", fields, got, want)
		}
	}
}
