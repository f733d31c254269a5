package manifest

import (
	"bytes"
	"context"
	"io"
	"slices"
	"sync"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// Version is a manifest together with its key and its store.
type Version struct {
	Manifest
	// Snapshot is the state that Tables describes, and History has the other states. Both are zero unless the version is
	// updated in place and came from package history.
	Snapshot record.Snapshot
	History  History

	key   Key
	store store.Store
}

// History has a version at any of its snapshots, and the rows that they added.
type History interface {
	At(context.Context, record.Snapshot) (*Version, error)
	Newest(context.Context) (*Version, error)
	// InStep returns the latest state, up to v's, in which those of some tables that share a database were read together.
	// It is nil if the version has none.
	InStep(v *Version, tables []string) *Version
	// RowsAfter streams the rows that changes have added to a table after an id, each with its id last.
	RowsAfter(ctx context.Context, t *Table, after int64) value.Stream
}

// New returns a version that has no tables yet.
func New(s store.Store, key Key, ref record.DatasetRef) *Version {
	return &Version{Manifest: Manifest{DatasetRef: ref}, key: key, store: s}
}

// Open reads a version's manifest. It may fail with ErrWrongKey, or with store.ErrNotFound if the version is gone.
func Open(ctx context.Context, s store.Store, key Key, ref record.DatasetRef) (*Version, error) {
	v := New(s, key, ref)
	plain, err := v.Read(ctx, manifestKey(ref))
	if err != nil {
		return nil, err
	}
	if v.Manifest, err = store.Decode[Manifest](bytes.NewReader(plain)); err != nil {
		return nil, err
	}
	return v, nil
}

// Save stores the manifest.
func (v *Version) Save(ctx context.Context) error {
	var plain bytes.Buffer
	if err := store.JSON(v.Manifest)(&plain); err != nil {
		return err
	}
	return v.Put(ctx, manifestKey(v.DatasetRef), plain.Bytes())
}

// Key returns the key that the version was opened with.
func (v *Version) Key() Key { return v.key }

// Store returns the store that holds the version.
func (v *Version) Store() store.Store { return v.store }

// View names the rows that the version holds.
func (v *Version) View() record.View {
	return record.View{DatasetRef: v.DatasetRef, Snapshot: v.Snapshot}
}

// Read returns a record that was encrypted with the version's key.
func (v *Version) Read(ctx context.Context, storeKey string) ([]byte, error) {
	r, err := v.store.Open(ctx, storeKey)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	encrypted, err := io.ReadAll(r)
	if err != nil {
		return nil, err
	}
	return v.key.decrypt(storeKey, encrypted)
}

// ReadEach calls use on several records, in order. It reads a few at once, since each read from a bucket is slow.
func (v *Version) ReadEach(ctx context.Context, storeKeys []string, use func(plain []byte) error) error {
	const atOnce = 8
	for batch := range slices.Chunk(storeKeys, atOnce) {
		var readers sync.WaitGroup
		records, failures := make([][]byte, len(batch)), make([]error, len(batch))
		for i, storeKey := range batch {
			readers.Go(func() {
				failures[i] = task.Safely(func() (err error) {
					records[i], err = v.Read(ctx, storeKey)
					return err
				})
			})
		}
		readers.Wait()
		for i, plain := range records {
			if failures[i] != nil {
				return failures[i]
			}
			if err := use(plain); err != nil {
				return err
			}
		}
	}
	return nil
}

// Put encrypts a record and stores it.
func (v *Version) Put(ctx context.Context, storeKey string, plain []byte) error {
	content, err := v.key.encrypt(storeKey, plain)
	if err != nil {
		return err
	}
	return v.store.Put(ctx, storeKey, content)
}

// Create is like Put, but fails with store.ErrExists if the record exists.
func (v *Version) Create(ctx context.Context, storeKey string, plain []byte) error {
	content, err := v.key.encrypt(storeKey, plain)
	if err != nil {
		return err
	}
	return v.store.Create(ctx, storeKey, content)
}
