package dataset

import (
	"context"
	mathrand "math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// WithDecoys is a Rows for Draw alone. It asks a provider for the drawn rows and as many others,
// so the provider learns a set that holds the sample, and can pass sample tests by answering from that set alone.
func (v *Version) WithDecoys(ctx context.Context, p provider.Provider, rng *mathrand.Rand) Rows {
	return func(t *Table, ids ...int64) value.Stream {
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
				err := t.fetch(ctx, p, tree.IDColumn+" IN ("+strings.Join(list, ",")+")", func(row value.Row) error {
					if !signer.Authentic(row) {
						return Forged(t, row)
					}
					left--
					if left < 0 {
						return Repeated(t, row[len(t.Columns)].Int64())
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
