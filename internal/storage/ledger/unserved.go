package ledger

import (
	"context"
	"errors"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// UnservedAudit is an audit for which a provider has not returned its rows. While one is on record, the provider is contained.
type UnservedAudit struct {
	Contract record.Contract `json:"contract"`
	ID       record.ID       `json:"id"`
	Query    string          `json:"query"`
	Provider string          `json:"provider"`
	Since    time.Time       `json:"since"`
	// Waited is the provider's clock. It counts only time that the owner spent trying. When it reaches Deadline, the provider is
	// fined.
	Waited   time.Duration `json:"waited"`
	Deadline time.Duration `json:"deadline"`
	// Problem is how the provider first failed.
	Problem string `json:"problem"`
}

func unservedFolder(namespace, provider string) string {
	return "stalls/" + namespace + "/" + provider + "/"
}

func (u UnservedAudit) key() string {
	return unservedFolder(u.Contract.Namespace, u.Provider) + string(u.ID)
}

// Load returns the stored record with u's key, or u itself if there is none.
func (u UnservedAudit) Load(ctx context.Context, in store.Store) (UnservedAudit, error) {
	stored, err := store.Read[UnservedAudit](ctx, in, u.key())
	if errors.Is(err, store.ErrNotFound) {
		return u, nil
	}
	return stored, err
}

// Save stores the record, which contains the provider.
func (u UnservedAudit) Save(ctx context.Context, in store.Store) error {
	return in.Put(ctx, u.key(), store.JSON(u))
}

// Clear deletes the record.
func (u UnservedAudit) Clear(ctx context.Context, in store.Store) error {
	return in.Delete(ctx, u.key())
}

// UnservedAudits returns the audits for which a provider is contained, under any contract of its namespace.
func UnservedAudits(ctx context.Context, in store.Store, namespace, provider string) (audits []UnservedAudit, err error) {
	names, err := in.List(ctx, unservedFolder(namespace, provider))
	if err != nil {
		return nil, err
	}
	for _, name := range names {
		u, err := store.Read[UnservedAudit](ctx, in, unservedFolder(namespace, provider)+name)
		if errors.Is(err, store.ErrNotFound) {
			continue
		} else if err != nil {
			return nil, err
		}
		c, err := Journal{in, u.Contract}.Find(ctx, u.ID)
		if err == nil && (c.Receipt != nil || c.Commit == nil) { // a crash came between the receipt and Clear
			err = u.Clear(ctx, in)
		} else {
			audits = append(audits, u)
		}
		if err != nil {
			return nil, err
		}
	}
	return audits, nil
}
