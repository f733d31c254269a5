package ledger_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// journalOf has so many unchecked answers, each with a price of 1.
func journalOf(t *testing.T, answers int) (j ledger.Journal, last record.ID) {
	j = emptyJournal(t)
	for i := range answers {
		c := &record.Commit{Answer: &record.Answer{Provider: "p"}, At: time.Now()}
		c.Query, c.Terms.Price = record.Query{Name: "q", UID: fmt.Sprint(i), Verification: record.Random}, decimal.New(1, 0)
		_, err := j.Commit(t.Context(), c)
		servers.Must(t, err)
		last = c.Query.ID()
	}
	return j, last
}

// The time is virtual, so it counts round trips and does not depend on the machine.
func TestAStartDoesNotWaitForEachRecordInTurn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const answers, roundTrip = 200, time.Second
		journal, _ := journalOf(t, answers)
		journal = meddle(journal, func(string, string) error {
			time.Sleep(roundTrip)
			return nil
		})
		began := time.Now()
		s, err := ledger.NewBook(journal).Refresh(t.Context())
		servers.Must(t, err)
		if !s.Accounts[0].Earned.Equal(decimal.New(answers, 0)) {
			t.Errorf("got %+v, want %d earned", s.Accounts, answers)
		}
		if trips := time.Since(began) / roundTrip; trips > answers/10 {
			t.Errorf("%d answers took %d round trips, one after another", answers, trips)
		}
	})
}

// A replica on a bucket that is 20 ms away writes at most one batch in each round trip.
func TestCompactionOutrunsTheGatewayOnADistantBucket(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const batches, roundTrip = 3000, 20 * time.Millisecond
		root := t.TempDir()
		placeTraffic(t, root, "journal/", batches)
		book := ledger.NewBook(meddle(journalIn(t, root), func(string, string) error {
			time.Sleep(roundTrip)
			return nil
		}))
		time.Sleep(roundTrip)
		began := time.Now()
		if s, err := book.Refresh(t.Context()); err != nil || !s.NeedsCompaction() || time.Since(began)/roundTrip > batches/50 {
			t.Errorf("reading them took %d round trips: %v", time.Since(began)/roundTrip, err)
		}
		compact(t, book)
		if trips := time.Since(began) / roundTrip; trips > batches/8 {
			t.Errorf("%d batches took %d round trips, one after another", batches, trips)
		}
		if s := statement(t, book.Journal); s.NeedsCompaction() || s.Accounts[0].Answered != batches {
			t.Errorf("got %+v", s.Accounts)
		}
	})
}

func TestOneUnreadRecordFailsTheWholeStatement(t *testing.T) {
	journal, last := journalOf(t, 100)
	unreadable := errors.New("unreadable")
	journal = meddle(journal, func(_, key string) error {
		if strings.Contains(key, "/"+string(last)+".") {
			return unreadable
		}
		return nil
	})
	if s, err := ledger.NewBook(journal).Refresh(t.Context()); !errors.Is(err, unreadable) {
		t.Errorf("got %+v and %v, want %v", s.Accounts, err, unreadable)
	}
}
