package compiler

import (
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// The two columns that publishing adds to every table.
const (
	IDColumn  = "spotcheck_id"
	MACColumn = "spotcheck_mac"
)

// TableName is a table as a query names it.
type TableName struct {
	Schema string `json:"schema,omitempty"`
	Name   string `json:"name"`
}

func (n TableName) String() string {
	if n.Schema == "" {
		return n.Name
	}
	return n.Schema + "." + n.Name
}

// In writes the name in a dialect.
func (n TableName) In(d Dialect) string {
	if n.Schema == "" {
		return d.Quote(n.Name)
	}
	return d.Quote(n.Schema) + "." + d.Quote(n.Name)
}

// Table is what the binder needs to know of a table.
type Table struct {
	Remote  TableName      `json:"remote"`
	Columns []value.Column `json:"columns"`
	// Rows and Stats are known only for a signed table.
	Rows  int64         `json:"rows,omitempty"`
	Stats []value.Stats `json:"stats,omitempty"`
	// Unlike has, for each column that honest copies would return differently, the types that they declare.
	Unlike map[string]string `json:"unlike,omitempty"`
}

// Catalog is the world in which a query is compiled.
type Catalog struct {
	// Lookup finds a table. Its error is returned as it is, unless it is a *Refusal, which gains a position.
	Lookup func(TableName) (Table, error)
	// Signed is whether Spotcheck published the tables, and so may run the query on the reference engine.
	Signed bool
	// Dialects are the providers'. They matter only for tables that are not signed.
	Dialects []Dialect
}

// digitLimit is the most digits that every engine involved holds in a decimal, or 0 for no limit.
func (c Catalog) digitLimit() int {
	const mysqlDigits = 65
	switch {
	case c.Signed || slices.Contains(c.Dialects, DuckDB):
		return value.MaxPrecision
	case c.onMySQL():
		return mysqlDigits
	default:
		return 0
	}
}

func (c Catalog) onMySQL() bool {
	return slices.Contains(c.Dialects, MySQL) || slices.Contains(c.Dialects, MariaDB)
}
