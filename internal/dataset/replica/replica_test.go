package replica_test

import (
	"errors"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/internal/fixture"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replica"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

var at = replica.Placement{Provider: "acme", Target: "here", Login: "first"}

func quietly(replica.Step, *manifest.Table, int64) {}

// expectState checks whether a copy may be queried, and whether its provider may be fined.
func expectState(t *testing.T, when string, v *manifest.Version, inService, liable bool) {
	t.Helper()
	gotInService, err := replica.InService(t.Context(), v.Store(), v.DatasetRef, at)
	servers.Must(t, err)
	gotLiable, err := replica.Liable(t.Context(), v.Store(), v.DatasetRef, at)
	servers.Must(t, err)
	if gotInService != inService || gotLiable != liable {
		t.Errorf("%s: in service is %t, and liable is %t", when, gotInService, gotLiable)
	}
}

func TestAProviderIsLiableOnlyForWhatItReturnedAndWeLeftAlone(t *testing.T) {
	ctx, sealed, p := t.Context(), fixture.Numbers(t, t.TempDir(), 5), servers.Connect(t, servers.NewReference(t).Config)
	v, c := sealed.Version, replica.Of(sealed.Version, at, p)
	someRows := func(table *manifest.Table, _ ...int64) value.Stream { return sealed.Rows(table, 1, 2) }

	if err := c.Place(ctx, someRows, quietly); !errors.As(err, new(*record.Tampering)) {
		t.Errorf("a faulty load gave %v", err)
	}
	expectState(t, "after a faulty load", v, false, false)
	servers.Must(t, c.Place(ctx, sealed.Rows, quietly))
	expectState(t, "once placed", v, true, true)

	servers.Must(t, replica.Spoil(ctx, v.Store(), v.DatasetRef, at, "a row is wrong"))
	expectState(t, "once spoiled", v, false, true)
	if err := c.Place(ctx, someRows, quietly); err == nil {
		t.Error("a spoiled copy was not loaded again")
	}
	expectState(t, "after a faulty reload", v, false, false)
	servers.Must(t, c.Place(ctx, sealed.Rows, quietly))
	expectState(t, "once reloaded", v, true, true)

	servers.Must(t, replica.Retire(ctx, v.Store(), v.DatasetRef, func(placed replica.Placement) error {
		expectState(t, "while it is dropped", v, false, false)
		return p.Drop(ctx, placed.Tables[0])
	}))
	if !c.HasLostATable(ctx, c.ProveLogin(ctx)) {
		t.Error("the table outlived its version")
	}
}

func TestEachLoginMustProveItself(t *testing.T) {
	ctx, sealed, p := t.Context(), fixture.Numbers(t, t.TempDir(), 5), servers.Connect(t, servers.NewReference(t).Config)
	v, rotated := sealed.Version, replica.Placement{Provider: at.Provider, Target: at.Target, Login: "second"}
	expectProven := func(want ...bool) {
		t.Helper()
		for i, login := range []replica.Placement{at, rotated} {
			if when, err := replica.LoginProvenAt(ctx, v.Store(), v.DatasetRef, login); err != nil || when.IsZero() == want[i] {
				t.Errorf("the %s login was proven at %v: %v", login.Login, when, err)
			}
		}
	}
	servers.Must(t, replica.Of(v, at, p).Place(ctx, sealed.Rows, quietly))
	expectProven(true, false)
	servers.Must(t, replica.Of(v, rotated, p).ProveLogin(ctx))
	expectProven(true, true)
	servers.Must(t, replica.ForgetLogins(ctx, v.Store(), fixture.Dataset))
	expectProven(false, false)
}

func TestACopyLagsUntilItHasCaughtUp(t *testing.T) {
	ctx, l, p := t.Context(), fixture.NewLive(t, "k,v\n1,a\n2,b\n", "k"), servers.Connect(t, servers.NewReference(t).Config)
	servers.Must(t, replica.Of(l.First(), at, p).Place(ctx, l.Sealed.Rows, quietly))
	l.Change("a.csv", "k,v\n1,x\n3,c\n")
	head := l.Change("a.csv", "k,v\n1,y\n3,c\n")
	c := replica.Of(head, at, p)
	if err := replica.RequireReturned(ctx, head.Store(), head.View(), at); !errors.Is(err, replica.ErrLagging) {
		t.Errorf("before it caught up: %v", err)
	}
	if err := c.RequireWhole(ctx, &head.Tables[0]); !errors.As(err, new(*record.Tampering)) {
		t.Errorf("a copy that lacks rows gave %v", err)
	}
	servers.Must(t, c.CatchUp(ctx, l.History, quietly))
	servers.Must(t, replica.RequireReturned(ctx, head.Store(), head.View(), at))
	servers.Must(t, c.RequireWhole(ctx, &head.Tables[0]))
}
