package sample

import (
	"context"
	mathrand "math/rand/v2"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// WithDecoys returns rows for Draw. It asks a provider for the drawn rows mixed with as many others. That is cheaper than
// reading every row, but the provider learns a set that contains the sample, and could pass sample tests with that set alone.
func WithDecoys(ctx context.Context, p provider.Provider, v *manifest.Version, rng *mathrand.Rand) manifest.Rows {
	return func(t *manifest.Table, ids ...int64) value.Stream {
		return func(sink value.Sink) error {
			asked := slices.Clone(ids)
			for range ids {
				asked = append(asked, 1+rng.Int64N(t.Rows))
			}
			return scan.ByID(ctx, p, provider.Audit, v, t, asked)(sink)
		}
	}
}
