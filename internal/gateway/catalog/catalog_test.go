package catalog_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/gateway/catalog"
	"github.com/spotcheck-dev/spotcheck/internal/sql/parse"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

func TestHandles(t *testing.T) {
	for sql, want := range map[string]bool{
		"SELECT 1": true, "SELECT version()": true, "SELECT current_user": true, "SELECT 23::regtype": true, "SELECT * FROM pg_class": true,
		"SELECT * FROM information_schema.tables": true, "SELECT * FROM orders, pg_class": true,
		"SELECT 1 + 1": false, "SELECT btrim('a')": false, "SELECT current_user FROM orders": false, "SELECT * FROM public.pg_class": false,
	} {
		parsed, err := parse.Script(sql)
		if err != nil || catalog.Handles(parsed[0].GetStmt().GetSelectStmt()) != want {
			t.Errorf("%s: want %t, %v", sql, want, err)
		}
	}
}

// viewOf returns the catalogue of one table, whose first column is its key.
func viewOf(name string) catalog.View {
	table := manifest.Table{Name: name}
	table.Columns = []value.Column{{Name: "id", Type: value.Of(value.Bigint)}, {Name: "order", Type: value.Decimal(8, 2)}}
	table.Key, table.Indexes = []int{0}, [][]int{{1}}
	return catalog.View{
		Login:    catalog.Login{User: "ann", Database: "shop.sales"},
		Tables:   func() (*catalog.Tables, error) { return catalog.TablesOf([]manifest.Table{table}, nil), nil },
		Settings: func() []catalog.Setting { return []catalog.Setting{{Name: "TimeZone", Value: "UTC"}} },
	}
}

func ask(t *testing.T, view catalog.View, sql string, arguments ...value.Value) ([]value.Row, error) {
	answer, err := view.Ask(t.Context(), sql, arguments)
	if err != nil {
		return nil, err
	}
	defer answer.Close()
	return value.Collect(answer.Rows)
}

