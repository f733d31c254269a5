package ledger

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger/segment"
)

// Dropped counts the unchecked gateway queries whose records were dropped before their time, to save room.
type Dropped struct {
	Queries int64 `json:"queries"`
	// Until is when the latest of them was answered.
	Until time.Time `json:"until"`
}

// KeepWithin drops the oldest batches from before a time, until those of all the books take no more than budget with their stored
// answers. The books that take the most lose theirs first, so one busy contract cannot push out a quiet one's records.
func KeepWithin(ctx context.Context, budget int64, books []*Book, before time.Time) (err error) {
	sizes := make([]int64, len(books))
	for i, b := range books {
		c, unread := b.latestCheckpoint(ctx)
		if err = errors.Join(err, unread); unread == nil {
			sizes[i] = c.batchBytes()
		}
	}
	share := shareOf(budget, sizes)
	for i, b := range books {
		if sizes[i] > share {
			err = errors.Join(err, b.shrinkTo(ctx, share-share/10, before)) // with room to spare, so that it is not needed again at once
		}
	}
	return err
}

// shareOf returns the greatest size to which the larger ones can be cut, so that all fit in the budget.
func shareOf(budget int64, sizes []int64) int64 {
	for i, size := range slices.Sorted(slices.Values(sizes)) {
		if share := budget / int64(len(sizes)-i); size > share {
			return share
		}
		budget -= size
	}
	return math.MaxInt64
}

func (c *checkpoint) batchBytes() (bytes int64) {
	for _, s := range c.Shelves[batches].Segments() {
		bytes += s.Bytes()
	}
	return bytes
}

func (b *Book) shrinkTo(ctx context.Context, bytes int64, before time.Time) error {
	var excess int64
	return b.sift(ctx, batches, sieve{
		before: before,
		skips: func(next *checkpoint, _ segment.Segment) bool {
			excess = next.batchBytes() - bytes
			return excess <= 0
		},
		drops: func(next *checkpoint, item segment.Item) (bool, error) {
			if excess <= 0 {
				return false, nil
			}
			batch, err := next.discard(item)
			if err != nil {
				return false, err
			}
			excess -= item.Stored + item.Attached
			dropped := &next.Totals.Dropped
			dropped.Queries += int64(len(batch.Commits))
			if at := batch.Commits[0].At; at.After(dropped.Until) {
				dropped.Until = at
			}
			return true, nil
		},
	})
}
