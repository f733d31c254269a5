package expr

import "errors"

// Mode holds choices that apply to a whole query. A pass may find that it needs one after it has built part of the query without it.
// It then sets the choice, and the compiler starts another pass.
type Mode struct {
	// ExactSums makes every float aggregate add exactly.
	// It is set when the last digits of one could change more than its own cell, as in a comparison.
	ExactSums bool
	// CapResults makes the query fail as it runs if a sum or a quotient passes LargestCapped. It is set when a pass runs out of digits.
	// Bounds assume that every join is a cross join and every divisor is tiny, so they are often far above the real values.
	CapResults bool
}

// ErrRestart ends a pass that has changed how the query must be built. The compiler starts another.
var ErrRestart = errors.New("the binder must start again")

// requireExactSums restarts with ExactSums, unless that is already set.
func (b *Builder) requireExactSums() {
	if !b.ExactSums {
		b.ExactSums = true
		Abort(ErrRestart)
	}
}

// RequireExact restarts with ExactSums if e depends on the order in which floats are added.
func (b *Builder) RequireExact(e Expr) {
	if e.Enclosure != nil {
		b.requireExactSums()
	}
}

// RequireNoHiddenColumns restarts with ExactSums if the query has hidden columns.
// Call it before a SELECT is put inside another, which would not return them.
func (b *Builder) RequireNoHiddenColumns() {
	if len(b.Observed) > 0 {
		b.requireExactSums()
	}
}

// LargestCapped is the limit on sums and quotients under Mode.CapResults.
const LargestCapped = 1e15

// ShouldCap reports whether to cap a result. It does not cap if the input itself can be far above the limit: that query is refused.
func (b *Builder) ShouldCap(input, result Bounds) bool {
	return b.CapResults && input.Magnitude() <= 100*LargestCapped && result.Magnitude() > LargestCapped
}

// Capped limits the bounds to ±LargestCapped, and widens them to hold zero.
func (r Bounds) Capped() Bounds {
	r.Lo, r.Hi = min(max(r.Lo, -LargestCapped), 0), max(min(r.Hi, LargestCapped), 0)
	return r
}

// Capped is e, but fails the statement on a row where isSmallEnough is false.
func (b *Builder) Capped(e, isSmallEnough Expr) Expr {
	return b.FailingUnless(isSmallEnough, e, "a sum or a quotient passed 10^15: round an operand, or cast one to double precision")
}
