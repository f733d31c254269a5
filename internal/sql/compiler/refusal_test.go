package compiler_test

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/sql/compiler"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

var catalog = compiler.Catalog{Signed: true, Dialects: []dialect.Name{dialect.MySQL},
	Lookup: func(name tree.TableName) (compiler.Table, error) {
		if name.Name != "t" {
			return compiler.Table{}, &compiler.Refusal{Reason: "no such table"}
		}
		return compiler.Table{
			Remote: name, Rows: 1000,
			Columns: []value.Column{
				{Name: "n", Type: value.Of(value.Integer)}, {Name: "d", Type: value.Decimal(30, 2)}, {Name: "f", Type: value.Of(value.Float)},
				{Name: "s", Type: value.Of(value.Text)}, {Name: "essay", Type: value.Of(value.Text)}, {Name: "day", Type: value.Of(value.Date)},
			},
			Stats: []value.Stats{
				{Min: -5, Max: 1e6, Least: 1}, {Max: 1e24, Least: 0.01}, {Max: 10, Least: 0.1}, {Max: 10}, {Max: 20000}, {Max: 1e9},
			},
		}, nil
	}}

var refusals = map[string]string{
	"DROP TABLE t":                                       "column 1: DROP TABLE is not supported",
	"SELECT 1; /* so */ DELETE FROM t":                   "column 20: DELETE FROM is not supported",
	"SELECT 1; SELECT 2":                                 "2 statements",
	"":                                                   "0 statements",
	"SELECT 'é',\n  'é' FROM FROM":                       `line 2, column 12: syntax error at or near "FROM"`,
	"SELECT 'é', wage FROM t":                            `column 13: column "wage" does not exist`,
	"SELECT spotcheck_mac FROM t":                        "does not exist",
	"SELECT n FROM u":                                    "column 15: no such table",
	"SELECT n FROM t a, t b":                             "ambiguous",
	"SELECT n, count(*) FROM t":                          `column 8: column "n" must be in GROUP BY`,
	"SELECT (SELECT a.n) FROM t a GROUP BY s":            `column "n" must be in GROUP BY`,
	"SELECT 1 FROM t WHERE sum(n) > 1":                   "sum cannot be used in WHERE",
	"SELECT now()":                                       "function now is not supported: its value changes",
	"SELECT current_date":                                "CURRENT_DATE is not supported",
	"SELECT median(n) FROM t":                            "use percentile_cont(0.5)",
	"SELECT getenv('HOME')":                              "function getenv is not supported",
	"SELECT * FROM read_csv('/etc/passwd')":              "column 15: function read_csv in FROM",
	"SELECT rank() OVER () FROM t":                       "window function rank",
	"SELECT 1 FROM t a FULL JOIN t b ON true":            "FULL JOIN is not supported: MySQL has none",
	"SELECT n FROM t EXCEPT SELECT 1":                    "EXCEPT is not supported: use NOT EXISTS",
	"SELECT n FROM t GROUP BY ROLLUP (n)":                "ROLLUP",
	"SELECT n INTO u FROM t":                             "SELECT INTO",
	"SELECT n FROM t FOR UPDATE":                         "FOR UPDATE",
	"WITH x AS (DELETE FROM t) SELECT 1":                 "changes data",
	"SELECT s ~ 'a' FROM t":                              "regular expression is not supported: use LIKE",
	"SELECT s + 1 FROM t":                                "cannot mix text with integer",
	"SELECT n = 'x' FROM t":                              `"x" is not a valid integer`,
	"SELECT s::int FROM t":                               "a cast from text to integer",
	"SELECT n / 0 FROM t":                                "division by zero",
	"SELECT d * d FROM t":                                "column 10: judging by the data's range this needs 49 digits",
	"SELECT n::smallint FROM t":                          "may not fit smallint",
	"SELECT day + INTERVAL '9000 years' FROM t":          "outside the years 1 to 9999",
	"SELECT essay FROM t ORDER BY 1":                     "MySQL cannot sort",
	"SELECT (SELECT 1) IN (SELECT a.n) FROM t a":         "use EXISTS",
	"SELECT (SELECT n FROM t)":                           "at most one row",
	"SELECT s FROM t GROUP BY s HAVING sum(f) > 1":       "a float aggregate cannot feed a comparison",
	"SELECT sum(f) FROM t GROUP BY s ORDER BY 1 LIMIT 1": "a float aggregate cannot feed a LIMIT",
	"SELECT 1 FROM t WHERE f > (SELECT avg(f) FROM t)":   "a float aggregate in a subquery",
}

