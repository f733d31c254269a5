package audit

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/evaluator"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// A narrow read is tried only if it needs at most one row in minNarrowing. Otherwise a full read is better, since it also fills the
// cache.
const minNarrowing = 10

// tryNarrow reads only the blocks that can hold rows which match the query's filter, and returns the right answer if every
// party gave it. It ignores failures, because the full read that follows meets them again and keeps the clock.
func (c *Case) tryNarrow(ctx context.Context) *record.Result {
	if len(c.Plan.Ranges) == 0 {
		return nil
	}
	use, p := c.Plan.Tables[0], c.Parties[0]
	table := c.table(use)
	narrow := scan.New(c.Version, table, slices.Clone(use.Columns))
	if len(table.Ends) < minNarrowing || narrow.Within(c.Plan.Ranges)*minNarrowing > table.Rows {
		return nil
	}
	c.Report(fmt.Sprintf("Auditing %s, on the blocks that can hold the answer's rows.", p.Provider))
	var read int64
	narrow.Progress = func(rows int) { read += int64(rows) }
	rows, err := c.extracts()[0].Load(func(sink value.Sink) error {
		return c.readWithinGrace(ctx, p, func(ctx context.Context, from provider.Provider) error {
			return narrow.Run(ctx, from, provider.Audit, sink)
		})
	})
	if err != nil {
		return nil
	}
	defer rows.Close()
	got := c.evaluate(ctx, c.on([]*evaluator.Table{rows}, false))
	if got.err != nil {
		return nil
	}
	right := c.ifAllGave(ctx, got.result)
	if right != nil {
		c.Rows += read
	}
	return right
}

// readWithinGrace runs a read that must end within the grace period, so that the party gains nothing by holding it up.
func (c *Case) readWithinGrace(ctx context.Context, p *Party, read func(context.Context, provider.Provider) error) error {
	limited, cancel := context.WithTimeout(ctx, c.Grace())
	defer cancel()
	release, err := c.Admit(limited, p.Provider)
	if err != nil {
		return err
	}
	defer release()
	if _, err := c.inService(limited, p.Provider); err != nil {
		return err
	}
	end, err := c.attempt(ctx, p, true, func(link *links.Link, end *protocol.ReadEnded) error {
		if read(limited, link) != nil {
			end.Outcome = protocol.Unknown
		}
		return nil
	})
	if err == nil && end.Outcome != protocol.Returned {
		return errors.New("the blocks were not read")
	}
	return err
}
