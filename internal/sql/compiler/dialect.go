package compiler

import (
	"strconv"
	"strings"
)

// Dialect is the SQL that one engine speaks.
type Dialect string

// The dialects that a plan renders. MariaDB differs from MySQL in the name of one collation.
const (
	DuckDB     Dialect = "duckdb"
	PostgreSQL Dialect = "postgresql"
	MySQL      Dialect = "mysql"
	MariaDB    Dialect = "mariadb"
)

// Quote writes a name as an identifier.
func (d Dialect) Quote(name string) string {
	quote := `"`
	if d == MySQL || d == MariaDB {
		quote = "`"
	}
	return quote + strings.ReplaceAll(name, quote, quote+quote) + quote
}

// Collation names the collation that compares text by its bytes, trailing spaces included.
func (d Dialect) Collation() string {
	switch d {
	case MySQL:
		return "utf8mb4_0900_bin"
	case MariaDB:
		return "utf8mb4_nopad_bin"
	default:
		return `"C"`
	}
}

// Statement is one query in every dialect.
type Statement map[Dialect]string

// fragment is a piece of SQL in every dialect. Its last slot is its identity: the text by which
// an expression is matched to a GROUP BY key, which no later rewriting touches.
type fragment [len(slots)]string

var slots = [...]Dialect{DuckDB, PostgreSQL, MySQL, MariaDB, DuckDB}

const identity = len(slots) - 1

func each(render func(Dialect) string) (f fragment) {
	for i, d := range slots {
		f[i] = render(d)
	}
	return f
}

func verbatim(sql string) fragment { return each(func(Dialect) string { return sql }) }

func number(n int) fragment { return verbatim(strconv.Itoa(n)) }

func identifier(name string) fragment { return each(func(d Dialect) string { return d.Quote(name) }) }

func (f fragment) empty() bool { return f[identity] == "" }

func (f fragment) statement() Statement {
	s := Statement{}
	for i, d := range slots[:identity] {
		s[d] = f[i]
	}
	return s
}

func join(separator string, parts []fragment) (f fragment) {
	texts := make([]string, len(parts))
	for i := range f {
		for j, part := range parts {
			texts[j] = part[i]
		}
		f[i] = strings.Join(texts, separator)
	}
	return f
}

// form is a template for each dialect, with $1 to $9 for arguments. all stands in for those left out.
// User text reaches a form only as an argument, never as part of the template.
type form struct{ all, duckdb, postgres, mysql string }

func (t form) in(d Dialect) string {
	switch {
	case d == DuckDB && t.duckdb != "":
		return t.duckdb
	case d == PostgreSQL && t.postgres != "":
		return t.postgres
	case (d == MySQL || d == MariaDB) && t.mysql != "":
		return t.mysql
	default:
		return t.all
	}
}

// maxRenderedBytes stops forms that repeat an argument from doubling their way out of memory.
const maxRenderedBytes = 2 << 20

func (t form) fill(args ...fragment) (f fragment) {
	for i, d := range slots {
		var out strings.Builder
		for rest := t.in(d); rest != ""; {
			before, after, found := strings.Cut(rest, "$")
			out.WriteString(before)
			if rest = after; found {
				out.WriteString(args[after[0]-'1'][i])
				rest = after[1:]
			}
			if out.Len() > maxRenderedBytes {
				panic(bailout{&Refusal{Reason: "the query is too complex: its rendering passes 2 MiB; name repeated parts in a WITH query"}})
			}
		}
		f[i] = out.String()
	}
	return f
}

// fill fills a template that every dialect shares.
func fill(template string, args ...fragment) fragment { return form{all: template}.fill(args...) }

// clause is keyword and body, or nothing if there is no body.
func clause(keyword string, body fragment) fragment {
	if body.empty() {
		return body
	}
	return fill(" "+keyword+" $1", body)
}
