package ledger_test

import (
	"errors"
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
	ctx, roll, journal := t.Context(), dice(1), emptyJournal(t)
	dying := meddle(journal, func(string, string) error { return map[int]error{0: errDied}[roll(40)] })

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
		if _, err := ledger.NewBook(dying).Compact(ctx, time.Now()); !errors.Is(err, errDied) {
			servers.Must(t, err)
		}
		servers.Must(t, book.CollectBatches(ctx, time.Now().Add(time.Hour)))
		for _, reader := range []*ledger.Book{book, ledger.NewBook(journal)} {
			s, err := reader.Refresh(ctx)
			if err != nil || !s.Accounts[0].Earned.Equal(want) || s.Accounts[0].Answered != int64(together*(round+1)) {
				t.Fatalf("round %d: %+v, want %s: %v", round, s.Accounts, want, err)
			}
		}
	}
}
