package audit

import (
	"context"
	"fmt"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// A narrow read is tried only if it needs at most one row in minNarrowing. Otherwise a full read is better, since it also fills the
// cache.
const minNarrowing = 10

// tryNarrow reads only the blocks that can hold rows which match the query's filter, and clears the party if those give its answer. It
// never convicts. It ignores failures, because the full read that follows meets them again and keeps the clock.
func (c *Case) tryNarrow(ctx context.Context) (cleared bool) {
	if len(c.Plan.Ranges) == 0 || !c.isFresh() {
		return false
	}
	use, p := c.Plan.Tables[0], c.Parties[0]
	table := c.table(use)
	narrow := scan.New(c.Version, table, slices.Clone(use.Columns))
	if len(table.Ends) < minNarrowing || narrow.Within(c.Plan.Ranges)*minNarrowing > table.Rows {
		return false
	}
	rows, err := c.newRows(ctx)
	if err != nil {
		return false
	}
	defer rows.Close()
	c.Report(fmt.Sprintf("Auditing %s, on the blocks that can hold the answer's rows.", p.Provider))
	var read int64
	narrow.Progress = func(rows int) { read += int64(rows) }
	err = rows.load(ctx, table, use.Columns, func(sink value.Sink) error {
		return c.readWithinGrace(ctx, p, func(ctx context.Context, from provider.Provider) error {
			return narrow.Run(ctx, from, provider.Audit, sink)
		})
	})
	if err != nil {
		return false
	}
	first, _ := c.evaluatorsOn(rows)
	got := c.evaluate(ctx, first)
	if got.err != nil || !c.clearBy(ctx, got.result) {
		return false
	}
	c.Rows += read
	return true
}

// readWithinGrace runs a read that must end within the grace period, so that the party gains nothing by holding it up.
func (c *Case) readWithinGrace(ctx context.Context, p *Party, read func(context.Context, provider.Provider) error) error {
	limited, cancel := context.WithTimeout(ctx, c.grace())
	defer cancel()
	release, err := c.Admit(limited, p.Provider)
	if err != nil {
		return err
	}
	defer release()
	link, err := c.inService(limited, p.Provider)
	if err != nil {
		return err
	}
	ended, err := c.attempt(ctx, p)
	if err != nil {
		return err
	}
	defer ended()
	return read(limited, link)
}
