package ledger_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

func emptyJournal(t *testing.T) ledger.Journal {
	folder, err := store.OpenFolder(t.TempDir())
	servers.Must(t, err)
	return ledger.Journal{Store: folder, Contract: record.Contract{Namespace: "n", Name: "c"}}
}

// meddled is a real store in which, between any two operations, another process may act or this one may die.
type meddled struct {
	store.Store
	between func() error
}

func (m meddled) Create(ctx context.Context, key string, content store.Content) error {
	if err := m.between(); err != nil {
		return err
	}
	return m.Store.Create(ctx, key, content)
}

func (m meddled) List(ctx context.Context, folder string) ([]string, error) {
	if err := m.between(); err != nil {
		return nil, err
	}
	return m.Store.List(ctx, folder)
}

func (m meddled) Move(ctx context.Context, from, to string, names []string) error {
	for _, name := range names {
		if err := errors.Join(m.Store.Move(ctx, from, to, []string{name}), m.between()); err != nil {
			return err
		}
	}
	return nil
}

func TestEachPriceCountsOnceThroughCrashesRacesAndCompactions(t *testing.T) {
	for seed := range uint64(10) {
		ctx, rng, died := t.Context(), rand.New(rand.NewPCG(seed, 0)), errors.New("died")
		journal := emptyJournal(t)
		other := ledger.NewBook(journal)
		journal.Store = meddled{journal.Store, func() error {
			switch rng.IntN(25) {
			case 0:
				return died
			case 1, 2:
				_, err := other.Compact(ctx, time.Now())
				return err
			}
			return nil
		}}

		book, first := ledger.NewBook(journal), map[string]string{}
		for step := range 150 {
			// Queries come again, as from a manager that is late.
			c := &record.Commit{Answer: &record.Answer{Provider: "p"}, Token: fmt.Sprint(step), At: time.Now()}
			c.Query, c.Terms.Price = record.Query{Name: "q", UID: fmt.Sprint(rng.IntN(step/2 + 1)), Verification: record.Random}, decimal.New(1, -1)
			c, err := book.Commit(ctx, c)
			if err == nil {
				if first[c.Query.UID] == "" {
					first[c.Query.UID] = c.Token
				} else if first[c.Query.UID] != c.Token {
					t.Fatalf("seed %d: query %s was committed twice", seed, c.Query.UID)
				}
			}
			if err == nil && rng.IntN(3) == 0 {
				_, err = book.Compact(ctx, time.Now())
			}
			var s ledger.Statement
			if err == nil {
				s, err = book.Refresh(ctx)
			}
			if errors.Is(err, died) {
				book = ledger.NewBook(journal)
			} else if want := decimal.New(int64(len(first)), -1); err != nil || !s.Accounts[0].Earned.Equal(want) {
				t.Fatalf("seed %d, step %d: %+v, want %s: %v", seed, step, s.Accounts, want, err)
			}
		}
	}
}
