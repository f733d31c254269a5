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

// Mark says which store a contract's books are in, and how far they have got. Sequence only grows.
type Mark struct {
	Store    string
	Sequence int64
}

// A commit that awaits its check counts one step in the sequence, and an answer with its receipt counts two.
const stepsPerAnswer = 2

// SequenceOf is the least sequence of books that hold these accounts.
func SequenceOf(accounts []Account) (sequence int64) {
	for _, a := range accounts {
		sequence += stepsPerAnswer * a.Answered
	}
	return sequence
}

// Memory is what the cluster knows of a contract's books. It tells when the store is not the one that they were kept in.
type Memory struct {
	// Mark has no Store if the cluster has never been told one.
	Mark
	// Exists is whether the contract does. Unbroken is whether the mark was written to this very object, and not restored with it.
	Exists, Unbroken bool
	// Dataset is the name of the contract's, if it has one.
	Dataset string

	Accounts []Account
	Months   map[string][]Account
	// Open are the pending cases. They are all there only if OpenIsWhole.
	Open        []record.ID
	OpenIsWhole bool
	Fines       []record.Fine
	Resolutions map[string]Resolution

	// Accepted is the token of a Gap that the owner has acknowledged.
	Accepted string
}

// Gap is a store that lacks what the cluster remembers.
type Gap struct {
	Problem string
	// Token stands for this very gap, so that acknowledging it excuses no later one.
	Token string
}

func (g *Gap) Error() string { return g.Problem }

// Compare returns nil if the books hold all that is remembered of them. m must have been read before s.
func (m Memory) Compare(s Statement) *Gap {
	var problem string
	switch lost := m.lostFines(s); {
	case !m.Exists:
		return nil
	case m.Store != "" && m.Store != s.Store && !slices.Contains(s.Succeeds, m.Store):
		problem = fmt.Sprintf("the books were kept in store %s, and the manager now has store %s", m.Store, s.Store)
	case m.Sequence > s.Sequence:
		problem = fmt.Sprintf("the books had reached number %d, and the store holds them only up to %d", m.Sequence, s.Sequence)
	case len(lost) > 0:
		problem = fmt.Sprintf("the store does not hold the fine of Penalty %s", lost[0].Penalty)
	default:
		return nil
	}
	digest := sha256.Sum256(fmt.Append(nil, m.Mark, s.Mark, len(m.lostFines(s))))
	return &Gap{Problem: problem, Token: fmt.Sprintf("gap-%.4x", digest)}
}

func (m Memory) lostFines(s Statement) []record.Fine {
	held := make(map[string]bool, len(s.Fines))
	for _, fine := range s.Fines {
		held[fine.Penalty] = true
	}
	return slices.DeleteFunc(slices.Clone(m.Fines), func(fine record.Fine) bool { return held[fine.Penalty] })
}

// knowsTheEndOf reports whether a case that is pending in the store was concluded in records that are lost.
func (m Memory) knowsTheEndOf(p Pending, s Statement) bool {
	fined := slices.ContainsFunc(m.Fines, func(fine record.Fine) bool { return fine.Penalty == p.Commit.Query.PenaltyName(fine.Provider) })
	return fined || m.Sequence > s.Sequence && m.OpenIsWhole && !slices.Contains(m.Open, p.Commit.Query.ID())
}

// carriedOnto returns the statement's totals, raised to what is remembered.
func (m Memory) carriedOnto(s Statement) Totals {
	t := s.clone()
	t.Accounts = raised(t.Accounts, m.Accounts)
	for month, remembered := range m.Months {
		t.Months[month] = raised(t.Months[month], remembered)
	}
	for _, fine := range m.lostFines(s) {
		t.addFine(fine)
	}
	stillOpen := int64(0)
	for _, p := range s.Open {
		// Another store's pending cases were never in this cluster's memory.
		if (m.Store == "" || m.Store == s.Store) && m.knowsTheEndOf(p, s) {
			t.Superseded = append(t.Superseded, p.Commit.Query.ID())
		} else {
			stillOpen++
		}
	}
	if m.Store != "" && m.Store != s.Store {
		t.Succeeds = append(t.Succeeds, m.Store)
	}
	// The carrying is a step of its own, so that the same store, restored again, makes a new gap.
	t.Steps += max(0, m.Sequence-(t.sequence()+stillOpen)) + 1
	return t
}

// raised replaces each stored account with the remembered one, where that has got further. Fines are carried separately.
func raised(accounts, remembered []Account) []Account {
	for _, r := range remembered {
		var a *Account
		accounts, a = accountOf(accounts, r.Provider, r.Currency)
		if r.Answered+r.Audited+r.Failed > a.Answered+a.Audited+a.Failed {
			r.Penalties, r.Fined = a.Penalties, a.Fined
			*a = r
		}
	}
	return accounts
}

// Carry closes a gap: it brings the books up to what the cluster remembers, in one checkpoint.
// If another writer gets in first it changes nothing, and the gap is there to be closed again.
func (b *Book) Carry(ctx context.Context, m Memory) error {
	b.reading.Lock()
	defer b.reading.Unlock()
	s, err := b.refresh(ctx)
	if err != nil || m.Compare(s) == nil {
		return err
	}
	for _, fine := range m.lostFines(s) {
		if err := b.Store.Put(ctx, b.folder("penalties")+fine.Penalty, store.JSON(m.Resolutions[fine.Penalty])); err != nil {
			return err
		}
	}
	if err := b.archiveFolded(ctx, b.base); err != nil {
		return err
	}
	return b.fold(ctx, m.carriedOnto(s), slices.Sorted(maps.Keys(b.entries)))
}
