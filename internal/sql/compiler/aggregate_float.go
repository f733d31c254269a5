package compiler

import (
	"math"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// isTolerated reports whether a float aggregate can be left to the engine, and its answer compared within a rounding error.
// That is cheaper than an exact sum, but holds only for what goes straight to the user.
func (b *binder) isTolerated(a aggregation) bool {
	return !b.exactSums && a.scope.outermost && a.window == nil
}

func (b *binder) requireNoOverflow(largest float64) {
	if largest > math.MaxFloat64/4 {
		b.refuse("judging by the data's range this float aggregate may overflow")
	}
}

// ofMagnitudes is an aggregate over the absolute values of the input.
func (a aggregation) ofMagnitudes(b *binder, t typ, op tree.Op) expr {
	return a.of(b.make(a.input.typ, "abs", a.input)).apply(b, t, op)
}

// floatSum is within (n-1)·roundoff·Σ|x| of the truth in any order of addition (Higham, chapter 4),
// so two honest sums are within twice that.
func (b *binder) floatSum(a aggregation, r bounds) expr {
	b.requireNoOverflow(r.magnitude())
	if !b.isTolerated(a) {
		return b.exactSum(a)
	}
	sum := a.apply(b, double(r), "sum")
	a.distinct = false
	of, n := b.observe(sum), b.observe(b.count(a))
	size := b.observe(a.ofMagnitudes(b, double(r), "sum"))
	sum.encloses = func(row value.Row) span { return of(row).widened(3 * (n(row).hi - 1) * roundoff * size(row).hi) }
	return sum
}

// exactSum is the same in any order of addition. Each float is cut into bigints, at the same bits for every row.
// Those are summed as integers, and the sums are put together again in a fixed order.
func (b *binder) exactSum(a aggregation) expr {
	const (
		limbBits = 62
		// Bits are dropped only if they are this far below both 1 and the largest value that the input could have.
		keptBelowOne, keptBelowTop = 120, 4 * limbBits
		mostLimbs                  = 15
	)
	a = a.once(b)
	x := a.input
	b.requireFinite(x, "an exact sum")
	_, top := math.Frexp(max(x.magnitude(), 0x1p-500))
	bottom := min(-keptBelowOne, top-keptBelowTop)
	if _, least := math.Frexp(x.least); x.least > 0 {
		bottom = max(bottom, least-54)
	}
	limbs := max(1, (top-bottom+limbBits-1)/limbBits)
	if limbs > mostLimbs {
		b.refuse("judging by the data's range these floats are too far apart to add exactly: bound them with least, or cast them to numeric")
	}
	above := func(x expr, bit int) expr { return b.trunc(b.multiply(x, b.float(math.Ldexp(1, -bit))), 0) }
	var sum expr
	for i := limbs; i >= 1; i-- {
		bit := top - i*limbBits
		limb := b.let(x, func(x expr) expr {
			if i == 1 {
				return above(x, bit)
			}
			return b.subtract(above(x, bit), b.multiply(above(x, bit+limbBits), b.float(1<<limbBits)))
		})
		limb = b.asBigint(knownWithin(limb, -1<<limbBits, 1<<limbBits))
		term := b.multiply(b.toFloat(b.total(a.of(limb))), b.float(math.Ldexp(1, bit)))
		if i < limbs {
			term = b.add(sum, term)
		}
		sum = term
	}
	sum.bounds = x.summed(a.rows() * (1 + 1e-9))
	sum.least = math.Ldexp(1, top-limbs*limbBits)
	return sum
}
