package publish

import (
	"context"
	"errors"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/history"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// errSucceeded means that the active version is not the store's current one any more.
var errSucceeded = errors.New("another version has taken this one's place")

// open activates the version that the store has, if that is one for this key and this way of updating.
func (f *Follower) open(ctx context.Context) error {
	for _, g := range f.groups {
		g.closeLog()
	}
	if err := f.recallSchemas(ctx); err != nil {
		return err
	}
	current, err := manifest.ReadCurrent(ctx, f.config.Store, f.spec.Dataset)
	if err != nil {
		return err
	}
	if current.Previous != nil {
		current = *current.Previous
	}
	f.locked(func() {
		f.current = current
		for _, t := range f.tablesLocked() {
			t.checks, t.reload = nil, current.Reload != f.spec.Identity.Reload
		}
	})
	h, err := f.openHistory(ctx, current)
	if err != nil || h == nil {
		return err
	}
	v := f.newVersion(h)
	if f.spec.InPlace {
		err = f.extendSample(ctx, v)
	} else {
		err = f.ensureSample(ctx, v)
	}
	if err == nil {
		f.activate(v)
		return nil
	}
	if v.close(); errors.Is(err, errNoSample) {
		return nil
	}
	return err
}

// openHistory returns nil if there is no version to go on with. If a save was cut short once its version had taken over, it finishes that.
func (f *Follower) openHistory(ctx context.Context, current manifest.Current) (*history.History, error) {
	ref := f.spec.Dataset
	for ref.Version = current.Version; ref.Version != "" && current.KeyID == f.spec.Identity.KeyID; {
		h, err := history.Open(ctx, f.config.Store, f.spec.Key, ref)
		if errors.Is(err, store.ErrNotFound) || err == nil && (h.First().Live != nil) != f.spec.InPlace {
			break
		} else if err != nil {
			return nil, err
		}
		newest, err := h.Newest(ctx)
		if err != nil {
			return nil, err
		}
		if ref.Version = h.Successor(); ref.Version == "" {
			return h, f.adopt(ctx, current, newest)
		}
	}
	return nil, nil
}

// adopt records that a version is current, and belongs to this object. Providers may hold changes that a restored store lacks, so it first
// begins an epoch if the version was another object's, or this one has served a snapshot that the store does not have.
func (f *Follower) adopt(ctx context.Context, current manifest.Current, newest *manifest.Version) error {
	isOwn := current.UID == f.spec.Identity.UID
	if newest.Live != nil && (!isOwn || newest.Snapshot.Number < f.spec.Served) {
		if _, err := f.log().Apply(ctx, protocol.Restored{}); err != nil {
			return err
		}
	}
	if isOwn && current.Version == newest.Version && current.KeySecret == f.spec.Identity.KeySecret {
		return nil
	}
	current.UID, current.Version, current.KeySecret = f.spec.Identity.UID, newest.Version, f.spec.Identity.KeySecret
	return f.writeCurrent(ctx, current)
}

func (f *Follower) writeCurrent(ctx context.Context, current manifest.Current) error {
	err := manifest.WriteCurrent(ctx, f.config.Store, f.spec.Dataset, current)
	if err == nil {
		f.locked(func() { f.current = current })
	}
	return err
}

// noteReload records that a reload request has been met, once it has.
func (f *Follower) noteReload(ctx context.Context) error {
	current, isMet := f.current, false
	f.locked(func() { isMet = !slices.ContainsFunc(f.tablesLocked(), func(t *table) bool { return t.reload }) })
	if !isMet || current.Reload == f.spec.Identity.Reload {
		return nil
	}
	current.Reload = f.spec.Identity.Reload
	return f.writeCurrent(ctx, current)
}

func (f *Follower) newVersion(h *history.History) *activeVersion {
	v := &activeVersion{history: h, head: h.First(), spools: map[string]seal.Spool{}, copies: map[string]*copyState{}}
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
		if f.active = v; v != nil {
			f.newest = max(f.newest, v.head.Snapshot.Number)
		}
	})
	f.Recheck()
}

func (v *activeVersion) close() {
	v.supersede()
	v.dropSpools()
}

func (v *activeVersion) dropSpools() {
	for name, spool := range v.spools {
		spool.Close()
		delete(v.spools, name)
	}
}
