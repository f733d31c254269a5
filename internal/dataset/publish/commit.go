package publish

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/diff"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replication"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// reading is what one look at a group's sources found.
type reading struct {
	group  *group
	tables []*tableReading
	// err is a failure that concerns all of the tables.
	err  error
	step replication.Step
	// isPoll is false if only the log was read.
	isPoll bool
}

// tableReading has at most one of err, fresh and difference. With none, the table equals its source.
type tableReading struct {
	*table
	at         time.Time
	err        error
	difference *diff.Difference
	// fresh is all of the source, and reason says why that was read.
	fresh  *seal.Table
	reason string

	// stamp and files are for files. The rest is for a database.
	stamp        string
	files        []string
	consent      *consent
	about        *source.About
	isReplicated bool
	obstacle     string
}

func (r *reading) begin(tables []*table) {
	r.close()
	now := time.Now().UTC()
	r.tables = nil
	for _, t := range tables {
		r.tables = append(r.tables, &tableReading{table: t, at: now})
	}
}

func (r *reading) close() {
	for _, t := range r.tables {
		t.close()
	}
}

func (r *tableReading) close() {
	if r.difference != nil {
		r.difference.Close()
	}
	if r.fresh != nil {
		r.fresh.Close()
	}
	r.difference, r.fresh = nil, nil
}

// compare finds the table's difference, or else gives it a reason to be read afresh.
func (r *tableReading) compare(ctx context.Context, v *activeVersion, now diff.Source) (err error) {
	r.difference, err = diff.Compare(ctx, v.history, now)
	if needed, ok := errors.AsType[*diff.Rewrite](err); ok {
		r.reason = needed.Reason
	}
	return err
}

func (r *reading) failure() error {
	if at := slices.IndexFunc(r.tables, func(t *tableReading) bool { return t.err != nil }); at >= 0 {
		return r.tables[at].err
	}
	return r.err
}

// fail makes an error that of each table that has none.
func (r *reading) fail(err error) {
	for _, t := range r.tables {
		t.close()
		t.err = cmp.Or(t.err, err)
	}
	if r.group.log != nil {
		r.group.loseLog(err)
	}
}

// follow reads some groups, and makes a snapshot or a version of what has changed. With no version yet, every table must be readable.
// The groups and their tables keep their failures. It returns one only if there was no group to blame.
func (f *Follower) follow(ctx context.Context, isDue bool, groups ...*group) error {
	var readings []*reading
	v := f.version()
	for _, g := range groups {
		r := &reading{group: g}
		defer r.close()
		if r.err = task.Safely(func() error { return f.read(ctx, v, r, isDue || len(groups) > 1) }); r.err != nil {
			r.fail(r.err)
		}
		if readings = append(readings, r); v == nil && r.failure() != nil {
			r.tables = slices.DeleteFunc(r.tables, func(t *tableReading) bool { return t.err == nil })
			f.conclude(ctx, r, false)
			return nil
		}
	}
	var isStored bool
	f.awaitHolder(ctx, readings)
	err := holding(ctx, f.writing, 1, func() (err error) {
		isStored, err = f.commit(ctx, v != nil, readings)
		return err
	})
	for _, r := range readings {
		if err != nil {
			r.fail(err)
		}
		f.conclude(ctx, r, isStored)
	}
	if f.closeIfOutdated(cmp.Or(err, firstFailure(readings))) || len(readings) > 0 {
		return nil
	}
	return err
}

func firstFailure(readings []*reading) (err error) {
	for _, r := range readings {
		err = cmp.Or(err, r.failure())
	}
	return err
}

