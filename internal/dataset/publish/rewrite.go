package publish

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/diff"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/history"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/sample"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
)

// maxChanges is how many changes a version has before another takes over its tables, since opening it reads each of them.
const maxChanges = 10_000

// makeVersion makes one that has the readings' fresh tables and keeps the others of base, if that would differ from base, which may be nil.
// The previous version is served until providers have this one.
func (f *Follower) makeVersion(ctx context.Context, base *activeVersion, readings []*reading) (isMade bool, err error) {
	draft, reason := f.draftOf(ctx, base, readings)
	next := f.nextCurrent(base, readings)
	if reason == "" || len(draft.Entries) == 0 {
		if f.spec.InPlace || reflect.DeepEqual(next, f.current) {
			return false, nil
		}
		return false, f.writeCurrent(ctx, next)
	}
	if f.spec.InPlace {
		draft.Live = f.liveOf(base, readings, reason)
	}
	sealed, err := draft.Assemble()
	if err != nil {
		return false, err
	}
	next.Version = sealed.DatasetRef.Version
	v, err := f.save(ctx, sealed, base, next)
	if err != nil {
		sealed.Close()
		return false, err
	}
	f.config.Log.Info("Read the sources and sealed a version", "version", next.Version, "reason", reason)
	f.activate(v)
	return true, nil
}

// draftOf also says why a version is needed, if one is.
func (f *Follower) draftOf(ctx context.Context, base *activeVersion, readings []*reading) (d seal.Draft, reason string) {
	d = seal.Draft{Store: f.config.Store, Key: f.spec.Key, Dataset: f.spec.Dataset}
	if base != nil {
		d.Base = base.head
	}
	for _, t := range f.tables() {
		r, provider := readingOf(readings, t)
		e := seal.Entry{Origin: manifest.Origin{Spec: t.Spec}, Teacher: f.teacherOf(ctx, t, r != nil)}
		var published *manifest.Table
		if base != nil && d.Base.Table(t.Name) != nil {
			published = new(*d.Base.Table(t.Name))
		}
		switch isRead := r != nil && r.fresh != nil; {
		case isRead && (f.spec.InPlace || published == nil || !d.Base.KeepsMeaning && t.Database != nil || !r.fresh.SameAs(d.Base, published)):
			if e.Fresh, reason = r.fresh, cmp.Or(reason, "table "+t.Name+": "+r.reason); f.spec.InPlace {
				e.Fresh.ReadAt, e.Fresh.Database = r.at, provider
			}
		case published == nil:
			continue
		case f.spec.InPlace:
			e.Kept, e.Origin = published, base.history.HandOver(d.Base, d.Base.Position(t.Name))
			if f.locked(func() { e.Origin.Spec = f.specOf(d.Base, t) }); r != nil {
				e.Kept.ReadAt, e.Kept.ReadIn, e.Kept.Database = r.at, f.nextSnapshot(), provider
			}
		default:
			e.Kept = published
		}
		d.Entries = append(d.Entries, e)
	}
	switch {
	case base == nil || reason != "":
	case len(d.Entries) < len(d.Base.Tables):
		reason = "a table was removed from the spec"
	case d.Base.Live != nil && d.Base.Snapshot.Number-d.Base.Live.First >= maxChanges:
		reason = fmt.Sprintf("the version before had had %d changes, and this one keeps its tables", maxChanges)
	}
	return d, reason
}

// readingOf returns a table's reading and its database, if it was read without fail.
func readingOf(readings []*reading, t *table) (*tableReading, string) {
	for _, r := range readings {
		if at := slices.IndexFunc(r.tables, func(read *tableReading) bool { return read.table == t && read.err == nil }); at >= 0 {
			return r.tables[at], r.group.provider
		}
	}
	return nil, ""
}

func (f *Follower) nextSnapshot() int64 {
	f.mu.Lock()
	defer f.mu.Unlock()
	return max(f.spec.Served, f.newest) + 1
}

func (f *Follower) liveOf(base *activeVersion, readings []*reading, reason string) *manifest.Live {
	live := &manifest.Live{First: f.nextSnapshot(), Reason: reason, Positions: map[string]manifest.Position{}}
	switch {
	case base != nil:
		live.Positions = base.history.Positions()
	case f.current.Version == "":
		live.Reason = ""
	default:
		live.Reason = "the dataset's key or its way of updating was changed, or the store has lost its last version or its sample"
	}
	maps.Copy(live.Positions, positionsOf(readings, true))
	return live
}

// nextCurrent returns the record of the current version as it is after some readings.
func (f *Follower) nextCurrent(base *activeVersion, readings []*reading) manifest.Current {
	next := f.spec.Identity
	if next.Version = f.current.Version; base != nil {
		next.Reload = f.current.Reload
	}
	if f.spec.InPlace { // the history has the rest
		return next
	}
	next.Tables = map[string]manifest.Reading{}
	for _, t := range f.tables() {
		if r, _ := readingOf(readings, t); r != nil && r.fresh != nil {
			next.Tables[t.Name] = manifest.Reading{Spec: t.Spec, Stamp: r.stamp, Files: r.files, At: r.at, Withheld: r.consent.names()}
		} else if kept := f.current.Tables[t.Name]; base != nil && base.head.Table(t.Name) != nil {
			f.locked(func() { kept.Spec = f.specOf(base.head, t) })
			next.Tables[t.Name] = kept
		}
	}
	return next
}

// save stores a version. It is named as current first, since the janitor never removes the current version. The manifest comes last,
// so a version that can be opened has a sample. Then the history of base is ended, so that no two histories ever add to one table.
func (f *Follower) save(ctx context.Context, sealed *seal.Sealed, base *activeVersion, next manifest.Current) (*activeVersion, error) {
	saving := next
	saving.Previous = new(f.current)
	err := manifest.WriteCurrent(ctx, f.config.Store, f.spec.Dataset, saving)
	switch {
	case err != nil:
	case !f.spec.InPlace: // the same rows may have been published before, and be about to be retired
		err = manifest.MarkUsed(ctx, f.config.Store, sealed.DatasetRef)
	case base == nil:
		err = diff.WriteBaseline(ctx, sealed, nil)
	default:
		err = diff.WriteBaseline(ctx, sealed, base.history)
	}
	if err != nil {
		return nil, err
	}
	v := f.newVersion(history.New(sealed.Version))
	for i := range sealed.Tables {
		if spool := sealed.Spool(&sealed.Tables[i]); spool.File != nil {
			v.spools[sealed.Tables[i].Name] = spool
		}
	}
	if len(v.spools) < len(sealed.Tables) {
		v.sample, err = sample.Continue(ctx, v.head, base.head, f.config.Rand(), sealed.Rows)
	} else {
		err = f.ensureSample(ctx, v)
	}
	if err == nil {
		err = sealed.Save(ctx)
	}
	if err != nil {
		return nil, err
	}
	if base == nil || !f.spec.InPlace {
		return v, f.writeCurrent(ctx, next)
	}
	end := history.NewChange(base.head)
	end.Successor = next.Version
	if err = history.Append(ctx, base.head, end); err == nil {
		err = f.writeCurrent(ctx, next)
	}
	if err != nil { // only the store can say which of the two is current
		return nil, errors.Join(err, errSucceeded)
	}
	return v, nil
}
