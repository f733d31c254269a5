package verifier

import (
	"cmp"
	"errors"
	"testing"
	"time"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

func TestWhatBecomesOfAQueryWithNoAnswer(t *testing.T) {
	now := time.Now()
	down, publishing := &Wait{Reason: reasons.Unreachable}, &Wait{Reason: reasons.DatasetNotReady}
	noTable, noSense := &plan.Refusal{Code: plan.UndefinedTable}, &plan.Refusal{}
	for name, c := range map[string]struct {
		order    Order
		err      error
		failed   []string
		recorded reasons.Reason
		returned error
	}{
		"an object waits until its deadline":    {order: Order{Deadline: now.Add(1)}, err: down, failed: []string{"a"}, returned: down},
		"an object with no deadline waits":      {err: down, returned: down},
		"an object fails at its deadline":       {order: Order{Deadline: now}, err: down, recorded: reasons.Timeout},
		"an object that is refused fails":       {err: noTable, recorded: reasons.InvalidSQL},
		"a table may be in the next version":    {order: Order{Unpublished: publishing}, err: noTable, returned: publishing},
		"no version mends another refusal":      {order: Order{Unpublished: publishing}, err: noSense, recorded: reasons.InvalidSQL},
		"a client's refusal leaves no record":   {order: Order{Interactive: true}, err: noTable, returned: noTable},
		"nor does a query that nobody was sent": {order: Order{Interactive: true, Deadline: now}, err: down, returned: down},
		"a provider that failed a client does":  {order: Order{Interactive: true}, err: down, failed: []string{"a"}, recorded: down.Reason},
	} {
		failure, err := c.order.failureOf(c.err, c.failed, now)
		if recorded := cmp.Or(failure, &record.Failure{}).Reason; recorded != c.recorded || !errors.Is(err, c.returned) {
			t.Errorf("%s: it recorded %q and returned %#v", name, recorded, err)
		}
	}
}
