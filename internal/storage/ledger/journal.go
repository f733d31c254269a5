// Package ledger keeps the books: each query's records, written once, and their sums.
//
// A contract's records are written to its journal. Compaction adds settled ones to a checkpoint,
// and packs them into segments, where they are still found but no longer summed.
//
// It may import only its folder segment, protocol, statement, storage/record and storage/store.
package ledger

import (
	"context"
	"errors"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// Journal is one contract's records.
type Journal struct {
	Store    store.Store
	Contract record.Contract
}

const root = "contracts/"

// The records of a query, by the ending of their keys.
const (
	commitSuffix  = ".commit"
	secondSuffix  = ".second"
	receiptSuffix = ".receipt"
)

func (j Journal) folder(name string) string {
	return root + j.Contract.Namespace + "/" + j.Contract.Name + "/" + name + "/"
}

func (j Journal) live() string { return j.folder("journal") }

// Results is the folder for a query's large answers.
func (j Journal) Results(id record.ID) string { return j.folder("results") + string(id) + "/" }

// ResultNames lists the answers that are stored, by the last part of their keys.
func (j Journal) ResultNames(ctx context.Context) (names []string, err error) {
	ids, err := store.Folders(ctx, j.Store, j.folder("results"))
	for _, id := range ids {
		blobs, unlisted := j.Store.List(ctx, j.Results(record.ID(id)))
		names, err = append(names, blobs...), errors.Join(err, unlisted)
	}
	return names, err
}

// Contracts lists every contract that has records, whether or not it still exists.
func Contracts(ctx context.Context, s store.Store) (all []record.Contract, err error) {
	namespaces, err := store.Folders(ctx, s, root)
	for _, namespace := range namespaces {
		contracts, listErr := ContractsIn(ctx, s, namespace)
		all, err = append(all, contracts...), errors.Join(err, listErr)
	}
	return all, err
}

// ContractsIn is Contracts for one namespace.
func ContractsIn(ctx context.Context, s store.Store, namespace string) (all []record.Contract, err error) {
	names, err := store.Folders(ctx, s, root+namespace+"/")
	for _, name := range names {
		all = append(all, record.Contract{Namespace: namespace, Name: name})
	}
	return all, err
}

// Commit stores a query's commit unless it has one, and returns the stored one.
func (j Journal) Commit(ctx context.Context, c *record.Commit) (*record.Commit, error) {
	return createOrRead(ctx, j, string(c.Query.ID())+commitSuffix, c)
}

// Second stores a query's second answer unless it has one, and returns the stored one.
func (j Journal) Second(ctx context.Context, id record.ID, s *record.Second) (*record.Second, error) {
	return createOrRead(ctx, j, string(id)+secondSuffix, s)
}

// Receipt stores a query's receipt unless it has one, and returns the stored one.
func (j Journal) Receipt(ctx context.Context, id record.ID, r *record.Receipt) (*record.Receipt, error) {
	return createOrRead(ctx, j, string(id)+receiptSuffix, r)
}

// FindSecond returns nil if no second answer is on record.
func (j Journal) FindSecond(ctx context.Context, id record.ID) (*record.Second, error) {
	return find[record.Second](ctx, j, string(id)+secondSuffix)
}

func idOf(name string) record.ID {
	id, _, _ := strings.Cut(name, ".")
	return record.ID(id)
}
