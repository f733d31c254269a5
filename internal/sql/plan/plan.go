// Package plan holds the plain data that goes into and comes out of compiling a query: the Catalog, the Plan, and a Refusal.
//
// Records and the ledger import it, so it must never depend on PostgreSQL's parser or on cgo.
// It may import sql/collation, sql/compare, sql/dialect, sql/tree and sql/value.
package plan

import (
	"github.com/spotcheck-dev/spotcheck/internal/sql/compare"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Plan is a compiled query.
type Plan struct {
	// SQL raises the errors that PostgreSQL would.
	SQL    dialect.Statement
	Shape  compare.Shape
	Tables []TableUse
	// Claiming is SQL with Holds as one more column, which is what a provider is sent. It is nil if Holds is.
	Claiming dialect.Statement
	// Faults are the errors that SQL can raise. If there are any, Total is the rendering that has a value in their place.
	Faults []Fault
	Total  *Rendering
	// StandsIn marks statements that may not mean what the provider was sent. They can clear its answer, but not convict it.
	StandsIn bool
	// LongestText bounds the bytes of any text that the query computes. It is 0 for tables that have no statistics.
	LongestText int64
	// ReadsClock is whether the query depends on Catalog.Now.
	ReadsClock bool
	// Parameters has the type that each parameter is used as, if the catalog was Describing.
	Parameters []Parameter

	// SignedRows selects the signed rows that the answer is computed from: every column, the id, the MAC, and any Holds.
	// It is nil unless the query reads one signed table once.
	SignedRows dialect.Statement
	// Matching selects the ids of the same rows as SignedRows, in the reference dialect.
	Matching string
	// Ranges are conditions that each of those rows meets.
	Ranges []Range
	// Probe is how a sample tests the answer. If it is nil, Unestimable names the part of the query that prevents that.
	Probe       *Probe
	Unestimable string
}

// Rendering is a Plan's SQL and Claiming.
type Rendering struct {
	SQL      dialect.Statement `json:"sql"`
	Claiming dialect.Statement `json:"claiming,omitempty"`
}

// ForAudit returns the plan with statements that always have an answer. An honest provider either fails or gives that answer.
func (p *Plan) ForAudit() *Plan {
	if p.Total == nil {
		return p
	}
	total := *p
	total.SQL, total.Claiming, total.Total = p.Total.SQL, p.Total.Claiming, nil
	return &total
}

// TableUse is a table that a query reads, and the positions of the columns that it touches.
type TableUse struct {
	Table
	Name    tree.TableName
	Columns []int
}

// WithoutUnreadStats returns the table with no statistics for the columns that the query does not touch. Those would show their values.
func (use TableUse) WithoutUnreadStats() Table {
	t := use.Table
	t.Stats = make([]value.Stats, len(use.Stats))
	for _, at := range use.Columns {
		t.Stats[at] = use.Stats[at]
	}
	return t
}

// Parameter is the type that a query uses a parameter as. Kind is empty if the use does not determine one.
type Parameter struct {
	Kind    value.Kind
	Class   value.Class
	IsArray bool
}

// MaxParameters is the highest number that a parameter may have.
const MaxParameters = 10_000

// Range says that the query ignores a row unless value.Measure of the given column lies from Min to Max.
type Range struct {
	Column   int
	Min, Max float64
}
