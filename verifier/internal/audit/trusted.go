package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replica"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// Trusted takes the answer of the owner's own engine, the auditor, as the right one. The parties are not asked for rows.
//
// Before a conviction, the auditor's copy is checked to be whole, and the auditor answers again. If the copy was damaged during only
// one of its two answers, they differ, and nobody is convicted.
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

// askAuditor returns an evaluator that asks the auditor. If test is not nil, the auditor must pass it first.
func (c *Case) askAuditor(test func(context.Context, *links.Link) error) evaluator {
	ask := func(ctx context.Context, sink value.Sink) error {
		release, err := c.Admit(ctx, c.Commit.Terms.Auditor)
		if err != nil {
			return err
		}
		defer release()
		auditor, err := c.inService(ctx, c.Commit.Terms.Auditor)
		if err != nil {
			return err
		}
		if test != nil {
			err = test(ctx, auditor)
		}
		if err == nil {
			err = c.selectAt(ctx, auditor, sink)
		}
		return c.spoilIfDamaged(ctx, auditor, err)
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

func (c *Case) selectAt(ctx context.Context, auditor *links.Link, sink value.Sink) error {
	dialect, err := auditor.Dialect(ctx)
	if err != nil {
		return err
	}
	sql, err := c.Plan.SQL.For(dialect)
	if err != nil {
		return err
	}
	return provider.Select(ctx, auditor, string(provider.Audit)+sql, c.Plan.Shape.Columns)(sink)
}

func (c *Case) requireWhole(ctx context.Context, auditor *links.Link) error {
	for _, use := range c.Plan.Tables {
		if err := replica.Of(c.Version, auditor.Placement(), auditor).RequireWhole(ctx, c.table(use)); err != nil {
			return err
		}
	}
	return nil
}

// spoilIfDamaged takes the auditor's copy out of service if that is why it failed, so that it is loaded again and the audit can go on.
func (c *Case) spoilIfDamaged(ctx context.Context, auditor *links.Link, failure error) error {
	if !errors.As(failure, new(*record.Tampering)) && !replica.Of(c.Version, auditor.Placement(), auditor).HasLostATable(ctx, failure) {
		return failure
	}
	return cmp.Or(c.spoil(ctx, auditor.Placement(), failure.Error()), fmt.Errorf("its copy is damaged: %w", failure))
}
