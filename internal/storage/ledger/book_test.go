package ledger_test

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

var errDied = errors.New("died")

// conclude takes a query through its records, as a manager does, and returns what tells those records from any other's.
func conclude(t *testing.T, book *ledger.Book, n int) (marks string, err error) {
	ctx, c := t.Context(), answer(fmt.Sprint("q", n))
	if n%3 == 0 {
		c.Query = c.Query.Named(strings.Repeat("a", 18) + string([]byte{'a' + byte(n/26), 'a' + byte(n%26)}))
	}
	c.Coins.Check = n%2 == 0
	if c, err = book.Commit(ctx, c); err != nil {
		return "", err
	} else if !c.CheckDue() {
		return c.Token, nil
	}
	second, err := book.Second(ctx, c.Query.ID(), &record.Second{Problem: time.Now().String()})
	if err != nil {
		return "", err
	}
	receipt, err := book.Receipt(ctx, c.Query.ID(), paid(c))
	if err != nil {
		return "", err
	}
	return c.Token + second.Problem + receipt.Message, nil
}

func TestEachRecordIsWrittenAndCountedOnceThroughCrashesRacesAndCompactions(t *testing.T) {
	for seed := range uint64(4) {
		ctx, roll, root := t.Context(), dice(seed), t.TempDir()
		plain := journalIn(t, root)
		other := ledger.NewBook(plain)
		journal := meddle(plain, func(string, string) (err error) {
			switch roll(60) {
			case 0:
				return errDied
			case 1, 2, 3:
				_, err = other.Compact(ctx, time.Now())
			}
			return err
		})
		book, first := ledger.NewBook(journal), map[int]string{}
		survived := func(err error) bool {
			if errors.Is(err, errDied) {
				book = ledger.NewBook(journal)
				return false
			}
			servers.Must(t, err)
			return true
		}
		for step := range 120 {
			n := roll(step/2 + 1) // queries come again, as from a manager that is late
			marks, err := conclude(t, book, n)
			for !survived(err) {
				marks, err = conclude(t, book, n)
			}
			if first[n] != "" && first[n] != marks {
				t.Fatalf("seed %d: query %d went on from %s, and later from %s", seed, n, first[n], marks)
			}
			if first[n] = marks; roll(3) == 0 {
				_, err := book.Compact(ctx, time.Now())
				survived(err)
			}
			if s, err := book.Refresh(ctx); survived(err) && (s.Accounts[0].Earned.IntPart() != int64(len(first)) || len(s.Open) > 0) {
				t.Fatalf("seed %d, step %d: %+v with %d open, want %d", seed, step, s.Accounts, len(s.Open), len(first))
			}
			visits := 0
			if step%10 == 0 && survived(book.EachCase(ctx, func(record.Case) { visits++ })) && visits != len(first) {
				t.Fatalf("seed %d, step %d: %d of %d cases were visited", seed, step, visits, len(first))
			}
		}
		compact(t, other)
		if files, _ := usage(filepath.Join(root, folder)); files > 4 {
			t.Errorf("seed %d: %d files are left, and not two segments and two checkpoints", seed, files)
		}
	}
}

func TestACompactorThatWakesLongAfterItsTurnChangesNothing(t *testing.T) {
	plain := emptyJournal(t)
	other, ids := ledger.NewBook(plain), []record.ID{write(t, plain, answer("first"), nil)}
	var slept atomic.Bool
	compact(t, ledger.NewBook(meddle(plain, func(operation, _ string) error {
		for i := 0; operation == "Create" && i < 4 && !slept.Load(); i++ { // until its number is free again
			ids = append(ids, write(t, plain, answer(fmt.Sprint(i)), nil))
			compact(t, other)
		}
		slept.Store(len(ids) > 1)
		return nil
	})))
	expectTotals(t, plain, 5, 0)
	for _, id := range ids {
		if !isOnRecord(t, plain, id) {
			t.Errorf("%s is lost", id)
		}
	}
}

func TestQueriesAndRefreshesGoOnDuringACompaction(t *testing.T) {
	plain := emptyJournal(t)
	write(t, plain, answer("first"), nil)
	var book *ledger.Book
	var earned int64
	book = ledger.NewBook(meddle(plain, func(_, key string) error {
		if !strings.Contains(key, "/segments/0") || earned > 0 {
			return nil
		}
		write(t, book.Journal, answer("second"), nil)
		s, err := book.Refresh(t.Context())
		earned = s.Accounts[0].Earned.IntPart()
		return err
	}))
	if compact(t, book); earned != 2 {
		t.Errorf("a refresh in the middle saw %d earned", earned)
	}
}

func TestAnOpenCaseStaysInTheJournalAndASettledOneLeavesNothing(t *testing.T) {
	ctx, journal := t.Context(), emptyJournal(t)
	settled := checked(answer("settled"))
	open := write(t, journal, checked(answer("open")), nil)
	for _, id := range []record.ID{open, write(t, journal, settled, paid(settled))} {
		_, err := journal.Second(ctx, id, &record.Second{})
		servers.Must(t, err)
	}
	compact(t, ledger.NewBook(journal))
	if names, err := journal.Store.List(ctx, folder+"journal/"); fmt.Sprint(names) != fmt.Sprintf("[%s.commit %[1]s.second]", open) {
		t.Errorf("the journal holds %v: %v", names, err)
	}
}
