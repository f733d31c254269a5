package ledger

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

const batchSuffix = ".batch"

// batcher groups commits: those that arrive while one batch is being written form the next. A commit that arrives alone does not wait.
type batcher struct {
	mu   sync.Mutex
	next *openBatch
	// last is the batch whose write began last.
	last *openBatch
}

const (
	// longestWait is how long after the write before it a batch's begins, at most. A store that takes longer gets several at once.
	longestWait = 4 * time.Millisecond
	// waitPerCommit spaces writes by how busy the contract is, so that a quick store does not get many small ones.
	waitPerCommit = 250 * time.Microsecond
)

type openBatch struct {
	record.Batch
	name string
	// began is when its write did, and size is how many commits it had then.
	began time.Time
	size  int
	// done is closed once err is set.
	done chan struct{}
	err  error
}

// CommitInBatch stores a commit that awaits no check, and returns once it is durable. It renames the query after its place in the
// batch, so no other writer can have the same name.
func (b *Book) CommitInBatch(ctx context.Context, c *record.Commit) error {
	b.batches.mu.Lock()
	batch, isFirst := b.batches.next, b.batches.next == nil
	if isFirst {
		batch = &openBatch{name: record.NewName(), done: make(chan struct{})}
		b.batches.next = batch
	}
	c.Query = c.Query.InBatch(batch.name, len(batch.Commits))
	batch.Commits = append(batch.Commits, c)
	b.batches.mu.Unlock()

	if isFirst {
		b.write(ctx, batch)
	}
	<-batch.done
	return batch.err
}

func (b *Book) write(ctx context.Context, batch *openBatch) {
	defer close(batch.done)
	b.batches.mu.Lock()
	last := b.batches.last
	b.batches.mu.Unlock()
	if last != nil {
		time.Sleep(time.Until(last.began.Add(min(longestWait, time.Duration(last.size-1)*waitPerCommit))))
		select {
		case <-last.done:
		case <-time.After(time.Until(last.began.Add(longestWait))):
		}
	}
	b.batches.mu.Lock()
	batch.began, batch.size = time.Now(), len(batch.Commits)
	b.batches.next, b.batches.last = nil, batch
	b.batches.mu.Unlock()

	now := batch.began.UTC()
	for _, c := range batch.Commits {
		c.At = now
	}
	batch.err = b.Store.Put(ctx, b.live()+batch.name+batchSuffix, store.JSON(batch.Batch))
	if batch.err == nil {
		b.post(record.ID(batch.name), entryOfBatch(batch.Cases()))
	}
	batch.Commits = nil // the batcher keeps the last batch
}

// entryOfBatch sums a batch. It merges unchecked answers with equal charges, so that a busy contract's totals stay cheap to add up.
func entryOfBatch(cases []record.Case) (all entry) {
	for _, c := range cases {
		e := entryOf(c)
		all.attached += c.Commit.StoredBytes()
		if at := slices.IndexFunc(all.batched, e.isChargedLike); at >= 0 {
			all.batched[at].repeats++
		} else {
			all.at, all.batched = e.at, append(all.batched, e)
		}
	}
	return all
}

func (e entry) isChargedLike(other entry) bool {
	same := func(a, b record.Charge) bool { return a.Provider == b.Provider && a.Earned.Equal(b.Earned) }
	return !e.checked && !other.checked && e.currency == other.currency && slices.Equal(e.failed, other.failed) &&
		slices.EqualFunc(e.charges, other.charges, same)
}
