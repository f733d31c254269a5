package publish_test

import (
	"context"
	"strings"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// withStandby sends the question of which rows are dead to another server.
type withStandby struct {
	provider.Provider
	standby provider.Provider
}

func (p withStandby) Query(ctx context.Context, sql string, receive value.Receiver) error {
	if strings.Contains(sql, "WHERE "+tree.DiedColumn+" >") {
		return p.standby.Query(ctx, sql, receive)
	}
	return p.Provider.Query(ctx, sql, receive)
}

// A standby is ahead for a while after its primary has been restored.
func TestAChangeIsSentWholeThoughAStandbyHasPartOfIt(t *testing.T) {
	r := newRig(t, []string{"k"}, "ahead", "restored")
	r.write("a.csv", "k,v\n1,a\n2,b\n")
	r.sync()
	r.links["restored"].Provider = withStandby{r.links["restored"].Provider, r.links["ahead"].Provider}
	r.write("a.csv", "k,v\n2,b\n3,c\n")
	if got := r.rows(r.sync(), "restored"); got != "2 b;3 c" {
		t.Errorf("the primary has %s", got)
	}
}

// readsElsewhere sends every query to another server.
type readsElsewhere struct {
	provider.Provider
	standby provider.Provider
}

func (p readsElsewhere) Query(ctx context.Context, sql string, receive value.Receiver) error {
	return p.standby.Query(ctx, sql, receive)
}

// losesChanges takes changes and keeps none.
type losesChanges struct{ provider.Provider }

func (losesChanges) Apply(context.Context, provider.Table, provider.Change) error { return nil }

func TestAChangeDoesNotHideARemovalThatThePrimaryLacks(t *testing.T) {
	r := newRig(t, []string{"k"}, "ahead", "restored")
	r.write("a.csv", "k,v\n1,a\n2,b\n")
	r.sync()
	primary, standby := r.links["restored"].Provider, r.links["ahead"].Provider
	r.links["restored"].Provider = readsElsewhere{losesChanges{primary}, standby}
	r.write("a.csv", "k,v\n2,b\n")
	r.sync()
	r.links["restored"].Provider = readsElsewhere{primary, standby}
	r.write("a.csv", "k,v\n2,b\n3,c\n")
	state := r.sync()
	r.links["restored"].Provider = primary
	if got := r.rows(state, "restored"); got != "1 a;2 b" {
		t.Errorf("the primary has %s", got)
	}
}
