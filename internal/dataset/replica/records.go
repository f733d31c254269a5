package replica

import (
	"context"
	"errors"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// Placement identifies a copy. It is also the stored record of the tables that Spotcheck made there, or began to make.
type Placement struct {
	Provider string `json:"provider"`
	// Target identifies the database, since a provider's address may be edited.
	Target string `json:"target"`
	// Login identifies the credentials for that database.
	Login  string   `json:"-"`
	Tables []string `json:"tables"`
}

// folder is a subfolder of a version that holds one kind of record about its copies.
type folder string

const (
	// begun is written before a table is made, so that the table can be dropped some day.
	begun folder = "begun/"
	// placed is written once every row has been read back. It puts the copy in service.
	placed folder = "placed/"
	// spoiled is written when a copy is found altered. The copy gets no queries until it has been loaded and read back again.
	spoiled folder = "spoiled/"
	// returned has the latest snapshot that a copy has returned intact. The provider cannot be fined over a later one.
	returned folder = "returned/"
	// logins has the time at which a login showed that it can read the copy.
	logins folder = "logins/"
	// fingerprints has the checksum of each table that has been read back.
	fingerprints folder = "fingerprints/"
)

func (f folder) of(ref record.DatasetRef) string { return manifest.Folder(ref) + string(f) }

// key returns the key of one record. id is a Placement's Target, or its Login.
func (f folder) key(ref record.DatasetRef, providerName, id string) string {
	return f.of(ref) + providerName + "/" + id
}

// readOrZero returns the zero value for a record that does not exist.
func readOrZero[T any](ctx context.Context, s store.Store, key string) (T, error) {
	found, err := store.Read[T](ctx, s, key)
	if errors.Is(err, store.ErrNotFound) {
		err = nil
	}
	return found, err
}

// InService reports whether a copy was returned intact, and has not been spoiled since.
func InService(ctx context.Context, s store.Store, ref record.DatasetRef, at Placement) (bool, error) {
	return store.Exists(ctx, s, placed.key(ref, at.Provider, at.Target))
}
