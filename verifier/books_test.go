package verifier_test

import (
	"context"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/test/servers"
	"github.com/spotcheck-dev/spotcheck/verifier"
)

// A backup that is restored a second time leaves no gap in the books, but it takes back the epoch that the first restore began.
func TestAStoreGetsBackTheEpochThatTheClusterRemembers(t *testing.T) {
	folder, err := store.OpenFolder(t.TempDir())
	servers.Must(t, err)
	view := ledger.ClusterView{Exists: true, SameObject: true}
	v := verifier.New(t.Context(), verifier.Config{
		Store: folder, ClusterView: func(context.Context, record.Contract) (ledger.ClusterView, error) { return view, nil },
	})
	for _, c := range []struct{ remembered, want int64 }{{0, 0}, {2, 2}, {2, 2}, {1, 2}} {
		view.Epoch = c.remembered
		if s, err := v.Statement(t.Context(), record.Contract{Namespace: "n", Name: "c"}); err != nil || s.Epoch != c.want {
			t.Errorf("%+v: the epoch is %d: %v", c, s.Epoch, err)
		}
	}
}
