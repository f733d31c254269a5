package ledger

import (
	"context"
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// Position says which store a contract's books are in, and how far they have got. Sequence only grows.
type Position struct {
	Store    string
	Sequence int64
}

// StepsPerAnswer is what an answer with its receipt adds to the sequence. A commit that awaits its check adds 1.
const StepsPerAnswer = 2

// ClusterView is what a contract's status and its Penalties say of its books. Comparing the store with it shows whether the store was
// replaced or restored.
type ClusterView struct {
	// Position has no Store if none was ever written to the status.
	Position
	// Exists is whether the contract exists. SameObject is whether its status was written to this object, and not restored from a
	// backup.
	Exists, SameObject bool
	// Epoch is that of the statement which the status was written from.
	Epoch int64
	// Dataset is the name of the contract's dataset, if it has one.
	Dataset string

	Accounts []Account
	Months   map[string][]Account
	// Open lists pending cases, and MoreOpen has those that the list has no room for. That is all of them only if OpenIsWhole.
	Open        []record.ID
	MoreOpen    Digests
	OpenIsWhole bool
	// Charged is what Book.Charged returned for the accounts.
	Charged Digests
	// Queries lists the contract's query objects. It may be nil. It is called only to close a gap, since there may be many.
	Queries     func(context.Context) ([]QueryView, error)
	Fines       []record.Fine
	Resolutions map[string]Resolution

	// Accepted is the token of a Gap that the owner has acknowledged.
	Accepted string
}

// QueryView is what the cluster shows of a query object.
type QueryView struct {
	ID record.ID
	// Finished is whether it has a verdict. Restored is whether it was made from a backup.
	Finished, Restored bool
}

// Gap says that the store lacks records which the cluster shows.
type Gap struct {
	Problem string
	// Token identifies this gap, so that accepting it does not accept a later one.
	Token string
}

func (g *Gap) Error() string { return g.Problem }

// Compare returns nil if the books hold all that the cluster shows. m must have been read before s.
func (m ClusterView) Compare(s Statement) *Gap {
	var problem string
	switch lost := m.lostFines(s); {
	case !m.Exists:
		return nil
	case m.Store != "" && m.Store != s.Store && !slices.Contains(s.PreviousStores, m.Store):
		problem = fmt.Sprintf("the books were kept in store %s, and the manager now has store %s", m.Store, s.Store)
	case m.Sequence > s.Sequence:
		problem = fmt.Sprintf("the books had reached number %d, and the store holds them only up to %d", m.Sequence, s.Sequence)
	case len(lost) > 0:
		problem = fmt.Sprintf("the store does not hold the fine of Penalty %s", lost[0].Penalty)
	default:
		return nil
	}
	digest := sha256.Sum256(fmt.Append(nil, m.Position, s.Position, len(m.lostFines(s))))
	return &Gap{Problem: problem, Token: fmt.Sprintf("gap-%.4x", digest)}
}

func (m ClusterView) lostFines(s Statement) []record.Fine {
	held := make(map[string]bool, len(s.Fines))
	for _, fine := range s.Fines {
		held[fine.Penalty] = true
	}
	return slices.DeleteFunc(slices.Clone(m.Fines), func(fine record.Fine) bool { return held[fine.Penalty] })
}

func (m ClusterView) showsOpen(id record.ID) bool {
	return slices.Contains(m.Open, id) || m.MoreOpen.has(id)
}

func (m ClusterView) isOfAnotherStore(s Statement) bool { return m.Store != "" && m.Store != s.Store }

// showsConcluded reports whether a case that is pending in the store has in fact ended, in records that were lost.
// The cluster knows nothing of another store's pending cases.
func (m ClusterView) showsConcluded(p Pending, s Statement) bool {
	fined := slices.ContainsFunc(m.Fines, func(fine record.Fine) bool { return fine.Penalty == p.Commit.Query.PenaltyName(fine.Provider) })
	return !m.isOfAnotherStore(s) && (fined || m.Sequence > s.Sequence && m.OpenIsWhole && !m.showsOpen(p.Commit.Query.ID()))
}

// mayHaveCharged returns the cases that can still get a receipt in this store, though the cluster's accounts count them or may do so.
// Where that cannot be told, a price is rather left out than paid twice. Its check is made all the same.
func (m ClusterView) mayHaveCharged(s Statement, queries []QueryView) Digests {
	var ids []record.ID
	isAhead, open := m.Sequence > s.Sequence || m.isOfAnotherStore(s) && m.Sequence > 0, map[record.ID]bool{}
	for _, p := range s.Open {
		id := p.Commit.Query.ID()
		open[id] = true
		// A replica that has not yet seen the gap may write the receipt of a case that is superseded.
		if m.showsConcluded(p, s) || isAhead && !m.isOfAnotherStore(s) && !m.showsOpen(id) {
			ids = append(ids, id)
		}
	}
	for _, q := range queries {
		// A restored query has a new UID, so the cluster cannot name the case that it had.
		endedElsewhere, runsAgain := q.Finished && open[q.ID], q.Restored && !q.Finished && !open[q.ID]
		if isAhead && (endedElsewhere || runsAgain) && !m.showsOpen(q.ID) {
			ids = append(ids, q.ID)
		}
	}
	return m.Charged.with(DigestsOf(ids...))
}

// mergedInto returns the statement's totals, raised to what the cluster shows.
func (m ClusterView) mergedInto(s Statement, queries []QueryView) Totals {
	t := s.clone()
	t.Carried = t.Carried.with(m.mayHaveCharged(s, queries))
	t.Accounts = raised(t.Accounts, m.Accounts)
	for month, shown := range m.Months {
		t.Months[month] = raised(t.Months[month], shown)
	}
	for _, fine := range m.lostFines(s) {
		t.addFine(fine)
	}
	stillOpen := int64(0)
	for _, p := range s.Open {
		if m.showsConcluded(p, s) {
			t.Superseded = append(t.Superseded, p.Commit.Query.ID())
		} else {
			stillOpen++
		}
	}
	if m.isOfAnotherStore(s) {
		t.PreviousStores = append(t.PreviousStores, m.Store)
	}
	// Closing the gap counts as a step, so that restoring the same backup again makes a new gap.
	t.ExtraSteps += max(0, m.Sequence-(t.sequence()+stillOpen)) + 1
	return t
}

// raised replaces each stored account with the cluster's, if that has counted more. It leaves the fines, which are added one by one.
func raised(accounts, shown []Account) []Account {
	for _, r := range shown {
		var a *Account
		accounts, a = accountOf(accounts, r.Provider, r.Currency)
		if r.Answered+r.Audited+r.Failed > a.Answered+a.Audited+a.Failed {
			r.Penalties, r.Fined = a.Penalties, a.Fined
			*a = r
		}
	}
	return accounts
}

// CloseGap raises the books to what the cluster shows, in one checkpoint.
func (b *Book) CloseGap(ctx context.Context, m ClusterView) (err error) {
	var queries []QueryView
	if m.Queries != nil {
		if queries, err = m.Queries(ctx); err != nil {
			return err
		}
	}
	return b.advance(ctx, func(s Statement) (*checkpoint, error) {
		if m.Compare(s) == nil {
			return nil, nil
		}
		for _, fine := range m.lostFines(s) {
			if err := b.Store.Put(ctx, b.folder("penalties")+fine.Penalty, store.JSON(m.Resolutions[fine.Penalty])); err != nil {
				return nil, err
			}
		}
		next, err := b.fold(ctx, s, slices.Collect(maps.Keys(s.entries)))
		next.Totals = m.mergedInto(s, queries)
		return next, err
	})
}
