package compiler

import "errors"

// hindsight is what earlier passes over a query found out too late to act on. The binder starts again with each new finding.
type hindsight struct {
	// exactSums says that a float aggregate feeds something which the last digits could change, so all are added exactly.
	exactSums bool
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

func (b *binder) requireStage(s *scope) {
	if s.staging == nil {
		b.staged[s.at] = true
		panic(bailout{errStartAgain})
	}
}
