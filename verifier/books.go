package verifier

import (
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// sighting is how a contract's books looked when this process last compared them with the cluster's memory.
type sighting struct {
	// mark is that of the last statement that was sound. It is zero if there has been none.
	mark ledger.Mark
	gap  *ledger.Gap
}

// Statement reads a contract's books, and takes up any check that was left unfinished.
// Its error is a *ledger.Gap if the store lacks what the cluster remembers. Nothing is run or charged until that is mended.
func (v *Verifier) Statement(ctx context.Context, c record.Contract) (ledger.Statement, error) {
	statement, _, err := v.soundStatement(ctx, c)
	if err != nil {
		return ledger.Statement{}, err
	}
	for _, p := range statement.Open {
		open := v.resume(p.Commit)
		if p.Waived {
			open.interrupt()
		}
	}
	return statement, nil
}

// requireSoundBooks reads the books only if they have not yet been found sound.
func (v *Verifier) requireSoundBooks(ctx context.Context, c record.Contract) error {
	v.mu.Lock()
	seen := v.seen[c]
	v.mu.Unlock()
	if seen.mark.Store != "" && seen.gap == nil {
		return nil
	}
	_, _, err := v.soundStatement(ctx, c)
	return err
}

func (v *Verifier) soundStatement(ctx context.Context, c record.Contract) (ledger.Statement, ledger.Memory, error) {
	release, err := v.comparing.acquire(ctx, c.Namespace, c.Name)
	if err != nil {
		return ledger.Statement{}, ledger.Memory{}, err
	}
	defer release()
	memory, err := v.config.Recall(ctx, c)
	if err != nil {
		return ledger.Statement{}, memory, err
	}
	statement, err := v.Book(c).Refresh(ctx)
	if err != nil {
		return statement, memory, err
	}
	gap := memory.Compare(statement)
	accepted := gap != nil && gap.Token == memory.Accepted
	if gap != nil && !accepted {
		v.halt(c, gap)
		return statement, memory, gap
	}
	if accepted || v.mayBeRestored(c, memory, statement) {
		if err := v.forgetLogins(ctx, c, memory, statement); err != nil {
			return statement, memory, err
		}
	}
	if accepted {
		if statement, err = v.carry(ctx, c, memory); err != nil {
			return statement, memory, err
		}
	}
	if err := v.closeLeftovers(ctx, c, statement.Leftover); err != nil {
		return statement, memory, err
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	v.seen[c] = sighting{mark: statement.Mark}
	return statement, memory, nil
}

// halt sets a contract's checks aside, and drops what was read of a store that is not to be trusted.
func (v *Verifier) halt(c record.Contract, gap *ledger.Gap) {
	v.Book(c).Forget()
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.seen[c].gap == nil {
		v.config.Log.Info("Stalled a contract whose store has changed", "namespace", c.Namespace, "contract", c.Name, "problem", gap.Problem)
	}
	v.seen[c] = sighting{gap: gap}
	for _, open := range v.open {
		if open.commit.Query.Contract == c {
			open.setAside()
		}
	}
}

// mayBeRestored reports whether nothing vouches for the store: neither the contract's own status, nor this process's last look.
func (v *Verifier) mayBeRestored(c record.Contract, memory ledger.Memory, statement ledger.Statement) bool {
	v.mu.Lock()
	last := v.seen[c].mark
	v.mu.Unlock()
	if last.Store != "" {
		return last.Store != statement.Store || last.Sequence > statement.Sequence
	}
	return !memory.Unbroken && statement.Sequence > 0
}

// forgetLogins keeps every clock stopped until the provider's tables have been seen again.
// A restored store may hold providers to tables that we have since dropped.
func (v *Verifier) forgetLogins(ctx context.Context, c record.Contract, memory ledger.Memory, statement ledger.Statement) (err error) {
	names := map[string]bool{memory.Dataset: memory.Dataset != ""}
	for _, p := range statement.Open {
		if version := p.Commit.Terms.Dataset; version != nil {
			names[version.Name] = true
		}
	}
	for name, used := range names {
		if used {
			err = errors.Join(err, dataset.ForgetLogins(ctx, v.config.Store, dataset.Ref{Namespace: c.Namespace, Name: name}))
		}
	}
	return err
}

// carry closes a gap that the owner has acknowledged.
func (v *Verifier) carry(ctx context.Context, c record.Contract, memory ledger.Memory) (ledger.Statement, error) {
	book := v.Book(c)
	if err := book.Carry(ctx, memory); err != nil {
		return ledger.Statement{}, err
	}
	statement, err := book.Refresh(ctx)
	if err != nil {
		return statement, err
	}
	if memory.Compare(statement) != nil {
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
		v.config.Contained(c.Namespace, commit.Answer.Provider)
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

// Tend is for a process that answers clients but runs no controllers, and should be called every few seconds. It reads the books
// of the contracts that it has served, so that it sees others' fines and a changed store, and marks the versions that it is reading.
func (v *Verifier) Tend(ctx context.Context) (err error) {
	v.mu.Lock()
	contracts, versions := slices.Collect(maps.Keys(v.seen)), slices.Collect(maps.Keys(v.pinned))
	v.mu.Unlock()
	for _, c := range contracts {
		_, _, unread := v.soundStatement(ctx, c)
		err = errors.Join(err, unread)
	}
	for _, version := range versions {
		err = errors.Join(err, version.Used(ctx, v.config.Store))
	}
	return err
}