func (f *Follower) read(ctx context.Context, v *activeVersion, r *reading, isDue bool) error {
	g := r.group
	needsFresh := slices.ContainsFunc(g.tables, func(t *table) bool {
		return f.whyFresh(v, t) != "" && (g.log == nil || g.log.Follows(t.Name))
	})
	r.isPoll = isDue || needsFresh || g.log == nil || !time.Now().Before(g.due)
	switch {
	case g.provider == "":
		r.begin(g.tables)
		f.readFiles(ctx, v, r.tables[0], &g.activity)
		return nil
	case !f.spec.InPlace && !needsFresh && len(g.unlisted) == 0: // it is read only on request
		return nil
	case !r.isPoll:
		if err := f.readLogAlone(ctx, v, r); !errors.Is(err, diff.ErrOutOfStep) {
			return err
		}
	}
	r.isPoll = true
	err := f.readDatabase(ctx, v, r)
	for tries := 0; tries < 3 && g.log != nil && err != nil; tries++ {
		switch {
		case replication.IsSlotLost(err):
			g.loseLog(err)
		case errors.Is(err, replication.ErrTooEarly):
			_ = task.Sleep(ctx, 100*time.Millisecond) // the next reading fails if ctx has ended
		case !errors.Is(err, diff.ErrOutOfStep):
			return err
		}
		err = f.readDatabase(ctx, v, r)
	}
	if !f.spec.InPlace && err == nil { // there is no earlier snapshot for a query to fall back on, so all of them move or none
		err = r.failure()
	}
	return err
}

func (f *Follower) readLogAlone(ctx context.Context, v *activeVersion, r *reading) error {
	g := r.group
	r.begin(slices.DeleteFunc(slices.Clone(g.tables), func(t *table) bool { return !g.log.Follows(t.Name) }))
	for _, t := range r.tables {
		t.isReplicated = true
	}
	link, err := f.link(ctx, g.provider)
	if err != nil {
		return err
	}
	return f.readLog(ctx, v, r, link)
}

// awaitHolder lets the first load of the active version finish before another version is made, since that takes its tables from there.
func (f *Follower) awaitHolder(ctx context.Context, readings []*reading) {
	isLoading := func() (loading bool) {
		f.locked(func() { loading = f.active != nil && f.active.isLoading() })
		return loading
	}
	for f.isRunning && len(freshOf(readings)) > 0 && isLoading() && task.Sleep(ctx, 100*time.Millisecond) == nil {
	}
}

// isLoading reports whether no provider has the version yet, and one may soon.
func (v *activeVersion) isLoading() (loading bool) {
	for _, c := range v.copies {
		if c.placed {
			return false
		}
		loading = loading || c.failure == nil && c.rewrite == nil
	}
	return loading
}

func freshOf(readings []*reading) (fresh []*tableReading) {
	for _, r := range readings {
		fresh = append(fresh, slices.DeleteFunc(slices.Clone(r.tables), func(t *tableReading) bool { return t.fresh == nil })...)
	}
	return fresh
}

// commit records the differences, and then makes a version if one is needed. It reports whether it stored either.
func (f *Follower) commit(ctx context.Context, hadVersion bool, readings []*reading) (isStored bool, err error) {
	v := f.version()
	if hadVersion && v == nil {
		return false, errSucceeded
	}
	for _, r := range readings {
		for _, t := range r.tables {
			if t.err == nil {
				err = cmp.Or(err, f.saveConsent(ctx, t))
			}
		}
	}
	if err == nil {
		err = f.saveAbouts(ctx, readings)
	}
	if err == nil && v != nil && f.spec.InPlace {
		if isStored, err = diff.Record(ctx, v.history, f.batchOf(ctx, v, readings)); err == nil {
			err = f.extendSample(ctx, v)
		}
	}
	if err != nil {
		return false, err
	}
	isMade, err := f.makeVersion(ctx, v, readings)
	if err != nil {
		return false, err
	}
	head := f.newAttempt(f.version(), nil).head
	f.locked(func() {
		for _, r := range readings {
			for _, t := range r.tables {
				if state := head.Table(t.Name); t.err == nil && state != nil {
					t.noteCheck(state, t.at, t.stamp)
				}
			}
		}
	})
	return isStored || isMade, nil
}

