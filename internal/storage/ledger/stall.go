package ledger

import (
	"context"
	"errors"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// Stall is an audit that a provider has not served. While one is on record the provider is contained.
type Stall struct {
	Contract record.Contract `json:"contract"`
	ID       record.ID       `json:"id"`
	Query    string          `json:"query"`
	Provider string          `json:"provider"`
	Since    time.Time       `json:"since"`
	// Waited is the provider's clock, which counts only time that the owner spent trying. At Deadline it is fined.
	Waited   time.Duration `json:"waited"`
	Deadline time.Duration `json:"deadline"`
	// Problem is how the provider first failed.
	Problem string `json:"problem"`
}

func stallFolder(namespace, provider string) string {
	return "stalls/" + namespace + "/" + provider + "/"
}

func (s Stall) key() string { return stallFolder(s.Contract.Namespace, s.Provider) + string(s.ID) }

// Load returns the stall as it is on record, or as it is if it is not.
func (s Stall) Load(ctx context.Context, in store.Store) (Stall, error) {
	stored, err := store.Read[Stall](ctx, in, s.key())
	if errors.Is(err, store.ErrNotFound) {
		return s, nil
	}
	return stored, err
}

// Save contains the provider.
func (s Stall) Save(ctx context.Context, in store.Store) error {
	return in.Put(ctx, s.key(), store.JSON(s))
}

// Clear lifts this stall's containment.
func (s Stall) Clear(ctx context.Context, in store.Store) error { return in.Delete(ctx, s.key()) }

// Stalls returns the audits for which a provider is contained, under any contract of its namespace.
func Stalls(ctx context.Context, in store.Store, namespace, provider string) (stalls []Stall, err error) {
	names, err := in.List(ctx, stallFolder(namespace, provider))
	if err != nil {
		return nil, err
	}
	for _, name := range names {
		s, err := store.Read[Stall](ctx, in, stallFolder(namespace, provider)+name)
		if errors.Is(err, store.ErrNotFound) {
			continue
		} else if err != nil {
			return nil, err
		}
		c, err := Journal{in, s.Contract}.Find(ctx, s.ID)
		if err == nil && (c.Receipt != nil || c.Commit == nil) { // a crash came between the receipt and Clear
			err = s.Clear(ctx, in)
		} else {
			stalls = append(stalls, s)
		}
		if err != nil {
			return nil, err
		}
	}
	return stalls, nil
}
