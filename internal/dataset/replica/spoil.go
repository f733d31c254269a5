package replica

import (
	"context"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// Spoilage says why a copy is out of service.
type Spoilage struct {
	Problem string    `json:"problem"`
	Since   time.Time `json:"since"`
	// Reloading is set once Spotcheck has begun to replace the tables. From then on the provider is not liable for them.
	Reloading bool `json:"reloading,omitempty"`
}

// Spoil takes a copy out of service.
func Spoil(ctx context.Context, s store.Store, ref record.DatasetRef, at Placement, problem string) error {
	_, err := store.CreateOrRead(ctx, s, spoiled.key(ref, at.Provider, at.Target), Spoilage{Problem: problem, Since: time.Now().UTC()})
	if err != nil {
		return err
	}
	return s.Delete(ctx, placed.key(ref, at.Provider, at.Target))
}

// SpoilageOf returns nil for a copy that is not spoiled.
func SpoilageOf(ctx context.Context, s store.Store, ref record.DatasetRef, at Placement) (*Spoilage, error) {
	return readOrZero[*Spoilage](ctx, s, spoiled.key(ref, at.Provider, at.Target))
}

// Liable reports whether a provider can be fined over a copy: it once returned all of it intact, and Spotcheck has not
// begun to replace or drop it since.
func Liable(ctx context.Context, s store.Store, ref record.DatasetRef, at Placement) (bool, error) {
	spoilage, err := SpoilageOf(ctx, s, ref, at)
	if err != nil {
		return false, err
	}
	if spoilage != nil {
		return !spoilage.Reloading, nil
	}
	return InService(ctx, s, ref, at)
}
