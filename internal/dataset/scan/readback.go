package scan

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Rows reads a version from a provider that holds it. It always reads every row, so the provider cannot tell which are wanted.
func Rows(ctx context.Context, p provider.Provider, v *manifest.Version) manifest.Rows {
	return func(t *manifest.Table, _ ...int64) value.Stream {
		return func(sink value.Sink) error { return New(v, t, t.All()).Run(ctx, p, provider.ReadBack, sink) }
	}
}

// ReadBack checks every cell and every MAC of a table at a provider, and which of its rows are dead.
func ReadBack(ctx context.Context, p provider.Provider, v *manifest.Version, t *manifest.Table, progress func(rows int64)) error {
	if err := ReadBackRange(ctx, p, v, t, 0, t.Rows, progress); err != nil {
		return err
	}
	return RequireDeaths(ctx, p, provider.ReadBack, t)
}

// ReadBackRange checks the cells and MACs of the rows with after < id <= upTo. Each bound must be 0 or the end of a block.
func ReadBackRange(
	ctx context.Context, p provider.Provider, v *manifest.Version, t *manifest.Table, after, upTo int64, progress func(rows int64),
) error {
	var n int64
	s := New(v, t, t.All())
	s.checkMACs, s.deathsChecked, s.Progress = true, true, func(rows int) {
		n += int64(rows)
		progress(n)
	}
	for block, end := range t.Ends {
		s.done[block] = after > 0 && end <= after || end > upTo
	}
	return s.Run(ctx, p, provider.ReadBack, value.Discard)
}

// ByID reads some rows, each with its id last, and checks their MACs. The provider learns which they are, and may leave some out.
func ByID(ctx context.Context, p provider.Provider, why provider.Purpose, v *manifest.Version, t *manifest.Table,
	ids []int64) value.Stream {
	return func(sink value.Sink) error {
		signer := v.Signer(t)
		for batch := range slices.Chunk(slices.Compact(slices.Sorted(slices.Values(ids))), 5000) {
			list, left := make([]string, len(batch)), len(batch)
			for i, id := range batch {
				list[i] = strconv.FormatInt(id, 10)
			}
			err := signed(ctx, p, why, t, tree.IDColumn+" IN ("+strings.Join(list, ",")+")")(func(row value.Row) error {
				id := row[len(t.Columns)].Int64()
				if !signer.Authentic(row) && !t.IsErased(id) {
					return Forged(t, row)
				}
				if left--; left < 0 {
					return Repeated(t, id)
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
