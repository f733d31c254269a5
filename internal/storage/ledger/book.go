package ledger

import (
	"context"
	"maps"
	"slices"
	"sync"

	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// Book is a contract's running totals. It is only a cache of the store, and safe for concurrent use.
type Book struct {
	Journal

	// reading serialises the slow work, so that mu is never held across it.
	reading sync.Mutex
	batches batcher

	mu     sync.Mutex
	loaded bool
	// store is the identity of the store that all this was read from.
	store   string
	base    checkpoint
	entries map[record.ID]entry
	totals  Totals
	// fresh holds the cases that were posted since the last refresh. The next refresh checks that they are not counted already.
	fresh       map[record.ID]entry
	resolutions map[string]Resolution
}

// NewBook returns a book that reads the store when it is first used.
func NewBook(j Journal) *Book {
	return &Book{Journal: j, fresh: map[record.ID]entry{}, resolutions: map[string]Resolution{}}
}

// Post notes a receipt that has just been written, so that probation and suspension see it at once, and the next refresh need not read
// it.
func (b *Book) Post(c record.Case) { b.post(c.Commit.Query.ID(), entryOf(c)) }

func (b *Book) post(id record.ID, e entry) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if _, known := b.entries[id]; !known {
		b.fresh[id] = e
	}
}

// Statement is a book as it stood at one refresh.
type Statement struct {
	Totals
	Position
	// Open lists the cases that await a receipt, oldest first. Leftover lists those that are Superseded: they need a receipt, but no
	// check.
	Open     []Pending
	Leftover []*record.Commit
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
	identity, err := store.Identity(ctx, b.Store)
	if err != nil {
		return Statement{}, err
	}
	if b.store != "" && b.store != identity {
		b.forget()
	}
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
		// If a compaction ran during the read, it may have moved records that base does not count.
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
		b.loaded, b.store, b.base, b.entries, b.totals = true, identity, base, entries, totals
		maps.DeleteFunc(b.fresh, func(id record.ID, _ entry) bool {
			_, counted := entries[id]
			_, seen := posted[id]
			return counted || seen
		})
		return statementOf(identity, totals, open, maps.Clone(b.resolutions)), nil
	}
}

func statementOf(identity string, totals Totals, open []Pending, resolutions map[string]Resolution) Statement {
	s := Statement{Totals: totals, Resolutions: resolutions}
	slices.SortFunc(open, func(a, b Pending) int { return a.Commit.At.Compare(b.Commit.At) })
	for _, p := range open {
		if slices.Contains(totals.Superseded, p.Commit.Query.ID()) {
			s.Leftover = append(s.Leftover, p.Commit)
		} else {
			s.Open = append(s.Open, p)
		}
	}
	s.Position = Position{Store: identity, Sequence: totals.sequence() + int64(len(s.Open))}
	return s
}

// Forget drops all that was read, for a store that has been replaced.
func (b *Book) Forget() {
	b.reading.Lock()
	defer b.reading.Unlock()
	b.forget()
}

func (b *Book) forget() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.loaded, b.base, b.entries = false, checkpoint{}, nil
	clear(b.fresh)
	clear(b.resolutions)
}
