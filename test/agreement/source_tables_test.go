package agreement

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// locales are those of the source databases that generated tables are read from.
var locales = []string{
	"LOCALE 'C.UTF-8'", "LOCALE 'C'", "LOCALE_PROVIDER libc LOCALE 'en_US.UTF-8'",
	"LOCALE 'C.UTF-8' LOCALE_PROVIDER icu ICU_LOCALE 'de-DE'", "LOCALE 'C.UTF-8' LOCALE_PROVIDER icu ICU_LOCALE 'en-US'",
	"LOCALE 'C.UTF-8' LOCALE_PROVIDER icu ICU_LOCALE 'sv-SE'", "LOCALE 'C.UTF-8' LOCALE_PROVIDER icu ICU_LOCALE 'tr-TR'",
}

type sourceColumn struct {
	name, kind string
	values     []string
}

// sourceColumns are of the types that only a database can give.
var sourceColumns = []sourceColumn{
	{"status", "status", strings.Fields("new paid Ärger done")},
	{"mail", "citext", strings.Fields("a@b.c A@B.c é É ab B")},
	{"code", "char(3)", []string{"", "a", "a ", " a", "abc", "é", "B"}},
	{"doc", "jsonb", []string{
		`{}`, `[]`, `null`, `"a"`, `1.50`, `{"a": 1, "b": {"c": [1, "é", null]}}`, `{"a": "x\ny", "é": true}`,
		`[1, "a", {"a": 2}]`, `{"a": null}`,
	}},
	{"tags", "text[]", []string{`{}`, `{a}`, `{a,b}`, `{b,a,a}`, `{"",NULL,"a b"}`, `{"é","\"","NULL"}`}},
	{"nums", "integer[]", strings.Fields("{} {1} {1,2} {3,NULL,-1} {0,0}")},
	{"wait", "interval", []string{"0", "1 day", "25 hours", "1 mon -3 days", "-00:00:01.5", "1 year 2 days 03:04:05", "45 days"}},
	{"weight", "real", strings.Fields("0 0.1 2.5 -3.3 16777216 1e-5")},
	{"until", "timestamptz", strings.Fields("infinity -infinity 2024-03-01T00:00:00Z 1999-12-31T23:00:00Z")},
	{"amount", "numeric", strings.Fields("0 586.65 1.500 -2 0.000001")},
}

func isSourceColumn(name string) bool {
	return slices.ContainsFunc(sourceColumns, func(c sourceColumn) bool { return c.name == name })
}

var sourceProductions = [sorts][]string{
	integer: {
		"cardinality({tags})", "{nums}[{k}]", "array_position({tags}, {t})", "array_length({nums}, 1)", "length({code})", "strpos({mail}, 'B')",
		"jsonb_array_length({doc} #> '{b,c}')", "({doc} ->> 'a')::int", "(SELECT max(e) FROM unnest({nums}) e)",
	},
	numeric: {"round({amount}, 1)", "({amount} + {i})", "extract(epoch FROM {wait})"},
	float:   {"{weight}::float8", "({weight} * 2)", "({weight} + {weight})::float8"},
	text: {
		"{status}::text", "greatest({status}, 'paid')::text", "{mail}::text", "upper({mail})", "{code}::text", "concat({code}, '|')",
		"({doc} ->> 'a')", "({doc} ->> {k})", "({doc} #>> '{b,c,1}')", "({doc} -> 'b')::text", "jsonb_typeof({doc})",
		"jsonb_build_object('k', {t}, 'a', {doc}, 'n', {i})::text", "json_build_array({t}, {b}, {d}, {tags})::text",
		"{tags}[{k}]", "array_to_string({tags}, '/')", "({tags} || {t})::text", "ARRAY[{t}, {t}]::text", "{nums}::text",
		"{amount}::text", "{weight}::text", "{until}::text", "{wait}::text",
	},
	boolean: {
		"({status} {op} 'paid')", "({status} {op} {status})", "({mail} {op} {mail})", "({mail} {op} 'A@b.C')", "({mail} LIKE 'A%')",
		"({mail} {op} {t})", "({code} {op} {code})", "({code} {op} {t})", "({code} = 'a')", "({code} LIKE '_  ')",
		`({doc} @> '{"a": 1}')`, "({doc} @> {doc})", "({doc} ? {t})", "({doc} = {doc})", "({t} = ANY ({tags}))", "({i} <> ALL ({nums}))",
		"({tags} && {tags})", "({tags} @> ARRAY[{t}])", "({nums} <@ {nums})", "({tags} = {tags})", "({weight} {op} {n})",
		"({until} {op} {s})", "isfinite({until})", `({t} {op} {t} COLLATE "C")`,
	},
	instant: {"({s} + {wait})", "greatest(least({until}, '2030-01-01'), '1990-01-01')"},
	span:    {"{wait}"},
}

// sourceSchema returns the SQL that makes some tables in PostgreSQL, each with the sourceColumns too.
func sourceSchema(t *testing.T, rng *rand.Rand, tables []seal.Source) string {
	quote := func(v value.Value) string {
		if !v.Valid {
			return "NULL"
		}
		return "'" + strings.ReplaceAll(v.Text, "'", "''") + "'"
	}
	kinds := map[string]string{"k": "integer"}
	for _, c := range columns {
		kinds[c.name] = c.kind
	}
	sql := "CREATE EXTENSION citext; CREATE TYPE status AS ENUM ('new', 'paid', 'Ärger', 'done');"
	for _, from := range tables {
		var definitions []string
		for _, c := range from.Columns {
			definitions = append(definitions, c.Name+" "+kinds[c.Name])
		}
		for _, c := range sourceColumns {
			definitions = append(definitions, c.name+" "+c.kind)
		}
		sql += "CREATE TABLE " + from.Name + " (" + strings.Join(definitions, ", ") + ", PRIMARY KEY (k));"
		servers.Must(t, from.Rows(func(row value.Row) error {
			var cells []string
			for _, v := range row {
				cells = append(cells, quote(v))
			}
			for _, c := range sourceColumns {
				cells = append(cells, quote(value.Value{Text: pick(rng, c.values), Valid: rng.IntN(6) > 0}))
			}
			sql += "INSERT INTO " + from.Name + " VALUES (" + strings.Join(cells, ", ") + ");"
			return nil
		}))
	}
	return sql
}
