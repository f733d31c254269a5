package ledger

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/spotcheck-dev/spotcheck/internal/statement"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger/segment"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// checkpoint is the sum of everything compacted, and says where those records are. Each is written once, under the next number, so two
// compactors cannot both add the same records. One that has been read is never changed.
type checkpoint struct {
	Number int64  `json:"number"`
	Totals Totals `json:"totals"`
	// Folded lists, sorted, the cases and batches that this checkpoint added. Their records may still be in the journal.
	Folded []record.ID `json:"folded"`
	// Shelves is nil in a checkpoint from before there were segments.
	Shelves map[shelf]segment.Tree `json:"shelves"`
	// NoArchive is set once the archive is known to be empty.
	NoArchive bool `json:"noArchive,omitempty"`
	// Discarded lists the stored answers of the batches that this checkpoint dropped.
	Discarded []string `json:"discarded,omitempty"`

	// Expired sums the records that have been dropped, by day, provider and asker.
	Expired map[string]statement.Item `json:"expired,omitempty"`
	// prefix begins the names of the segments that are written for it: its number, and what tells this attempt from others.
	prefix string
}

// successor returns the next checkpoint, with nothing changed yet.
func (c *checkpoint) successor() *checkpoint {
	next := &checkpoint{Number: c.Number + 1, Totals: c.Totals, Shelves: map[shelf]segment.Tree{}, NoArchive: c.NoArchive, Expired: c.Expired}
	next.prefix = numbered(next.Number) + "-" + rand.Text()[:8] + "-"
	maps.Copy(next.Shelves, c.Shelves)
	return next
}

func (c *checkpoint) hasFolded(id record.ID) bool {
	_, found := slices.BinarySearch(c.Folded, id)
	return found
}

func numbered(number int64) string { return fmt.Sprintf("%012d", number) }

// checkpointNumbers lists the checkpoints, after a 0 for the empty books.
func (j Journal) checkpointNumbers(ctx context.Context) ([]int64, error) {
	names, err := j.Store.List(ctx, j.folder("checkpoints"))
	numbers := []int64{0}
	for _, name := range names {
		if number, err := strconv.ParseInt(name, 10, 64); err == nil {
			numbers = append(numbers, number)
		}
	}
	return numbers, err
}

func (j Journal) latestNumber(ctx context.Context) (int64, error) {
	numbers, err := j.checkpointNumbers(ctx)
	return slices.Max(numbers), err
}

// latestCheckpoint returns the newest checkpoint. A Book reads each only once.
func (j Journal) latestCheckpoint(ctx context.Context) (*checkpoint, error) {
	kept, ofBook := j.Store.(*bookStore)
	if !ofBook {
		kept = &bookStore{}
	}
	var unread error
	for latest, tried := kept.checkpoint.Load(), int64(0); ; {
		// A checkpoint counts only if it is still the newest after it was read. A slow writer may reuse the number of a deleted one.
		number, err := j.latestNumber(ctx)
		switch {
		case err != nil:
			return nil, err
		case number == 0:
			return &checkpoint{NoArchive: true}, nil
		case latest != nil && latest.Number == number:
			kept.checkpoint.Store(latest)
			return latest, nil
		case number == tried:
			return nil, fmt.Errorf("checkpoint %d cannot be read: %v", number, unread) //nolint:errorlint // ErrNotFound would mean no record
		}
		tried = number
		if latest, unread = store.Read[*checkpoint](ctx, j.Store, j.folder("checkpoints")+numbered(number)); unread != nil {
			if latest = nil; !errors.Is(unread, store.ErrNotFound) {
				return nil, unread
			}
		}
	}
}

// isOvertaken reports whether a newer checkpoint exists. Work on the older one may then have met its deleted files, and is to be done
// again. Otherwise it returns that work's failure.
func (j Journal) isOvertaken(ctx context.Context, c *checkpoint, failure error) (bool, error) {
	number, err := j.latestNumber(ctx)
	if err == nil && number != c.Number {
		return true, nil
	}
	return false, errors.Join(failure, err)
}

// publish writes a checkpoint, unless another writer has taken its number. Either way the caller goes on from the latest one.
func (j Journal) publish(ctx context.Context, c *checkpoint) error {
	err := j.Store.Create(ctx, j.folder("checkpoints")+numbered(c.Number), store.JSON(c))
	if errors.Is(err, store.ErrExists) {
		return nil
	}
	return err
}
