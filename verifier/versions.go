package verifier

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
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
	return v.pinned[version] > 0 || v.kept[version] > 0
}

func reads(c *record.Commit, version record.DatasetRef) bool {
	return c.Terms.Dataset != nil && *c.Terms.Dataset == version
}

// pin keeps the terms' version from being dropped until unpin is called. t may be nil.
func (v *Verifier) pin(t *record.Terms) (unpin func()) {
	if t == nil || t.Dataset == nil {
		return func() {}
	}
	return v.countIn(v.pinned, *t.Dataset)
}

func (v *Verifier) countIn(counts map[record.DatasetRef]int, version record.DatasetRef) (undo func()) {
	add := func(n int) {
		v.mu.Lock()
		defer v.mu.Unlock()
		if counts[version] += n; counts[version] == 0 {
			delete(counts, version)
		}
	}
	add(+1)
	return func() { add(-1) }
}

// Keep keeps a version from being dropped between the queries of a transaction, until release is called or longest has passed.
func (v *Verifier) Keep(version record.DatasetRef, longest time.Duration) (release func()) {
	undo := sync.OnceFunc(v.countIn(v.kept, version))
	expiry := time.AfterFunc(longest, undo)
	return func() {
		expiry.Stop()
		undo()
	}
}

// MarkKept tells the process that drops versions, if that is another, of those that Keep keeps.
func (v *Verifier) MarkKept(ctx context.Context) (err error) {
	v.mu.Lock()
	versions := slices.Collect(maps.Keys(v.kept))
	v.mu.Unlock()
	for _, version := range versions {
		err = errors.Join(err, manifest.MarkUsed(ctx, v.config.Store, version))
	}
	return err
}

// Needs reports whether a version must be kept, because a pending check in any process reads it or an open fine rests on it. It is
// also kept while any books of its namespace have a gap. existing lists the namespace's contracts, since a wrong store may not know
// them.
func (v *Verifier) Needs(ctx context.Context, version record.DatasetRef, existing []record.Contract) (bool, error) {
	if v.InUse(version) {
		return true, nil
	}
	holds, err := v.Holds(ctx, version.Namespace, existing)
	if errors.As(err, new(*ledger.Gap)) {
		return true, nil
	}
	return err != nil || slices.ContainsFunc(holds, func(h manifest.Hold) bool { return h.DatasetRef == version }), err
}

// Holds lists the snapshots of a namespace that pending checks read, and that open fines rest on. existing is as for Needs.
func (v *Verifier) Holds(ctx context.Context, namespace string, existing []record.Contract) (holds []manifest.Hold, err error) {
	contracts, err := ledger.ContractsIn(ctx, v.config.Store, namespace)
	for _, c := range existing {
		if !slices.Contains(contracts, c) {
			contracts = append(contracts, c)
		}
	}
	for i := 0; err == nil && i < len(contracts); i++ {
		var more []manifest.Hold
		more, err = v.holdsOf(ctx, contracts[i])
		holds = append(holds, more...)
	}
	return holds, err
}

func (v *Verifier) holdsOf(ctx context.Context, c record.Contract) (holds []manifest.Hold, err error) {
	statement, view, err := v.soundStatement(ctx, c)
	if err != nil {
		return nil, err
	}
	for _, p := range statement.Open {
		if p.Commit.Terms.Dataset != nil {
			holds = append(holds, manifest.AuditHold(neededBy(p), p.Commit.Query.Name))
		}
	}
	for _, fine := range openFines(statement, view) {
		restsOn, err := v.viewOf(ctx, fine)
		if err != nil {
			return nil, err
		}
		holds = append(holds, manifest.PenaltyHold(restsOn, fine.Penalty))
	}
	return holds, nil
}

// openFines leaves out those whose Penalty has been deleted along with its contract.
func openFines(statement ledger.Statement, view ledger.ClusterView) []record.Fine {
	return slices.DeleteFunc(slices.Clone(statement.Fines), func(fine record.Fine) bool {
		_, issued := statement.Resolutions[fine.Penalty]
		_, exists := view.Resolutions[fine.Penalty]
		return !statement.IsOpen(fine) || issued && !exists && !view.Exists
	})
}

// Unresolved has the names of a contract's Penalties that are open, and of those that its pending checks could bring.
func (v *Verifier) Unresolved(ctx context.Context, c record.Contract) (map[string]bool, error) {
	statement, view, err := v.soundStatement(ctx, c)
	names := map[string]bool{}
	for _, fine := range openFines(statement, view) {
		names[fine.Penalty] = true
	}
	for _, p := range statement.Open {
		for _, provider := range p.AtStake() {
			names[p.Commit.Query.PenaltyName(provider)] = true
		}
	}
	return names, err
}

// neededBy returns the snapshot that a pending check reads. A signed root covers the dead rows too, so a signed answer needs the whole
// version, once its check has lasted too long to be an ordinary one.
func neededBy(p ledger.Pending) record.View {
	view := p.Commit.Terms.View()
	isSigned := p.Commit.Answer.Signed != nil || p.Second != nil && p.Second.Signed != nil
	if isSigned && time.Since(p.Commit.At) > time.Second {
		view.Snapshot = record.Snapshot{}
	}
	return view
}

// viewOf returns the snapshot that a fine rests on, which is zero if it has none. That is the whole version if its evidence is lost,
// or has columns, since those have the dead rows too.
func (v *Verifier) viewOf(ctx context.Context, fine record.Fine) (view record.View, err error) {
	if fine.Dataset != nil {
		view.DatasetRef = *fine.Dataset
	}
	if fine.Evidence == "" {
		return view, nil
	}
	if known, ok := v.finedViews.Get(fine.Evidence); ok {
		return known, nil
	}
	header, err := v.evidenceOf(ctx, fine)
	if err == nil && header.Terms.Dataset != nil {
		if view = header.Terms.View(); header.Grounds != nil {
			view.Snapshot = record.Snapshot{}
		}
		v.finedViews.Add(fine.Evidence, view)
	}
	return view, err
}

// ForgetErased drops what this process has cached of snapshots that have lost rows, and of versions that are gone.
func (v *Verifier) ForgetErased(ctx context.Context) {
	v.cache.Drop(func(view record.View) bool {
		s, err := v.config.Logs.Of(view.Namespace).Recent(ctx)
		return err == nil && (s.IsErased(view) || len(s.CopiesOf(view.DatasetRef)) == 0)
	})
}
