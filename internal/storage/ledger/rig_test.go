package ledger_test

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"io"
	"io/fs"
	mathrand "math/rand/v2"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

const folder = "contracts/n/c/"

func journalIn(t *testing.T, root string) ledger.Journal {
	s, err := store.OpenFolder(root)
	servers.Must(t, err)
	return ledger.Journal{Store: s, Contract: record.Contract{Namespace: "n", Name: "c"}}
}

func emptyJournal(t *testing.T) ledger.Journal { return journalIn(t, t.TempDir()) }

// meddled is a real store in which, before any operation, another process may act or this one may die.
type meddled struct {
	store.Store
	before func(operation, key string) error
}

func meddle(j ledger.Journal, before func(operation, key string) error) ledger.Journal {
	j.Store = meddled{j.Store, before}
	return j
}

func (m meddled) Create(ctx context.Context, key string, content store.Content) error {
	if err := m.before("Create", key); err != nil {
		return err
	}
	return m.Store.Create(ctx, key, content)
}

func (m meddled) Put(ctx context.Context, key string, content store.Content) error {
	if err := m.before("Put", key); err != nil {
		return err
	}
	return m.Store.Put(ctx, key, content)
}

func (m meddled) Delete(ctx context.Context, key string) error {
	if err := m.before("Delete", key); err != nil {
		return err
	}
	return m.Store.Delete(ctx, key)
}

func (m meddled) List(ctx context.Context, folder string) ([]string, error) {
	if err := m.before("List", folder); err != nil {
		return nil, err
	}
	return m.Store.List(ctx, folder)
}

func (m meddled) Open(ctx context.Context, key string) (io.ReadCloser, error) {
	if err := m.before("Open", key); err != nil {
		return nil, err
	}
	return m.Store.Open(ctx, key)
}

func (m meddled) ReadRange(ctx context.Context, key string, offset, length int64) ([]byte, error) {
	if err := m.before("ReadRange", key); err != nil {
		return nil, err
	}
	return m.Store.ReadRange(ctx, key, offset, length)
}

func (m meddled) Modified(ctx context.Context, key string) (time.Time, error) {
	if err := m.before("Modified", key); err != nil {
		return time.Time{}, err
	}
	return m.Store.Modified(ctx, key)
}

// dice is a seeded generator that concurrent operations can share.
func dice(seed uint64) func(sides int) int {
	var mu sync.Mutex
	rng := mathrand.New(mathrand.NewPCG(seed, 0))
	return func(sides int) int {
		mu.Lock()
		defer mu.Unlock()
		return rng.IntN(sides)
	}
}

// answer is an object's unchecked commit with a price of 1. Its SQL and its result are unlike any other's.
func answer(name string) *record.Commit {
	n := mathrand.Int64N(1e9)
	c := &record.Commit{
		Query: record.Query{Name: name, UID: "uid-" + name, SQL: fmt.Sprint("SELECT count(*) FROM census WHERE age > ", n)},
		Terms: record.Terms{Providers: []string{"p"}, Dataset: &record.DatasetRef{Namespace: "n", Name: "data", Version: "3e387e3b00"}},
		Answer: &record.Answer{
			Provider: "p", SQL: fmt.Sprint(`SELECT count(*) AS c1 FROM "census_3e387e3b00" AS t1 WHERE t1."age" > `, n),
			Result: record.Result{Digest: fmt.Sprintf("sha256:%x", sha256.Sum256(fmt.Append(nil, n))), Inline: []value.Row{{value.Int(n / 7)}}},
		},
		Token: rand.Text(), At: time.Now().UTC(),
	}
	c.Query.Verification, c.Terms.Price, c.Terms.Fine = record.Random, decimal.New(1, 0), decimal.New(100, 0)
	return c
}

func checked(c *record.Commit) *record.Commit {
	c.Coins.Check = true
	return c
}

func paid(c *record.Commit) *record.Receipt {
	return &record.Receipt{
		Verdict: record.Plausible, Message: rand.Text(), Result: &c.Answer.Result, At: time.Now().UTC(),
		Charges: []record.Charge{{Provider: "p", Earned: c.Terms.Price}},
	}
}

func fined(c *record.Commit) *record.Receipt {
	fine := &record.Fine{Penalty: c.Query.PenaltyName("p"), Provider: "p", Amount: c.Terms.Fine, At: time.Now().UTC()}
	r := &record.Receipt{Verdict: record.Cheated, Audit: &record.Audit{}, At: fine.At, Charges: []record.Charge{{Provider: "p", Fine: fine}}}
	if c.Reviews != nil {
		r.Charges[0].Earned = c.Terms.Price.Neg()
	}
	return r
}

// write stores a commit, and its receipt if one is given.
func write(t *testing.T, j ledger.Journal, c *record.Commit, r *record.Receipt) record.ID {
	t.Helper()
	_, err := j.Commit(t.Context(), c)
	if err == nil && r != nil {
		_, err = j.Receipt(t.Context(), c.Query.ID(), r)
	}
	servers.Must(t, err)
	return c.Query.ID()
}

func statement(t *testing.T, j ledger.Journal) ledger.Statement {
	t.Helper()
	s, err := ledger.NewBook(j).Refresh(t.Context())
	servers.Must(t, err)
	return s
}

func compact(t *testing.T, b *ledger.Book) {
	t.Helper()
	_, err := b.Compact(t.Context(), time.Now())
	servers.Must(t, err)
}

func expectTotals(t *testing.T, j ledger.Journal, earned, fines int64) {
	t.Helper()
	if a := statement(t, j).Accounts[0]; a.Earned.IntPart() != earned || a.Penalties != fines {
		t.Errorf("it has earned %s with %d fines, want %d with %d", a.Earned, a.Penalties, earned, fines)
	}
}

func isOnRecord(t *testing.T, j ledger.Journal, id record.ID) bool {
	t.Helper()
	c, err := j.Find(t.Context(), id)
	servers.Must(t, err)
	return c.Commit != nil
}

// usage counts the files under a folder, and their bytes.
func usage(root string) (files, bytes int64) {
	_ = filepath.WalkDir(root, func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			info, _ := entry.Info()
			files, bytes = files+1, bytes+info.Size()
		}
		return nil
	})
	return files, bytes
}
