package replica

import (
	"context"
	"crypto/sha256"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// schemaOf describes a table as a provider holds it. There are indexes on the id, the key, and whatever the table declares.
// If there is another table to join with, columns that look like foreign keys are indexed too.
func schemaOf(v *manifest.Version, t *manifest.Table) provider.Table {
	const maxGuessed = 16
	indexes := [][]int{{len(t.Columns)}}
	for i, c := range t.Columns {
		keyLike := (c.Type.Kind.IsInteger() || c.Type.Kind == value.UUID) && (strings.HasSuffix(c.Name, "id") || strings.HasSuffix(c.Name, "key"))
		if keyLike && len(v.Tables) > 1 && len(indexes) < maxGuessed {
			indexes = append(indexes, []int{i})
		}
	}
	for _, index := range append(slices.Clone(t.Indexes), t.Key) {
		if len(index) > 0 && t.CanIndex(index) && !slices.ContainsFunc(indexes, func(made []int) bool { return slices.Equal(made, index) }) {
			indexes = append(indexes, index)
		}
	}
	columns, stats := t.SignedColumns(), append(slices.Clone(t.Stats), value.Stats{}, value.Stats{Max: sha256.Size})
	if t.MarksDeadRows {
		indexes = append(indexes, []int{len(columns)})
		columns, stats = append(columns, manifest.DiedColumn), append(stats, value.Stats{})
	}
	return provider.Table{Name: t.Remote.Name, Columns: columns, Stats: stats, Indexes: indexes, Grows: v.Live != nil}
}

// sign takes rows that end with their ids, and streams them with the columns of schemaOf.
func sign(v *manifest.Version, t *manifest.Table, rows value.Stream, progress func(int64)) value.Stream {
	rows = t.Erasing(rows)
	return func(sink value.Sink) error {
		var (
			signed value.Row
			n      int64
		)
		signer := v.Signer(t)
		return rows(func(row value.Row) error {
			n++
			if n%manifest.BlockRows == 0 {
				progress(n)
			}
			signed = append(append(signed[:0], row...), signer.Sign(row))
			if t.ErasedThrough > 0 && t.IsErased(row[len(t.Columns)].Int64()) {
				signed[len(row)] = value.Value{}
			}
			if t.MarksDeadRows {
				signed = append(signed, t.DiedCell(row[len(t.Columns)]))
			}
			return sink(signed)
		})
	}
}

// idsUpTo returns the condition that leaves out rows which later snapshots add. It is nil unless the table is updated in place.
func idsUpTo(t *manifest.Table, id int64) *tree.Node {
	if t.Snapshot == 0 {
		return nil
	}
	return tree.Part(tree.LessOrEqual, tree.Name(tree.IDColumn), tree.Number(int(id)))
}

// aggregate has the provider compute whole numbers over the rows that meet a condition, which may be nil.
func (c Copy) aggregate(ctx context.Context, t *manifest.Table, where *tree.Node, outputs ...*tree.Node) (value.Row, error) {
	d, err := c.provider.Dialect(ctx)
	if err != nil {
		return nil, err
	}
	sql, err := d.Render(tree.Part(tree.Select, tree.Part(tree.List, outputs...), tree.Part(tree.From, t.Remote.Node()),
		tree.Clause(tree.Where, where)))
	if err != nil {
		return nil, err
	}
	return provider.SelectRow(ctx, c.provider, string(provider.ReadBack)+sql, slices.Repeat([]value.Kind{value.Numeric}, len(outputs))...)
}
