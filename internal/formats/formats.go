// Package formats names each format that Spotcheck has stored, and holds the migrations between them.
// Those of Kubernetes objects are in its folder objects, so that the protocol need not import Kubernetes.
//
// A migration converts what was read, in memory, and leaves current data as it is. test/formats opens what each format's release stored.
//
// It may import only storage/record and sql/value.
package formats

import "fmt"

// Format is a version of all that a release stores: records, objects' statuses, and signed tables at providers.
type Format int

// The formats, each with what it added and its migrations from the one before.
const (
	// Original is the first release's.
	Original Format = iota + 1

	// Debts added the record of each audit's progress and the store's identity, and stores each sampled row only once.
	// Its migrations are AnswerWithAddress, DistinctDraws, objects.Books and objects.LacksAccountable.
	Debts

	// Batches added the gateway's batches of commits, and the bounds of each block. It needs no migration.
	Batches

	// Snapshots added updates in place, a status for each provider's copy, and the sizes of stored answers.
	// Its migration is objects.Copies.
	Snapshots
	// Transitions added the log of the protocol's state, and the segments into which compaction packs records.
	// Its migration is transitions.FromSnapshots.
	Transitions

	// Meanings added each column's letters and its source's type and collation, a query's faults, and how its answer is finished.
	// It needs no migration: a version or a commit that lacks them keeps the meaning that it had.
	Meanings
	// Erasures added tables that a version keeps from the one before, when each table was read, erased rows, and replication's position.
	// It also added providers' signatures, a fine's history, and the sums of expired records by day and asker.
	// It needs no migration. A table that has no key, and no mark for dead rows, is loaded again when it first loses a row.
	Erasures

	// Current is the format that this release writes.
	Current = Erasures
)

// Check refuses a format that this release cannot read.
func (f Format) Check() error {
	if f < Original || f > Current {
		return fmt.Errorf("its format is %d, and this release reads %d to %d", f, Original, Current)
	}
	return nil
}
