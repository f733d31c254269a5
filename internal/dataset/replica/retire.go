package replica

import (
	"context"
	"errors"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// Retire removes a version: first the records that make providers liable for it, then its tables, then its other records.
// It calls drop for each copy. If that fails, the records stay for another try.
func Retire(ctx context.Context, s store.Store, ref record.DatasetRef, drop func(Placement) error) error {
	for _, f := range []folder{placed, spoiled, logins, returned} {
		if err := store.DeleteAll(ctx, s, f.of(ref)); err != nil {
			return err
		}
	}
	providers, err := store.Folders(ctx, s, begun.of(ref))
	for _, name := range providers {
		targets, listErr := s.List(ctx, begun.of(ref)+name+"/")
		err = errors.Join(err, listErr)
		for _, target := range targets {
			placement, copyErr := store.Read[Placement](ctx, s, begun.key(ref, name, target))
			if copyErr == nil {
				// The version may have been placed again meanwhile, and nobody must be liable for tables that are dropped.
				copyErr = errors.Join(drop(placement), s.Delete(ctx, placed.key(ref, name, target)))
			}
			err = errors.Join(err, copyErr)
		}
	}
	if err != nil {
		return err
	}
	return store.DeleteAll(ctx, s, manifest.Folder(ref))
}
