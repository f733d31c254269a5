package verifier

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// booksCheck is the result of this process's last comparison of a contract's books with the cluster's view of them.
type booksCheck struct {
	// position is that of the last sound statement, or zero if there has been none.
	position ledger.Position
	gap      *ledger.Gap
}

// Statement reads a contract's books, and resumes any unfinished check. Its error is a *ledger.Gap if the store lacks records that the
// cluster shows. Nothing is run or charged until the gap is closed.
func (v *Verifier) Statement(ctx context.Context, c record.Contract) (ledger.Statement, error) {
	statement, _, err := v.soundStatement(ctx, c)
	if err != nil {
		return ledger.Statement{}, err
	}
	s, err := v.config.Logs.Of(c.Namespace).Recent(ctx)
	if err != nil {
		return ledger.Statement{}, err
	}
	statement.Epoch = s.Epoch
	for i, p := range statement.Open {
		statement.Open[i].Case = s.Cases[p.Commit.Query.ID()]
		v.resume(p.Commit, false)
	}
	return statement, v.forgetEnded(ctx, s, c, statement.Open)
}

// requireSoundBooks reads the books only if they have not yet been found sound.
func (v *Verifier) requireSoundBooks(ctx context.Context, c record.Contract) error {
	isSound := func() bool {
		v.mu.Lock()
		defer v.mu.Unlock()
		return v.lastChecks[c].position.Store != "" && v.lastChecks[c].gap == nil
	}
	if isSound() {
		return nil
	}
	// The first queries after a start share one reading.
	release, err := v.comparing.acquire(ctx, c.Namespace, c.Name+"/first")
	if err != nil {
		return err
	}
	defer release()
	if !isSound() {
		_, _, err = v.soundStatement(ctx, c)
	}
	return err
}

