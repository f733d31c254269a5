package results_test

import (
	"errors"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"reflect"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/sql/compare"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/results"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

var contract = record.Contract{Namespace: "n", Name: "c"}

func newKeeper(t *testing.T, quota int64) results.Keeper {
	t.Helper()
	folder, err := store.OpenFolder(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	return results.Keeper{
		Store: folder, Folder: ledger.Journal{Contract: contract}.Results("id"), MaxBytes: 1 << 20,
		Namespace: contract.Namespace, Quota: results.NewQuota(folder, quota),
	}
}

var oneText = &compare.Shape{Columns: []value.Column{{Name: "t", Type: value.Of(value.Text)}}, Visible: 1}

// kilobytes is n rows that take 1 KiB each when stored.
func kilobytes(n int) (rows []value.Row) {
	for i := range n {
		rows = append(rows, value.Row{value.String(fmt.Sprintf("%01020d", i))})
	}
	return rows
}

func TestAnAnswerComesBackAsItWasKeptOrNotAtAll(t *testing.T) {
	for n, inline := range map[int]bool{16: true, 17: false} {
		keeper, rows := newKeeper(t, 0), kilobytes(n)
		kept, err := keeper.Keep(t.Context(), oneText, value.Rows(rows))
		if err != nil || kept.Count != int64(n) || (kept.Blob == "") != inline {
			t.Fatalf("%d rows are kept as %d in %q: %v", n, kept.Count, kept.Blob, err)
		}
		if got, err := value.Collect(results.Rows(t.Context(), keeper.Store, kept)); err != nil || !reflect.DeepEqual(got, rows) {
			t.Errorf("%d rows came back as %d: %v", n, len(got), err)
		}
		kept.Digest += "0"
		if err := results.Rows(t.Context(), keeper.Store, kept)(value.Discard); !errors.Is(err, results.ErrAltered) {
			t.Errorf("%d altered rows gave %v", n, err)
		}
	}
}

func TestLimitsRefuseAnswersButQuotasNeverRefuseAChecks(t *testing.T) {
	keeper := newKeeper(t, 50<<10)
	keep := func(k results.Keeper, n int) error {
		_, err := k.Keep(t.Context(), oneText, value.Rows(kilobytes(n)))
		return err
	}
	if err := keep(keeper, 30); err != nil {
		t.Fatal(err)
	}
	keeper.Quota = results.NewQuota(keeper.Store, 50<<10) // as after a restart, which must count what is stored
	if err := keep(keeper, 30); !errors.As(err, new(*results.QuotaError)) {
		t.Errorf("past the quota: %v", err)
	}
	if err := keep(keeper.WithoutQuotas(), 30); err != nil {
		t.Errorf("for a check: %v", err)
	}
	if err := keep(keeper.WithoutQuotas(), 1100); !errors.As(err, new(*results.TooLargeError)) {
		t.Errorf("past the limit: %v", err)
	}
}

func TestAResultIsServedOnlyAtItsLink(t *testing.T) {
	keeper := newKeeper(t, 0)
	shape := &compare.Shape{Visible: 2, Columns: []value.Column{
		{Name: "a", Type: value.Of(value.Text)}, {Name: "a", Type: value.Of(value.Float)}, {Name: "hidden", Type: value.Of(value.Bigint)},
	}}
	kept, err := keeper.Keep(t.Context(), shape, value.Rows([]value.Row{
		{value.String(""), value.Double(1.5), value.Int(1)},
		{value.String(`x,"y"`), value.Double(math.NaN()), value.Int(2)},
		{{}, {}, value.Int(3)},
	}))
	commit := &record.Commit{
		Query:  record.Query{Contract: contract, Name: "q", UID: "u", Verification: record.Random},
		Answer: &record.Answer{Result: kept}, Token: "T",
	}
	if err == nil {
		_, err = ledger.Journal{Store: keeper.Store, Contract: contract}.Commit(t.Context(), commit)
	}
	if err != nil {
		t.Fatal(err)
	}
	const jsonLines = `{"a":"","a_2":1.5}
{"a":"x,\"y\"","a_2":"NaN"}
{"a":null,"a_2":null}
`
	const notFound = "404 page not found\n"
	for path, want := range map[string]string{
		results.Path(commit):                   "a,a\n\"\",1.5\n\"x,\"\"y\"\"\",NaN\n,\n",
		results.Path(commit) + "?format=jsonl": jsonLines,
		results.Path(commit) + "?format=xml":   "format must be csv, jsonl or parquet\n",
		results.Path(commit) + "X":             notFound,
		results.UnauditedPath(contract, "T"):   notFound,
		"/evidence/n/..%2F..%2Fidentity":       notFound,
	} {
		reply := httptest.NewRecorder()
		results.Handler(keeper.Store).ServeHTTP(reply, httptest.NewRequest(http.MethodGet, path, nil))
		if got := reply.Body.String(); got != want {
			t.Errorf("%s gave %q, want %q", path, got, want)
		}
	}
}
