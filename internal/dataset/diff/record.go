package diff

import (
	"context"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/history"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/sql/collation"
)

// Batch is what goes into one snapshot.
type Batch struct {
	Differences []*Difference
	Positions   map[string]manifest.Position
	// Teachers are asked if new rows bring letters that the version's collations do not know.
	Teachers []seal.Teacher
}

// Record stores a batch as a new snapshot, and reports whether there was anything to store. Only one call may run at a time.
// The differences may have been found in an earlier snapshot or version, if their tables have not changed since.
func Record(ctx context.Context, h *history.History, b Batch) (bool, error) {
	head, err := h.Newest(ctx)
	if err != nil {
		return false, err
	}
	next, isNews := history.NewChange(head), false
	next.Positions = b.Positions
	for _, d := range b.Differences {
		c, t := d.change, head.Table(d.table.Name)
		if t == nil || t.Remote != d.table.Remote || t.ChangedIn != d.table.ChangedIn {
			return false, history.ErrOvertaken
		}
		c.Table, c.ReadAt, c.Database = head.Position(t.Name), d.ReadAt, d.Database
		trailed := slices.ContainsFunc(b.Differences, func(other *Difference) bool { return t.Trails(other.table) })
		next.Tables, isNews = append(next.Tables, c), isNews || d.changesRows() || trailed
	}
	if !isNews {
		return false, nil
	}
	if next.Collations, err = b.relearn(head); err != nil {
		return false, err
	}
	for i, d := range b.Differences {
		if err := writeRows(ctx, head, next.Folder, &next.Tables[i], d.added); err != nil {
			return false, err
		}
	}
	return true, history.Append(ctx, head, next)
}

// relearn returns the collations for the batch, or nil if those of head still serve.
func (b Batch) relearn(head *manifest.Version) ([]*collation.Collation, error) {
	lesson := seal.Lesson{Letters: head.Letters()}
	for _, d := range b.Differences {
		for _, stats := range d.change.Stats {
			lesson.Letters = lesson.Letters.With(stats.Letters)
		}
	}
	if !seal.Lack(head.Collations, lesson.Letters) {
		return nil, nil
	}
	for _, d := range b.Differences {
		if len(d.change.Ends) > 0 {
			values, err := seal.SomeTexts(d.table, d.added.Rows())
			if lesson.Values = append(lesson.Values, values...); err != nil {
				return nil, err
			}
		}
	}
	return seal.Relearn(head.Collations, b.Teachers, lesson)
}

// writeRows stores the rows that a change adds to a table, and their marks.
func writeRows(ctx context.Context, head *manifest.Version, folder string, c *history.TableChange, added seal.Spool) error {
	if len(c.Ends) == 0 {
		return nil
	}
	err := history.WriteBacklog(ctx, head, folder, *c, added.Reader())
	if t := &head.Tables[c.Table]; err == nil && t.MarksDeadRows {
		c.RowMarks, err = writeRowMarks(ctx, head, t, marksOfRows(head, t, added), folder)
	}
	return err
}
