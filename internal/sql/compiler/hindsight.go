package compiler

import "errors"

// hindsight is what earlier passes over a query found out too late to act on. The binder starts again with each new finding.
type hindsight struct {
	// exactSums says that a float aggregate feeds something which the last digits could change, so all are added exactly.
	exactSums bool
	// capsResults says that the query ran out of digits. Its sums and quotients are then held below largestCapped as it runs,
	// since their bounds, which allow for every join to be a cross join and every divisor to be tiny, are far above their values.
	capsResults bool
	// staged has the positions of the SELECTs whose rows must pass through a layer before they are aggregated.
	staged map[int32]bool
	// steps counts the work of every pass.
	steps int
}

var errStartAgain = errors.New("the binder must start again")

// requireExactSums is called where an answer cannot be compared within a rounding error.
func (b *binder) requireExactSums() {
	if !b.exactSums {
		b.exactSums = true
		panic(bailout{errStartAgain})
	}
}

func (b *binder) requireExactlyKnown(e expr) {
	if e.encloses != nil {
		b.requireExactSums()
	}
}

// requireNoTolerance is called before a SELECT is put inside another, where its hidden columns would be out of reach.
func (b *binder) requireNoTolerance() {
	if len(b.observed) > 0 {
		b.requireExactSums()
	}
}

const largestCapped = 1e15

// capsAt reports whether to cap a result. An input that is itself so large is better refused.
func (b *binder) capsAt(input, result bounds) bool {
	return b.capsResults && input.magnitude() <= 100*largestCapped && result.magnitude() > largestCapped
}

func (r bounds) capped() bounds {
	r.lo, r.hi = min(max(r.lo, -largestCapped), 0), max(min(r.hi, largestCapped), 0)
	return r
}

func (b *binder) capped(e, isSmallEnough expr) expr {
	return b.failingUnless(isSmallEnough, e, "a sum or a quotient passed 10^15: round an operand, or cast one to double precision")
}

func (b *binder) requireStage(s *scope) {
	if s.staging == nil {
		b.staged[s.at] = true
		panic(bailout{errStartAgain})
	}
}
