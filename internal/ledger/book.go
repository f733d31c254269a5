package ledger

import (
	"context"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/spotcheck-dev/spotcheck/internal/record"
	"github.com/spotcheck-dev/spotcheck/internal/store"
)

// Book is a contract's running totals. It is only a cache of the store, and safe for concurrent use.
type Book struct {
	Journal

	// reading serialises the slow work, so that mu is never held across it.
	reading sync.Mutex

	mu      sync.Mutex
	loaded  bool
	base    checkpoint
	entries map[record.ID]entry
	totals  Totals
	// fresh are cases posted since the last refresh, which has yet to confirm that they are new.
	fresh       map[record.ID]entry
	resolutions map[string]Resolution
}

// NewBook returns a book that reads the store when it is first used.
func NewBook(j Journal) *Book {
	return &Book{Journal: j, fresh: map[record.ID]entry{}, resolutions: map[string]Resolution{}}
}

// Post takes note of a receipt that has just been written, so that probation and suspension see it at once,
// and the next refresh need not read it.
func (b *Book) Post(c record.Case) {
	b.mu.Lock()
	defer b.mu.Unlock()
	id := c.Commit.Query.ID()
	if _, known := b.entries[id]; !known {
		b.fresh[id] = entryOf(c)
	}
}

// Statement is a book as it stood at one refresh.
type Statement struct {
	Totals
	// Open are the queries that are committed and still await a receipt.
	Open []*record.Commit
	// Resolutions has an entry for each fine whose Penalty has been issued.
	Resolutions map[string]Resolution
}

// Refresh reads what is new in the store, and returns the exact totals.
func (b *Book) Refresh(ctx context.Context) (Statement, error) {
	b.reading.Lock()
	defer b.reading.Unlock()
	return b.refresh(ctx)
}

func (b *Book) refresh(ctx context.Context) (Statement, error) {
	b.mu.Lock()
	posted := maps.Clone(b.fresh)
	b.mu.Unlock()
	for {
		base, err := b.latestCheckpoint(ctx, b.base)
		if err != nil {
			return Statement{}, err
		}
		entries, open, err := b.readJournal(ctx, base, posted)
		if err != nil {
			return Statement{}, err
		}
		// A compaction meanwhile may have moved records that base does not count.
		if after, err := b.latestCheckpoint(ctx, base); err != nil {
			return Statement{}, err
		} else if after.Number != base.Number {
			continue
		}
		totals := base.Totals.plus(entries)
		if err := b.readResolutions(ctx, totals.Fines); err != nil {
			return Statement{}, err
		}
		b.mu.Lock()
		defer b.mu.Unlock()
		b.loaded, b.base, b.entries, b.totals = true, base, entries, totals
		maps.DeleteFunc(b.fresh, func(id record.ID, _ entry) bool {
			_, counted := entries[id]
			_, seen := posted[id]
			return counted || seen
		})
		return Statement{Totals: totals, Open: open, Resolutions: maps.Clone(b.resolutions)}, nil
	}
}

func (b *Book) readJournal(ctx context.Context, base checkpoint, posted map[record.ID]entry) (map[record.ID]entry, []*record.Commit, error) {
	names, err := b.Store.List(ctx, b.live())
	if err != nil {
		return nil, nil, err
	}
	var open []*record.Commit
	entries := make(map[record.ID]entry, len(names))
	for _, name := range names {
		id := idOf(name)
		if _, folded := slices.BinarySearch(base.Folded, id); folded || !strings.HasSuffix(name, commitSuffix) {
			continue
		}
		if e, known := b.entries[id]; known && base.Number == b.base.Number {
			entries[id] = e
			continue
		}
		if archived, err := store.Exists(ctx, b.Store, b.archive()+name); err != nil {
			return nil, nil, err
		} else if archived {
			continue // a latecomer's copy of what an earlier checkpoint counts
		}
		if e, known := posted[id]; known {
			entries[id] = e
			continue
		}
		switch c, err := b.Find(ctx, id); {
		case err != nil:
			return nil, nil, err
		case c.Receipt != nil:
			entries[id] = entryOf(c)
		case c.Commit != nil:
			open = append(open, c.Commit)
		}
	}
	return entries, open, nil
}
