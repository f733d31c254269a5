package postgres

import (
	"context"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
)

// Misused returns an adapter whose Drop uses a connection that is busy, as a bug would.
func Misused(p provider.Provider) provider.Provider { return misused{p.(postgres)} }

type misused struct{ postgres }

func (m misused) Drop(ctx context.Context, _ string) error {
	return m.write(ctx, func(ctx context.Context, c *connection) error {
		c.Exec(ctx, "SELECT 1")
		return c.exec(ctx, "SELECT 2")
	})
}
