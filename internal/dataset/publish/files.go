package publish

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/diff"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// readFiles finds out what has become of a table of files.
func (f *Follower) readFiles(ctx context.Context, v *activeVersion, r *tableReading, of *activity) {
	const newFileRest = 1100 * time.Millisecond
	r.err = f.tryFiles(ctx, v, r, of)
	if errors.Is(r.err, source.ErrUnfinished) && task.Sleep(ctx, newFileRest) == nil {
		r.err = f.tryFiles(ctx, v, r, of)
	}
}

func (f *Follower) tryFiles(ctx context.Context, v *activeVersion, r *tableReading, of *activity) error {
	r.at = time.Now().UTC()
	inputs, stamp, done, err := r.Find(ctx)
	if err != nil {
		return err
	}
	defer done()
	last, known := f.lastRead(v, r.table)
	r.stamp, r.files = stamp, source.FileIDs(inputs)
	if source.MarkUnfinished(inputs, func(id string) bool { return slices.Contains(known, id) }) {
		r.stamp += " unfinished"
	}
	var fault error
	var reload bool
	f.locked(func() {
		if reload = r.reload; r.stamp == r.faultyStamp {
			fault = r.problem
		}
	})
	switch r.reason = f.whyFresh(v, r.table); {
	case fault != nil:
		return fault
	case r.reason == "" && r.stamp == last && !reload:
		return nil
	case r.reason == "" && f.spec.InPlace:
		if err := r.compare(ctx, v, diff.Source{Table: r.Name, Inputs: inputs, Options: r.Options, ReadAll: reload}); r.reason == "" {
			return err
		}
	}
	r.fresh, err = f.readFresh(ctx, seal.Source{Name: r.Name, Keys: r.Keys}, r.Options, inputs, of)
	return err
}

// lastRead returns the stamp and the ids that a table's files had when they were last found to equal it.
func (f *Follower) lastRead(v *activeVersion, t *table) (stamp string, ids []string) {
	var head *manifest.Version
	f.locked(func() {
		if stamp, ids = f.current.Tables[t.Name].Stamp, f.current.Tables[t.Name].Files; v != nil && v.head.Table(t.Name) != nil {
			head, stamp = v.head, cmp.Or(stamp, t.lastCheck(v.head.Table(t.Name)).stamp)
		}
	})
	if head != nil && head.Live != nil {
		for _, part := range v.history.Origin(head.Position(t.Name)).Parts {
			ids = append(ids, part.File)
		}
	}
	return stamp, ids
}

// readFresh copies all of a source. It guesses the columns' types from the first rows.
func (f *Follower) readFresh(
	ctx context.Context, from seal.Source, o source.Options, inputs []source.Input, of *activity,
) (_ *seal.Table, err error) {
	const headRows = 20_000
	f.report(of, "Reading table %s.", from.Name)
	if from.Table, err = source.Guess(ctx, headRows, o, inputs...); err != nil {
		return nil, err
	}
	return seal.Read(f.spec.Dataset.Namespace, from,
		func(table string, rows int64) { f.report(of, "Reading table %s: %d rows.", table, rows) })
}
