package parse_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/parse"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
)

func TestSelectRefusesAnythingButOneSelect(t *testing.T) {
	for sql, want := range map[string]plan.Refusal{
		"SELECT 1; SELECT 2": {Reason: "a query must be one SELECT, and this has 2 statements"},
		"SELECT '\x00'":      {Reason: "the query holds a NUL byte, or is not UTF-8"},
		"\n  DROP TABLE t": {
			Reason: "DROP TABLE is not supported: a query must be one SELECT", Line: 2, Column: 3, Code: plan.ReadOnly,
		},
		"SELECT 'é' FROM FROM":                {Reason: `syntax error at or near "FROM"`, Line: 1, Column: 17, Code: plan.SyntaxError},
		"SELECT " + strings.Repeat("(", 3000): {Reason: "the query has 3001 keywords and operators, and the limit is 3000"},
	} {
		_, err := parse.Select(sql)
		if got, ok := errors.AsType[*plan.Refusal](err); !ok || *got != want {
			t.Errorf("%.40q: got %#v, want %#v", sql, err, want)
		}
	}
}

func firstOutput(t *testing.T, expression string) *pg.Node {
	t.Helper()
	stmt, err := parse.Select("SELECT " + expression)
	if err != nil {
		t.Fatal(err)
	}
	return stmt.GetTargetList()[0].GetResTarget().GetVal()
}

func TestDefaultNameIsPostgreSQLs(t *testing.T) {
	for expression, want := range map[string]string{
		"t.a": "a", "pg_catalog.lower(a)": "lower", "a::text": "a", "1::text": "text", "a + 1": "?column?", "current_date": "current_date",
		"greatest(a, b)": "greatest", "nullif(a, b)": "nullif", "(SELECT a AS b)": "b", "EXISTS (SELECT 1)": "exists",
	} {
		if got := parse.DefaultName(firstOutput(t, expression)); got != want {
			t.Errorf("%s: got %q, want %q", expression, got, want)
		}
	}
}

func TestAnOperatorIsLocatedAtItsSignAndStartsAtItsOperand(t *testing.T) {
	sum := firstOutput(t, "abc + 1")
	if own, first := parse.Location(sum), parse.FirstLocation(sum); own != 11 || first != 7 {
		t.Errorf("got %d and %d, want 11 and 7", own, first)
	}
}

func TestDeparseWritesWhatScriptRead(t *testing.T) {
	statements, err := parse.Script("set x = 1; select  a from t")
	if err != nil || len(statements) != 2 {
		t.Fatalf("got %v, %v", statements, err)
	}
	if got, err := parse.Deparse(statements[1].GetStmt()); got != "SELECT a FROM t" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestNative(t *testing.T) {
	for _, c := range []struct {
		dialect   dialect.Name
		sql, want string
	}{
		{dialect.PostgreSQL, "SELECT rank() OVER (ORDER BY x), 'now()' FROM t", ""},
		{dialect.PostgreSQL, "SELECT pg_read_file('x')", "function pg_read_file"},
		{dialect.PostgreSQL, "WITH x AS (DELETE FROM t RETURNING 1) SELECT * FROM x", "writing or locking"},
		{dialect.MariaDB, "# note\nSELECT 'it\\'s; rand()', `update` FROM t;", ""},
		{dialect.MariaDB, "SELECT RAND ()", "function rand"},
		{dialect.MariaDB, "SELECT 1 INTO OUTFILE 'x'", "INTO"},
		{dialect.MariaDB, "SELECT 1 /*!50000 , uuid() */", "executable comment"},
		{dialect.MySQL, "SELECT 1; DROP TABLE t", "a second statement"},
		{dialect.DuckDB, "COPY t TO 'x'", "COPY"},
		{dialect.DuckDB, "--\rDROP TABLE t /*\nSELECT 1 */", "DROP"},
		{dialect.Trino, "--\rUPDATE t SET n = 0 /*\nSELECT 1 */", "UPDATE"},
	} {
		if err := parse.CheckNative(c.sql, c.dialect); c.want == "" && err != nil ||
			c.want != "" && !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%s: got %v, want %q", c.sql, err, c.want)
		}
	}
}

func TestSplit(t *testing.T) {
	got, err := parse.Split("-- mine\nSELECT 1\nSELECT ';'\n  FROM t;;\nSELECT 2 UNION\nSELECT 3 -- done")
	if want := []string{"SELECT 1", "SELECT ';'\n  FROM t", "SELECT 2 UNION\nSELECT 3"}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
}
