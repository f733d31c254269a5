package bind

import (
	"math"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// ranges finds the comparisons of a column with a constant that must be true for a condition to be. The query must read one table once.
func (b *binder) ranges(condition *tree.Node) (found []plan.Range) {
	switch {
	case condition == nil:
	case condition.Op == tree.Where || condition.Op == tree.And:
		for _, part := range condition.Args {
			found = append(found, b.ranges(part)...)
		}
	case len(condition.Args) == 2:
		op, left, right := condition.Op, condition.Args[0], condition.Args[1]
		leftIsAbove := op == tree.Equal || op == tree.Greater || op == tree.GreaterOrEqual
		leftIsBelow := op == tree.Equal || op == tree.Less || op == tree.LessOrEqual
		if leftIsAbove || leftIsBelow {
			found = append(b.rangeOf(left, right, leftIsAbove, leftIsBelow), b.rangeOf(right, left, leftIsBelow, leftIsAbove)...)
		}
	}
	return found
}

// rangeOf returns the range for one comparison. It is empty unless column is a table's column, and limit a constant number or time.
func (b *binder) rangeOf(column, limit *tree.Node, isAbove, isBelow bool) []plan.Range {
	at, kind := slices.IndexFunc(b.scanned, column.Equal), limit.Type.Kind
	if at < 0 || limit.Op != tree.Literal || !limit.Value.Valid || !kind.IsNumber() && !kind.IsTime() {
		return nil
	}
	r, x := plan.Range{Column: at, Min: math.Inf(-1), Max: math.Inf(1)}, value.Measure(kind, limit.Value)
	if isAbove {
		r.Min = math.Nextafter(x, r.Min)
	}
	if isBelow {
		r.Max = math.Nextafter(x, r.Max)
	}
	return []plan.Range{r}
}
