package ledger

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sort"

	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger/segment"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// Before there were segments, compaction moved each record to the archive as a file of its own. This file packs those.

func (j Journal) archive() string { return j.folder("archive") }

// finishArchiving copies to the archive the records that an earlier format's compaction had counted, and not yet moved.
func (j Journal) finishArchiving(ctx context.Context, names []string) error {
	return forEach(ctx, names, func(ctx context.Context, name string) error {
		f, err := j.readFiles(ctx, j.live(), idOf(name), suffixOf(name))
		if err != nil || f == nil {
			return err
		}
		if err = j.Store.Create(ctx, j.archive()+name, store.Bytes(f[suffixOf(name)])); errors.Is(err, store.ErrExists) {
			return nil
		}
		return err
	})
}

// packArchive returns the checkpoint that packs more of the archive, or that says it is empty. It deletes the files that are packed
// already. names is what the last call left, so that a large archive is seldom listed.
func (j Journal) packArchive(ctx context.Context, base *checkpoint, names []string) (next *checkpoint, left []string, err error) {
	for next = base.successor(); ; {
		if len(names) == 0 {
			if names, err = j.Store.List(ctx, j.archive()); err != nil || len(names) == 0 {
				next.NoArchive = true
				return next, nil, err
			}
		}
		last := idOf(names[min(len(names), mostPerCheckpoint)-1])
		some := names[:sort.SearchStrings(names, string(last)+".\xff")]
		unpacked, err := j.unpackedAmong(ctx, base, some)
		if err != nil {
			return nil, nil, err
		}
		if len(unpacked) > 0 {
			return next, names, j.pack(ctx, next, unpacked, j.archiveItem)
		}
		if err := forEach(ctx, some, func(ctx context.Context, name string) error { return j.Store.Delete(ctx, j.archive()+name) }); err != nil {
			return nil, nil, err
		}
		names = names[len(some):]
	}
}

// unpackedAmong lists the cases and batches that no segment holds. A record whose commit has expired belongs to none.
func (j Journal) unpackedAmong(ctx context.Context, c *checkpoint, names []string) ([]record.ID, error) {
	ids, err := each(ctx, atOnce, idsOf(names), func(ctx context.Context, id record.ID) (record.ID, error) {
		if _, whole := slices.BinarySearch(names, string(id)+suffixesOf(id)[0]); !whole {
			return "", nil
		}
		if f, err := j.packed(ctx, c, id); err != nil || f != nil {
			return "", err
		}
		return id, nil
	})
	return slices.DeleteFunc(ids, func(id record.ID) bool { return id == "" }), err
}

func (j Journal) archiveItem(ctx context.Context, id record.ID) (item segment.Item, err error) {
	suffixes := suffixesOf(id)
	f, err := j.readFiles(ctx, j.archive(), id, suffixes...)
	if err != nil {
		return item, err
	} else if f == nil {
		return item, fmt.Errorf("%w: %s", errVanished, id)
	}
	batch, err := decode[record.Batch](f[batchSuffix])
	if err != nil {
		return item, err
	} else if batch != nil {
		_, item.Attached = batch.StoredAnswers()
	}
	item.Data = f.pack()
	item.At, err = j.Store.Modified(ctx, j.archive()+string(id)+suffixes[0])
	return item, err
}
