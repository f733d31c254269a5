package ledger_test

import (
	"errors"
	"math/rand/v2"
	"sync"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

func TestBatchedPricesCountOnceThroughCompactionsThatDieAndCollection(t *testing.T) {
	const together = 20
	ctx, rng, died := t.Context(), rand.New(rand.NewPCG(1, 0)), errors.New("died")
	journal := emptyJournal(t)
	dying := journal
	var drawing sync.Mutex
	dying.Store = meddled{journal.Store, func() error {
		drawing.Lock()
		defer drawing.Unlock()
		return map[int]error{0: died}[rng.IntN(8)]
	}}

	book, want := ledger.NewBook(journal), decimal.Zero
	for round := range 30 {
		var writers sync.WaitGroup
		for i := range together {
			c := &record.Commit{Answer: &record.Answer{Provider: "p"}, Query: record.Query{Verification: record.Random}}
			c.Terms.Price = decimal.New(int64(1+i%3), -1)
			want = want.Add(c.Terms.Price)
			writers.Go(func() {
				if err := book.CommitInBatch(ctx, c); err != nil {
					t.Error(err)
				} else if found, err := journal.Find(ctx, c.Query.ID()); err != nil || found.Commit.Query.Name != c.Query.Name {
					t.Errorf("%s is not found by its name: %v", c.Query.Name, err)
				}
			})
		}
		writers.Wait()
		if _, err := ledger.NewBook(dying).Compact(ctx, time.Now()); !errors.Is(err, died) {
			servers.Must(t, err)
		}
		servers.Must(t, journal.CollectBatches(ctx, time.Now().Add(time.Hour)))
		for _, reader := range []*ledger.Book{book, ledger.NewBook(journal)} {
			s, err := reader.Refresh(ctx)
			if err != nil || !s.Accounts[0].Earned.Equal(want) || s.Accounts[0].Answered != int64(together*(round+1)) {
				t.Fatalf("round %d: %+v, want %s: %v", round, s.Accounts, want, err)
			}
		}
	}
}