func TestRefusalsNameTheConstructAndItsPlace(t *testing.T) {
	for sql, want := range refusals {
		_, err := compiler.Compile(sql, catalog)
		if refusal := (*compiler.Refusal)(nil); !errors.As(err, &refusal) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", sql, err, want)
		}
	}
}

func TestLimits(t *testing.T) {
	doubling := "WITH w0 AS (SELECT 1 AS x)"
	for i := range 40 {
		doubling += fmt.Sprintf(", w%d AS (SELECT a.x FROM w%d a, w%[2]d b)", i+1, i)
	}
	exists, in := "EXISTS (SELECT 1 FROM t u WHERE u.n < t.n) OR ", "n IN (SELECT n FROM t) OR "
	for sql, want := range map[string]string{
		"SELECT 1 FROM t WHERE " + strings.Repeat(exists, 128) + "false": "",
		"SELECT 1 FROM t WHERE " + strings.Repeat(exists, 129) + "false": "129 subqueries",
		"SELECT 1 FROM t WHERE " + strings.Repeat(in, 43) + "false":      "129 subqueries",
		"SELECT stddev(n) FILTER (WHERE " + in +
			"false) FROM t": "subqueries, and the limit is 128",
		"SELECT stddev(n) FILTER (WHERE b) FROM (SELECT n, " + in + "false AS b FROM t) x":                       "",
		"SELECT '" + strings.Repeat("x", compiler.MaxQueryBytes) + "'":                                           "the limit is 65536",
		"SELECT " + strings.Repeat("1+", 30000) + "1":                                                            "keywords and operators",
		"SELECT " + strings.Repeat("(", 30000):                                                                   "keywords and operators",
		"SELECT " + strings.Repeat("n+", 500) + "1 FROM t":                                                       "nests more than 200",
		"SELECT " + strings.Repeat("nullif(", 60) + "n" + strings.Repeat(", 1)", 60) + " FROM t":                 "too complex",
		doubling + " SELECT * FROM w40":                                                                          "too complex",
		"SELECT " + strings.Repeat("*, ", 200) + "1 FROM t":                                                      "from 1 to 1000 columns",
		"SELECT 1 FROM t WHERE n IN (" + strings.Repeat("123456, ", 5000) + "1)":                                 "",
		"SELECT " + strings.Repeat("n + ", 150) + "1 FROM t WHERE " + strings.Repeat("n = 1 OR ", 500) + "false": "",
	} {
		if _, err := compiler.Compile(sql, catalog); want == "" && err != nil || want != "" && !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%.40s: got %v, want %q", sql, err, want)
		}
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
	} {
		if err := compiler.CheckNative(c.sql, c.dialect); c.want == "" && err != nil ||
			c.want != "" && !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%s: got %v, want %q", c.sql, err, c.want)
		}
	}
}

func TestSplit(t *testing.T) {
	got, err := compiler.Split("-- mine\nSELECT 1\nSELECT ';'\n  FROM t;;\nSELECT 2 UNION\nSELECT 3 -- done")
	if want := []string{"SELECT 1", "SELECT ';'\n  FROM t", "SELECT 2 UNION\nSELECT 3"}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestEveryFunctionIsDocumented(t *testing.T) {
	page, err := os.ReadFile("../../../docs/sql.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range compiler.FunctionNames() {
		if !strings.Contains(string(page), "`"+name+"`") {
			t.Errorf("docs/sql.md does not mention %s", name)
		}
	}
}

func FuzzCompile(f *testing.F) {
	for sql := range refusals {
		f.Add(sql)
	}
	f.Add("SELECT s, percentile_cont(0.5) WITHIN GROUP (ORDER BY n), round(avg(f)::numeric, 2) FROM t JOIN (SELECT 1 AS n) u USING " +
		"(n) GROUP BY 1 ORDER BY 2 LIMIT 3")
	f.Fuzz(func(t *testing.T, sql string) {
		if _, err := compiler.Compile(sql, catalog); err != nil && !errors.As(err, new(*compiler.Refusal)) {
			t.Errorf("%q: %v is no refusal", sql, err)
		}
	})
}
