package bind

import (
	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
)

// binder resolves names, checks types and builds the tree, in one pass over the parse tree.
type binder struct {
	*expr.Builder
	*passState

	// depth is how deep in the parse tree the binder is.
	depth int
	// These count the table aliases made up, the SELECTs bound, and the stored tables read.
	aliases, selects, scans int
	// scanned has the columns of the table that was last read.
	scanned []*tree.Node
	tables  []*plan.TableUse
	// nullable counts the outer joins on whose nullable side the binder is.
	nullable int
}

// passState is kept from one pass over a query to the next. A pass that finds out too late how the query must be written
// records that here, and restarts.
type passState struct {
	mode expr.Mode
	// staged has the offsets of the SELECTs that must compute their rows in a subquery before they aggregate them.
	staged map[int32]bool
	// aggregating has the offsets of the SELECTs that have turned out to aggregate, after a window took them not to.
	aggregating map[int32]bool
	// steps counts the work of all passes.
	steps int
}

// Limits on a query's size, far above what a report needs.
const (
	maxDepth   = 200
	maxOutputs = 1000
)

// descend counts one level of nesting and one step of work, and refuses a query with too many of either.
// Work needs its own limit because each use of a WITH query is bound again.
func (b *binder) descend() (ascend func()) {
	const maxSteps = 200_000
	b.depth++
	b.steps++
	if b.depth > maxDepth {
		b.Refuse("the query nests more than %d deep", maxDepth)
	}
	if b.steps > maxSteps {
		b.Refuse("the query is too complex: it expands to more than %d terms", maxSteps)
	}
	return func() { b.depth-- }
}

// requireStage restarts the pass, unless the SELECT already computes its rows in a subquery before it aggregates them.
func (b *binder) requireStage(s *scope) {
	if s.staging == nil {
		b.staged[s.offset] = true
		expr.Abort(expr.ErrRestart)
	}
}

// requireCorrelation must be called when a scope is written as a subquery in FROM.
// If the scope reads an outer query's columns, it refuses the query for engines that cannot see them there.
func (b *binder) requireCorrelation(s *scope) {
	if s.outerReferences > 0 {
		b.Require(tree.Part(tree.Correlated))
	}
}
