package attest

import (
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// AreTypes reports whether each column's type is the only one with its name, and cells can be written in it at a bounded cost.
func AreTypes(columns []value.Column) bool {
	const mostDigits = 1000
	return !slices.ContainsFunc(columns, func(c value.Column) bool {
		t := c.Type
		return t.Precision < 0 || t.Scale < 0 || max(t.Precision, t.Scale) > mostDigits || t.Kind != value.Numeric && t.Precision != 0 ||
			t.Precision == 0 && t.Scale != 0 || strings.ContainsAny(string(t.Kind), "(\n")
	})
}

// AreColumns reports whether every engine would take a table's own columns alike. Some ignore the case of a name, and some do not.
func AreColumns(columns []value.Column, marksDeaths bool) bool {
	taken := map[string]bool{tree.IDColumn: true, tree.MACColumn: true, tree.DiedColumn: marksDeaths}
	for _, c := range columns {
		name := strings.ToLower(c.Name)
		if taken[name] || !c.Type.FitsMeaning() {
			return false
		}
		taken[name] = true
	}
	return AreTypes(columns)
}
