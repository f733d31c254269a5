package history_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/history"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/internal/fixture"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// threeSnapshots adds a row, and then changes one.
func threeSnapshots(t *testing.T) (*fixture.Live, []*manifest.Version) {
	l := fixture.NewLive(t, "k,v\n1,a\n2,b\n", "k")
	return l, []*manifest.Version{l.First(), l.Change("b.csv", "k,v\n3,c\n"), l.Change("a.csv", "k,v\n1,x\n2,b\n")}
}

func TestAReopenedHistoryHasEverySnapshot(t *testing.T) {
	l, versions := threeSnapshots(t)
	reopened, err := history.Open(t.Context(), l.Sealed.Store(), fixture.Key, l.Sealed.DatasetRef)
	fixture.Must(t, err)
	for i, want := range slices.Backward([]string{"2 [2] [] 1", "3 [2 3] [] 2", "4 [2 3 4] [{1 3}] 2"}) {
		v, err := reopened.At(t.Context(), versions[i].Snapshot)
		fixture.Must(t, err)
		if table := v.Tables[0]; fmt.Sprint(table.Rows, table.Ends, table.Deaths(), table.Files) != want {
			t.Errorf("snapshot %d has %v, want %s", i+1, fmt.Sprint(table.Rows, table.Ends, table.Deaths(), table.Files), want)
		}
	}
	for _, unknown := range []record.Snapshot{{}, {Number: 2, ID: "of a lost change"}, {Number: 4}} {
		if _, err := reopened.At(t.Context(), unknown); !history.IsOutdated(err) {
			t.Errorf("snapshot %v gave %v", unknown, err)
		}
	}
}

func TestASnapshotIsRecordedOnlyOnce(t *testing.T) {
	_, versions := threeSnapshots(t)
	err := history.Append(t.Context(), versions[1], history.NewChange(versions[1]))
	if err == nil || !strings.Contains(err.Error(), "another manager") {
		t.Errorf("got %v", err)
	}
}

func TestAStoreThatLosesAChangeOutdatesTheHistory(t *testing.T) {
	l, _ := threeSnapshots(t)
	fixture.Must(t, l.Sealed.Store().Delete(t.Context(), "datasets/n/d/"+l.Sealed.DatasetRef.Version+"/changes/3"))
	if _, err := l.Newest(t.Context()); !history.IsOutdated(err) {
		t.Errorf("got %v", err)
	}
}

func TestTheBacklogHasNewRowsUntilTheyAreDropped(t *testing.T) {
	l, versions := threeSnapshots(t)
	ctx, table := t.Context(), &versions[2].Tables[0]
	if got := fixture.Text(t, l.RowsAfter(ctx, table, 2)); got != "[[3 c 3] [1 x 4]]" {
		t.Errorf("it has %s", got)
	}
	fixture.Must(t, l.DropBacklog(ctx, versions[1].Snapshot.Number))
	if got := fixture.Text(t, l.RowsAfter(ctx, table, 3)); got != "[[1 x 4]]" {
		t.Errorf("it kept %s", got)
	}
	if err := l.RowsAfter(ctx, table, 2)(value.Discard); !errors.Is(err, history.ErrTooFarBehind) {
		t.Errorf("rows that were dropped gave %v", err)
	}
}
