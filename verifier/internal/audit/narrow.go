package audit

import (
	"context"
	"fmt"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// narrowestShare is one over the most of a table that is worth reading alone. A read of it all would also fill the cache.
const narrowestShare = 10

// tryNarrow reads only the blocks that a row of the answer can be in, and clears the party if they give its answer.
// Like the cache it can only acquit. Whatever goes wrong here, the full read meets it again, and has the clock to deal with it.
func (c *Case) tryNarrow(ctx context.Context) (cleared bool) {
	if len(c.Plan.Ranges) == 0 || !c.isFresh() {
		return false
	}
	use, p := c.Plan.Tables[0], c.Parties[0]
	table := c.table(use)
	scan := c.Version.Scan(table, slices.Clone(use.Columns))
	if len(table.Ends) < narrowestShare || scan.Within(c.Plan.Ranges)*narrowestShare > table.Rows {
		return false
	}
	rows, err := c.newRows(ctx)
	if err != nil {
		return false
	}
	defer rows.Close()
	c.Report(fmt.Sprintf("Auditing %s, on the blocks that can hold the answer's rows.", p.Provider))
	var read int64
	scan.Progress = func(rows int) { read += int64(rows) }
	err = rows.load(ctx, table, use.Columns, func(sink value.Sink) error {
		return c.briefly(ctx, p, func(ctx context.Context, from provider.Provider) error {
			return scan.Run(ctx, from, provider.Audit, sink)
		})
	})
	if err != nil {
		return false
	}
	first, _ := c.witnessesOf(rows)
	heard := c.hear(ctx, first)
	if heard.err != nil || !c.clearBy(ctx, heard.result) {
		return false
	}
	c.Rows += read
	return true
}

// briefly gives a party so little time for a read that it gains nothing by stalling it.
func (c *Case) briefly(ctx context.Context, p *Party, read func(context.Context, provider.Provider) error) error {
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
