package publish_test

import (
	"context"
	"errors"
	"math"
	"testing"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/publish"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replica"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// twoTables is a rig with the tables a and b, each of a file of its name.
func twoTables(t *testing.T, inPlace bool, providers ...string) *rig {
	r := newRig(t, nil, providers...)
	r.spec.InPlace, r.spec.Tables = inPlace, []publish.Table{r.fileTable("a", "a.csv"), r.fileTable("b", "b.csv")}
	r.write("a.csv", "k\n1\n", "b.csv", "k\n10\n")
	r.restart()
	return r
}

const bothTables = "SELECT k::text FROM a UNION ALL SELECT k::text FROM b"

// loadCounter counts the tables that a provider is sent whole.
type loadCounter struct {
	provider.Provider
	loads *int
}

func (c loadCounter) Load(ctx context.Context, t provider.Table, rows value.Stream) error {
	*c.loads++
	return c.Provider.Load(ctx, t, rows)
}

func (r *rig) countLoads(name string) *int {
	counter := loadCounter{r.links[name].Provider, new(int)}
	r.links[name].Provider = counter
	return counter.loads
}

func TestANewVersionLoadsOnlyTheTableThatNeedsIt(t *testing.T) {
	for _, inPlace := range []bool{false, true} {
		r := twoTables(t, inPlace, "acme")
		r.sync()
		r.write("b.csv", "k\n10\n20\n")
		before, loads := r.sync(), r.countLoads("acme")
		r.write("a.csv", "k\none\n")
		after := r.sync()
		if *loads != 1 || after.Version == before.Version || after.Table("b").Remote != before.Table("b").Remote {
			t.Errorf("in place %t: %d tables were loaded for %v, after %v", inPlace, *loads, after.RemoteNames(), before.RemoteNames())
		}

		drop := func(c protocol.Copy) (err error) {
			for _, table := range c.Tables {
				err = errors.Join(err, r.links["acme"].Drop(t.Context(), table))
			}
			return err
		}
		servers.Must(t, replica.Retire(t.Context(), r.store, r.logs, before.DatasetRef, drop))
		r.restart()
		r.write("b.csv", "k\n20\n30\n")
		last := r.sync()
		if got := r.answer(last, "acme", bothTables); got != "20;30;one" || inPlace && last.Version != after.Version {
			t.Errorf("in place %t: once the earlier version is gone it has %q", inPlace, got)
		}
		servers.Must(t, scan.ReadBack(t.Context(), r.links["acme"], last, last.Table("b"), func(int64) {}))
	}
}

func TestAProviderThatMissedChangesToAKeptTableGetsJustThose(t *testing.T) {
	r := twoTables(t, true, "first", "second")
	r.sync()
	r.down["second"] = true
	r.write("b.csv", "k\n20\n")
	r.follower.Sync(t.Context())
	r.write("a.csv", "k\none\n")
	r.follower.Sync(t.Context())
	r.restart()
	r.down["second"] = false
	loads := r.countLoads("second")
	if got := r.answer(r.sync(), "second", bothTables); got != "20;one" || *loads != 1 {
		t.Errorf("it has %q, after %d loads", got, *loads)
	}
}

func TestABrokenSourceHoldsBackOnlyItsOwnTable(t *testing.T) {
	for _, inPlace := range []bool{false, true} {
		r := twoTables(t, inPlace, "acme")
		r.sync()
		broke := time.Now()
		r.write("a.csv", "k\n\"1\n", "b.csv", "k\n20\n")
		s := r.follower.Sync(t.Context())
		if got := r.answer(s.Version, "acme", bothTables); got != "1;20" || !errors.As(s.Failure, new(*source.Error)) {
			t.Errorf("in place %t: it has %q, and fails with %v", inPlace, got, s.Failure)
		}
		if a, b := s.Sources[0], s.Sources[1]; a.Problem == nil || !a.AsOf.Before(broke) || b.Problem != nil || b.AsOf.Before(broke) {
			t.Errorf("in place %t: the sources are %+v", inPlace, s.Sources)
		}
		r.write("a.csv", removed)
		if s = r.follower.Sync(t.Context()); s.Failure != nil || !s.Sources[0].IsGone || s.Sources[0].Problem != nil {
			t.Errorf("in place %t: once the file is gone, the status is %+v", inPlace, s)
		}
	}
}

func TestAnEditOfTheSpecLeavesTheOtherTablesAlone(t *testing.T) {
	r := twoTables(t, true, "acme")
	r.sync()
	loads := r.countLoads("acme")
	r.write("c.csv", "k\n5\n", "b.csv", removed)
	r.spec.Identity.Spec, r.spec.Tables[0] = "edited", r.fileTable("c", "c.csv")
	r.restart()
	if v := r.sync(); *loads != 1 || v.Table("a") != nil || r.answer(v, "acme", "SELECT b.k + c.k FROM b, c") != "15" {
		t.Errorf("it has %v, after %d loads", v.RemoteNames(), *loads)
	}
}

func TestARewriteThatFailsAtAnyWriteLosesNoChange(t *testing.T) {
	for writes, done := int32(0), false; !done; writes++ {
		r := twoTables(t, true, "acme")
		r.sync()
		filling := &fillingStore{Store: r.store}
		filling.left.Store(writes)
		r.store = filling
		r.restart()
		r.write("a.csv", "k\none\n", "b.csv", "k\n20\n")
		done = r.follower.Sync(t.Context()).Failure == nil
		filling.left.Store(math.MaxInt32)
		if writes%2 == 0 {
			r.restart()
		}
		r.write("b.csv", "k\n30\n")
		if got := r.answer(r.sync(), "acme", bothTables); got != "30;one" {
			t.Errorf("after %d writes it has %q", writes, got)
		}
	}
}
