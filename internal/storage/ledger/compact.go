package ledger

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// checkpoint is the sum of everything archived. Each is written once, under the next number, so two
// compactors cannot both add the same records.
type checkpoint struct {
	Number int64  `json:"number"`
	Totals Totals `json:"totals"`
	// Folded lists, sorted, the cases that this checkpoint added. Their records may still be in the journal.
	Folded []record.ID `json:"folded"`
}

func (j Journal) checkpointKey(number int64) string {
	return fmt.Sprintf("%s%012d", j.folder("checkpoints"), number)
}

// latestCheckpoint returns the newest checkpoint. If it is the known one, it is not read again.
func (j Journal) latestCheckpoint(ctx context.Context, known checkpoint) (checkpoint, error) {
	names, err := j.Store.List(ctx, j.folder("checkpoints"))
	if err != nil || len(names) == 0 {
		return checkpoint{}, err
	}
	number, err := strconv.ParseInt(slices.Max(names), 10, 64)
	if err != nil || number == known.Number {
		return known, err
	}
	return store.Read[checkpoint](ctx, j.Store, j.checkpointKey(number))
}

// Compact folds the receipts from before a time into a new checkpoint, and archives their records.
// It returns how many receipts there were to fold.
func (b *Book) Compact(ctx context.Context, before time.Time) (int, error) {
	b.reading.Lock()
	defer b.reading.Unlock()
	if _, err := b.refresh(ctx); err != nil {
		return 0, err
	}
	// The last compaction may have been cut short, and the next checkpoint will not list what it folded.
	if err := b.archiveFolded(ctx, b.base); err != nil {
		return 0, err
	}
	old := maps.Clone(b.entries)
	maps.DeleteFunc(old, func(_ record.ID, e entry) bool { return !e.at.Before(before) })
	if len(old) == 0 {
		return 0, nil
	}
	return len(old), b.fold(ctx, b.base.Totals.plus(old), slices.Sorted(maps.Keys(old)))
}

// fold writes the next checkpoint, unless another writer has, and archives the records that it adds.
func (b *Book) fold(ctx context.Context, totals Totals, folded []record.ID) error {
	next := checkpoint{Number: b.base.Number + 1, Totals: totals, Folded: folded}
	if err := b.Store.Create(ctx, b.checkpointKey(next.Number), store.JSON(next)); errors.Is(err, store.ErrExists) {
		return nil
	} else if err != nil {
		return err
	}
	// A slow writer may have reused the number of a checkpoint that was deleted. Its checkpoint is then not the latest, and is
	// ignored.
	if latest, err := b.latestCheckpoint(ctx, next); err != nil || latest.Number != next.Number {
		return errors.Join(err, b.dropCheckpointsBefore(ctx, latest.Number))
	}
	return errors.Join(b.archiveFolded(ctx, next), b.dropCheckpointsBefore(ctx, next.Number))
}

func (j Journal) dropCheckpointsBefore(ctx context.Context, number int64) error {
	names, err := j.Store.List(ctx, j.folder("checkpoints"))
	for _, name := range names {
		if key := j.folder("checkpoints") + name; key < j.checkpointKey(number-1) {
			err = errors.Join(err, j.Store.Delete(ctx, key))
		}
	}
	return err
}

// archiveFolded moves a checkpoint's records to the archive. It also clears out records that a slow writer put in the journal after
// their originals were archived.
func (b *Book) archiveFolded(ctx context.Context, c checkpoint) error {
	names, err := b.Store.List(ctx, b.live())
	if err != nil {
		return err
	}
	var moving []string
	for _, name := range names {
		_, done := slices.BinarySearch(c.Folded, idOf(name))
		if _, counted := b.entries[idOf(name)]; !done && !counted {
			commit := string(idOf(name)) + commitSuffix
			if isBatch(name) {
				commit = name
			}
			if done, err = store.Exists(ctx, b.Store, b.archive()+commit); err != nil {
				return err
			}
		}
		if done {
			moving = append(moving, name)
		}
	}
	return b.Store.Move(ctx, b.live(), b.archive(), moving)
}
