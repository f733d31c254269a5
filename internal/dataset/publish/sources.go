package publish

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/diff"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/history"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// followSources checks the sources that are due, or all of them, and makes a snapshot or a version of any change.
func (f *Follower) followSources(ctx context.Context, all bool) {
	due := f.polls.start(f.spec.Tables, all)
	err := task.Safely(func() error {
		current, err := manifest.ReadCurrent(ctx, f.config.Store, f.spec.Dataset)
		if err != nil {
			return err
		}
		if f.spec.InPlace {
			return f.updateInPlace(ctx, current, due)
		}
		return f.rewriteIfChanged(ctx, current)
	})
	if history.IsOutdated(err) { // the store was replaced
		f.activate(nil)
		f.polls = newPolls(f.spec)
	}
	if err != nil && f.polls.fault == nil {
		f.polls.retrySoon()
	}
	var changed bool
	f.locked(func() {
		changed = f.source.doing != "" || fmt.Sprint(f.source.failure) != fmt.Sprint(err)
		f.source = activity{failure: err}
	})
	if changed {
		f.wakeReporter.notify()
	}
}

// rewriteIfChanged treats any change of the sources' stamps as a rewrite.
func (f *Follower) rewriteIfChanged(ctx context.Context, current manifest.Current) error {
	found := f.find(ctx, everyTable)
	defer found.close()
	if found.err == nil && found.stamp != current.Stamp {
		f.activate(nil)
	} else if v, err := f.open(ctx, current); err != nil || v != nil {
		return cmp.Or(err, found.warning())
	}
	return f.rewrite(ctx, found, "")
}

// updateInPlace records the changes in the sources that are due as a snapshot if it can, and otherwise makes a new version.
func (f *Follower) updateInPlace(ctx context.Context, current manifest.Current, due []bool) error {
	v, err := f.open(ctx, current)
	if err != nil {
		return err
	}
	reason, reload := f.rewriteWanted(), current.Reload != f.spec.Identity.Reload
	if v != nil {
		err = f.updateSample(ctx, v)
	} else if current.Version != "" {
		reason = "the dataset's spec or its key was changed, or its last version is no longer in the store"
	}
	if needed, ok := errors.AsType[*diff.Rewrite](err); ok {
		reason, err = needed.Reason, nil
	}
	if reload && v != nil && !v.history.First().KeepsMeaning {
		reason = "it was reloaded, so that its columns keep what their sources mean by them"
	}
	if slices.Contains(due, true) || reason != "" {
		err = errors.Join(err, f.poll(ctx, v, due, reload, reason))
	}
	if err == nil && reload && v != nil {
		err = f.writeCurrent(ctx, f.version().history.First().Version, "")
	}
	return err
}

// poll reads the sources that are due and have changed. If there is no version, or a reason for a rewrite, it reads them all.
func (f *Follower) poll(ctx context.Context, v *activeVersion, due []bool, reload bool, reason string) error {
	rewrite := v == nil || reason != ""
	found := f.find(ctx, func(table int) bool { return due[table] || rewrite || f.polls.fault != nil })
	defer found.close()
	if f.polls.fault != nil && !f.polls.differ(found) {
		return f.polls.fault
	}
	var err error
	if !rewrite {
		err = f.recordChanges(ctx, v, found, reload)
		if needed, ok := errors.AsType[*diff.Rewrite](err); ok {
			rewrite, reason = true, needed.Reason
			found = f.find(ctx, everyTable)
			defer found.close()
		}
	}
	if rewrite {
		err = f.rewrite(ctx, found, reason)
	}
	f.polls.finish(found, err)
	return cmp.Or(err, found.warning())
}

func (f *Follower) recordChanges(ctx context.Context, v *activeVersion, found *inputs, reload bool) error {
	var changed []diff.Source
	for i, t := range found.tables {
		if t.inputs != nil && t.stamp != f.polls.tables[i].recorded {
			changed = append(changed, diff.Source{Table: i, Inputs: t.inputs, Options: f.spec.Tables[i].Options, ReadAll: reload})
		}
	}
	if len(changed) == 0 {
		return nil
	}
	teachers := make([]seal.Teacher, len(f.spec.Tables))
	for i, t := range f.spec.Tables {
		teachers[i] = t.teacher(ctx)
	}
	if err := diff.Record(ctx, v.history, changed, teachers...); err != nil {
		return err
	}
	return f.updateSample(ctx, v)
}

// inputs is the result of looking for the sources of some tables.
type inputs struct {
	// tables has an element for each table of the spec. It is zero if the table was not looked for, or not found.
	tables []tableInputs
	// stamp is the sources' own stamps, concatenated.
	stamp string
	// err is why a table was not found.
	err error
}

type tableInputs struct {
	inputs []source.Input
	// stamp is the source's own. If it has none, the stamp is new at each poll, so that the source is read each time.
	stamp string
	done  func()
}

func everyTable(int) bool { return true }

func (f *Follower) find(ctx context.Context, wanted func(table int) bool) *inputs {
	found := &inputs{tables: make([]tableInputs, len(f.spec.Tables))}
	for i, t := range f.spec.Tables {
		if !wanted(i) {
			continue
		}
		parts, stamp, done, err := t.Find(ctx)
		if err == nil {
			found.tables[i] = tableInputs{parts, cmp.Or(stamp, fmt.Sprint("poll ", f.polls.tables[i].count)), done}
			found.stamp += stamp
		} else if found.err == nil || isGone(found.err) && !isGone(err) { // a source that is only gone matters least
			found.err = fmt.Errorf("table %s: %w", t.Name, err)
		}
	}
	return found
}

func (found *inputs) close() {
	for _, t := range found.tables {
		if t.done != nil {
			t.done()
		}
	}
}

// warning returns the error to show while a version goes on serving. A source may be removed once it is published,
// but one that exists and cannot be read may have changed.
func (found *inputs) warning() error {
	if isGone(found.err) {
		return nil
	}
	return found.err
}

// isGone reports whether an error means that a source, or its Secret, was removed.
func isGone(err error) bool {
	unavailable, ok := errors.AsType[*reasons.Error](err)
	return errors.Is(err, source.ErrMissing) || ok && unavailable.Reason != reasons.SecretNotMarked
}
