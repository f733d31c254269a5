package dataset

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

const fingerprints = "fingerprints/"

// RequireWhole has a trusted engine show that its copy of a table is as it was published, by a fingerprint that
// it computes itself. One that is new, or has changed, is confirmed by reading the table back. Damage is a *Tampering.
//
// It guards against accidents only: an engine that wants to lie can repeat an old fingerprint.
func (v *Version) RequireWhole(ctx context.Context, at Placement, p provider.Provider, t *Table) error {
	key := v.placementKey(fingerprints, at.Provider, at.Target) + "." + t.Name
	known, err := store.Read[string](ctx, v.store, key)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return err
	}
	before, err := t.fingerprint(ctx, p)
	if err != nil || before == known {
		return err
	}
	if err := v.ReadBack(ctx, p, t, func(int64) {}); err != nil {
		return err
	}
	after, err := t.fingerprint(ctx, p)
	if err != nil {
		return err
	}
	if after != before {
		return fmt.Errorf("table %s changed while it was read back", t.Name)
	}
	return v.store.Put(ctx, key, store.JSON(after))
}

// fingerprint is the number of rows, and the sum of a hash of each.
func (t *Table) fingerprint(ctx context.Context, p provider.Provider) (string, error) {
	var cells []*tree.Node
	for _, c := range t.Pick(t.All()) {
		cells = append(cells, tree.Part(tree.CellHash, tree.Name(c.Name)))
	}
	row, err := t.aggregate(ctx, p, tree.Part(tree.CountRows), tree.Part("sum", tree.Part(tree.RowHash, cells...)))
	return fmt.Sprint(row), err
}

// aggregate returns one row of whole numbers about the table.
func (t *Table) aggregate(ctx context.Context, p provider.Provider, outputs ...*tree.Node) (value.Row, error) {
	d, err := p.Dialect(ctx)
	if err != nil {
		return nil, err
	}
	sql, err := d.Render(tree.Part(tree.Select, tree.Part(tree.List, outputs...), tree.Part(tree.From, t.Remote.Node())))
	if err != nil {
		return nil, err
	}
	return provider.SelectRow(ctx, p, string(provider.ReadBack)+sql, slices.Repeat([]value.Kind{value.Numeric}, len(outputs))...)
}
