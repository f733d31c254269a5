// Package diff finds how sources differ from a version that is updated in place, and records that as a new snapshot.
// A difference comes from comparing rows, or from the edits in a database's log. A table with no key is taken as a multiset of rows.
//
// It may import dataset/history, dataset/manifest, dataset/seal, dataset/source, storage/scratch and the packages under sql.
package diff

import (
	"fmt"
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/history"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Rewrite is the error for a change that cannot be made in place, so that its table must be published afresh.
type Rewrite struct{ Reason string }

func (r *Rewrite) Error() string { return r.Reason }

// Difference is what one table lacks, and has too much of.
type Difference struct {
	// ReadAt and Database are for the caller to set. They go into the table's manifest.Table.
	ReadAt   time.Time
	Database string

	head   *manifest.Version
	table  *manifest.Table
	change history.TableChange
	// added has the new rows. It may have no File if there are none.
	added seal.Spool
}

// Unchanged returns the difference of a table that is known to equal its source.
func Unchanged(head *manifest.Version, table string) *Difference {
	return &Difference{head: head, table: head.Table(table)}
}

// Close deletes the copy of the new rows.
func (d *Difference) Close() {
	if d.added.File != nil {
		d.added.Close()
	}
}

func (d *Difference) changesRows() bool { return len(d.change.Ends)+len(d.change.Died) > 0 }

// addRows spools the new rows, and describes their blocks in the change. The rows that die must be in that already.
func (d *Difference) addRows(rows value.Stream) error {
	blocks, spool, err := seal.Blocks(d.head, d.table, rows)
	if d.added = spool; err != nil {
		return readError(err)
	}
	if blocks.Rows > 0 {
		d.change.Digests, d.change.Spans, d.change.Stats = blocks.Digests, blocks.Spans, map[int]value.Stats{}
		for _, end := range blocks.Ends {
			d.change.Ends = append(d.change.Ends, d.table.Rows+end)
		}
		for column, stats := range d.table.Stats {
			if widened := stats.Widened(blocks.Stats[column]); widened != stats.Widened(value.Stats{}) {
				d.change.Stats[column] = widened
			}
		}
	}
	return requireFit(d.table, d.change)
}

const (
	// Queries and audits read dead rows too, so a table is rewritten once it has more than fewDeadRows of them
	// and they make up maxDeadPercent of its rows.
	fewDeadRows    = manifest.BlockRows
	maxDeadPercent = 10
	// Each change adds a block, whose digests are kept in memory. So a table is rewritten once it has more than fewBlocks,
	// with fewer than minBlockRows on average.
	fewBlocks    = 50_000
	minBlockRows = 100
)

// requireFit returns a *Rewrite if a change would leave a table with too many dead rows or blocks, or break one of its indexes.
func requireFit(t *manifest.Table, c history.TableChange) error {
	ids, dead := slices.Max(append([]int64{t.Rows}, c.Ends...)), int64(len(t.Deaths())+len(c.Died))
	if dead > fewDeadRows && dead*100 >= ids*maxDeadPercent {
		return &Rewrite{fmt.Sprintf("%d of its %d rows at the providers had been changed or removed", dead, ids)}
	}
	if blocks := int64(len(t.Ends) + len(c.Ends)); blocks > fewBlocks && blocks*minBlockRows > ids {
		return &Rewrite{fmt.Sprintf("its rows had come in %d small parts", blocks)}
	}
	after := manifest.Table{Table: t.Table}
	after.Stats = slices.Clone(t.Stats)
	for column, stats := range c.Stats {
		after.Stats[column] = stats
	}
	for _, index := range append(slices.Clone(t.Indexes), t.Key) {
		if t.CanIndex(index) && !after.CanIndex(index) {
			return &Rewrite{"a new row has texts that are too long for an index"}
		}
	}
	return nil
}
