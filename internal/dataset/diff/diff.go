// Package diff compares sources with a version that is updated in place, and records what has changed as a new snapshot.
// A table with a key is compared row by row. A table without one can only grow.
//
// It may import dataset/history, dataset/manifest, dataset/seal, dataset/source, storage/scratch and the packages under sql.
package diff

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/history"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/sql/collation"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Source is a table's source as it is now.
type Source struct {
	// Table is the table's position in the manifest.
	Table   int
	Inputs  []source.Input
	Options source.Options
	// ReadAll forces a read of every file, even those that seem unchanged.
	ReadAll bool
}

// Rewrite is the error for a change that cannot be made in place, and so needs a new version.
type Rewrite struct{ Reason string }

func (r *Rewrite) Error() string { return r.Reason }

func rewrite(t *manifest.Table, format string, args ...any) error {
	return &Rewrite{"table " + t.Name + ": " + fmt.Sprintf(format, args...)}
}

const (
	// Queries and audits read dead rows too, so a version is rewritten once a table has more than fewDeadRows of them
	// and they make up maxDeadPercent of its rows.
	fewDeadRows    = manifest.BlockRows
	maxDeadPercent = 10
	// Opening a version reads each of its changes, so it is rewritten after maxChanges.
	maxChanges = 10_000
)

// Record stores what has changed in the sources as one new snapshot. It stores nothing if no row has changed.
// It fails with a *Rewrite if the change cannot be made in place. Only one call may run at a time.
// teachers are asked if the change brings letters that the version's collations do not know.
func Record(ctx context.Context, h *history.History, sources []Source, teachers ...seal.Teacher) error {
	head, err := h.Newest(ctx)
	if err != nil {
		return err
	}
	next, changed := history.NewChange(head), false
	added := make([]seal.Spool, len(sources))
	for i, now := range sources {
		c := comparison{head: head, table: &head.Tables[now.Table], origin: h.Origin(now.Table)}
		err := c.run(ctx, now)
		if errors.Is(err, errReadAll) && !now.ReadAll {
			now.ReadAll = true
			err = c.run(ctx, now)
		}
		if added[i] = c.added; c.added.File != nil {
			defer c.added.Close()
		}
		if err != nil {
			return err
		}
		next.Tables, changed = append(next.Tables, c.change), changed || len(c.change.Ends)+len(c.change.Died) > 0
	}
	if !changed {
		return nil
	}
	if head.Snapshot.Number-head.Live.First >= maxChanges {
		return &Rewrite{fmt.Sprintf("the version before had had %d changes", maxChanges)}
	}
	if next.Collations, err = relearn(head, next, added, teachers); err != nil {
		return err
	}
	return write(ctx, head, next, added)
}

// relearn returns the collations for a change, or nil if those of head still serve.
func relearn(head *manifest.Version, next history.Change, added []seal.Spool, teachers []seal.Teacher) ([]*collation.Collation, error) {
	before := head.Letters()
	lesson := seal.Lesson{Letters: before}
	for _, c := range next.Tables {
		for _, stats := range c.Stats {
			lesson.Letters = lesson.Letters.With(stats.Letters)
		}
	}
	lacksLetters := func(c *collation.Collation) bool {
		return c.Letters != "" && c.Letters.With(lesson.Letters) != c.Letters.With(before)
	}
	if !slices.ContainsFunc(head.Collations, lacksLetters) {
		return nil, nil
	}
	for i, c := range next.Tables {
		if len(c.Ends) > 0 {
			values, err := seal.SomeTexts(&head.Tables[c.Table], added[i].Rows())
			if lesson.Values = append(lesson.Values, values...); err != nil {
				return nil, err
			}
		}
	}
	learned, err := seal.Learn(teachers, lesson, func(int, string) {})
	for i, c := range learned {
		// The rows that showed an order to be unlearnable are still there.
		if slices.ContainsFunc(head.Collations, func(old *collation.Collation) bool { return old.ID == c.ID && old.IsUnordered }) {
			learned[i].Order, learned[i].IsUnordered = nil, true
		}
	}
	return learned, err
}

// write stores the rows that are added to each table, and then the change that refers to them.
func write(ctx context.Context, head *manifest.Version, next history.Change, added []seal.Spool) (err error) {
	for i := range next.Tables {
		c := &next.Tables[i]
		if len(c.Ends) == 0 {
			continue
		}
		if err := history.WriteBacklog(ctx, head, next.Folder, *c, added[i].Reader()); err != nil {
			return err
		}
		if t := &head.Tables[c.Table]; t.MarksDeadRows {
			if c.RowMarks, err = writeRowMarks(ctx, head, t, added[i], next.Folder); err != nil {
				return err
			}
		}
	}
	return history.Append(ctx, head, next)
}

// comparison finds the change to one table.
type comparison struct {
	head   *manifest.Version
	table  *manifest.Table
	origin history.Origin

	// change and added are the result. added has the new rows, and is zero if the source was not compared to the end.
	change history.TableChange
	added  seal.Spool
}

func (c *comparison) run(ctx context.Context, now Source) error {
	c.change = history.TableChange{Table: now.Table}
	read, err := c.reread(ctx, now)
	if err != nil {
		return err
	}
	defer read.spool.Close()
	if len(read.Parts)+len(read.gone) == 0 {
		return nil
	}
	c.change.Parts, c.change.Gone = read.wholeParts(c.origin), read.gone
	var isNew manifest.IDSet
	if c.table.MarksDeadRows {
		isNew, err = c.byKey(ctx, read)
	} else {
		isNew, err = c.byOrder(read)
	}
	if err != nil {
		return err
	}
	if err := c.addRows(read.rows(isNew)); err != nil {
		return err
	}
	return requireFit(c.table, c.change)
}

// addRows spools the new rows, and describes their blocks in the change.
func (c *comparison) addRows(rows value.Stream) error {
	blocks, spool, err := seal.Blocks(c.head, c.table, rows)
	if c.added = spool; err != nil || blocks.Rows == 0 {
		return err
	}
	c.change.Digests, c.change.Spans, c.change.Stats = blocks.Digests, blocks.Spans, map[int]value.Stats{}
	for _, end := range blocks.Ends {
		c.change.Ends = append(c.change.Ends, c.table.Rows+end)
	}
	for column, stats := range c.table.Stats {
		if widened := stats.Widened(blocks.Stats[column]); widened != stats.Widened(value.Stats{}) {
			c.change.Stats[column] = widened
		}
	}
	return nil
}

// requireFit returns a *Rewrite if a change would leave a table with too many dead rows, or break one of its indexes.
func requireFit(t *manifest.Table, c history.TableChange) error {
	ids, dead := slices.Max(append([]int64{t.Rows}, c.Ends...)), int64(len(t.Deaths())+len(c.Died))
	if dead > fewDeadRows && dead*100 >= ids*maxDeadPercent {
		return rewrite(t, "%d of its %d rows at the providers had been changed or removed", dead, ids)
	}
	after := manifest.Table{Table: t.Table}
	after.Stats = slices.Clone(t.Stats)
	for column, stats := range c.Stats {
		after.Stats[column] = stats
	}
	for _, index := range append(slices.Clone(t.Indexes), t.Key) {
		if t.CanIndex(index) && !after.CanIndex(index) {
			return rewrite(t, "a new row has texts that are too long for an index")
		}
	}
	return nil
}
