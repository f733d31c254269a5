package ledger_test

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// place writes a record's file with no sync, which is too slow for thousands.
func place[T any](t *testing.T, root, key string, r T) {
	path := filepath.Join(root, folder, key)
	servers.Must(t, os.MkdirAll(filepath.Dir(path), 0o700))
	file, err := os.Create(path)
	servers.Must(t, err)
	servers.Must(t, errors.Join(store.JSON(r)(file), file.Close()))
}

// placeTraffic leaves what a gateway does when no two queries share a batch, and one in twenty is checked.
func placeTraffic(t *testing.T, root, part string, queries int) (ids []record.ID) {
	for i := range queries {
		c, name := answer(""), record.NewName()
		if i%20 == 0 {
			c.Query = checked(c).Query.Named(name)
			place(t, root, part+string(c.Query.ID())+".commit", c)
			place(t, root, part+string(c.Query.ID())+".receipt", paid(c))
		} else {
			c.Query = c.Query.InBatch(name, 0)
			place(t, root, part+name+".batch", record.Batch{Commits: []*record.Commit{c}})
		}
		ids = append(ids, c.Query.ID())
	}
	return ids
}

func TestADayOfQueriesFitsInHalfTheDefaultVolume(t *testing.T) {
	const rounds, perRound, day, halfTheVolume = 3, 1500, 100 * 24 * 3600, 5 << 30
	root := t.TempDir()
	var operations atomic.Int64
	book := ledger.NewBook(meddle(journalIn(t, root), func(string, string) error {
		operations.Add(1)
		return nil
	}))
	var ids []record.ID
	for range rounds {
		ids = append(ids, placeTraffic(t, root, "journal/", perRound)...)
		compact(t, book)
	}
	if each := float64(operations.Load()) / float64(len(ids)); each > 3.5 {
		t.Errorf("counting and packing took %.1f operations for each query", each)
	}
	files, bytes := usage(filepath.Join(root, folder))
	t.Logf("%d queries take %d files, and %d bytes each", len(ids), files, bytes/int64(len(ids)))
	if files > 8 || bytes/int64(len(ids))*day > halfTheVolume {
		t.Errorf("%d queries take %d files and %d bytes", len(ids), files, bytes)
	}
	expectTotals(t, book.Journal, rounds*perRound, 0)
	for i := 0; i < len(ids); i += 7 {
		if c, err := book.Find(t.Context(), ids[i]); err != nil || c.Receipt == nil || c.Commit.Query.ID() != ids[i] {
			t.Fatalf("%s gave %+v: %v", ids[i], c, err)
		}
	}
}

func TestLookUpsCostTheSameHoweverMuchIsPacked(t *testing.T) {
	ctx, root := t.Context(), t.TempDir()
	var operations atomic.Int64
	book := ledger.NewBook(meddle(journalIn(t, root), func(string, string) error {
		operations.Add(1)
		return nil
	}))
	// The median leaves out the first read of an index, and a filter's rare mistake.
	cost := func(work func(name string)) int64 {
		var costs []int64
		for range 9 {
			before := operations.Load()
			work(record.NewName())
			costs = append(costs, operations.Load()-before)
		}
		slices.Sort(costs)
		return costs[4]
	}
	var oldest record.Query
	for round := range 20 {
		for i := range 100 {
			c := answer(fmt.Sprint(round, "-", i))
			for range 100 { // so that more than one level fills
				c.Token += rand.Text()
			}
			place(t, root, "journal/"+string(c.Query.ID())+".commit", c)
			if oldest.Name == "" {
				oldest = c.Query
			}
		}
		compact(t, book)
		if got := cost(func(name string) { write(t, book.Journal, answer(name), nil) }); got != 2 {
			t.Fatalf("round %d: a commit takes %d operations", round, got)
		}
	}
	if got := cost(func(string) { isOnRecord(t, book.Journal, oldest.ID()) }); got != 3 {
		t.Errorf("finding the oldest takes %d operations", got)
	}
	restored := oldest
	restored.UID = "new"
	got := cost(func(string) {
		if c, err := book.FindLike(ctx, restored); err != nil || c.Commit == nil || c.Commit.Query.UID != oldest.UID {
			t.Fatalf("its like is %+v: %v", c, err)
		}
	})
	if got > 7 {
		t.Errorf("finding its like takes %d operations", got)
	}
}

func TestACompactionThatRunsOutOfRoomGivesItBack(t *testing.T) {
	root := t.TempDir()
	placeTraffic(t, root, "journal/", 2)
	var segments atomic.Int64
	_, err := ledger.NewBook(meddle(journalIn(t, root), func(operation, _ string) error {
		return map[bool]error{true: syscall.ENOSPC}[operation == "Put" && segments.Add(1) > 1]
	})).Compact(t.Context(), time.Now())
	if files, _ := usage(filepath.Join(root, folder, "segments")); files != 0 || !errors.Is(err, syscall.ENOSPC) {
		t.Errorf("%d segments are left: %v", files, err)
	}
}

func TestAnEarlierFormatsArchiveIsPackedWholeThoughCompactionDiesAtAnyWrite(t *testing.T) {
	for writes := int64(0); ; writes++ {
		ctx, root := t.Context(), t.TempDir()
		plain, ids := journalIn(t, root), placeTraffic(t, root, "archive/", 3)
		// Its last compaction died between moving this case's commit and its receipt, and before moving the other case.
		torn, unmoved, late := checked(answer("torn")), answer("unmoved"), answer("late")
		place(t, root, "archive/"+string(torn.Query.ID())+".commit", torn)
		place(t, root, "journal/"+string(torn.Query.ID())+".receipt", paid(torn))
		place(t, root, "journal/"+string(unmoved.Query.ID())+".commit", unmoved)
		place(t, root, "archive/"+string(late.Query.ID())+".commit", late)
		place(t, root, "journal/"+string(late.Query.ID())+".commit", answer("late"))
		place(t, root, "archive/expired-1.receipt", paid(torn))
		folded, _ := json.Marshal(slices.Sorted(slices.Values([]record.ID{torn.Query.ID(), unmoved.Query.ID()})))
		place(t, root, "checkpoints/000000000007", json.RawMessage(
			`{"number": 7, "totals": {"accounts": [{"provider": "p", "answered": 6, "earned": "6"}]}, "folded": `+string(folded)+"}"))
		ids = append(ids, torn.Query.ID(), unmoved.Query.ID(), late.Query.ID(), write(t, plain, answer("new"), nil))

		var done atomic.Int64
		_, err := ledger.NewBook(meddle(plain, func(operation, _ string) error {
			if strings.Contains("Create Put Delete", operation) && done.Add(1) > writes {
				return errDied
			}
			return nil
		})).Compact(ctx, time.Now())
		for range 2 {
			expectTotals(t, plain, 7, 0)
			for _, id := range ids {
				if c, err := plain.Find(ctx, id); err != nil || c.Receipt == nil || id == late.Query.ID() && c.Commit.Token != late.Token {
					t.Fatalf("after %d writes, %s gave %+v: %v", writes, id, c, err)
				}
			}
			compact(t, ledger.NewBook(plain))
		}
		if files, _ := usage(filepath.Join(root, folder)); files != 5 {
			t.Fatalf("after %d writes, %d files are left, and not three segments and two checkpoints", writes, files)
		}
		if !errors.Is(err, errDied) {
			servers.Must(t, err)
			return
		}
	}
}