func (f *Follower) batchOf(ctx context.Context, v *activeVersion, readings []*reading) diff.Batch {
	var wasRead []*table
	b := diff.Batch{Positions: positionsOf(readings, false)}
	for _, r := range readings {
		for _, t := range r.tables {
			if t.err != nil || t.fresh != nil {
				continue
			}
			d := cmp.Or(t.difference, diff.Unchanged(v.head, t.Name))
			d.ReadAt, d.Database = t.at, r.group.provider
			b.Differences, wasRead = append(b.Differences, d), append(wasRead, t.table)
		}
	}
	for _, t := range f.tables() {
		b.Teachers = append(b.Teachers, f.teacherOf(ctx, t, slices.Contains(wasRead, t)))
	}
	return b
}

// positionsOf has an entry for each database whose tables were read. It is zero if there is no log, since no older one holds any more.
func positionsOf(readings []*reading, withFresh bool) map[string]manifest.Position {
	positions := map[string]manifest.Position{}
	for _, r := range readings {
		if r.group.provider != "" && r.err == nil {
			positions[r.group.provider] = r.position(withFresh)
		}
	}
	return positions
}

// conclude notes what came of a reading, and when the next is due.
func (f *Follower) conclude(ctx context.Context, r *reading, isStored bool) {
	g, v := r.group, f.version()
	if v == nil {
		g.closeLog()
	} else if g.log != nil {
		if err := f.advanceLog(ctx, r, isStored); err != nil {
			g.loseLog(err)
		}
	}
	if r.isPoll {
		g.due = time.Now().Add(g.interval)
		f.measureSlot(ctx, g)
	}
	for _, t := range r.tables {
		isGone := isGone(t.err) && v != nil && f.whyFresh(v, t.table) == ""
		f.locked(func() {
			before := fmt.Sprint(t.problem, t.isGone, t.withheld, t.compared)
			if t.note(g, isGone); isGone && t.IsFixed {
				t.noteCheck(v.head.Table(t.Name), t.at, "")
			}
			if fmt.Sprint(t.problem, t.isGone, t.withheld, t.compared) != before {
				f.wakeReporter.notify()
			}
		})
		if t.err != nil && !isGone && !errors.As(t.err, new(*source.Error)) {
			g.due = time.Now().Add(min(g.interval, retryInterval))
		}
	}
	if len(g.unlisted) == 0 { // the tables tell of it
		r.err = nil
	}
	f.locked(func() { g.wasRead = true })
	f.end(&g.activity, r.err)
}

// note keeps what a reading has shown of the table. The Follower's lock must be held.
func (r *tableReading) note(g *group, isGone bool) {
	r.problem, r.isGone, r.faultyStamp = r.err, isGone && !r.IsFixed, ""
	switch {
	case isGone:
		r.problem, r.reload = nil, false
	case errors.As(r.err, new(*source.Error)):
		r.faultyStamp = r.stamp
	case r.err == nil && r.fresh != nil:
		r.rewrite, r.reload = "", false
	case r.err == nil && !r.isReplicated:
		r.reload = false
	}
	if r.consent != nil {
		r.withheld, r.compared = r.consent.withheld, r.obstacle
	}
	if r.consent != nil && r.Database.Publication != "" && g.log == nil && g.unlogged != nil {
		r.compared = "the log cannot be read: " + g.unlogged.Error()
	}
}

// isGone reports whether an error means that a source, or the way to it, was removed.
func isGone(err error) bool {
	removed := []reasons.Reason{reasons.ProviderNotFound, reasons.SecretNotFound, reasons.AwaitingUpload}
	unavailable, ok := errors.AsType[*reasons.Error](err)
	return errors.Is(err, source.ErrMissing) || ok && slices.Contains(removed, unavailable.Reason)
}
