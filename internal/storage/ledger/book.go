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

	watched *bookStore
	batches batcher
	// reading serialises refreshes, so that mu is never held across one.
	reading sync.Mutex
	// compacting is held while a checkpoint is made. It guards tidied, the number of the last one whose discarded answers were deleted.
	compacting sync.Mutex
	tidied     int64

	mu     sync.Mutex
	loaded bool
	// store is the identity of the store that all this was read from.
	store  string
	view   journalView
	totals Totals
	// fresh holds the cases that were posted since the last refresh. The next refresh checks that they are not counted already.
	fresh       map[record.ID]entry
	resolutions map[string]Resolution
	// standings are guarded by reading.
	standings map[string]Standing
}

// NewBook returns a book that reads the store when it is first used.
func NewBook(j Journal) *Book {
	watched := &bookStore{Store: j.Store, root: root + j.Contract.Namespace + "/" + j.Contract.Name + "/", failures: map[string]*failedWrite{}}
	j.Store = watched
	return &Book{
		Journal: j, watched: watched,
		fresh: map[record.ID]entry{}, resolutions: map[string]Resolution{}, standings: map[string]Standing{},
	}
}

// Post notes a receipt that has just been written, so that probation and suspension see it at once, and the next refresh need not read
// it.
func (b *Book) Post(c record.Case) { b.post(c.Commit.Query.ID(), entryOf(c)) }

func (b *Book) post(id record.ID, e entry) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if _, known := b.view.entries[id]; !known {
		b.fresh[id] = e
	}
}

// Statement is a book as it stood at one refresh.
type Statement struct {
	Totals
	Position
	// Epoch is the protocol's. The verifier fills it in, as it does each pending Case.
	Epoch int64
	// Open lists the cases that await a receipt, oldest first. Leftover lists those that are Superseded: they need a receipt, but no
	// check.
	Open     []Pending
	Leftover []*record.Commit
	// Resolutions has an entry for each fine whose Penalty has been issued.
	Resolutions map[string]Resolution

	journalView
}

// Refresh reads what is new in the store, and returns the exact totals.
func (b *Book) Refresh(ctx context.Context) (Statement, error) {
	b.reading.Lock()
	defer b.reading.Unlock()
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
	for last := b.view; ; {
		base, err := b.latestCheckpoint(ctx)
		if err != nil {
			return Statement{}, err
		}
		view, open, err := b.readJournal(ctx, base, last, posted)
		// If a compaction ran during the read, it may have deleted records that base does not count.
		if again, err := b.isOvertaken(ctx, base, err); again {
			last = view
			continue
		} else if err != nil {
			return Statement{}, err
		}
		totals := base.Totals.plus(view.entries)
		if err := b.readResolutions(ctx, totals.Fines); err != nil {
			return Statement{}, err
		}
		b.mu.Lock()
		defer b.mu.Unlock()
		b.loaded, b.store, b.view, b.totals = true, identity, view, totals
		maps.DeleteFunc(b.fresh, func(id record.ID, _ entry) bool {
			_, counted := view.entries[id]
			_, seen := posted[id]
			return counted || seen
		})
		s := statementOf(identity, totals, open, maps.Clone(b.resolutions))
		s.journalView = view
		return s, nil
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
	b.loaded, b.view = false, journalView{}
	b.watched.checkpoint.Store(nil)
	clear(b.fresh)
	clear(b.resolutions)
	clear(b.standings)
}
