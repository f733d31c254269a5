package plan

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Table is what the binder needs to know of a table.
type Table struct {
	Remote  tree.TableName `json:"remote"`
	Columns []value.Column `json:"columns"`
	// Rows and Stats are known only for a signed table. Rows is its highest id, so it counts dead rows too.
	Rows  int64         `json:"rows,omitempty"`
	Stats []value.Stats `json:"stats,omitempty"`
	// Snapshot is set for a table that changes in place. A query then sees no id past Rows and, if the table is Mortal,
	// no row that died by that snapshot.
	Snapshot      int64 `json:"snapshot,omitempty"`
	MarksDeadRows bool  `json:"mortal,omitempty"`
	// Labels has what queries call each column whose own name an engine could not hold, by that own name.
	Labels map[string]string `json:"labels,omitempty"`
	// Key is the positions of the columns that tell its rows apart, if any are known to.
	Key []int `json:"key,omitempty"`
	// Unlike has, for each column that honest copies would return differently, the types that they declare.
	Unlike map[string]string `json:"unlike,omitempty"`
}

// Label is what queries call a column.
func (t Table) Label(c value.Column) string { return cmp.Or(t.Labels[c.Name], strings.ToLower(c.Name)) }

// Catalog is the world in which a query is compiled.
type Catalog struct {
	// Lookup finds a table. Its error is returned as it is, unless it is a *Refusal, which gains a position.
	Lookup func(tree.TableName) (Table, error)
	// Signed is whether Spotcheck published the tables, and so may run the query on the reference engine.
	Signed bool
	// Dialects are those of the contract's engines. Each must be able to run the query, within its limits.
	// With none, the query is written for dialect.Unnamed, and held to no provider's limits.
	Dialects []dialect.Name
	// Now is what now() gives. If it is zero, a query that reads the clock is refused.
	Now time.Time
	// Parameters are the values of $1, $2 and so on, as text.
	Parameters []value.Value
	// ParameterKinds has the kinds of those that were given one. The others take theirs from their use.
	ParameterKinds []value.Kind
	// Describing says that the values are not known yet. The plan then tells only of the query's columns and parameters.
	Describing bool
}

// Targets are the dialects that a query is written in.
func (c Catalog) Targets() []dialect.Name {
	if len(c.Dialects) == 0 {
		return dialect.Unnamed()
	}
	targets := slices.Clone(c.Dialects)
	if c.Signed {
		targets = append(targets, dialect.Reference)
	}
	slices.Sort(targets)
	return slices.Compact(targets)
}

// TightestLimit returns the least of one limit among the engines that may run the query, and the engine that has it. 0 is no limit.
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
