package scan

import (
	"context"
	"fmt"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// UnmarkedDeaths asks a provider which rows it has marked as dead in the snapshots with after < number <= upTo, and returns
// the deaths that it lacks. A row that is wrongly marked gives a *record.Tampering.
func UnmarkedDeaths(
	ctx context.Context, p provider.Provider, purpose provider.Purpose, t *manifest.Table, after, upTo int64,
) (unmarked []provider.Death, err error) {
	if !t.MarksDeadRows {
		return nil, nil
	}
	d, err := p.Dialect(ctx)
	if err != nil {
		return nil, err
	}
	columns, marked := []value.Column{manifest.IDColumn, manifest.DiedColumn}, manifest.NewIDSet(t.Rows)
	sql := fmt.Sprintf("%sSELECT %s, %s FROM %s WHERE %[3]s > %[5]d AND %[3]s <= %[6]d AND %[2]s <= %[7]d",
		purpose, tree.IDColumn, tree.DiedColumn, d.Table(t.Remote), after, upTo, t.Rows)
	err = provider.Select(ctx, p, sql, columns)(func(row value.Row) error {
		id, died := row[0].Int64(), row[1].Int64()
		if died == tree.NeverDied || died != t.DiedAt(id) {
			return badRow(t, id, "it is marked as removed by a snapshot that did not remove it")
		}
		if !marked.Add(id) {
			return Repeated(t, id)
		}
		return nil
	})
	for _, death := range t.Deaths() {
		if death.Snapshot > after && !marked.Has(death.ID) {
			unmarked = append(unmarked, death)
		}
	}
	return unmarked, err
}

// RequireDeaths checks that a provider has marked exactly the rows that are dead at the table's snapshot, or else is behind.
func RequireDeaths(ctx context.Context, p provider.Provider, purpose provider.Purpose, t *manifest.Table) error {
	unmarked, err := UnmarkedDeaths(ctx, p, purpose, t, 0, t.Snapshot)
	if err != nil || len(unmarked) == 0 {
		return err
	}
	id := unmarked[0].ID
	isDead := tree.Part(tree.LessOrEqual, tree.Name(tree.DiedColumn), tree.Number(int(t.Snapshot)))
	isRow := tree.Part(tree.Equal, tree.Name(tree.IDColumn), tree.Number(int(id)))
	marked, err := Count(ctx, p, purpose, t, tree.Part(tree.And, isRow, isDead))
	switch {
	case err != nil:
		return err
	case marked > 0: // the first reply came from a standby
		return ErrBehind
	default:
		return Revived(t, id)
	}
}
