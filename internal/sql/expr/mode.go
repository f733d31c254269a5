package expr

import "errors"

// Mode is what earlier passes over a query found out too late to act on. The binder starts again with each new finding.
type Mode struct {
	// ExactSums says that a float aggregate feeds something which the last digits could change, so all are added exactly.
	ExactSums bool
	// CapResults says that the query ran out of digits. Its sums and quotients are then held below LargestCapped as it runs,
	// since their bounds, which allow for every join to be a cross join and every divisor to be tiny, are far above their values.
	CapResults bool
}

var ErrRestart = errors.New("the binder must start again")

// requireExactSums is called where an answer cannot be compared within a rounding error.
func (b *Builder) requireExactSums() {
	if !b.ExactSums {
		b.ExactSums = true
		Abort(ErrRestart)
	}
}

func (b *Builder) RequireExact(e Expr) {
	if e.Enclosure != nil {
		b.requireExactSums()
	}
}

// RequireNoHiddenColumns is called before a SELECT is put inside another, where its hidden columns would be out of reach.
func (b *Builder) RequireNoHiddenColumns() {
	if len(b.Observed) > 0 {
		b.requireExactSums()
	}
}

const LargestCapped = 1e15

// ShouldCap reports whether to cap a result. An input that is itself so large is better refused.
func (b *Builder) ShouldCap(input, result Bounds) bool {
	return b.CapResults && input.Magnitude() <= 100*LargestCapped && result.Magnitude() > LargestCapped
}

func (r Bounds) Capped() Bounds {
	r.Lo, r.Hi = min(max(r.Lo, -LargestCapped), 0), max(min(r.Hi, LargestCapped), 0)
	return r
}

func (b *Builder) Capped(e, isSmallEnough Expr) Expr {
	return b.FailingUnless(isSmallEnough, e, "a sum or a quotient passed 10^15: round an operand, or cast one to double precision")
}