func (v *Verifier) soundStatement(ctx context.Context, c record.Contract) (ledger.Statement, ledger.ClusterView, error) {
	release, err := v.comparing.acquire(ctx, c.Namespace, c.Name)
	if err != nil {
		return ledger.Statement{}, ledger.ClusterView{}, err
	}
	defer release()
	view, err := v.config.ClusterView(ctx, c)
	if err != nil {
		return ledger.Statement{}, view, err
	}
	statement, err := v.Book(c).Refresh(ctx)
	if err != nil {
		return statement, view, err
	}
	gap := view.Compare(statement)
	accepted := gap != nil && gap.Token == view.Accepted
	if gap != nil && !accepted {
		v.cancelChecks(c, gap)
		return statement, view, gap
	}
	if err := v.catchUpEpoch(ctx, c, view.Epoch); err != nil {
		return statement, view, err
	}
	if accepted || v.mayBeRestored(c, view, statement) {
		if _, err := v.config.Logs.Of(c.Namespace).Apply(ctx, protocol.Restored{}); err != nil {
			return statement, view, err
		}
	}
	if accepted {
		if statement, err = v.closeGap(ctx, c, view); err != nil {
			return statement, view, err
		}
	}
	if err := v.closeLeftovers(ctx, c, statement.Leftover); err != nil {
		return statement, view, err
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	v.lastChecks[c] = booksCheck{position: statement.Position}
	return statement, view, nil
}

// cancelChecks ends a contract's running checks, and drops what was read from a store that cannot be trusted. The checks resume once
// the gap is closed.
func (v *Verifier) cancelChecks(c record.Contract, gap *ledger.Gap) {
	v.Book(c).Forget()
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.lastChecks[c].gap == nil {
		v.config.Log.Info("Stalled a contract whose store has changed", "namespace", c.Namespace, "contract", c.Name, "problem", gap.Problem)
	}
	v.lastChecks[c] = booksCheck{gap: gap}
	for _, open := range v.open {
		if open.commit.Query.Contract == c {
			open.cancel()
		}
	}
}

// mayBeRestored reports whether the store could have been restored from a backup: neither this process's last check nor the contract's
// status shows that it was not.
func (v *Verifier) mayBeRestored(c record.Contract, view ledger.ClusterView, statement ledger.Statement) bool {
	v.mu.Lock()
	last := v.lastChecks[c].position
	v.mu.Unlock()
	if last.Store != "" {
		return last.Store != statement.Store || last.Sequence > statement.Sequence
	}
	return !view.SameObject && (len(statement.Open) > 0 || view.Exists && statement.Sequence > 0)
}

// catchUpEpoch notices a backup that is restored a second time before the books have moved, which leaves no gap in them.
func (v *Verifier) catchUpEpoch(ctx context.Context, c record.Contract, remembered int64) error {
	if remembered == 0 {
		return nil
	}
	log := v.config.Logs.Of(c.Namespace)
	s, err := log.Recent(ctx)
	if err == nil && s.Epoch < remembered {
		_, err = log.Apply(ctx, protocol.EpochSeen{Epoch: remembered})
	}
	return err
}

// closeGap raises the books to the cluster's view, once the owner has accepted the gap.
func (v *Verifier) closeGap(ctx context.Context, c record.Contract, view ledger.ClusterView) (ledger.Statement, error) {
	book := v.Book(c)
	if err := book.CloseGap(ctx, view); err != nil {
		return ledger.Statement{}, err
	}
	statement, err := book.Refresh(ctx)
	if err != nil {
		return statement, err
	}
	if view.Compare(statement) != nil {
		return statement, errors.New("the books changed while they were being carried over")
	}
	v.config.Log.Info("Carried the books over to the store that was acknowledged", "namespace", c.Namespace, "contract", c.Name,
		"store", statement.Store)
	return statement, nil
}

func (v *Verifier) closeLeftovers(ctx context.Context, c record.Contract, leftovers []*record.Commit) error {
	for _, commit := range leftovers {
		_, err := v.Book(c).Receipt(ctx, commit.Query.ID(), &record.Receipt{
			Verdict: record.Inconclusive, At: time.Now().UTC(),
			Message: "Its receipt was lost with a store. What it was charged has been carried over, so it is not checked again.",
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// Compact folds a contract's settled records into a checkpoint, unless its books are not sound.
func (v *Verifier) Compact(ctx context.Context, c record.Contract) error {
	if _, _, err := v.soundStatement(ctx, c); err != nil {
		return err
	}
	folded, err := v.Book(c).Compact(ctx, time.Now())
	if err == nil && folded > 0 {
		v.config.Log.Info("Compacted the books", "namespace", c.Namespace, "contract", c.Name, "receipts", folded)
	}
	return err
}

// Refresh is for a replica that answers clients but runs no controllers. Call it every few seconds. It reads the books of the
// contracts that this replica has served, to see other replicas' fines and a changed store. It also marks the versions that this
// replica is reading as in use.
func (v *Verifier) Refresh(ctx context.Context) (err error) {
	v.mu.Lock()
	contracts, versions := slices.Collect(maps.Keys(v.lastChecks)), slices.Collect(maps.Keys(v.pinned))
	v.mu.Unlock()
	for _, c := range contracts {
		err = errors.Join(err, v.resumeOwn(ctx, c))
	}
	for _, version := range versions {
		err = errors.Join(err, manifest.MarkUsed(ctx, v.config.Store, version))
	}
	return err
}

// resumeOwn takes up this process's cases that it is not working on, as after a gap. No other may take them while its lease runs.
func (v *Verifier) resumeOwn(ctx context.Context, c record.Contract) error {
	statement, _, err := v.soundStatement(ctx, c)
	if err != nil || len(statement.Open) == 0 {
		return err
	}
	s, err := v.config.Logs.Of(c.Namespace).Recent(ctx)
	for _, p := range statement.Open {
		owner := protocol.Owner(p.Commit.Committer)
		if known := s.Cases[p.Commit.Query.ID()]; known != nil {
			owner = known.Owner
		}
		if err == nil && owner == v.config.Logs.Owner() {
			v.resume(p.Commit, false)
		}
	}
	return err
}
