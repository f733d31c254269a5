package plan

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/sql/collation"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Table is what the compiler needs to know of a table.
type Table struct {
	Remote  tree.TableName `json:"remote"`
	Columns []value.Column `json:"columns"`
	// SealedIn names the version that a signed table's MACs are bound to, if that is an earlier one than the table is now part of.
	SealedIn string `json:"sealedIn,omitempty"`
	// Rows and Stats are known only for a signed table. Rows is the highest row id, so it counts dead rows too.
	Rows  int64         `json:"rows,omitempty"`
	Stats []value.Stats `json:"stats,omitempty"`
	// Snapshot is set for a table that changes in place. A query then sees no row whose id is above Rows.
	Snapshot int64 `json:"snapshot,omitempty"`
	// MarksDeadRows says that removed rows stay in the table, marked in tree.DiedColumn. A query skips those that were dead at Snapshot.
	MarksDeadRows bool `json:"mortal,omitempty"`
	// LastAdded and LastRemoved are the ids by which Holds knows the snapshot. Both are 0 if no change has touched the table.
	// LastRemoved is set only if the last change added no row.
	LastAdded   int64 `json:"-"`
	LastRemoved int64 `json:"-"`
	// Labels maps a column's stored name to the name that queries use, for names that an engine could not hold.
	Labels map[string]string `json:"labels,omitempty"`
	// Key has the positions of the columns of a unique key, if one is known.
	Key []int `json:"key,omitempty"`
	// Unlike has an entry for each column that honest copies would return differently. It names the two declared types that conflict.
	Unlike map[string]string `json:"unlike,omitempty"`
}

// Label returns the name that queries use for a column.
func (t Table) Label(c value.Column) string { return cmp.Or(t.Labels[c.Name], strings.ToLower(c.Name)) }

// Catalog is everything that compiling needs besides the query's text.
type Catalog struct {
	// Lookup finds a table. If its error is a *Refusal, the compiler adds a position. Any other error is returned unchanged.
	Lookup func(tree.TableName) (Table, error)
	// Collations are those of the dataset's sources.
	Collations []*collation.Collation
	// NamedType, if set, finds the type of one of the dataset's columns by its source's name for it, such as an enum's.
	NamedType func(name string) (value.Type, bool)
	// Signed says that Spotcheck published the tables, and so may run the query on the reference engine.
	Signed bool
	// Dialects are those of the contract's engines. Each must be able to run the query, within its limits.
	// With none, the query is written for dialect.Defaults, and held to no provider's limits.
	Dialects []dialect.Name
	// Now is the statement's time. If it is zero, a query that reads the clock is refused.
	Now time.Time
	// Began, if set, is the start of the statement's transaction, which is then what now() gives.
	Began time.Time
	// TimeZone is the session's, in a form that value.LoadZone reads. It is empty for UTC.
	TimeZone string
	// Parameters are the values of $1, $2 and so on, as text.
	Parameters []value.Value
	// ParameterKinds has the kind that the client gave each parameter. A parameter with none takes its kind from its use.
	ParameterKinds []value.Kind
	// Describing says that the parameters' values are not known yet. Only the plan's columns and parameters can then be used.
	Describing bool
}

// Targets returns the dialects that a query is written in.
func (c Catalog) Targets() []dialect.Name {
	if len(c.Dialects) == 0 {
		return dialect.Defaults()
	}
	targets := slices.Clone(c.Dialects)
	if c.Signed {
		targets = append(targets, dialect.Reference)
	}
	slices.Sort(targets)
	return slices.Compact(targets)
}

// TightestLimit returns the lowest value of one limit among the engines that may run the query, and the name of that engine.
// It returns 0 if none of them has the limit.
func (c Catalog) TightestLimit(of func(dialect.Limits) int) (limit int, engine string) {
	consider := func(d dialect.Name) {
		if own := of(d.Traits().Limits); own > 0 && (limit == 0 || own < limit) {
			limit, engine = own, d.Traits().Engine
		}
	}
	if c.Signed {
		consider(dialect.Reference)
	}
	for _, d := range c.Dialects {
		consider(d)
	}
	return limit, engine
}

// DigitLimit is the most digits that every engine involved holds in a decimal, or 0 for no limit.
func (c Catalog) DigitLimit() int {
	limit, _ := c.TightestLimit(func(l dialect.Limits) int { return l.Digits })
	return limit
}

// NamedTypes lists the enums and the opaque types that the columns have.
func (t Table) NamedTypes() (named []value.Type) {
	for _, c := range t.Columns {
		if c.Type.Name != "" && c.Type.IsArray {
			named = append(named, c.Type.Element())
		} else if c.Type.Name != "" {
			named = append(named, c.Type)
		}
	}
	return named
}

// TypeNamed returns the first of some types that has a name.
func TypeNamed(name string, among []value.Type) (value.Type, bool) {
	if at := slices.IndexFunc(among, func(t value.Type) bool { return t.Name == name }); at >= 0 {
		return among[at], true
	}
	return value.Type{}, false
}
