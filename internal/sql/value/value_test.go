package value

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestParse(t *testing.T) {
	for _, c := range []struct{ typ, text, want, problem string }{
		{typ: "integer", text: "+007", want: "7"},
		{typ: "integer", text: "-0", want: "0"},
		{typ: "integer", text: "7.00", want: "7"},
		{typ: "integer", text: "7.01", problem: "not a whole number"},
		{typ: "integer", text: "", problem: "not a whole number"},
		{typ: "integer", text: "2147483648", problem: "out of range"},
		{typ: "bigint", text: "9007199254740993", want: "9007199254740993"},
		{typ: "numeric(30,2)", text: "1000000000000000000000005", want: "1000000000000000000000005.00"},
		{typ: "numeric(5,2)", text: "-.5", want: "-0.50"},
		{typ: "numeric(5,2)", text: "-0.000", want: "0.00"},
		{typ: "numeric(5,2)", text: "125e-2", want: "1.25"},
		{typ: "numeric(5,2)", text: "1.255", problem: "more than 2 decimal places"},
		{typ: "numeric(5,2)", text: "1e3", problem: "out of range"},
		{typ: "numeric", text: "1.2500", want: "1.25"},
		{typ: "numeric", text: "1e999999999", problem: "not a number"},
		{typ: "float8", text: "-0.0", want: "0"},
		{typ: "float8", text: "1E-300", want: "1e-300"},
		{typ: "float8", text: "1e-400", problem: "too close to zero"},
		{typ: "float8", text: "1e400", problem: "out of range"},
		{typ: "float8", text: "-inf", want: "-Infinity"},
		{typ: "bool", text: "T", want: "true"},
		{typ: "date", text: "2024-02-29 00:00:00", want: "2024-02-29"},
		{typ: "date", text: "2023-02-29", problem: "write it as"},
		{typ: "date", text: "2024-02-29 00:00:01", problem: "time of day"},
		{typ: "timestamp", text: "1969-12-31 23:59:59.500", want: "1969-12-31T23:59:59.5"},
		{typ: "timestamp", text: "2024-01-01 00:00:00.0000001", problem: "finer than a microsecond"},
		{typ: "timestamp", text: "2024-01-01 00:00:00+02", problem: "has a time zone"},
		{typ: "timestamptz", text: "2024-03-10 02:30:00+08", want: "2024-03-09T18:30:00Z"},
		{typ: "timestamptz", text: "2024-03-10T02:30 -0530", want: "2024-03-10T08:00:00Z"},
		{typ: "uuid", text: "A0EEBC999C0B4EF8BB6D6BB9BD380A11", want: "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"},
		{typ: "bytea", text: `\xAB00`, want: `\xab00`},
		{typ: "text", text: "\xff", problem: "not UTF-8"},
	} {
		typ, err := ParseType(c.typ)
		if err != nil {
			t.Fatal(err)
		}
		got, err := Parse(typ, c.text)
		if c.problem != "" {
			if err == nil || !strings.Contains(err.Error(), c.problem) {
				t.Errorf("%s %q: got %v, %v; want an error with %q", c.typ, c.text, got, err, c.problem)
			}
		} else if got != String(c.want) {
			t.Errorf("%s %q: got %v, %v; want %s", c.typ, c.text, got, err, c.want)
		}
	}
}

func TestCompare(t *testing.T) {
	for kind, ascending := range map[Kind][]string{
		Bigint:    {"-10", "9", "9007199254740992", "9007199254740993"},
		Numeric:   {"-2.5", "1000000000000000000000000", "1000000000000000000000005"},
		Float:     {"-Infinity", "0", "1e-300", "Infinity", "NaN"},
		Text:      {"", "B", "a", "é"},
		Timestamp: {"2024-01-01T00:00:00", "2024-01-01T00:00:00.5"},
	} {
		var values []Value
		for _, text := range ascending {
			values = append(values, String(text))
		}
		values = append(values, Value{})
		for i := range len(values) - 1 {
			if Compare(kind, values[i], values[i+1]) >= 0 || Compare(kind, values[i+1], values[i]) <= 0 {
				t.Errorf("%s: %v must sort before %v", kind, values[i], values[i+1])
			}
		}
	}
}

// An encoding that decodes back is injective.
func TestRowsSurviveEncoding(t *testing.T) {
	cell := rapid.OneOf(rapid.Just(Value{}), rapid.Map(rapid.StringN(0, 200, -1), String))
	rapid.Check(t, func(t *rapid.T) {
		rows := rapid.SliceOf(rapid.Map(rapid.SliceOf(cell), func(r []Value) Row { return r })).Draw(t, "rows")
		var buf bytes.Buffer
		if err := Rows(rows)(WriteTo(&buf)); err != nil {
			t.Fatal(err)
		}
		got, err := Collect(ReadFrom(&buf))
		if err != nil || !slices.EqualFunc(got, rows, slices.Equal) {
			t.Fatalf("got %v, %v", got, err)
		}
	})
}
