package scan

import (
	"context"
	"crypto/sha256"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/history"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// ErasureOf works out the digests that a table's blocks have once the rows that were dead at a snapshot are blank.
// It reads those blocks from a provider that has that snapshot.
func ErasureOf(ctx context.Context, p provider.Provider, v *manifest.Version, t *manifest.Table, through int64) (*history.Erasure, error) {
	e := &history.Erasure{Through: through, Blocks: t.BlocksOf(t.DeathsIn(t.ErasedThrough, through)), Digests: make([][]byte, len(t.Columns))}
	s := New(v, t, t.All())
	for block := range s.done {
		_, isChanged := slices.BinarySearch(e.Blocks, block)
		s.done[block] = !isChanged
	}
	s.deathsChecked = true
	// Blocks arrive whole, but in any order.
	cells, digests := make(value.Columns, len(t.Columns)), map[int][][]byte{}
	err := s.Run(ctx, p, provider.ReadBack, func(row value.Row) error {
		id := row[len(t.Columns)].Int64()
		if t.DiedAt(id) <= through {
			clear(row[:len(t.Columns)])
		}
		cells.Add(row)
		if block, endsBlock := slices.BinarySearch(t.Ends, id); endsBlock {
			for column := range cells {
				plain := sha256.Sum256(cells[column])
				digests[block] = append(digests[block], v.BlockDigest(t, column, block, plain[:]))
			}
			cells.Reset()
		}
		return nil
	})
	for _, block := range e.Blocks {
		for column, digest := range digests[block] {
			e.Digests[column] = append(e.Digests[column], digest...)
		}
	}
	return e, err
}
