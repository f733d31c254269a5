package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spotcheck-dev/spotcheck/internal/dataset"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Trusted lets the owner's own engine say what is right. The parties need show nothing.
//
// Before it convicts, the auditor shows that its copy is whole, and answers again. Damage that came or went
// on either side of that fingerprint makes its two answers differ.
func (c *Case) Trusted(ctx context.Context) error {
	for _, p := range c.Parties {
		p.shown = true
	}
	c.Report("Asking the auditor, " + c.Commit.Terms.Auditor + ".")
	if err := c.settle(ctx, c.askAuditor(nil), c.askAuditor(c.requireWhole)); err != nil {
		return err
	}
	return c.undecided
}

// askAuditor is the auditor as a witness, once it has passed a test, if one is given.
func (c *Case) askAuditor(test func(context.Context, *links.Link) error) witness {
	ask := func(ctx context.Context, sink value.Sink) error {
		auditor, err := c.inService(ctx, c.Commit.Terms.Auditor)
		if err == nil && test != nil {
			err = test(ctx, auditor)
		}
		if err != nil {
			return err
		}
		dialect, err := auditor.Dialect(ctx)
		if err != nil {
			return err
		}
		sql, err := c.Plan.SQL.For(dialect)
		if err != nil {
			return err
		}
		return provider.Select(ctx, auditor, sql, c.Plan.Shape.Columns)(sink)
	}
	return func(ctx context.Context) value.Stream {
		return func(sink value.Sink) error {
			if err := ask(ctx, sink); err != nil {
				return fmt.Errorf("auditor %s: %w", c.Commit.Terms.Auditor, err)
			}
			return nil
		}
	}
}

// requireWhole takes a damaged copy out of service, so that it is loaded again and the audit can go on.
func (c *Case) requireWhole(ctx context.Context, auditor *links.Link) error {
	for _, use := range c.Plan.Tables {
		err := c.Version.RequireWhole(ctx, auditor.Placement(), auditor, c.table(use))
		if damage, ok := errors.AsType[*dataset.Tampering](err); ok {
			return cmp.Or(c.spoil(ctx, auditor.Placement(), damage.Error()), fmt.Errorf("its copy is damaged: %w", damage))
		}
		if err != nil {
			return err
		}
	}
	return nil
}
