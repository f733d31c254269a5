package ledger

import (
	"context"
	"errors"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// journalView is the journal as it stood beside one checkpoint.
type journalView struct {
	base *checkpoint
	// entries has the settled cases and the batches that base does not count.
	entries map[record.ID]entry
	// spent names the files that base does count: it has just added them, or they are a slow writer's copies.
	spent []string
}

// finding is what the journal's files of one ID are to the books. If no field is set, they are nothing.
type finding struct {
	spent   bool
	settled *entry
	open    *Pending
}

// readJournal reads the journal beside a checkpoint. It does not read again what last holds, or what was posted.
// After an error, the view has the entries that could be read.
func (j Journal) readJournal(
	ctx context.Context, base *checkpoint, last journalView, posted map[record.ID]entry,
) (view journalView, open []Pending, err error) {
	names, err := j.Store.List(ctx, j.live())
	view = journalView{base: base, entries: make(map[record.ID]entry, len(names))}
	if err != nil {
		return view, nil, err
	}
	unread := slices.DeleteFunc(idsOf(names), func(id record.ID) bool {
		e, known := last.entries[id]
		if known = known && last.base.Number == base.Number; known {
			view.entries[id] = e
		}
		return known
	})
	findings, err := each(ctx, readsAtStart, unread, func(ctx context.Context, id record.ID) (finding, error) {
		e, known := last.entries[id]
		if spent, err := j.counts(ctx, base, id, !known); err != nil || spent {
			return finding{spent: spent}, err
		}
		if _, whole := slices.BinarySearch(names, string(id)+suffixesOf(id)[0]); !whole {
			return finding{}, nil
		}
		if !known {
			e, known = posted[id]
		}
		if known {
			return finding{settled: &e}, nil
		}
		return j.examine(ctx, id)
	})
	spent := map[record.ID]bool{}
	for i, found := range findings {
		switch {
		case found.spent:
			spent[unread[i]] = true
		case found.settled != nil:
			view.entries[unread[i]] = *found.settled
		case found.open != nil:
			open = append(open, *found.open)
		}
	}
	view.spent = slices.Clone(slices.DeleteFunc(names, func(name string) bool { return !spent[idOf(name)] }))
	return view, open, err
}

// counts reports whether a checkpoint's totals include a case or a batch. One look in the archive is enough, since that gains nothing new.
func (j Journal) counts(ctx context.Context, c *checkpoint, id record.ID, mayBeArchived bool) (bool, error) {
	if c.hasFolded(id) {
		return true, nil
	}
	if f, err := j.packed(ctx, c, id); err != nil || f != nil || c.NoArchive || !mayBeArchived {
		return f != nil, err
	}
	return store.Exists(ctx, j.Store, j.archive()+string(id)+suffixesOf(id)[0])
}

// examine reads a commit or a batch in the journal, and whatever else is on record of it.
func (j Journal) examine(ctx context.Context, id record.ID) (finding, error) {
	f, err := j.readFiles(ctx, j.live(), id, suffixesOf(id)[0])
	if err != nil {
		return finding{}, err
	}
	cases, err := f.cases()
	if err != nil || len(cases) == 0 {
		return finding{}, err
	}
	if f[batchSuffix] != nil {
		return finding{settled: new(entryOfBatch(cases))}, nil
	}
	c := cases[0]
	if c.Receipt == nil {
		if c.Receipt, err = store.Read[*record.Receipt](ctx, j.Store, j.live()+string(id)+receiptSuffix); errors.Is(err, store.ErrNotFound) {
			p, err := j.pending(ctx, c.Commit)
			return finding{open: &p}, err
		} else if err != nil {
			return finding{}, err
		}
	}
	return finding{settled: new(entryOf(c))}, nil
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
