package plan

import (
	"cmp"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Copy is one provider's description of a table that it already holds.
type Copy struct {
	Provider string
	Dialect  dialect.Name
	Columns  []value.Column
}

func (c Copy) column(name string) (value.Column, bool) {
	at := slices.IndexFunc(c.Columns, func(other value.Column) bool { return strings.EqualFold(other.Name, name) })
	if at < 0 {
		return value.Column{}, false
	}
	return c.Columns[at], true
}

// CommonTable returns the columns that every copy has, each with a type that suits all the copies.
// A column on which honest copies would differ is listed in Unlike, and a query that uses it is refused.
func CommonTable(name tree.TableName, copies []Copy) Table {
	table := Table{Remote: name, Unlike: map[string]string{}}
	for _, common := range copies[0].Columns {
		var declared []declaration
		for _, held := range copies {
			if c, ok := held.column(common.Name); ok {
				declared = append(declared, declaration{held, c})
			}
		}
		if len(declared) < len(copies) {
			continue
		}
		for _, d := range declared {
			common.Type = commonType(common.Type, d.Type)
			if d.Dialect.Traits().CaseSensitive {
				common.Name = d.Name
			}
		}
		if difference := firstDifference(declared); difference != "" {
			table.Unlike[strings.ToLower(common.Name)] = difference
		}
		table.Columns = append(table.Columns, common)
	}
	return table
}

// declaration is one column of one copy.
type declaration struct {
	Copy
	value.Column
}

func (d declaration) String() string {
	return cmp.Or(d.Declared, d.Type.String()) + " at " + d.Provider
}

func firstDifference(all []declaration) string {
	for i, a := range all {
		for _, b := range all[:i] {
			if !readAlike(a, b) {
				return b.String() + " and " + a.String()
			}
		}
	}
	return ""
}

// readAlike reports whether two columns that hold the same values are sure to return the same cells.
func readAlike(a, b declaration) bool {
	switch {
	case a.isPacked() || b.isPacked():
		return a.Declared == b.Declared
	case a.Type.Kind == value.Float && b.Type.Kind == value.Float:
		return a.isSingle() == b.isSingle()
	case a.Type.Kind == value.Opaque && b.Type.Kind == value.Opaque:
		return a.Dialect == b.Dialect && a.Declared == b.Declared
	case a.Type.Kind == value.Text && b.isVerbatim(), b.Type.Kind == value.Text && a.isVerbatim():
		return true
	default:
		return commonType(a.Type, b.Type).Kind != value.Opaque
	}
}

func (d declaration) isPacked() bool { return slices.Contains(d.Dialect.Traits().Packed, d.Declared) }
func (d declaration) isVerbatim() bool {
	return slices.Contains(d.Dialect.Traits().Verbatim, d.Declared)
}
func (d declaration) isSingle() bool {
	return d.Declared != "" && d.Declared == d.Dialect.Traits().SingleFloat
}

// mySQLSubstitutes maps each kind that MySQL lacks to the kind that it is stored as.
var mySQLSubstitutes = map[value.Kind]value.Kind{value.Boolean: value.Smallint, value.UUID: value.Text, value.Timestamptz: value.Timestamp}

// HeldByMySQL returns the kind that MySQL holds one as.
func HeldByMySQL(kind value.Kind) value.Kind { return cmp.Or(mySQLSubstitutes[kind], kind) }

func commonType(a, b value.Type) value.Type {
	switch {
	case a == b, mySQLSubstitutes[a.Kind] == b.Kind:
		return a
	case mySQLSubstitutes[b.Kind] == a.Kind:
		return b
	case a.Kind.IsInteger() && b.Kind.IsInteger() && a.Kind.Bits() > b.Kind.Bits():
		return a
	case a.Kind.IsInteger() && b.Kind.IsInteger():
		return b
	// Both copies hold the same values, so the narrower type is wide enough.
	case a.Kind.IsExact() && b.Kind.IsExact() && (a.Kind.IsInteger() || b == value.Of(value.Numeric)):
		return asNumeric(a)
	case a.Kind.IsExact() && b.Kind.IsExact() && (b.Kind.IsInteger() || a == value.Of(value.Numeric)):
		return asNumeric(b)
	case a.Kind == value.Numeric && b.Kind == value.Numeric:
		scale := max(a.Scale, b.Scale)
		return value.Decimal(min(a.Precision-a.Scale, b.Precision-b.Scale)+scale, scale)
	default:
		return value.Of(value.Opaque)
	}
}

// asNumeric turns an integer type into a numeric, so that division gives the same result at every copy.
func asNumeric(narrow value.Type) value.Type {
	if narrow.Kind.IsInteger() {
		return value.Decimal(19, 0)
	}
	return narrow
}
