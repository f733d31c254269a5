package ledger

import (
	"context"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// readsAtOnce is high, to overlap a bucket's round trips. A manager that has just started serves no query of a contract until it has
// read that contract's journal.
const readsAtOnce = 32

// journalItem is what one commit or batch in the journal adds to the books. If neither field is set, it adds nothing.
type journalItem struct {
	settled *entry
	open    *Pending
}

// readJournal returns all that is in the journal and not in base.
func (b *Book) readJournal(ctx context.Context, base checkpoint, posted map[record.ID]entry) (map[record.ID]entry, []Pending, error) {
	names, err := b.Store.List(ctx, b.live())
	if err != nil {
		return nil, nil, err
	}
	var unread []string
	entries := make(map[record.ID]entry, len(names))
	for _, name := range names {
		id := idOf(name)
		if _, folded := slices.BinarySearch(base.Folded, id); folded || !strings.HasSuffix(name, commitSuffix) && !isBatch(name) {
			continue
		}
		if e, known := b.entries[id]; known && base.Number == b.base.Number {
			entries[id] = e
		} else {
			unread = append(unread, name)
		}
	}

	items := make([]journalItem, len(unread))
	readers, ctx := errgroup.WithContext(ctx)
	readers.SetLimit(readsAtOnce)
	for i, name := range unread {
		readers.Go(func() (err error) {
			if err = ctx.Err(); err == nil {
				items[i], err = b.examine(ctx, name, posted)
			}
			return err
		})
	}
	if err := readers.Wait(); err != nil {
		return nil, nil, err
	}

	var open []Pending
	for i, found := range items {
		if found.settled != nil {
			entries[idOf(unread[i])] = *found.settled
		} else if found.open != nil {
			open = append(open, *found.open)
		}
	}
	return entries, open, nil
}

// examine reads a commit or a batch, and whatever else is on record of it.
func (j Journal) examine(ctx context.Context, name string, posted map[record.ID]entry) (journalItem, error) {
	if archived, err := store.Exists(ctx, j.Store, j.archive()+name); err != nil || archived {
		return journalItem{}, err // a slow writer's copy of a record that is counted already
	}
	if e, known := posted[idOf(name)]; known {
		return journalItem{settled: &e}, nil
	}
	if isBatch(name) {
		batch, err := find[record.Batch](ctx, j, name)
		if err != nil || batch == nil {
			return journalItem{}, err
		}
		return journalItem{settled: new(entryOfBatch(batch))}, nil
	}
	c, err := j.Find(ctx, idOf(name))
	if err != nil || c.Commit == nil {
		return journalItem{}, err
	}
	if c.Receipt != nil {
		return journalItem{settled: new(entryOf(c))}, nil
	}
	p, err := j.pending(ctx, c.Commit)
	return journalItem{open: &p}, err
}

// pending reads the second answer of a case that has no receipt.
func (j Journal) pending(ctx context.Context, c *record.Commit) (Pending, error) {
	second, err := j.FindSecond(ctx, c.Query.ID())
	p := Pending{Commit: c}
	if second != nil {
		p.Second = second.Answer
	}
	return p, err
}
