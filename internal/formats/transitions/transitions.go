// Package transitions is the migration to formats.Transitions. It is apart from package formats, which the store imports.
//
// It may import protocol, storage/record and storage/store.
package transitions

import (
	"context"
	"errors"

	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// FromSnapshots builds a namespace's state from the separate records that earlier formats kept of each copy and each audit.
// It changes nothing in the store, and asks nothing of any provider.
func FromSnapshots(ctx context.Context, s store.Store, namespace string) (protocol.State, error) {
	m := &migration{ctx: ctx, store: s, namespace: namespace}
	m.Copies, m.Cases = map[protocol.CopyKey]*protocol.Copy{}, map[record.ID]*protocol.Case{}
	for _, dataset := range m.list("datasets/" + namespace + "/") {
		for _, version := range m.list("datasets/" + namespace + "/" + dataset + "/") {
			m.addCopies(dataset, version)
		}
	}
	for _, contract := range m.list("contracts/" + namespace + "/") {
		m.addCases(contract)
	}
	for _, provider := range m.list("stalls/" + namespace + "/") {
		m.addStalls(provider)
	}
	return m.State, m.err
}

// migration keeps its first error, and reads nothing after that.
type migration struct {
	protocol.State
	ctx       context.Context
	store     store.Store
	namespace string
	err       error
}

// list returns the names of a folder's subfolders.
func (m *migration) list(folder string) (names []string) {
	if m.err == nil {
		names, m.err = store.Folders(m.ctx, m.store, folder)
	}
	return names
}

func (m *migration) files(folder string) (names []string) {
	if m.err == nil {
		names, m.err = m.store.List(m.ctx, folder)
	}
	return names
}

// read returns nil for a record that does not exist.
func read[T any](m *migration, key string) *T {
	if m.err != nil {
		return nil
	}
	found, err := store.Read[*T](m.ctx, m.store, key)
	if !errors.Is(err, store.ErrNotFound) {
		m.err = err
	}
	return found
}
