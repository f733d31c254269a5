package agreement

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// sort is a family of types among which the generator does not distinguish.
type sort int

const (
	integer sort = iota
	numeric
	float
	text
	boolean
	date
	instant
	uuid
	bytea
	// No column is of these sorts.
	span
	clock
	sorts
)

var words = []string{
	"", " ", "a", "A", "a ", " a", "a\t", "ab", "aB", "b", "B", "e", "é", "e\u0301", "É", "ß", "ss", "İ", "ı", "K", "\u212a", "%",
	"_", "a%b", `\`, `a\b`, "!",
	"o'k", `"`, "😀", "😁", "日本", "\uffee", "Müller", "müller", "Öl", "ΟΔΟΣ", "οδός", "I", "i", "a-b",
	"a\u00a0", "a,b,,c", "x\ny", "0", "10", "9", "NULL", "?", "$1",
}

// columns gives each column of the generated tables its values: few, so that ties and joins are common.
var columns = []struct {
	name, kind string
	sort       sort
	values     []string
}{
	{"i", "smallint", integer, strings.Fields("-3 -1 0 0 1 1 2 3 5 7")},
	{"n", "integer", integer, strings.Fields("-2147483648 2147483647 -7 0 1 2 10 100 46341 65536")},
	{"big", "bigint", integer,
		strings.Fields("-9223372036854775808 9223372036854775807 9007199254740993 9007199254740992 -1 0 1 3 4294967296")},
	{"d", "numeric(12,2)", numeric, strings.Fields("0 0.01 -0.01 0.05 0.5 -0.5 1 1.5 2.5 -2.5 3 33.33 99.99 9999999.95")},
	{"w", "numeric(30,4)", numeric,
		strings.Fields("0 1 -1.0005 0.0001 2.5 1000000000000000000000005 1000000000000000000000000 -123456789012345678.9999")},
	{"f", "float8", float,
		strings.Fields("0 -0.0 0.1 0.2 0.30000000000000004 0.5 1.5 2.5 -2.5 1e-30 1e16 -1e16 9007199254740992 1.7e30 0.49999999999999994")},
	{"g", "float8", float, strings.Fields("0 0.1 0.7 1 -1 2.675 3 1234567.675 -0.001 100.25")},
	{"s", "text", text, words},
	{"u", "text", text, append(words[:8:8], strings.Repeat("x", 1100)+"a", strings.Repeat("x", 1100)+"b")},
	{"m", "text", text, []string{
		"12", " -7 ", "+40000", "99999999999", "1.50", "-.25", "3.", "x1", "", "true", "No", "2024-02-29", "2023-02-29", "1999-1-5 23:59",
		"2024-03-10T02:30:00.25+05:30", "2024-11-03 01:30:00", "07:05:09.5", "25:00", "05/03/2024", "31/12/1999", "20240105", "5 Jan 2021",
		"https://www.a.b/c/d", "http://www./x", "a@b.c", "80000000-0000-4000-8000-00000000000A",
	}},
	{"b", "boolean", boolean, strings.Fields("true false")},
	{"day", "date", date, strings.Fields(
		"0900-03-01 1582-10-10 1900-02-28 1969-12-31 1970-01-01 2000-02-29 2021-01-03 2023-01-31 2024-02-29 2024-12-30 9000-12-31")},
	{"ts", "timestamp", instant,
		strings.Fields(
			"1969-12-31T23:59:59.5 2024-02-29T23:59:59.999999 2024-03-01T00:00:00 2024-02-29T00:00:00 2040-05-31T12:30:45.000001 " +
				"1000-01-01T00:00:00")},
	{"tz", "timestamptz", instant,
		strings.Fields("2024-03-10T02:30:00+08:00 2024-03-09T18:30:00Z 1999-12-31T23:00:00-05:00 2024-03-01T00:00:00Z 2038-01-19T03:14:08Z")},
	{"id", "uuid", uuid,
		strings.Fields(
			"00000000-0000-0000-0000-000000000000 7fffffff-0000-1000-8000-0000000000aa 80000000-0000-4000-8000-000000000001 " +
				"ffffffff-ffff-ffff-ffff-ffffffffffff")},
	{"bin", "bytea", bytea, strings.Fields(`\x \x00 \x0000 \x20 \x61 \x6100 \x6120 \x41 \xff \x5c27`)},
}

func generateTable(rng *rand.Rand, name string, rows int) seal.Source {
	table := &source.Table{}
	cells := make([]value.Row, rows)
	for _, c := range columns {
		t, err := value.ParseType(c.kind)
		if err != nil {
			panic(err)
		}
		table.Columns = append(table.Columns, value.Column{Name: c.name, Type: t})
		// Some tables lack the extremes, so that queries which could overflow on them are admitted too.
		pool := make([]string, 2+rng.IntN(2*len(c.values)))
		for i := range pool {
			pool[i] = pick(rng, c.values)
		}
		nulls := pick(rng, []float64{0, 0.1, 0.2, 0.2, 0.6})
		for i := range cells {
			var v value.Value
			if rng.Float64() >= nulls {
				if v, err = value.Parse(t, pick(rng, pool)); err != nil {
					panic(fmt.Sprint(c.name, err))
				}
			}
			cells[i] = append(cells[i], v)
		}
	}
	table.Columns = append(table.Columns, value.Column{Name: "k", Type: value.Of(value.Integer)})
	for i, k := range rng.Perm(rows) {
		cells[i] = append(cells[i], value.Int(int64(k+1)))
	}
	table.Rows = value.Rows(cells)
	keys := seal.Keys{Key: []string{"k"}}
	if rng.IntN(2) == 0 {
		keys.Indexes = [][]string{{"i"}, {"s", "day"}, {"d"}, {"ts"}}
	}
	return seal.Source{Name: name, Table: table, Keys: keys}
}

func pick[T any](rng *rand.Rand, from []T) T { return from[rng.IntN(len(from))] }
