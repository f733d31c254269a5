package ledger

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger/segment"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// Collect drops the compacted cases from before a time, and their stored answers, unless their query is wanted. The totals, the fines
// and their evidence stay.
func (b *Book) Collect(ctx context.Context, before time.Time, wanted func(record.ID) bool) error {
	// A segment holds cases of every age, and some that stay wanted. So it rests between rewrites, for a part of the retention.
	rested := time.Now().Add(-time.Since(before) / 16)
	for _, shelf := range []shelf{gatewayCases, objectCases} {
		err := b.sift(ctx, shelf, sieve{
			before: before,
			skips:  func(_ *checkpoint, s segment.Segment) bool { return s.Sifted.After(rested) },
			drops: func(_ *checkpoint, item segment.Item) (bool, error) {
				return !wanted(shelf.idOf(item.Key).Original()), nil
			},
		})
		if err != nil {
			return err
		}
	}
	return b.collectResults(ctx, before)
}

// CollectBatches drops the compacted batches from before a time, and their stored answers. The totals stay.
func (b *Book) CollectBatches(ctx context.Context, before time.Time) error {
	return b.sift(ctx, batches, sieve{
		before: before,
		skips:  func(*checkpoint, segment.Segment) bool { return false },
		drops: func(next *checkpoint, item segment.Item) (_ bool, err error) {
			if item.Attached > 0 {
				_, err = next.discard(item)
			}
			return true, err
		},
	})
}

// discard notes that a batch's stored answers are to be deleted, and returns the batch.
func (c *checkpoint) discard(item segment.Item) (*record.Batch, error) {
	batch, err := decode[record.Batch](unpack(item.Data)[batchSuffix])
	if err == nil {
		keys, _ := batch.StoredAnswers()
		c.Discarded = append(c.Discarded, keys...)
	}
	return batch, err
}

// sieve chooses among the records from before a time. Its functions are given the checkpoint that is being made.
type sieve struct {
	before time.Time
	skips  func(*checkpoint, segment.Segment) bool
	drops  func(*checkpoint, segment.Item) (bool, error)
}

// sift drops records from a shelf, oldest segment first, with one checkpoint for each segment.
func (b *Book) sift(ctx context.Context, from shelf, by sieve) error {
	began := time.Now()
	return b.advance(ctx, func(s Statement) (next *checkpoint, err error) {
		next = s.base.successor()
		due := slices.DeleteFunc(next.Shelves[from].Segments(), func(s segment.Segment) bool {
			return !s.Oldest.Before(by.before) || !s.Sifted.Before(began) || by.skips(next, s)
		})
		if len(due) == 0 {
			return nil, nil
		}
		oldest, inUse := slices.MinFunc(due, func(a, b segment.Segment) int { return a.Oldest.Compare(b.Oldest) }), s.inUse()
		next.Expired = withRecentDays(next.Expired)
		next.Shelves[from], err = next.Shelves[from].Sift(ctx, b.segmentsOf(next), oldest, func(item segment.Item) (bool, error) {
			if !item.At.Before(by.before) || inUse[from.idOf(item.Key)] {
				return false, nil
			}
			isDropped, err := by.drops(next, item)
			if isDropped && err == nil {
				err = next.expire(item)
			}
			return isDropped, err
		})
		return next, err
	})
}

// inUse has the cases and batches that must be kept whatever their age. A review reads the original's stored answer.
// And a slow writer's copy in the journal would be counted again, if its original were gone.
func (s Statement) inUse() map[record.ID]bool {
	ids := map[record.ID]bool{}
	for _, id := range idsOf(s.spent) {
		ids[id] = true
	}
	for _, p := range s.Open {
		original := p.Commit.Query.ID().Original()
		batch, _, _ := original.Batch()
		ids[original], ids[record.ID(batch)] = true, true
	}
	return ids
}

// readsAnswerAt reports whether an open case's answer is stored at a key, or in a folder.
func (s Statement) readsAnswerAt(prefix string) bool {
	return slices.ContainsFunc(s.Open, func(p Pending) bool { return strings.HasPrefix(p.Commit.Answer.Result.Blob, prefix) })
}

// collectResults deletes the stored answers from before a time that no case has, and no open review reads.
func (b *Book) collectResults(ctx context.Context, before time.Time) error {
	// A recent answer with no commit is kept, since its commit may be about to be written.
	if recent := time.Now().Add(-time.Minute); recent.Before(before) {
		before = recent
	}
	s, err := b.Refresh(ctx)
	if err != nil {
		return err
	}
	ids, err := store.Folders(ctx, b.Store, b.folder("results"))
	if err != nil {
		return err
	}
	return forEach(ctx, ids, func(ctx context.Context, id string) error {
		folder := b.Results(record.ID(id))
		if s.readsAnswerAt(folder) {
			return nil
		}
		if c, err := b.Find(ctx, record.ID(id)); err != nil || c.Commit != nil {
			return err
		}
		blobs, err := b.Store.List(ctx, folder)
		for _, blob := range blobs {
			err = errors.Join(err, b.deleteIfBefore(ctx, folder+blob, before))
		}
		return err
	})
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
