package ledger

import (
	"cmp"
	"context"
	"errors"
	"reflect"
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// Standing is what has become of a fine since its verdict.
type Standing struct {
	// History has each resolution, oldest first. Reason is the one that the Penalty gave when it was last seen.
	History []Resolved `json:"history,omitempty"`
	Reason  string     `json:"reason,omitempty"`
	// ToldAt is when the provider took the bundle.
	ToldAt time.Time `json:"toldAt,omitzero"`
	// ExpiredAt is when the time for keeping the bundle's columns ran out. IsRemoved says that it had any, and IsRemovedThere that the
	// provider's copy has lost them too.
	ExpiredAt      time.Time `json:"expiredAt,omitzero"`
	IsRemoved      bool      `json:"isRemoved,omitempty"`
	IsRemovedThere bool      `json:"isRemovedThere,omitempty"`
}

// Resolved is one entry in a fine's history.
type Resolved struct {
	Resolution Resolution `json:"resolution"`
	Reason     string     `json:"reason,omitempty"`
	At         time.Time  `json:"at"`
}

// After returns the standing once a Penalty has been seen with a resolution and a reason. was is the resolution that is on record.
// A reason that is left over from the resolution before is not taken for this one's.
func (s Standing) After(was, now Resolution, reason string, at time.Time) Standing {
	entry := Resolved{Resolution: now, At: at}
	if reason != s.Reason {
		entry.Reason = reason
	}
	if n := len(s.History); n > 0 {
		was = s.History[n-1].Resolution
	}
	if s.Reason = reason; now != cmp.Or(was, Open) || entry.Reason != "" {
		s.History = append(slices.Clip(s.History), entry)
	}
	return s
}

// Standing reads a fine's standing. Only the process that issues a contract's Penalties may call it, since it reads each only once.
func (b *Book) Standing(ctx context.Context, penalty string) (Standing, error) {
	return b.ChangeStanding(ctx, penalty, func(s Standing) Standing { return s })
}

// ChangeStanding stores what change makes of a fine's standing, and returns that.
func (b *Book) ChangeStanding(ctx context.Context, penalty string, change func(Standing) Standing) (_ Standing, err error) {
	b.reading.Lock()
	defer b.reading.Unlock()
	key := b.folder("standings") + penalty
	before, known := b.standings[penalty]
	if !known {
		if before, err = store.Read[Standing](ctx, b.Store, key); err != nil && !errors.Is(err, store.ErrNotFound) {
			return before, err
		}
	}
	after := change(before)
	if !reflect.DeepEqual(before, after) {
		if err := b.Store.Put(ctx, key, store.JSON(after)); err != nil {
			delete(b.standings, penalty)
			return before, err
		}
	}
	b.standings[penalty] = after
	return after, nil
}
