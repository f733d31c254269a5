package manifest

import (
	"cmp"
	"slices"
	"sort"
	"sync"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// In a version that is updated in place, rows never change and ids only grow. An update adds a new row and marks the old
// one as dead. So a provider's table holds every snapshot up to its latest, and each query is bounded to one of them.

// Deaths returns the rows that had died by the table's snapshot, in the order in which they died.
func (t *Table) Deaths() []provider.Death { return t.deaths }

// SetDeaths sets what Deaths returns.
func (t *Table) SetDeaths(deaths []provider.Death) {
	t.deaths = deaths
	t.deathsByID = sync.OnceValue(func() []provider.Death {
		return slices.SortedFunc(slices.Values(deaths), func(a, b provider.Death) int { return cmp.Compare(a.ID, b.ID) })
	})
}

// Alive counts the rows that a query sees.
func (t *Table) Alive() int64 { return t.Rows - int64(len(t.deaths)) }

// Shows reports whether a query sees the row with an id.
func (t *Table) Shows(id int64) bool {
	return id >= 1 && id <= t.Rows && t.DiedAt(id) == tree.NeverDied
}

// DiedAt returns the first snapshot that lacks a row, or tree.NeverDied.
func (t *Table) DiedAt(id int64) int64 {
	if len(t.deaths) == 0 {
		return tree.NeverDied
	}
	byID := t.deathsByID()
	at, died := slices.BinarySearchFunc(byID, id, func(d provider.Death, id int64) int { return cmp.Compare(d.ID, id) })
	if !died {
		return tree.NeverDied
	}
	return byID[at].Snapshot
}

var neverDied = value.Int(tree.NeverDied)

// DiedCell returns a row's value in DiedColumn.
func (t *Table) DiedCell(id value.Value) value.Value {
	if at := t.DiedAt(id.Int64()); at != tree.NeverDied {
		return value.Int(at)
	}
	return neverDied
}

// Bounded returns the columns of Pick, and then DiedColumn if queries on the table need it.
func (t *Table) Bounded(positions []int) []value.Column {
	if t.MarksDeadRows {
		return append(t.Pick(positions), DiedColumn)
	}
	return t.Pick(positions)
}

// Bounding returns a sink that takes rows with the columns of Pick, and passes on rows with the columns of Bounded.
// It blanks the dead ones, so that no cache keeps them.
func (t *Table) Bounding(sink value.Sink) value.Sink {
	if !t.MarksDeadRows {
		return sink
	}
	var bounded value.Row
	return func(row value.Row) error {
		bounded = append(append(bounded[:0], row...), t.DiedCell(row[len(row)-1]))
		if bounded[len(row)] != neverDied {
			clear(bounded[:len(row)-1])
		}
		return sink(bounded)
	}
}

// DeathsIn returns the deaths of the snapshots with after < number <= upTo.
func (t *Table) DeathsIn(after, upTo int64) []provider.Death {
	past := func(snapshot int64) int {
		return sort.Search(len(t.deaths), func(i int) bool { return t.deaths[i].Snapshot > snapshot })
	}
	return t.deaths[past(after):past(max(after, upTo))]
}

// BlocksOf returns the blocks that hold some dead rows, in order.
func (t *Table) BlocksOf(deaths []provider.Death) []int {
	blocks := make([]int, len(deaths))
	for i, d := range deaths {
		blocks[i], _ = slices.BinarySearch(t.Ends, d.ID)
	}
	slices.Sort(blocks)
	return slices.Compact(blocks)
}

// IsErased reports whether a row's cells are all NULL now.
func (t *Table) IsErased(id int64) bool {
	return t.ErasedThrough > 0 && t.DiedAt(id) <= t.ErasedThrough
}

// Erasing blanks the erased ones of some rows, each of which has its id last.
func (t *Table) Erasing(rows value.Stream) value.Stream {
	if t.ErasedThrough == 0 {
		return rows
	}
	return func(sink value.Sink) error {
		return rows(func(row value.Row) error {
			if id := row[len(row)-1]; t.IsErased(id.Int64()) {
				row = append(make(value.Row, len(row)-1, len(row)), id)
			}
			return sink(row)
		})
	}
}
