package ledger_test

import (
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	items "github.com/spotcheck-dev/spotcheck/internal/statement"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

func TestLineItemsAddUpToTheBooksAsRecordsExpire(t *testing.T) {
	ctx, book := t.Context(), ledger.NewBook(emptyJournal(t))
	for _, asker := range []string{"ada", "ada", "li"} {
		c := answer("")
		c.Query.Asker = asker
		servers.Must(t, book.CommitInBatch(ctx, c))
	}
	caught := checked(answer("caught"))
	caught.Terms.AuditCost = decimal.NewFromInt(20)
	write(t, book.Journal, caught, fined(caught))
	write(t, book.Journal, checked(answer("pending")), nil)
	servers.Must(t, book.Resolve(ctx, caught.Query.PenaltyName("p"), ledger.Paid))

	expect := func(months items.Months, want ...string) {
		t.Helper()
		var got []string
		servers.Must(t, book.EachItem(ctx, months, func(i items.Item) error {
			span := map[int]string{len(time.DateOnly): "day", len(items.MonthForm): "month"}[len(i.Time)]
			got = append(got, fmt.Sprintf("%s/%s %d %s %s %s%s", span, i.Asker, i.Answers, i.Price, i.AuditCost, i.Fine, i.Resolution))
			return nil
		}))
		if slices.Sort(got); !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	expect(items.Months{}, "/ 1 0 20 100Paid", "/ada 1 1 0 0", "/ada 1 1 0 0", "/li 1 1 0 0")
	expect(items.Months{To: "2001-01"})

	compact(t, book)
	servers.Must(t, errors.Join(book.CollectBatches(ctx, time.Now()), book.Collect(ctx, time.Now(), func(record.ID) bool { return false })))
	expect(items.Months{}, "/ 0 0 0 100Paid", "day/ 1 0 20 0", "day/ada 2 2 0 0", "day/li 1 1 0 0")

	// A gap that is closed brings totals with no records, as an earlier release's checkpoint does.
	s := statement(t, book.Journal)
	more := []ledger.Account{{Provider: "p", Answered: 9, Earned: decimal.NewFromInt(8)}}
	servers.Must(t, book.CloseGap(ctx, ledger.ClusterView{
		Exists: true, Position: ledger.Position{Store: s.Store, Sequence: 100}, Accounts: more, Open: []record.ID{s.Open[0].Commit.Query.ID()},
		Months: map[string][]ledger.Account{ledger.MonthOf(caught.At): more},
	}))
	expect(items.Months{}, "/ 0 0 0 100Paid", "day/ 1 0 20 0", "day/ada 2 2 0 0", "day/li 1 1 0 0", "month/ 5 5 0 0")
}
