package builtins

import (
	"math"

	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// isTolerated reports whether a float aggregate can be left to the engine, and its answer compared within a rounding error.
// That is cheaper than an exact sum, but works only for a value that goes straight to the user.
func isTolerated(b *expr.Builder, a aggregation) bool {
	return !b.ExactSums && a.Select.IsOutermost() && a.Window == nil
}

func requireNoOverflow(b *expr.Builder, largest float64) {
	if largest > math.MaxFloat64/4 {
		b.Refuse("judging by the data's range this float aggregate may overflow")
	}
}

// ofMagnitudes is an aggregate over the absolute values of the input.
func (a aggregation) ofMagnitudes(b *expr.Builder, t expr.Type, op tree.Op) expr.Expr {
	return a.withInput(b.Make(a.input.Type, "abs", a.input)).apply(b, t, op)
}

// floatSum is the sum of floats.
// In any order of addition it is within (n-1)·Roundoff·Σ|x| of the true sum (Higham, chapter 4), so two honest sums are within twice
// that of each other.
func floatSum(b *expr.Builder, a aggregation, r expr.Bounds) expr.Expr {
	requireNoOverflow(b, r.Magnitude())
	if !isTolerated(b, a) {
		return exactSum(b, a)
	}
	sum := a.apply(b, expr.Float(r), "sum")
	a.Distinct = false
	of, n := b.Observe(sum), b.Observe(buildCount(b, a))
	size := b.Observe(a.ofMagnitudes(b, expr.Float(r), "sum"))
	sum.Enclosure = func(row value.Row) expr.Span {
		return of(row).Widened(3 * (n(row).Hi - 1) * expr.Roundoff * size(row).Hi)
	}
	return sum
}

// exactSum is a sum of floats that does not depend on the order of addition.
// Each float is cut into bigints, at the same bits for every row.
// Those are summed as integers, and the sums are put together again in a fixed order.
func exactSum(b *expr.Builder, a aggregation) expr.Expr {
	const (
		limbBits = 62
		// Bits are dropped only if they are this far below both 1 and the largest value that the input could have.
		keptBelowOne, keptBelowTop = 120, 4 * limbBits
		mostLimbs                  = 15
	)
	a = a.withoutDistinct(b)
	x := a.input
	requireFinite(b, x, "an exact sum")
	_, top := math.Frexp(max(x.Magnitude(), 0x1p-500))
	bottom := min(-keptBelowOne, top-keptBelowTop)
	if _, least := math.Frexp(x.Least); x.Least > 0 {
		bottom = max(bottom, least-54)
	}
	limbs := max(1, (top-bottom+limbBits-1)/limbBits)
	if limbs > mostLimbs {
		b.Refuse("judging by the data's range these floats are too far apart to add exactly: bound them with least, or cast them to numeric")
	}
	above := func(x expr.Expr, bit int) expr.Expr { return b.Trunc(b.Multiply(x, b.Float(math.Ldexp(1, -bit))), 0) }
	var sum expr.Expr
	for i := limbs; i >= 1; i-- {
		bit := top - i*limbBits
		limb := b.Let(x, func(x expr.Expr) expr.Expr {
			if i == 1 {
				return above(x, bit)
			}
			return b.Subtract(above(x, bit), b.Multiply(above(x, bit+limbBits), b.Float(1<<limbBits)))
		})
		limb = b.AsBigint(expr.AssumeWithin(limb, -1<<limbBits, 1<<limbBits))
		term := b.Multiply(b.ToFloat(buildSum(b, a.withInput(limb))), b.Float(math.Ldexp(1, bit)))
		if i < limbs {
			term = b.Add(sum, term)
		}
		sum = term
	}
	sum.Bounds = x.Summed(a.rows() * (1 + 1e-9))
	sum.Least = math.Ldexp(1, top-limbs*limbBits)
	return sum
}
