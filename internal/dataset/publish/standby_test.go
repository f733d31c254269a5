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
