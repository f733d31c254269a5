package ledger

import (
	"context"
	"errors"

	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// Resolution is what became of a fine.
type Resolution string

// The resolutions.
const (
	Open     Resolution = "Open"
	Disputed Resolution = "Disputed"
	Paid     Resolution = "Paid"
	Waived   Resolution = "Waived"
)

func (b *Book) readResolutions(ctx context.Context, fines []record.Fine) error {
	for _, fine := range fines {
		b.mu.Lock()
		_, known := b.resolutions[fine.Penalty]
		b.mu.Unlock()
		if known {
			continue
		}
		r, err := store.Read[Resolution](ctx, b.Store, b.folder("penalties")+fine.Penalty)
		if errors.Is(err, store.ErrNotFound) {
			continue
		} else if err != nil {
			return err
		}
		b.mu.Lock()
		b.resolutions[fine.Penalty] = r
		b.mu.Unlock()
	}
	return nil
}

// Resolve records that a fine's Penalty exists and how it is resolved, so that a deleted Penalty can be made again as it was.
func (b *Book) Resolve(ctx context.Context, penalty string, r Resolution) error {
	b.reading.Lock()
	defer b.reading.Unlock()
	if err := b.Store.Put(ctx, b.folder("penalties")+penalty, store.JSON(r)); err != nil {
		return err
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.resolutions[penalty] = r
	return nil
}
