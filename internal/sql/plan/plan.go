// Package plan holds the plain data that goes into and comes out of compiling a query: the Catalog, the Plan, and a Refusal.
//
// Records and the ledger import it, so it must never depend on PostgreSQL's parser or on cgo.
// It may import sql/compare, sql/dialect, sql/tree and sql/value.
package plan

import (
	"github.com/spotcheck-dev/spotcheck/internal/sql/compare"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Plan is a compiled query.
type Plan struct {
	SQL    dialect.Statement
	Shape  compare.Shape
	Tables []TableUse
	// LongestText bounds the bytes of any text that the query computes. It is 0 for tables that have no statistics.
	LongestText int64
	// ReadsClock is whether the query depends on Catalog.Now.
	ReadsClock bool
	// Parameters has what each parameter is used as, if the catalog was Describing.
	Parameters []Parameter

	// Witness selects the whole signed rows that the answer rests on, each followed by its id and MAC.
	// It is nil unless the query reads one signed table once.
	Witness dialect.Statement
	// Matching, in the reference dialect, selects the ids of those rows.
	Matching string
	// Ranges all hold of each of those rows.
	Ranges []Range
	// Probe is how a sample tests the answer. If it is nil, Unestimable names what stands in the way.
	Probe       *Probe
	Unestimable string
}

// TableUse is a table that a query reads, and the positions of the columns that it touches.
type TableUse struct {
	Table
	Name    tree.TableName
	Columns []int
}

// Parameter is the type that a query's use gives a parameter. Kind is empty if it gives none.
type Parameter struct {
	Kind    value.Kind
	IsArray bool
}

// MaxParameters is the highest number that a parameter may have.
const MaxParameters = 10_000

// Range says that a row counts for nothing unless one of its columns measures from Min to Max, as value.Measure has it.
type Range struct {
	Column   int
	Min, Max float64
}

// QuotientScale is the places of every decimal quotient, avg and variance, rounded half away from zero.
const QuotientScale = 12
