package diff

import (
	"context"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/history"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
)

// Index finds a table's rows by their keys, so that an edit costs the same in a table of any size. It takes 32 bytes for each row.
// The zero Index is ready for use, and fills itself whenever it is out of date.
type Index struct {
	of indexState
	// sorted has the rows that were alive when it was filled, by key. taken counts, at the first of each key, those that have died since.
	sorted []numberedMark
	taken  map[int]int
	added  map[[2]uint64][]numberedMark
}

// indexState tells one state of a table from another.
type indexState struct {
	remote     string
	ids, alive int64
}

func (x *Index) bringTo(ctx context.Context, h *history.History, head *manifest.Version, t *manifest.Table) error {
	wanted := indexState{t.Remote.Name, t.Rows, t.Alive()}
	if x.of == wanted {
		return nil
	}
	*x = Index{sorted: make([]numberedMark, 0, t.Alive()), taken: map[int]int{}, added: map[[2]uint64][]numberedMark{}}
	err := storedMarks(ctx, head, t, h.Origin(head.Position(t.Name))).eachAlive(t, func(id int64, mark rowMark) error {
		x.sorted = append(x.sorted, numberedMark{mark, id})
		return nil
	})
	if slices.SortFunc(x.sorted, compareKeys); err == nil {
		x.of = wanted
	}
	return err
}

// take removes a row that has a key, and returns its mark and its id.
func (x *Index) take(key [2]uint64) (row numberedMark, found bool) {
	if rows := x.added[key]; len(rows) > 0 {
		if x.added[key] = rows[:len(rows)-1]; len(rows) == 1 {
			delete(x.added, key)
		}
		return rows[len(rows)-1], true
	}
	first, _ := slices.BinarySearchFunc(x.sorted, numberedMark{rowMark: rowMark{key: key}}, compareKeys)
	at := first + x.taken[first]
	if at == len(x.sorted) || x.sorted[first].key != key || x.sorted[at].key != key {
		return row, false
	}
	x.taken[first]++
	return x.sorted[at], true
}

func (x *Index) add(row numberedMark) { x.added[row.key] = append(x.added[row.key], row) }
