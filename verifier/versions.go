package verifier

import (
	"context"
	"errors"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/evidence"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// InUse reports whether a query that this process is running reads a version.
func (v *Verifier) InUse(version record.DatasetRef) bool {
	v.mu.Lock()
	defer v.mu.Unlock()
	for _, open := range v.open {
		if reads(open.commit, version) {
			return true
		}
	}
	return v.pinned[version] > 0
}

func reads(c *record.Commit, version record.DatasetRef) bool {
	return c.Terms.Dataset != nil && *c.Terms.Dataset == version
}

// pin keeps the terms' version from being dropped until unpin is called. t may be nil.
func (v *Verifier) pin(t *record.Terms) (unpin func()) {
	if t == nil || t.Dataset == nil {
		return func() {}
	}
	add := func(n int) {
		v.mu.Lock()
		defer v.mu.Unlock()
		if v.pinned[*t.Dataset] += n; v.pinned[*t.Dataset] == 0 {
			delete(v.pinned, *t.Dataset)
		}
	}
	add(+1)
	return func() { add(-1) }
}

// Needs reports whether a version must be kept, because a pending check in any process reads it or an open fine rests on it. It is
// also kept while any books of its namespace have a gap. existing lists the namespace's contracts, since a wrong store may not know
// them.
func (v *Verifier) Needs(ctx context.Context, version record.DatasetRef, existing []record.Contract) (bool, error) {
	if v.InUse(version) {
		return true, nil
	}
	contracts, err := ledger.ContractsIn(ctx, v.config.Store, version.Namespace)
	if err != nil {
		return true, err
	}
	for _, c := range existing {
		if !slices.Contains(contracts, c) {
			contracts = append(contracts, c)
		}
	}
	for _, c := range contracts {
		needed, err := v.contractNeeds(ctx, c, version)
		if errors.As(err, new(*ledger.Gap)) {
			return true, nil
		}
		if needed || err != nil {
			return true, err
		}
	}
	return false, nil
}

func (v *Verifier) contractNeeds(ctx context.Context, c record.Contract, version record.DatasetRef) (bool, error) {
	statement, view, err := v.soundStatement(ctx, c)
	if err != nil {
		return true, err
	}
	if slices.ContainsFunc(statement.Open, func(p ledger.Pending) bool { return reads(p.Commit, version) }) {
		return true, nil
	}
	for _, fine := range statement.Fines {
		_, issued := statement.Resolutions[fine.Penalty]
		_, exists := view.Resolutions[fine.Penalty]
		deleted := issued && !exists && !view.Exists
		if !statement.IsOpen(fine) || deleted {
			continue
		}
		if restsOn, err := v.versionOf(ctx, fine); err != nil || restsOn != nil && *restsOn == version {
			return true, err
		}
	}
	return false, nil
}

// versionOf returns the version that a fine rests on, or nil if it has none or its evidence is lost. A fine that was rebuilt from its
// Penalty names no version, but its evidence does.
func (v *Verifier) versionOf(ctx context.Context, fine record.Fine) (*record.DatasetRef, error) {
	if fine.Dataset != nil || fine.Evidence == "" {
		return fine.Dataset, nil
	}
	bundle, err := v.config.Store.Open(ctx, fine.Evidence)
	if errors.Is(err, store.ErrNotFound) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	defer bundle.Close()
	header, err := evidence.ReadHeader(bundle)
	return header.Terms.Dataset, err
}
