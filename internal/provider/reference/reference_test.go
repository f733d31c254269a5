package reference_test

import (
	"errors"
	"fmt"
	"io"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

var table = provider.Table{Name: "t", Columns: []value.Column{
	{Name: "n", Type: value.Of(value.Bigint)}, {Name: tree.IDColumn, Type: value.Of(value.Bigint)},
	{Name: tree.MACColumn, Type: value.Of(value.Bytea)}, {Name: tree.DiedColumn, Type: value.Of(value.Bigint)},
}}

// rows returns rows with these ids, in which n is ten times the id.
func rows(ids ...int64) value.Stream {
	var all []value.Row
	for _, id := range ids {
		all = append(all, value.Row{value.Int(10 * id), value.Int(id), value.Binary([]byte{1}), value.Int(tree.NeverDied)})
	}
	return value.Rows(all)
}

// change removes row 2, and adds row 4.
var change = provider.Change{After: 3, Rows: rows(4), Deaths: []provider.Death{{ID: 2, Snapshot: 2}}}

// start serves a table in which n is 10, 30 and 40, after one change.
func start(t *testing.T) (*servers.Reference, provider.Provider) {
	ref := servers.NewReference(t)
	p := servers.Connect(t, ref.Config)
	servers.Must(t, p.Load(t.Context(), table, rows(1, 2, 3)))
	servers.Must(t, p.Apply(t.Context(), table, change))
	return ref, p
}

// total returns the sum of n, or the fault.
func total(t *testing.T, p provider.Provider, purpose provider.Purpose) string {
	row, err := provider.SelectRow(t.Context(), p, string(purpose)+`SELECT sum(n) FROM "t" WHERE spotcheck_died > 2`, value.Bigint)
	if err != nil {
		return string(provider.FaultOf(err))
	}
	return row[0].Text
}

func TestEachStrategyCheatsWhereItShould(t *testing.T) {
	ref, p := start(t)
	for strategy, want := range map[string]struct{ query, audit string }{
		"off-by-one":    {"81", "80"},
		"drop-rows-2":   {"40", "40"},
		"forge-rows-2":  {"82", "82"},
		"stale":         {"60", "80"},
		"revive-rows":   {"100", "80"},
		"refuse-audits": {"80", "Unreachable"},
	} {
		ref.Cheat(strategy)
		query, audit, readBack := total(t, p, ""), total(t, p, provider.Audit), total(t, p, provider.ReadBack)
		if query != want.query || audit != want.audit || readBack != "80" {
			t.Errorf("%s: got %s in a query, %s in an audit and %s in a read-back, want %v and 80", strategy, query, audit, readBack, want)
		}
	}
}

func TestASampleIsRepeatedToTheTablesLength(t *testing.T) {
	ref, p := start(t)
	ref.Cheat("sample-1")
	row, err := provider.SelectRow(t.Context(), p, `SELECT count(*), count(DISTINCT n) FROM "t"`, value.Bigint, value.Bigint)
	if fmt.Sprint(row) != "[4 1]" || err != nil {
		t.Errorf("got %v, %v", row, err)
	}
}

func TestACheaterKeepsToItsRate(t *testing.T) {
	ref, p := start(t)
	ref.CheatAt(0.25, "off-by-one")
	answers := map[string]int{}
	for range 100 {
		answers[total(t, p, "")]++
	}
	if answers["81"] < 12 || answers["81"] > 38 || answers["80"]+answers["81"] != 100 {
		t.Errorf("got %v", answers)
	}
}

func TestRepeatedAndRefusedRequestsChangeNothing(t *testing.T) {
	ref, p := start(t)
	ctx := t.Context()
	servers.Must(t, p.Apply(ctx, table, change))
	if err := p.Load(ctx, table, func(sink value.Sink) error { return errors.Join(rows(1)(sink), io.ErrUnexpectedEOF) }); err == nil {
		t.Error("a load that was cut short succeeded")
	}
	if _, err := provider.SelectRow(ctx, p, `DELETE FROM "t"`, value.Bigint); provider.FaultOf(err) != provider.Rejected {
		t.Errorf("a query that writes: got %v", err)
	}
	stranger := ref.Config
	stranger.Token = "wrong"
	if err := servers.Connect(t, stranger).Drop(ctx, table.Name); provider.FaultOf(err) != provider.Unauthorized {
		t.Errorf("a wrong token: got %v", err)
	}
	if got := total(t, p, ""); got != "80" {
		t.Errorf("the total is %s, want 80", got)
	}
	servers.Must(t, p.Drop(ctx, table.Name))
	if got := total(t, p, ""); got != string(provider.Rejected) {
		t.Errorf("after a drop: got %s", got)
	}
}
