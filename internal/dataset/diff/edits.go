package diff

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/history"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Edit is what a database's log says of one row. Old is nil for an insert, and New for a delete. Old needs only its key.
type Edit struct {
	Old, New value.Row
	// Unchanged lists the cells of New that the log leaves out, since they are long and are as they were.
	Unchanged []int
}

// Lookup returns some of a table's rows by their ids.
type Lookup func(t *manifest.Table, ids []int64) (map[int64]value.Row, error)

// ErrOutOfStep means that edits cannot be applied to a table, so that it must be compared with its source.
var ErrOutOfStep = errors.New("the log's changes do not fit the table's rows")

// Apply returns the difference that some edits make to a table in the newest snapshot. The caller must Close it.
// Its error may be ErrOutOfStep or a *Rewrite.
func (x *Index) Apply(ctx context.Context, h *history.History, table string, edits []Edit, lookup Lookup) (*Difference, error) {
	head, err := h.Newest(ctx)
	if err != nil {
		return nil, err
	}
	d := Unchanged(head, table)
	if err := x.bringTo(ctx, h, head, d.table); err != nil {
		return nil, err
	}
	x.of = indexState{} // it is neither the old state nor the new until all has gone well
	e := editor{Difference: d, index: x, marker: newMarker(head, d.table), pending: map[[2]uint64][]*newRow{}, died: map[rowMark][]int64{}}
	for _, edit := range edits {
		if err := e.apply(edit); err != nil {
			return nil, err
		}
	}
	added, err := e.finish(lookup)
	if err == nil {
		err = d.addRows(value.Rows(added))
	}
	if err != nil {
		d.Close()
		return nil, err
	}
	x.of = indexState{d.table.Remote.Name, d.table.Rows + int64(len(added)), d.table.Alive() + int64(len(added)-len(d.change.Died))}
	return d, nil
}

// editor works out the net effect of edits.
type editor struct {
	*Difference
	index  *Index
	marker *marker
	// rows are all that were added, in order. pending has, by key, those that have not been removed again.
	rows    []*newRow
	pending map[[2]uint64][]*newRow
	died    map[rowMark][]int64
}

type newRow struct {
	cells value.Row
	// lacking lists the cells that are those of the table's row with the id from.
	lacking   []int
	from      int64
	isRemoved bool
}

func (e *editor) markOf(row value.Row) (rowMark, error) {
	mark, nullColumn, err := e.marker.of(row.Append(nil))
	if err == nil && nullColumn >= 0 {
		err = ErrOutOfStep
	}
	return mark, err
}

func (e *editor) apply(edit Edit) (err error) {
	old := &newRow{}
	if edit.Old != nil {
		if old, err = e.remove(edit.Old); err != nil {
			return err
		}
	}
	if edit.New == nil {
		return nil
	}
	row := &newRow{cells: edit.New, from: old.from}
	for _, at := range edit.Unchanged {
		if old.cells == nil || slices.Contains(old.lacking, at) {
			row.lacking = append(row.lacking, at)
		} else {
			row.cells[at] = old.cells[at]
		}
	}
	mark, err := e.markOf(row.cells)
	e.rows, e.pending[mark.key] = append(e.rows, row), append(e.pending[mark.key], row)
	return err
}

// remove takes away a row with the key of the given one, and returns what is known of it.
func (e *editor) remove(like value.Row) (*newRow, error) {
	mark, err := e.markOf(like)
	if err != nil {
		return nil, err
	}
	if rows := e.pending[mark.key]; len(rows) > 0 {
		last := rows[len(rows)-1]
		last.isRemoved, e.pending[mark.key] = true, rows[:len(rows)-1]
		return last, nil
	}
	old, found := e.index.take(mark.key)
	if !found {
		return nil, ErrOutOfStep
	}
	e.died[old.rowMark] = append(e.died[old.rowMark], old.number)
	return &newRow{from: old.number}, nil
}

// finish notes the rows that die, and returns the new ones. A row that is as it was, in the columns that are published, stays.
func (e *editor) finish(lookup Lookup) (added []value.Row, err error) {
	e.rows = slices.DeleteFunc(e.rows, func(row *newRow) bool { return row.isRemoved })
	if err := e.complete(lookup); err != nil {
		return nil, err
	}
	for _, row := range e.rows {
		mark, err := e.markOf(row.cells)
		if err != nil {
			return nil, err
		}
		if len(e.table.Key) > 0 {
			if _, isRepeated := e.index.take(mark.key); isRepeated {
				return nil, ErrOutOfStep
			}
		}
		if same := e.died[mark]; len(same) > 0 {
			e.died[mark] = same[1:]
			e.index.add(numberedMark{mark, same[0]})
		} else {
			added = append(added, row.cells)
			e.index.add(numberedMark{mark, e.table.Rows + int64(len(added))})
		}
	}
	for _, ids := range e.died {
		e.change.Died = append(e.change.Died, ids...)
	}
	slices.Sort(e.change.Died)
	return added, nil
}

// complete fills in the cells that the log left out.
func (e *editor) complete(lookup Lookup) error {
	var ids []int64
	for _, row := range e.rows {
		if len(row.lacking) > 0 {
			ids = append(ids, row.from)
		}
	}
	if len(ids) == 0 {
		return nil
	}
	old, err := lookup(e.table, ids)
	if err != nil {
		return fmt.Errorf("%w: %w", ErrOutOfStep, err)
	}
	for _, row := range e.rows {
		for _, at := range row.lacking {
			if old[row.from] == nil {
				return ErrOutOfStep
			}
			row.cells[at] = old[row.from][at]
		}
	}
	return nil
}
