package sample

import (
	"context"
	mathrand "math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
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
			slices.Sort(asked)
			signer := v.Signer(t)
			for batch := range slices.Chunk(slices.Compact(asked), 5000) {
				list, left := make([]string, len(batch)), len(batch)
				for i, id := range batch {
					list[i] = strconv.FormatInt(id, 10)
				}
				err := scan.Signed(ctx, p, t, tree.IDColumn+" IN ("+strings.Join(list, ",")+")")(func(row value.Row) error {
					if !signer.Authentic(row) {
						return scan.Forged(t, row)
					}
					left--
					if left < 0 {
						return scan.Repeated(t, row[len(t.Columns)].Int64())
					}
					return sink(row[:len(row)-1])
				})
				if err != nil {
					return err
				}
			}
			return nil
		}
	}
}
