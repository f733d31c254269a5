// Package compare says what a query's result looks like, and when two results are the same.
//
// It may import only sql/finish and sql/value.
package compare

import (
	"github.com/spotcheck-dev/spotcheck/internal/sql/finish"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Shape is the columns of an answer and the rules for comparing it.
type Shape struct {
	// Columns are all that a provider returns. The user sees the first Visible; the rest serve the checks.
	Columns []value.Column
	Visible int
	// Finish makes the cells that the user sees, where those are not the provider's own.
	Finish []finish.Output
	// Ordered makes the answer a sequence. Otherwise it is a multiset.
	Ordered bool
	// Tolerance is nil if every honest engine returns exactly the same cells.
	Tolerance *Tolerance
}

// Tolerance compares answers in which honest engines may round differently.
type Tolerance struct {
	// Exact are the columns by which rows are paired.
	Exact   []int
	Inexact []Inexact
	// Order is the query's ORDER BY. Each answer must be sorted by its own values.
	Order []SortKey
}

// Inexact is a column of floats that were added in an order of the engine's choosing.
type Inexact struct {
	Column int
	// Admits says whether an honest engine could have returned v, given that one returned this row.
	Admits func(honest value.Row, v value.Value) bool
}

// SortKey is one term of ORDER BY.
type SortKey struct {
	Column                 int
	Descending, NullsFirst bool
}
