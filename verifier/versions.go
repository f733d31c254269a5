package verifier

import (
	"context"
	"errors"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/dataset"
	"github.com/spotcheck-dev/spotcheck/internal/evidence"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// InUse reports whether a query that this process is running reads a version.
func (v *Verifier) InUse(version dataset.Ref) bool {
	v.mu.Lock()
	defer v.mu.Unlock()
	for _, open := range v.open {
		if reads(open.commit, version) {
			return true
		}
	}
	return v.pinned[version] > 0
}

func reads(c *record.Commit, version dataset.Ref) bool {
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

// Needs reports whether a version must be kept: a pending check reads it, in any process, or an open fine rests on it.
// While any books of its namespace are not sound, nothing can be said, and it is kept too.
// existing are the namespace's contracts, of which a wrong store may know nothing.
func (v *Verifier) Needs(ctx context.Context, version dataset.Ref, existing []record.Contract) (bool, error) {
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

func (v *Verifier) contractNeeds(ctx context.Context, c record.Contract, version dataset.Ref) (bool, error) {
	statement, memory, err := v.soundStatement(ctx, c)
	if err != nil {
		return true, err
	}
	if slices.ContainsFunc(statement.Open, func(p ledger.Pending) bool { return reads(p.Commit, version) }) {
		return true, nil
	}
	for _, fine := range statement.Fines {
		_, issued := statement.Resolutions[fine.Penalty]
		_, exists := memory.Resolutions[fine.Penalty]
		tidiedAway := issued && !exists && !memory.Exists
		if !statement.IsOpen(fine) || tidiedAway {
			continue
		}
		if restsOn, err := v.versionOf(ctx, fine); err != nil || restsOn != nil && *restsOn == version {
			return true, err
		}
	}
	return false, nil
}

// versionOf returns nil for a fine that rests on no dataset, or whose evidence is lost.
func (v *Verifier) versionOf(ctx context.Context, fine record.Fine) (*dataset.Ref, error) {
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
