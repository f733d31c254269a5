package ledger_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// distant is a real store in which something happens before each record is read.
type distant struct {
	store.Store
	before func(key string) error
}

func (d distant) Open(ctx context.Context, key string) (io.ReadCloser, error) {
	if err := d.before(key); err != nil {
		return nil, err
	}
	return d.Store.Open(ctx, key)
}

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
		journal.Store = distant{journal.Store, func(string) error {
			time.Sleep(roundTrip)
			return nil
		}}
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

func TestOneUnreadRecordFailsTheWholeStatement(t *testing.T) {
	journal, last := journalOf(t, 100)
	unreadable := errors.New("unreadable")
	journal.Store = distant{journal.Store, func(key string) error {
		if strings.Contains(key, "/"+string(last)+".") {
			return unreadable
		}
		return nil
	}}
	if s, err := ledger.NewBook(journal).Refresh(t.Context()); !errors.Is(err, unreadable) {
		t.Errorf("got %+v and %v, want %v", s.Accounts, err, unreadable)
	}
}
