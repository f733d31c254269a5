package protocol

import (
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// Erasing the rows that were dead at a snapshot spoils every earlier one, in each version that has those tables. So those snapshots
// are first closed to new queries, and the rows go only once no case reads one.

// Erasure names the rows of some tables that were dead at a snapshot.
type Erasure struct {
	Tables  []string
	Through int64
}

// Spoils reports whether the erasure would take rows from a view.
func (s State) Spoils(e Erasure, view record.View) bool {
	return view.Snapshot.Number < e.Through && slices.ContainsFunc(s.CopiesOf(view.DatasetRef),
		func(c Copy) bool { return c.HasAny(e.Tables) })
}

// IsErased reports whether a view may have lost rows.
func (s State) IsErased(view record.View) bool {
	return slices.ContainsFunc(s.CopiesOf(view.DatasetRef), func(c Copy) bool { return c.Erased > view.Snapshot.Number })
}

// Allows reports whether the erasure is on record for every copy of its tables.
func (s State) Allows(e Erasure) bool {
	for _, c := range s.Copies {
		if c.HasAny(e.Tables) && c.Status != Retired && c.Erased < e.Through {
			return false
		}
	}
	return true
}

func (t *transition) editErased(e Erasure, edit func(*Copy)) {
	for key, c := range t.Copies {
		if c.HasAny(e.Tables) {
			t.editCopy(key, slices.Concat(inService, outOfService), edit)
		}
	}
}

// ErasureDue closes the snapshots that an erasure will spoil to new queries.
type ErasureDue Erasure

func (e ErasureDue) apply(t *transition) {
	t.editErased(Erasure(e), func(c *Copy) { c.Earliest = max(c.Earliest, e.Through) })
}

// ErasureBegan must be on record before a row is erased anywhere. It does nothing while a case reads a snapshot that it would spoil.
type ErasureBegan Erasure

func (e ErasureBegan) apply(t *transition) {
	for _, c := range t.Cases {
		if c.Stage != Closed && t.Spoils(Erasure(e), c.View) {
			return
		}
	}
	t.editErased(Erasure(e), func(c *Copy) { c.Earliest, c.Erased = max(c.Earliest, e.Through), max(c.Erased, e.Through) })
}
