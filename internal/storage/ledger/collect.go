package ledger

import (
	"context"
	"errors"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// Collect deletes the archived records and stored results that were written before a time, unless their query is wanted. The totals,
// the fines and their evidence stay.
func (j Journal) Collect(ctx context.Context, before time.Time, wanted func(record.ID) bool) error {
	archived, err := j.Store.List(ctx, j.archive())
	if err != nil {
		return err
	}
	for _, name := range archived {
		if isBatch(name) || wanted(idOf(name).Original()) {
			continue
		}
		// A review reads the original's stored answer.
		if reviewed, err := store.Exists(ctx, j.Store, j.live()+string(idOf(name).Review())+commitSuffix); err != nil || reviewed {
			continue
		}
		// Deleting these while a copy is in the journal would let that copy be counted again.
		if copied, err := store.Exists(ctx, j.Store, j.live()+string(idOf(name))+commitSuffix); err != nil || copied {
			continue
		}
		if err := j.deleteIfBefore(ctx, j.archive()+name, before); err != nil {
			return err
		}
	}
	ids, err := store.Folders(ctx, j.Store, j.folder("results"))
	if err != nil {
		return err
	}
	for _, id := range ids {
		if c, err := j.Find(ctx, record.ID(id)); err != nil || c.Commit != nil {
			continue
		}
		blobs, err := j.Store.List(ctx, j.Results(record.ID(id)))
		for _, blob := range blobs {
			// A recent result with no commit is kept, since its commit may be about to be written.
			err = errors.Join(err, j.deleteIfBefore(ctx, j.Results(record.ID(id))+blob, minTime(before, time.Now().Add(-time.Minute))))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func minTime(a, b time.Time) time.Time {
	if a.Before(b) {
		return a
	}
	return b
}

func (j Journal) deleteIfBefore(ctx context.Context, key string, before time.Time) error {
	written, err := j.Store.Modified(ctx, key)
	if errors.Is(err, store.ErrNotFound) || err == nil && !written.Before(before) {
		return nil
	} else if err != nil {
		return err
	}
	return j.Store.Delete(ctx, key)
}
