package ledger_test

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// batchLarge commits an unchecked gateway query whose answer is stored apart.
func batchLarge(t *testing.T, book *ledger.Book, size int) *record.Commit {
	c := answer("")
	c.Answer.Result.Blob = fmt.Sprint(book.Results(c.Query.Named(record.NewName()).ID()), "rows.", size)
	servers.Must(t, book.Store.Put(t.Context(), c.Answer.Result.Blob, store.Bytes(make([]byte, size))))
	servers.Must(t, book.CommitInBatch(t.Context(), c))
	return c
}

func TestExpiredRecordsGoWithTheirAnswersUnlessTheyAreWantedOrUnderReview(t *testing.T) {
	ctx, book := t.Context(), ledger.NewBook(emptyJournal(t))
	wanted, gone := write(t, book.Journal, answer("wanted"), nil), write(t, book.Journal, answer("gone"), nil)
	reviewed, batched := batchLarge(t, book, 10), batchLarge(t, book, 10)
	write(t, book.Journal, reviewed.Review(time.Now()), nil)
	before := time.Now()
	young := answer("young")
	young.At = before.Add(time.Millisecond)
	write(t, book.Journal, young, nil)
	_, err := book.Compact(ctx, before.Add(time.Second))
	servers.Must(t, err)

	servers.Must(t, errors.Join(book.Collect(ctx, before, func(id record.ID) bool { return id == wanted }), book.CollectBatches(ctx, before)))
	for id, want := range map[record.ID]bool{
		wanted: true, young.Query.ID(): true, reviewed.Query.ID(): true, gone: false, batched.Query.ID(): false,
	} {
		if isOnRecord(t, book.Journal, id) != want {
			t.Errorf("%s is kept: %t", id, !want)
		}
	}
	for c, want := range map[*record.Commit]bool{reviewed: true, batched: false} {
		if kept, err := store.Exists(ctx, book.Store, c.Answer.Result.Blob); kept != want {
			t.Errorf("the answer of %s is kept: %t, %v", c.Query.Name, kept, err)
		}
	}
	if expectTotals(t, book.Journal, 5, 0); statement(t, book.Journal).Dropped.Queries != 0 {
		t.Error("records that expired count as dropped early")
	}
}

func TestAReviewThatBeginsWhileItsBatchIsDroppedKeepsItsAnswer(t *testing.T) {
	plain := ledger.NewBook(emptyJournal(t))
	c := batchLarge(t, plain, 10)
	compact(t, plain)
	servers.Must(t, ledger.NewBook(meddle(plain.Journal, func(operation, key string) error {
		if operation == "Create" && strings.Contains(key, "/checkpoints/") {
			write(t, plain.Journal, c.Review(time.Now()), nil)
		}
		return nil
	})).CollectBatches(t.Context(), time.Now()))
	if kept, err := store.Exists(t.Context(), plain.Store, c.Answer.Result.Blob); !kept || isOnRecord(t, plain.Journal, c.Query.ID()) {
		t.Errorf("its answer is kept: %t, %v", kept, err)
	}
}

func TestPastTheBudgetTheBusiestContractsOldestBatchesAreDroppedAndCounted(t *testing.T) {
	const size, budget = 10_000, 200_000
	ctx, root := t.Context(), t.TempDir()
	plain := journalIn(t, root)
	busy := ledger.NewBook(plain)
	quiet := ledger.NewBook(ledger.Journal{Store: plain.Store, Contract: record.Contract{Namespace: "n", Name: "q"}})
	ofQuiet, audited := batchLarge(t, quiet, size), checked(answer(""))
	audited.Query = audited.Query.Named(record.NewName())
	write(t, plain, audited, paid(audited))
	var commits []*record.Commit
	for i := range 40 {
		if i == 10 {
			time.Sleep(time.Second) // names tell ages apart by the second
		}
		commits = append(commits, batchLarge(t, busy, size))
	}
	compact(t, busy)
	compact(t, quiet)

	servers.Must(t, ledger.KeepWithin(ctx, budget, []*ledger.Book{busy, quiet}, ofQuiet.At.Add(-time.Second)))
	if statement(t, plain).Dropped.Queries != 0 {
		t.Fatal("records that are too new were dropped")
	}
	dying := ledger.NewBook(meddle(plain, func(operation, key string) error {
		return map[bool]error{true: errDied}[operation == "Delete" && strings.Contains(key, "/results/")]
	}))
	if err := ledger.KeepWithin(ctx, budget, []*ledger.Book{dying, quiet}, time.Now()); !errors.Is(err, errDied) {
		t.Fatalf("got %v", err)
	}
	compact(t, ledger.NewBook(plain))

	kept := slices.DeleteFunc(slices.Clone(commits), func(c *record.Commit) bool { return !isOnRecord(t, plain, c.Query.ID()) })
	answers, _ := usage(filepath.Join(root, folder, "results"))
	if _, bytes := usage(root); bytes > budget || len(kept) < 15 || answers != int64(len(kept)) || slices.Index(commits, kept[0]) < 10 {
		t.Errorf("%d records from number %d, and %d answers, take %d bytes", len(kept), slices.Index(commits, kept[0]), answers, bytes)
	}
	if dropped := statement(t, plain).Dropped; dropped.Queries != int64(len(commits)-len(kept)) || dropped.Until.Before(commits[10].At) {
		t.Errorf("%d are kept, and the books say %+v", len(kept), dropped)
	}
	if !isOnRecord(t, quiet.Journal, ofQuiet.Query.ID()) || !isOnRecord(t, plain, audited.Query.ID()) {
		t.Error("a quiet contract's record, or a checked query's, was dropped")
	}
	expectTotals(t, plain, 41, 0)
}
