package ledger

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger/segment"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// mostPerCheckpoint bounds one step of compaction, so that a long backlog shrinks steadily.
const mostPerCheckpoint = 8192

// NeedsCompaction reports whether the journal is long enough to slow a restart.
func (s Statement) NeedsCompaction() bool { return len(s.entries) >= 1000 }

// Compact folds the receipts from before a time into the checkpoint, and packs their records into segments. It also packs what an
// earlier format left in the archive. It returns how many cases and batches it folded. Queries and Refresh go on meanwhile.
func (b *Book) Compact(ctx context.Context, before time.Time) (folded int, err error) {
	var archive []string
	err = b.advance(ctx, func(s Statement) (next *checkpoint, err error) {
		due := slices.DeleteFunc(inOrderOfVerdicts(s.entries), func(id record.ID) bool { return !s.entries[id].at.Before(before) })
		if due = due[:min(len(due), mostPerCheckpoint)]; len(due) > 0 {
			folded += len(due)
			return b.fold(ctx, s, due)
		}
		if s.base.NoArchive {
			return nil, nil
		}
		before = time.Now() // a large archive takes long, and the journal must not wait for it
		next, archive, err = b.packArchive(ctx, s.base, archive)
		return next, err
	})
	return folded, err
}

// advance writes checkpoints until step returns none. Before each step it deletes what the latest checkpoint has replaced, so a crash
// at any point leaves only files that the next call deletes.
func (b *Book) advance(ctx context.Context, step func(Statement) (*checkpoint, error)) (err error) {
	for more := true; more && err == nil; {
		more, err = b.advanceOnce(ctx, step)
	}
	return err
}

func (b *Book) advanceOnce(ctx context.Context, step func(Statement) (*checkpoint, error)) (more bool, err error) {
	b.compacting.Lock()
	defer b.compacting.Unlock()
	b.watched.checkpoint.Store(nil) // files are deleted on its word, and a restored store may have another under the same number
	s, err := b.Refresh(ctx)
	if err != nil {
		return false, err
	}
	if err := b.tidy(ctx, s); err != nil {
		return false, err
	}
	// Each attempt that cannot be published would leave its segments behind.
	if err := b.WriteFailure(); err != nil {
		return false, err
	}
	next, err := step(s)
	if err == nil && next == nil {
		return false, nil
	} else if err == nil {
		return true, b.publish(ctx, next)
	}
	if next != nil {
		err = errors.Join(err, b.abandon(ctx, next))
	}
	if more, err = b.isOvertaken(ctx, s.base, err); errors.Is(err, errVanished) {
		b.Forget()
	}
	return more, err
}

// abandon deletes the segments of a checkpoint that will not be published. They may hold the last room on a disk.
func (j Journal) abandon(ctx context.Context, c *checkpoint) error {
	names, err := j.Store.List(ctx, j.folder("segments"))
	for _, name := range names {
		if strings.HasPrefix(name, c.prefix) {
			err = errors.Join(err, j.Store.Delete(ctx, j.folder("segments")+name))
		}
	}
	return err
}

// fold returns the checkpoint that adds some of a statement's entries.
func (j Journal) fold(ctx context.Context, s Statement, ids []record.ID) (*checkpoint, error) {
	next, entries := s.base.successor(), map[record.ID]entry{}
	for _, id := range ids {
		entries[id] = s.entries[id]
	}
	next.Totals, next.Folded = s.base.Totals.plus(entries), slices.Sorted(maps.Keys(entries))
	return next, j.pack(ctx, next, ids, func(ctx context.Context, id record.ID) (segment.Item, error) {
		return j.journalItem(ctx, id, entries[id])
	})
}

// pack writes records into a checkpoint's segments.
func (j Journal) pack(
	ctx context.Context, into *checkpoint, ids []record.ID, read func(context.Context, record.ID) (segment.Item, error),
) error {
	keys := map[shelf][]string{}
	for _, id := range ids {
		shelf, key := shelfOf(id)
		keys[shelf] = append(keys[shelf], key)
	}
	for _, shelf := range slices.Sorted(maps.Keys(keys)) {
		slices.Sort(keys[shelf])
		items := inOrder(ctx, keys[shelf], func(ctx context.Context, key string) (segment.Item, error) {
			item, err := read(ctx, shelf.idOf(key))
			item.Key = key
			return item, err
		})
		tree, err := into.Shelves[shelf].Add(ctx, j.segmentsOf(into), items)
		if err != nil {
			return err
		}
		into.Shelves[shelf] = tree
	}
	return nil
}

// errVanished is a record that was counted and is gone: another compactor has packed it, or the store was replaced.
var errVanished = errors.New("a record has left the store")

func (j Journal) journalItem(ctx context.Context, id record.ID, e entry) (segment.Item, error) {
	suffixes := suffixesOf(id)
	if !e.checked {
		suffixes = suffixes[:1]
	}
	f, err := j.readFiles(ctx, j.live(), id, suffixes...)
	if err == nil && (f == nil || e.checked && f[receiptSuffix] == nil) {
		err = fmt.Errorf("%w: %s", errVanished, id)
	}
	// An old record is from a store that lay idle, or was copied. In a copy its retention starts anew, with its file's time.
	if err == nil && time.Since(e.at) > time.Hour {
		e.at, err = j.Store.Modified(ctx, j.live()+string(id)+suffixes[0])
	}
	return segment.Item{At: e.at, Attached: e.attached, Data: f.pack()}, err
}

// tidy deletes what a statement's checkpoint has made needless.
func (b *Book) tidy(ctx context.Context, s Statement) error {
	if s.base.Shelves == nil {
		if err := b.finishArchiving(ctx, s.spent); err != nil {
			return err
		}
	}
	var keys []string
	for _, name := range s.spent {
		keys = append(keys, b.live()+name)
	}
	numbers, err := b.checkpointNumbers(ctx)
	for _, number := range numbers {
		if number > 0 && number < s.base.Number-1 {
			keys = append(keys, b.folder("checkpoints")+numbered(number))
		}
	}
	if b.tidied != s.base.Number { // a review may have begun while its batch was being dropped
		keys = append(keys, slices.DeleteFunc(slices.Clone(s.base.Discarded), s.readsAnswerAt)...)
	}
	unused, unlisted := b.unusedSegments(ctx, s.base)
	if err = cmp.Or(err, unlisted); err == nil {
		err = forEach(ctx, append(keys, unused...), b.Store.Delete)
	}
	if err == nil {
		b.tidied = s.base.Number
	}
	return err
}

// unusedSegments lists those that were replaced, or whose writer died or lost its race. No later checkpoint can name them.
// It leaves out those that are being written for a later one.
func (j Journal) unusedSegments(ctx context.Context, c *checkpoint) (keys []string, err error) {
	used := map[string]bool{}
	for _, tree := range c.Shelves {
		for _, s := range tree.Segments() {
			used[s.Name] = true
		}
	}
	names, err := j.Store.List(ctx, j.folder("segments"))
	for _, name := range names {
		if number, _, _ := strings.Cut(name, "-"); !used[name] && number <= numbered(c.Number) {
			keys = append(keys, j.folder("segments")+name)
		}
	}
	return keys, err
}
