package bind_test

import (
	"errors"
	"fmt"
	"maps"
	"strings"
	"testing"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/sql/bind"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/parse"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

var catalog = plan.Catalog{Signed: true, Dialects: []dialect.Name{dialect.MySQL},
	Lookup: func(name tree.TableName) (plan.Table, error) {
		if name.Name != "t" {
			return plan.Table{}, &plan.Refusal{Reason: "no such table"}
		}
		return plan.Table{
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
	"DROP TABLE t":                                         "column 1: DROP TABLE is not supported",
	"SELECT 1; /* so */ DELETE FROM t":                     "column 20: DELETE FROM is not supported",
	"SELECT 1; SELECT 2":                                   "2 statements",
	"":                                                     "0 statements",
	"SELECT 'é',\n  'é' FROM FROM":                         `line 2, column 12: syntax error at or near "FROM"`,
	"SELECT 'é', wage FROM t":                              `column 13: column "wage" does not exist`,
	"SELECT spotcheck_mac FROM t":                          "does not exist",
	"SELECT n FROM u":                                      "column 15: no such table",
	"SELECT n FROM t a, t b":                               "ambiguous",
	"SELECT n, count(*) FROM t":                            `column 8: column "n" must be in GROUP BY`,
	"SELECT (SELECT a.n) FROM t a GROUP BY s":              `column "n" must be in GROUP BY`,
	"SELECT 1 FROM t WHERE sum(n) > 1":                     "sum cannot be used in WHERE",
	"SELECT now()":                                         "reading the clock here",
	"SELECT random()":                                      "function random is not supported: its value changes",
	"SELECT current_user":                                  "CURRENT_USER is not supported",
	"SELECT n FROM t WHERE n = $1":                         "column 27: there is no parameter $1",
	"SELECT rank() FROM t":                                 "needs OVER",
	"SELECT 1 FROM t WHERE rank() OVER () = 1":             "a window function cannot be used in WHERE",
	"SELECT sum(rank() OVER ()) FROM t":                    "cannot be used in another aggregate",
	"SELECT sum(n) OVER w FROM t":                          `window "w" does not exist`,
	"SELECT sum(n) OVER (PARTITION BY s), count(*) FROM t": `column "n" must be in GROUP BY`,
	"SELECT row_number() OVER (), essay FROM t":            "MySQL cannot sort",
	"SELECT DISTINCT ON (s) n FROM t ORDER BY n":           "ORDER BY must start with",
	"SELECT 1 FROM t GROUP BY CUBE (n, d, f, s, day, n + 1, n + 2, n + 3, n + 4)": "more than 256 grouping sets",
	"SELECT * FROM generate_series(1, 1000001)":                                   "may make 1000001 rows, and the limit is 1000000",
	"VALUES (1), (2, 3)":                                       "column 14: each row of VALUES",
	`SELECT s ~ '\bx' FROM t`:                                  `"\\bx" is not supported: engines differ on \b`,
	"SELECT substring(s FROM 'a|ab') FROM t":                   "in more than one way",
	"SELECT day::timestamp AT TIME ZONE 'Mars/Tharsis' FROM t": "the time zone",
	"SELECT array_agg(n) < array_agg(n) FROM t":                "the order of arrays",
	"WITH RECURSIVE r AS (SELECT * FROM r) SELECT * FROM r":    "must be a first part",
	"SELECT median(n) FROM t":                                  "use percentile_cont(0.5)",
	"SELECT getenv('HOME')":                                    "function getenv is not supported",
	"SELECT * FROM read_csv('/etc/passwd')":                    "column 15: function read_csv in FROM",
	"SELECT n INTO u FROM t":                                   "SELECT INTO",
	"SELECT n FROM t FOR UPDATE":                               "FOR UPDATE",
	"WITH x AS (DELETE FROM t) SELECT 1":                       "changes data",
	"SELECT s + 1 FROM t":                                      "cannot mix text with integer",
	"SELECT n = 'x' FROM t":                                    `"x" is not a valid integer`,
	"SELECT n / 0 FROM t":                                      "division by zero",
	"SELECT d * d FROM t":                                      "column 10: judging by the data's range this needs 49 digits",
	"SELECT day + INTERVAL '9000 years' FROM t":                "outside the years 1 to 9999",
	"SELECT essay FROM t ORDER BY 1":                           "MySQL cannot sort",
	"SELECT (SELECT 1) IN (SELECT a.n) FROM t a":               "use EXISTS",
}

func TestRefusalsNameTheConstructAndItsPlace(t *testing.T) {
	for sql, want := range refusals {
		_, err := bind.Compile(sql, catalog)
		if refusal := (*plan.Refusal)(nil); !errors.As(err, &refusal) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", sql, err, want)
		}
	}
}

func TestAdmissionGoesByTheContractsEngines(t *testing.T) {
	for sql, want := range map[string]string{
		"SELECT 1 FROM t a FULL JOIN t b USING (n)": "column 29: FULL JOIN is not supported on MySQL: take the UNION ALL",
		"SELECT 1 FROM t a, LATERAL (SELECT a.n) b": "column 36: LATERAL is not supported on MySQL: use a join",
		"SELECT regexp_replace(s, 'a+', '') FROM t": "column 8: regexp_replace is not supported on MySQL: use replace",
		"SELECT (SELECT 1 FROM (SELECT a.n) b LIMIT 1) FROM t a": "column 31: an outer query's column in a subquery " +
			"of this kind is not supported on MySQL",
		"SELECT essay FROM t ORDER BY 1": "column 30: MySQL cannot sort",
	} {
		_, err := bind.Compile(sql, catalog)
		if refusal, ok := errors.AsType[*plan.Refusal](err); !ok || refusal.Engine != "MySQL" || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", sql, err, want)
		}
		withoutMySQL := catalog
		withoutMySQL.Dialects = []dialect.Name{dialect.PostgreSQL}
		p, err := bind.Compile(sql, withoutMySQL)
		if err != nil || len(p.SQL) != 2 || p.SQL[dialect.PostgreSQL] == "" || p.SQL[dialect.Reference] == "" {
			t.Errorf("%s: with PostgreSQL alone: %v", sql, err)
		}
	}
}

func TestWhatTrinoCannotRunIsRefusedByName(t *testing.T) {
	withTrino := catalog
	withTrino.Dialects = []dialect.Name{dialect.Trino}
	for sql, want := range map[string]string{
		"SELECT 1 FROM t a, LATERAL (SELECT a.n) b":                                      "LATERAL",
		"SELECT regexp_replace(s, 'a+', '') FROM t":                                      "regexp_replace",
		"SELECT sum(n) OVER (ORDER BY n ROWS 1 PRECEDING EXCLUDE CURRENT ROW) FROM t":    "EXCLUDE",
		"SELECT (SELECT b.n FROM t b WHERE b.n > a.n ORDER BY 1 LIMIT 1) FROM t a":       "with LIMIT",
		"SELECT (SELECT max(b.n + a.n) FROM t b) FROM t a":                               "anywhere but in its WHERE",
		"SELECT (SELECT (SELECT max(n) FROM t) FROM t b WHERE b.n = a.n) FROM t a":       "selects another subquery",
		"SELECT (SELECT max(b.n) FROM t b WHERE a.s IN (SELECT s FROM t)) FROM t a":      "looks for an outer column",
		"SELECT 1 FROM t a JOIN t b ON a.n = (SELECT max(c.n) FROM t c WHERE c.s = b.s)": "in the ON of a join",
	} {
		_, err := bind.Compile(sql, withTrino)
		if !strings.Contains(fmt.Sprint(err), want) || !strings.Contains(fmt.Sprint(err), "on Trino") {
			t.Errorf("%s: got %v, want %q", sql, err, want)
		}
	}
}

func TestTheClockAndParametersBecomeLiterals(t *testing.T) {
	given := catalog
	given.Now = time.Date(2030, 3, 31, 23, 59, 59, 750_000_000, time.UTC)
	given.Parameters = []value.Value{value.String("7"), value.String("it's"), {}}
	for sql, same := range map[string]string{
		"SELECT now() a, current_date b, localtimestamp - interval '1 month' c, 'tomorrow'::date d, $3::int e": "SELECT " +
			"timestamptz '2030-03-31 23:59:59.75' a, date '2030-03-31' b, timestamp '2030-02-28 23:59:59.75' c, date '2030-04-01' d, NULL::int e",
		"SELECT n FROM t WHERE n = $1 AND s LIKE $2 AND day > $3 LIMIT $1": "SELECT n FROM t WHERE n = 7 " +
			"AND s LIKE 'it''s' AND day > NULL LIMIT 7",
	} {
		got, err := bind.Compile(sql, given)
		want, _ := bind.Compile(same, catalog)
		if err != nil || !maps.Equal(got.SQL, want.SQL) || got.ReadsClock != strings.Contains(sql, "now()") {
			t.Errorf("%s: got %+v and %v, want %v", sql, got, err, want.SQL)
		}
	}
	if _, err := bind.Compile("SELECT $1", given); !strings.Contains(fmt.Sprint(err), "has 3 parameters, but uses 1") {
		t.Errorf("got %v", err)
	}
}

func TestLimits(t *testing.T) {
	doubling := "WITH w0 AS (SELECT 1 AS x)"
	for i := range 40 {
		doubling += fmt.Sprintf(", w%d AS (SELECT a.x FROM w%d a, w%[2]d b)", i+1, i)
	}
	exists, in := "EXISTS (SELECT 1 FROM t u WHERE u.n < t.n) OR ", "n IN (SELECT n FROM t) OR "
	for sql, want := range map[string]string{
		"SELECT 1 FROM t WHERE " + strings.Repeat(exists, 128) + "false":                                         "",
		"SELECT 1 FROM t WHERE " + strings.Repeat(exists, 129) + "false":                                         "129 subqueries",
		"SELECT 1 FROM t WHERE " + strings.Repeat(in, 43) + "false":                                              "129 subqueries",
		"SELECT stddev(n) FILTER (WHERE b) FROM (SELECT n, " + in + "false AS b FROM t) x":                       "",
		"SELECT '" + strings.Repeat("x", parse.MaxQueryBytes) + "'":                                              "the limit is 65536",
		"SELECT " + strings.Repeat("1+", 30000) + "1":                                                            "keywords and operators",
		"SELECT " + strings.Repeat("(", 30000):                                                                   "keywords and operators",
		"SELECT " + strings.Repeat("n+", 500) + "1 FROM t":                                                       "nests more than 200",
		"SELECT " + strings.Repeat("nullif(", 60) + "n" + strings.Repeat(", 1)", 60) + " FROM t":                 "too complex",
		doubling + " SELECT * FROM w40":                                                                          "too complex",
		"SELECT " + strings.Repeat("*, ", 200) + "1 FROM t":                                                      "from 1 to 1000 columns",
		"SELECT 1 FROM t WHERE n IN (" + strings.Repeat("123456, ", 5000) + "1)":                                 "",
		"SELECT " + strings.Repeat("n + ", 150) + "1 FROM t WHERE " + strings.Repeat("n = 1 OR ", 500) + "false": "",
	} {
		if _, err := bind.Compile(sql, catalog); want == "" && err != nil || want != "" && !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%.40s: got %v, want %q", sql, err, want)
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
		if _, err := bind.Compile(sql, catalog); err != nil && !errors.As(err, new(*plan.Refusal)) {
			t.Errorf("%q: %v is no refusal", sql, err)
		}
	})
}
