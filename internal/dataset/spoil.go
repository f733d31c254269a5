package dataset

import (
	"context"
	"errors"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// A copy that is found altered is spoiled: it gets no queries until it has been loaded and read back again.
const spoiled = "spoiled/"

// Spoilage is why a copy is out of service.
type Spoilage struct {
	Problem string    `json:"problem"`
	Since   time.Time `json:"since"`
	// Reloading is set once Spotcheck has begun to replace the tables. From then on the provider does not answer for them.
	Reloading bool `json:"reloading,omitempty"`
}

// Spoil takes a copy out of service.
func (r Ref) Spoil(ctx context.Context, s store.Store, at Placement, problem string) error {
	_, err := store.CreateOrRead(ctx, s, r.placementKey(spoiled, at.Provider, at.Target), Spoilage{Problem: problem, Since: time.Now().UTC()})
	if err != nil {
		return err
	}
	return s.Delete(ctx, r.placementKey(placed, at.Provider, at.Target))
}

// Spoilage returns nil for a copy that is not spoiled.
func (r Ref) Spoilage(ctx context.Context, s store.Store, at Placement) (*Spoilage, error) {
	found, err := store.Read[*Spoilage](ctx, s, r.placementKey(spoiled, at.Provider, at.Target))
	if errors.Is(err, store.ErrNotFound) {
		return nil, nil
	}
	return found, err
}

// Held reports whether a provider answers for a copy: it once returned all of it intact, and Spotcheck has not touched it since.
func (r Ref) Held(ctx context.Context, s store.Store, at Placement) (bool, error) {
	spoilage, err := r.Spoilage(ctx, s, at)
	if err != nil {
		return false, err
	}
	if spoilage != nil {
		return !spoilage.Reloading, nil
	}
	return r.Placed(ctx, s, at.Provider, at.Target)
}

// release ends the provider's liability for a spoiled copy, before Spotcheck replaces its tables.
func (r Ref) release(ctx context.Context, s store.Store, at Placement, spoilage Spoilage) error {
	spoilage.Reloading = true
	return s.Put(ctx, r.placementKey(spoiled, at.Provider, at.Target), store.JSON(spoilage))
}
