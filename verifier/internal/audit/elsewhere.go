package audit

import (
	"context"
	"errors"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/history"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// An audit needs the right answer, from anywhere. Rows that a party does not give come from the store's changes, or from other copies.

// readElsewhere fills the gaps in the local copy, as far as it can. Nobody owes these reads, so they bring no fine.
// A copy that turns out to be altered is taken out of service.
func (c *Case) readElsewhere(ctx context.Context) error {
	if err := c.readChanges(ctx); err != nil {
		return err
	}
	s, err := c.state(ctx)
	if err != nil {
		return err
	}
	spoiledToo := c.Current().OfSpoiledCopy
	for _, name := range c.Commit.Terms.Providers {
		if c.copy.missing == 0 || c.Current().Party(name) != nil && !spoiledToo {
			continue
		}
		link, err := c.link(ctx, name)
		if err != nil {
			continue
		}
		if held := s.Copy(c.copyAt(link).Key); !held.Accepted || held.NeedsReload() && !spoiledToo {
			continue
		}
		scans := c.newScans()
		for i := range scans {
			scans[i].Lacking(c.copy.tables[i].have)
		}
		_, err = c.timedRead(ctx, c.Grace(), func(ctx context.Context, progress func()) error { return c.read(ctx, link, scans, progress) })
		if c.copy.broken {
			return err
		}
		if tampering, ok := errors.AsType[*record.Tampering](err); ok && s.Proven(c.copyAt(link).Key, link.Login) {
			_ = c.copyAt(link).Spoil(ctx, tampering) // its own next audit will find the same
		}
	}
	return nil
}

// readChanges takes from the store the rows that changes have added, if the local copy lacks them and the store still has them.
func (c *Case) readChanges(ctx context.Context) error {
	for i, use := range c.Plan.Tables {
		t := c.table(use)
		lacking := slices.IndexFunc(t.Ends, func(end int64) bool { return end > t.Rows-t.Added && !c.copy.tables[i].have.Has(end) })
		if lacking < 0 {
			continue
		}
		kept := append(slices.Clone(use.Columns), len(t.Columns))
		err := c.extend(i, func(sink value.Sink) error {
			return c.Version.History.RowsAfter(ctx, t, t.FirstID(lacking)-1)(func(row value.Row) error {
				c.Rows++
				return sink(row.Pick(kept))
			})
		})
		if err != nil && !errors.Is(err, history.ErrTooFarBehind) {
			return err
		}
	}
	return nil
}
