package dataset

import (
	"context"
	"errors"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// Retire removes a version: first the records that make providers liable for it, then its tables, then its records.
// drop is called for each placement. If it fails, the records stay for another try.
func (r Ref) Retire(ctx context.Context, s store.Store, drop func(Placement) error) error {
	for _, holding := range []string{placed, spoiled, proven, returned} {
		if err := store.DeleteAll(ctx, s, r.folder()+holding); err != nil {
			return err
		}
	}
	providers, err := store.Folders(ctx, s, r.folder()+begun)
	for _, name := range providers {
		targets, listErr := s.List(ctx, r.folder()+begun+name+"/")
		err = errors.Join(err, listErr)
		for _, target := range targets {
			placement, readErr := store.Read[Placement](ctx, s, r.placementKey(begun, name, target))
			if readErr == nil {
				// The version may have been placed again meanwhile, and nobody must be liable for tables that are dropped.
				readErr = errors.Join(drop(placement), s.Delete(ctx, r.placementKey(placed, name, target)))
			}
			err = errors.Join(err, readErr)
		}
	}
	if err != nil {
		return err
	}
	return store.DeleteAll(ctx, s, r.folder())
}

// Forget removes the last trace of a dataset that has no versions left.
func (r Ref) Forget(ctx context.Context, s store.Store) error {
	return store.DeleteAll(ctx, s, r.home())
}

// UnusedSince returns when the version was first found to be unused, noting now if this is the first time.
func (r Ref) UnusedSince(ctx context.Context, s store.Store) (time.Time, error) {
	return store.CreateOrRead(ctx, s, r.folder()+"unused", time.Now())
}

// Used records that the version is in use again, which restarts the time that UnusedSince counts from.
func (r Ref) Used(ctx context.Context, s store.Store) error {
	return s.Delete(ctx, r.folder()+"unused")
}
