package publish

import (
	"context"
	"errors"
	"fmt"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/diff"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/history"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// open returns the active version, or else activates the one that the store has for this spec. It returns nil if there is none.
func (f *Follower) open(ctx context.Context, current manifest.Current) (*activeVersion, error) {
	if v := f.version(); v != nil || current.Spec != f.spec.Identity.Spec || current.KeyID != f.spec.Identity.KeyID {
		return v, nil
	}
	ref := f.spec.Dataset
	ref.Version = current.Version
	h, err := history.Open(ctx, f.config.Store, f.spec.Key, ref)
	if errors.Is(err, store.ErrNotFound) {
		return nil, nil
	}
	if err == nil {
		err = f.adopt(ctx, current, h)
	}
	if err != nil {
		return nil, err
	}
	v := f.newVersion(h, nil)
	if f.spec.InPlace {
		err = f.extendSample(ctx, v)
	} else {
		err = f.ensureSample(ctx, v)
	}
	if err == nil {
		f.activate(v)
		return v, nil
	}
	v.close()
	if errors.As(err, new(*diff.Rewrite)) {
		return nil, nil
	}
	return nil, err
}

// adopt records that the current version belongs to this object. Providers may hold changes that a restored store lacks, so it first
// begins an epoch if the version was another object's, or this one has served a snapshot that the store does not have.
func (f *Follower) adopt(ctx context.Context, current manifest.Current, h *history.History) error {
	newest, err := h.Newest(ctx)
	isOwn := current.UID == f.spec.Identity.UID
	if err == nil && newest.Live != nil && (!isOwn || newest.Snapshot.Number < f.spec.Served) {
		_, err = f.log().Apply(ctx, protocol.Restored{})
	}
	if err != nil || isOwn {
		return err
	}
	current.UID = f.spec.Identity.UID
	return manifest.WriteCurrent(ctx, f.config.Store, f.spec.Dataset, current)
}

// rewrite seals a version of the sources, saves it, and activates it. The previous version is served until providers have this one.
func (f *Follower) rewrite(ctx context.Context, found *inputs, reason string) error {
	sealed, err := f.sealSources(ctx, found, reason, &f.source)
	if err != nil {
		return err
	}
	v, err := f.save(ctx, sealed, found.stamp)
	if err != nil {
		sealed.Close()
		return err
	}
	f.config.Log.Info("Read the sources and sealed a version", "version", sealed.DatasetRef.Version, "reason", reason)
	f.activate(v)
	return nil
}

// sealSources reads every source. It guesses each table's column types from its first rows.
func (f *Follower) sealSources(ctx context.Context, found *inputs, reason string, of *activity) (_ *seal.Sealed, err error) {
	const headRows = 20_000
	if found.err != nil {
		return nil, found.err
	}
	sources := make([]seal.Source, len(f.spec.Tables))
	for i, t := range f.spec.Tables {
		f.report(of, "Reading table %s.", t.Name)
		sources[i].Name, sources[i].Keys, sources[i].Teacher = t.Name, t.Keys, t.teacher(ctx)
		sources[i].Table, err = source.Guess(ctx, headRows, t.Options, found.tables[i].inputs...)
		if err == nil && t.PrimaryKey != nil {
			sources[i].PrimaryKey, err = t.PrimaryKey(ctx)
		}
		if err != nil {
			return nil, fmt.Errorf("table %s: %w", t.Name, err)
		}
	}
	progress := func(table string, rows int64) { f.report(of, "Reading table %s: %d rows.", table, rows) }
	if !f.spec.InPlace {
		return seal.New(f.config.Store, f.spec.Key, f.spec.Dataset, sources, progress)
	}
	last := f.spec.Served
	f.locked(func() {
		if f.active != nil {
			last = max(last, f.active.head.Snapshot.Number)
		}
	})
	return seal.NewLive(f.config.Store, f.spec.Key, f.spec.Dataset, sources, last+1, reason, progress)
}

// save stores a version. It is made current first, since the janitor never removes the current version. The manifest comes last,
// so a version that can be opened has a sample, and one that a crash left incomplete is sealed again.
func (f *Follower) save(ctx context.Context, sealed *seal.Sealed, stamp string) (*activeVersion, error) {
	if f.spec.InPlace {
		stamp = "" // the history has each file's stamp
	}
	if err := f.writeCurrent(ctx, sealed.DatasetRef.Version, unsavedStamp); err != nil {
		return nil, err
	}
	var err error
	if f.spec.InPlace {
		err = diff.WriteBaseline(ctx, sealed)
	} else { // the same rows may have been published before, and be about to be retired
		err = manifest.MarkUsed(ctx, f.config.Store, sealed.DatasetRef)
	}
	if err != nil {
		return nil, err
	}
	v := f.newVersion(history.New(sealed.Version), sealed)
	if err := f.ensureSample(ctx, v); err != nil {
		return nil, err
	}
	if err := sealed.Save(ctx); err != nil {
		return nil, err
	}
	return v, f.writeCurrent(ctx, sealed.DatasetRef.Version, stamp)
}

// unsavedStamp matches no source, so that the sources are read again if a save is cut short. The manifest alone would not show that,
// since the same rows may have been saved before.
const unsavedStamp = "unsaved"

func (f *Follower) writeCurrent(ctx context.Context, version, stamp string) error {
	current := f.spec.Identity
	current.Version, current.Stamp = version, stamp
	return manifest.WriteCurrent(ctx, f.config.Store, f.spec.Dataset, current)
}

func (f *Follower) newVersion(h *history.History, sealed *seal.Sealed) *activeVersion {
	v := &activeVersion{history: h, head: h.First(), sealed: sealed, copies: map[string]*copyState{}}
	v.superseded, v.supersede = context.WithCancel(context.Background())
	for _, name := range f.spec.Providers {
		v.copies[name] = &copyState{}
	}
	return v
}

// activate makes v, which may be nil, the version that is followed.
func (f *Follower) activate(v *activeVersion) {
	f.update(func() {
		if f.active != nil {
			f.active.close()
		}
		f.active = v
	})
	f.Recheck()
}

func (v *activeVersion) close() {
	v.supersede()
	v.dropSealed()
}

func (v *activeVersion) dropSealed() {
	if v.sealed != nil {
		v.sealed.Close()
		v.sealed = nil
	}
}
