package audit

import (
	"context"
	"fmt"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/record"
)

// Trusted lets the owner's own engine say what is right. The parties need show nothing.
func (c *Case) Trusted(ctx context.Context) error {
	for _, p := range c.Parties {
		p.shown = true
	}
	return c.holdTo(ctx, func() (record.Result, error) {
		ctx, cancel := context.WithTimeout(ctx, c.Commit.Query.Timeout)
		defer cancel()
		auditor, err := c.holder(ctx, c.Commit.Terms.Auditor)
		if err != nil {
			return record.Result{}, err
		}
		dialect, err := auditor.Dialect(ctx)
		if err != nil {
			return record.Result{}, fmt.Errorf("auditor %s: %w", auditor.Name, err)
		}
		c.Report("Asking the auditor, " + auditor.Name + ".")
		return c.keep(ctx, provider.Select(ctx, auditor, c.Plan.SQL[dialect], c.Plan.Shape.Columns))
	})
}