func TestAsk(t *testing.T) {
	view := viewOf("orders")
	if rows, err := ask(t, viewOf("another"), "SELECT tablename FROM pg_tables"); fmt.Sprint(rows) != "[[another]]" {
		t.Fatal(rows, err)
	}
	for _, c := range []struct{ sql, want string }{
		{"SELECT table_catalog, table_name FROM information_schema.tables", "[[shop.sales orders]]"},
		{"SELECT attname, format_type(atttypid, atttypmod), attnotnull FROM pg_attribute WHERE attrelid = $1::regclass ORDER BY attnum",
			"[[id bigint true] [order numeric(8,2) false]]"},
		{"SELECT indexdef FROM pg_indexes ORDER BY 1", `[[CREATE INDEX orders_order_idx ON public.orders USING btree ("order")] ` +
			"[CREATE UNIQUE INDEX orders_pkey ON public.orders USING btree (id)]]"},
		{"SELECT indkey, indkey[0], indrelid::regclass FROM pg_index WHERE indisprimary", "[[1 1 orders]]"},
		{`SELECT relname FROM pg_class WHERE relname ~* 'DERS$' OR relname LIKE '%\_pkey' ORDER BY 1`, "[[orders] [orders_pkey]]"},
		{"SELECT typname FROM pg_type WHERE oid = ANY ('{16,23}') ORDER BY oid", "[[bool] [int4]]"},
		{"SELECT current_user, current_setting('timezone'), current_setting('none', true)", "[[ann UTC NULL]]"},
		{"SELECT 1, 'a' AS b, 0", "[[1 a 0]]"},
		{"SELECT oprname, any_function(oprcode) FROM pg_operator", "[] <nil>"},
		{"SELECT count(*) FROM pg_trigger", "[[0]]"},
		{"SELECT n.tableoid, nspname FROM pg_namespace n LEFT JOIN pg_trigger ON false WHERE n.oid = 11", "[[2615 pg_catalog]]"},
		{"SELECT 1 LIMIT 0", "[] <nil>"},
		{"SELECT count(*) FROM (SELECT n FROM pg_am, generate_series(1, 50000) n) s", "[[100000]]"},

		{"SELECT * FROM pg_type, generate_series(1, 1000000)", " the gateway's catalogue cannot answer this: it needs over 128 MiB"},
		{"SELECT " + strings.Repeat("replace(", 9) + "typname" + strings.Repeat(", 'e', 'eeeeeeeeeeeeeeee')", 9) + " FROM pg_type",
			" the gateway's catalogue cannot answer this: it needs over 128 MiB"},
		{"SELECT n FROM pg_am, generate_series(1, 1000000) n", " the gateway's catalogue cannot answer this: the answer is over 32 MiB"},
		{"SELECT current_setting('none')", `42704 unrecognized configuration parameter "none"`},
		{"SELECT $2 FROM pg_class", "42P02 there is no parameter $2"},
		{"SELECT nothing FROM pg_class", "42703 the gateway's catalogue cannot answer this"},
		{"SELECT * FROM pg_catalog.pg_authid", `42P01 relation "pg_catalog.pg_authid" is not in the gateway's catalogue`},
		{"SELECT * FROM duckdb_settings()", "42883 function duckdb_settings is not in the gateway's catalogue"},
		{"SELECT * FROM pg_class FOR UPDATE", "25006 the catalogue is read-only"},
		{"SELECT * FROM pg_class, orders", ` a query of the catalogue cannot read table "orders" too`},
		{"SELECT * FROM (WITH table_facts AS (SELECT 1) SELECT 1) w, table_facts", " the gateway's catalogue cannot answer this"},
	} {
		rows, err := ask(t, view, c.sql, value.String("orders"))
		got := fmt.Sprint(rows, err)
		if refusal, ok := errors.AsType[*plan.Refusal](err); ok {
			got = string(refusal.Code) + " " + refusal.Reason
		}
		if !strings.HasPrefix(got, c.want) {
			t.Errorf("%s: got %s, want %s", c.sql, got, c.want)
		}
	}
}

func TestDescribeGivesPostgreSQLsNamesAndTypes(t *testing.T) {
	sql := "SELECT oid, oid, lower(conname), conkey FROM pg_constraint WHERE conname = $1 AND coninhcount = $2::int"
	columns, parameters, err := viewOf("orders").Describe(t.Context(), sql)
	var got []string
	for _, c := range columns {
		got = append(got, fmt.Sprint(c.Name, " ", c.OID))
	}
	if want := []string{"oid 26", "oid 26", "lower 25", "conkey 1005"}; err != nil || !slices.Equal(got, want) ||
		!slices.Equal(parameters, []uint32{pgtype.TextOID, pgtype.Int4OID}) {
		t.Errorf("got %q and parameters %v, %v", got, parameters, err)
	}
}

func TestSetConfigIsLeftToTheSession(t *testing.T) {
	answer, err := viewOf("orders").Ask(t.Context(), "SELECT set_config('jit', 'on', true)", nil)
	if err != nil {
		t.Fatal(err)
	}
	defer answer.Close()
	rows, err := value.Collect(answer.Rows)
	want := []catalog.Change{{Setting: catalog.Setting{Name: "jit", Value: "on"}, IsLocal: true}}
	if err != nil || !slices.Equal(answer.Changes, want) || fmt.Sprint(rows) != "[[on]]" {
		t.Errorf("got %+v, %v, %v", answer.Changes, rows, err)
	}
}

func TestAParameterCountsEachTimeThatItIsUsed(t *testing.T) {
	_, err := ask(t, viewOf("orders"), "SELECT $1"+strings.Repeat(", $1", 99)+" FROM pg_am", value.String(strings.Repeat("x", 500_000)))
	if refusal, ok := errors.AsType[*plan.Refusal](err); !ok || !strings.Contains(refusal.Reason, "may take 1 MiB in all") {
		t.Error(err)
	}
}
