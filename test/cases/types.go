package cases

import (
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// EveryType is a table with a column of each type: a row of least values, one of greatest, an awkward one, and one of NULLs.
func EveryType() (columns []value.Column, rows []value.Row) {
	rows = make([]value.Row, 4)
	for _, c := range [][4]string{
		{"boolean", "false", "true", "true"},
		{"smallint", "-32768", "32767", "0"},
		{"integer", "-2147483648", "2147483647", "0"},
		{"bigint", "-9223372036854775808", "9223372036854775807", "9007199254740993"},
		{"numeric(38,10)", "-9999999999999999999999999999.9999999999", "9999999999999999999999999999.9999999999", "0.0000000001"},
		{"double precision", "-1.7976931348623157e308", "1.7976931348623157e308", "0.30000000000000004"},
		{"text", "", "😀 ", "a\t'b'\n\\N"},
		{"date", "0001-01-01", "9999-12-31", "1582-10-10"},
		{"time", "00:00:00", "23:59:59.999999", "9:05:00.5"},
		{"timestamp", "0001-01-01T00:00:00", "9999-12-31T23:59:59.999999", "1969-12-31T23:59:59.5"},
		{"timestamptz", "0001-01-01T00:00:00Z", "9999-12-31T23:59:59.999999Z", "2024-03-10T02:30:00+08:00"},
		{"uuid", "00000000-0000-0000-0000-000000000000", "ffffffff-ffff-ffff-ffff-ffffffffffff", "80000000-0000-4000-8000-000000000001"},
		{"bytea", `\x`, `\xffff`, `\x005c2720`},
	} {
		t, err := value.ParseType(c[0])
		if err != nil {
			panic(err)
		}
		columns = append(columns, value.Column{Name: "a " + string(t.Kind), Type: t})
		for i, text := range c[1:] {
			v, err := value.Parse(t, text)
			if err != nil {
				panic(err)
			}
			rows[i] = append(rows[i], v)
		}
		rows[3] = append(rows[3], value.Value{})
	}
	return columns, rows
}
