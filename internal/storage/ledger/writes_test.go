package ledger_test

import (
	"context"
	"errors"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

func TestAFailedWriteStandsUntilAProbeOfItsFolderWorks(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, refused, errRefused, probes := t.Context(), "/penalties/", errors.New("refused"), 0
		book := ledger.NewBook(meddle(emptyJournal(t), func(operation, key string) error {
			if strings.HasSuffix(key, "/probe") {
				probes++
			}
			return map[bool]error{true: errRefused}[operation == "Put" && strings.Contains(key, refused)]
		}))
		expect := func(when string, want error, wantProbes int) {
			t.Helper()
			if book.Probe(ctx, time.Minute); !errors.Is(book.WriteFailure(), want) || probes != wantProbes {
				t.Errorf("%s: %v after %d probes", when, book.WriteFailure(), probes)
			}
		}
		write(t, book.Journal, answer("q"), nil)
		write(t, book.Journal, answer("q"), nil)
		cancelled, cancel := context.WithCancel(ctx)
		cancel()
		_ = book.Resolve(cancelled, "fine", ledger.Paid)
		expect("after a lost race and a cancelled write", nil, 0)

		_ = book.Resolve(ctx, "fine", ledger.Paid)
		write(t, book.Journal, answer("other"), nil)
		expect("after a write to another folder", errRefused, 0)
		time.Sleep(ledger.ProbeInterval)
		expect("while it is refused", errRefused, 1)
		refused = "/journal/"
		time.Sleep(ledger.ProbeInterval)
		expect("once it is taken", nil, 2)
		time.Sleep(time.Minute)
		expect("when an idle journal is refused", errRefused, 3)

		refused = "nothing"
		time.Sleep(ledger.ProbeInterval)
		expect("in the end", nil, 4)
		for _, part := range []string{"checkpoints", "segments", "results", "archive"} { // where a probe may be left
			servers.Must(t, book.Store.Put(ctx, folder+part+"/probe", store.Bytes([]byte("random"))))
		}
		compact(t, book)
		servers.Must(t, book.Collect(ctx, time.Now(), func(record.ID) bool { return true }))
		expectTotals(t, book.Journal, 2, 0)
	})
}
