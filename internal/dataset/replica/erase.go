package replica

import (
	"context"
	"fmt"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// At a provider, an erased row is one with no MAC.

var hasNoMAC = tree.Part(tree.IsNull, tree.Name(tree.MACColumn))

func diedBy(snapshot int64) *tree.Node {
	return tree.Part(tree.LessOrEqual, tree.Name(tree.DiedColumn), tree.Number(int(snapshot)))
}

// Erase blanks whichever of a table's erased rows the copy still has, as it does after a restore from a backup. It must be caught up.
func (c Tracked) Erase(ctx context.Context, t *manifest.Table) error {
	left, err := c.unerased(ctx, t)
	if err != nil || len(left) == 0 {
		return err
	}
	erasure := protocol.Erasure{Tables: []string{t.Remote.Name}, Through: t.ErasedThrough}
	after, err := c.log.Apply(ctx, protocol.ErasureBegan(erasure)) // this copy may be newer than the erasure
	if err != nil || !after.Allows(erasure) {
		return err
	}
	if err := c.provider.Erase(ctx, schemaOf(c.version, t), left); err != nil {
		return fmt.Errorf("table %s, %w", t.Name, err)
	}
	if left, err = c.unerased(ctx, t); err == nil && len(left) > 0 {
		return scan.ErrBehind
	}
	return err
}

func (c Copy) unerased(ctx context.Context, t *manifest.Table) (ids []int64, err error) {
	d, err := c.provider.Dialect(ctx)
	if err != nil {
		return nil, err
	}
	sql, err := d.Render(tree.Part(tree.Select, tree.Part(tree.List, tree.Name(tree.IDColumn)), tree.Part(tree.From, t.Remote.Node()),
		tree.Part(tree.Where, tree.Part(tree.And, diedBy(t.ErasedThrough), tree.Part(tree.Not, hasNoMAC)))))
	if err != nil {
		return nil, err
	}
	seen := manifest.NewIDSet(t.Rows)
	err = provider.Select(ctx, c.provider, string(provider.ReadBack)+sql, []value.Column{manifest.IDColumn})(func(row value.Row) error {
		id := row[0].Int64()
		if !t.IsErased(id) || !seen.Add(id) {
			return scan.Repeated(t, id)
		}
		ids = append(ids, id)
		return nil
	})
	return ids, err
}

// requireKnownErasures fails if the copy has erased rows that the store still counts on, as after the store was restored.
func (c Copy) requireKnownErasures(ctx context.Context, t *manifest.Table) error {
	if !t.MarksDeadRows {
		return nil
	}
	found, err := c.aggregate(ctx, t, tree.Part(tree.And, diedBy(tree.NeverDied-1), hasNoMAC), tree.Part("max", tree.Name(tree.DiedColumn)))
	if err != nil || found[0].Int64() <= t.ErasedThrough {
		return err
	}
	head, err := c.version.History.Newest(ctx)
	if err != nil || found[0].Int64() <= head.Table(t.Name).ErasedThrough {
		return err
	}
	return &Diverged{&record.Tampering{Table: t.Name, FirstID: 1, LastID: t.Rows,
		Problem: "some are erased, which the store does not know of"}}
}
