package objects_test

import (
	"slices"
	"testing"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/formats/objects"
)

func TestBooksComeFromTheAccountsOnlyIfTheStatusHasNone(t *testing.T) {
	status := v1alpha1.VerificationContractStatus{Ledger: []v1alpha1.Account{{Answered: 2}, {Answered: 3}}}
	if got := objects.Books(status); got != (v1alpha1.Books{Sequence: 10, Pending: -1}) {
		t.Errorf("an Original status gives %+v", got)
	}
	status.Books = &v1alpha1.Books{Store: "s", Sequence: 11}
	if got := objects.Books(status); got != *status.Books {
		t.Errorf("a current status gives %+v", got)
	}
}

func TestEveryProviderHoldsTheVersionOnlyIfTheStatusListsNone(t *testing.T) {
	ds := &v1alpha1.OutsourcedDataset{}
	ds.Spec.ProviderRefs, ds.Status.Version, ds.Status.KeySecret = []v1alpha1.Reference{{Name: "a"}, {Name: "b"}}, "v", "k"
	want := []v1alpha1.CopyStatus{{Name: "a", Version: "v", KeySecret: "k"}, {Name: "b", Version: "v", KeySecret: "k"}}
	if got := objects.Copies(ds); !slices.Equal(got, want) {
		t.Errorf("an earlier status gives %+v", got)
	}
	ds.Status.Providers = want[:1]
	if got := objects.Copies(ds); !slices.Equal(got, want[:1]) {
		t.Errorf("a current status gives %+v", got)
	}
}
