package replica_test

import (
	"errors"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/internal/fixture"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replica"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/statelog"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

var at = replica.Placement{Provider: "acme", Target: "here", Login: "first"}

func quietly(replica.Step, *manifest.Table, int64) {}

func stateOf(t *testing.T, logs *statelog.Logs) protocol.State {
	t.Helper()
	s, err := logs.Of(fixture.Dataset.Namespace).Latest(t.Context())
	servers.Must(t, err)
	return s
}

func TestACopyIsInServiceOnlyOnceItHasReturnedEveryRow(t *testing.T) {
	ctx, sealed, p := t.Context(), fixture.Numbers(t, t.TempDir(), 5), servers.Connect(t, servers.NewReference(t).Config)
	v, logs := sealed.Version, statelog.New(sealed.Store(), "")
	c := replica.Of(v, at, p).In(logs)
	expect := func(when string, status protocol.CopyStatus, accepted bool) {
		t.Helper()
		if held := stateOf(t, logs).Copy(c.Key); held.Status != status || held.Accepted != accepted {
			t.Errorf("%s: it is %+v", when, held)
		}
	}
	someRows := func(table *manifest.Table, _ ...int64) value.Stream { return sealed.Rows(table, 1, 2) }
	if err := c.Place(ctx, replica.SupplyOf(someRows), quietly); !errors.As(err, new(*record.Tampering)) {
		t.Errorf("a faulty load gave %v", err)
	}
	expect("after a faulty load", protocol.Loading, false)
	servers.Must(t, c.Place(ctx, replica.SupplyOf(sealed.Rows), quietly))
	expect("once placed", protocol.Serving, true)
	servers.Must(t, c.Spoil(ctx, errors.New("a row is wrong")))
	expect("once spoiled", protocol.Spoiled, true)
	if err := c.Place(ctx, replica.SupplyOf(someRows), quietly); err == nil {
		t.Error("a spoiled copy was not loaded again")
	}
	expect("after a faulty reload", protocol.Loading, true)
	servers.Must(t, c.Place(ctx, replica.SupplyOf(sealed.Rows), quietly))
	expect("once reloaded", protocol.Serving, true)

	servers.Must(t, replica.Retire(ctx, v.Store(), logs, v.DatasetRef, func(held protocol.Copy) error {
		expect("while it is dropped", protocol.Retired, false)
		return p.Drop(ctx, held.Tables[0])
	}))
	expect("once dropped", protocol.Absent, false)
	if err := c.Probe(ctx, &v.Tables[0]); !errors.Is(err, replica.ErrLost) {
		t.Errorf("the table outlived its version: %v", err)
	}
}

func TestEachLoginMustProveItself(t *testing.T) {
	ctx, sealed, p := t.Context(), fixture.Numbers(t, t.TempDir(), 5), servers.Connect(t, servers.NewReference(t).Config)
	v, logs := sealed.Version, statelog.New(sealed.Store(), "")
	rotated := replica.Placement{Provider: at.Provider, Target: at.Target, Login: "second"}
	expectProven := func(want ...bool) {
		t.Helper()
		for i, login := range []string{at.Login, rotated.Login} {
			if got := stateOf(t, logs).Proven(at.Key(v.DatasetRef), login); got != want[i] {
				t.Errorf("the %s login is proven: %t", login, got)
			}
		}
	}
	servers.Must(t, replica.Of(v, at, p).In(logs).Place(ctx, replica.SupplyOf(sealed.Rows), quietly))
	expectProven(true, false)
	servers.Must(t, replica.Of(v, rotated, p).In(logs).ProveLogin(ctx, stateOf(t, logs)))
	expectProven(true, true)
}

func TestACopyIsBehindUntilItHasCaughtUp(t *testing.T) {
	ctx, l, p := t.Context(), fixture.NewLive(t, "k,v\n1,a\n2,b\n", "k"), servers.Connect(t, servers.NewReference(t).Config)
	logs := statelog.New(l.First().Store(), "")
	servers.Must(t, replica.Of(l.First(), at, p).In(logs).Place(ctx, replica.SupplyOf(l.Sealed.Rows), quietly))
	l.Change("a.csv", "k,v\n1,x\n3,c\n")
	head := l.Change("a.csv", "k,v\n1,y\n3,c\n")

	c := replica.Of(head, at, p).In(logs)
	if stateOf(t, logs).Copy(c.Key).Refusal(head.Snapshot.Number) == nil {
		t.Error("it may be asked before it has caught up")
	}
	if err := c.RequireWhole(ctx, &head.Tables[0]); !errors.Is(err, scan.ErrBehind) {
		t.Errorf("a copy that lacks changes gave %v", err)
	}
	servers.Must(t, c.CatchUp(ctx, stateOf(t, logs), true, quietly))
	if refusal := stateOf(t, logs).Copy(c.Key).Refusal(head.Snapshot.Number); refusal != nil {
		t.Error(refusal)
	}
	servers.Must(t, c.RequireWhole(ctx, &head.Tables[0]))
}
