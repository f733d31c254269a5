package expr

import (
	"errors"
	"slices"
)

// Mode holds choices that apply to a whole query. A pass may find that it needs one after it has built part of the query without it.
// It then sets the choice, and the compiler starts another pass.
type Mode struct {
	// ExactSums makes every float aggregate add exactly.
	// It is set when the last digits of one could change more than its own cell, as in a comparison.
	ExactSums bool

	// checked are the sites at which the query fails as it runs if a quotient has too few digits, because the user would see those.
	checked Sites
	// offsets has the position in the query of each site.
	offsets []int
	// thrift is a position in thrifts. usesPlaces says that a pass has called Places.
	thrift     int
	usesPlaces bool
}

// Sites is a set of the places in a query where a numeric is rounded. Each has a bit, and those past the last bit share it.
type Sites uint64

const everySite = ^Sites(0)

func (m *Mode) site(offset int) Sites {
	if !slices.Contains(m.offsets, offset) {
		m.offsets = append(m.offsets, offset)
	}
	return 1 << min(slices.Index(m.offsets, offset), 63)
}

// checkDigitsAt restarts with those sites checked, unless they already are.
func (m *Mode) checkDigitsAt(sites Sites) {
	if sites&^m.checked == 0 {
		return
	}
	if m.checked == 0 {
		m.thrift = 0 // the ways are now tried in another order
	}
	m.checked |= sites
	Abort(ErrRestart)
}

// thrift is a way to make do with the digits that engines have.
type thrift struct {
	// places is how many a quotient keeps. It is the same throughout a query, so that quotients which are equal compare as equal.
	places int
	// caps makes the query fail as it runs if a sum or a quotient passes LargestCapped.
	// Bounds assume that every join is a cross join and every divisor is tiny, so they are often far above the real values.
	caps bool
}

// thrifts lists the ways in the order in which to try them. Caps slow a query down, so they come first only where its digits are seen.
func (m *Mode) thrifts() []thrift {
	if m.checked == 0 {
		return plainFirst
	}
	return placesFirst
}

var (
	plainFirst = []thrift{
		{24, false}, {20, false}, {18, false}, {16, false}, {22, true}, {20, true}, {18, true}, {16, true}, {14, true}, {12, false}, {12, true},
	}
	placesFirst = []thrift{
		{24, false}, {20, false}, {22, true}, {20, true}, {18, false}, {18, true}, {16, false}, {16, true}, {14, true}, {12, false}, {12, true},
	}
)

// Economise picks the next way to save digits, after a pass has run out of them. It reports whether there is one.
func (m *Mode) Economise() bool {
	thrifts := m.thrifts()
	for next := m.thrift + 1; next < len(thrifts); next++ {
		if m.usesPlaces || thrifts[next].caps && !thrifts[m.thrift].caps {
			m.thrift = next
			return true
		}
	}
	return false
}

// Places is how many places an engine gives a quotient, a root or a float as a numeric. Halves round away from zero.
func (m *Mode) Places() int {
	m.usesPlaces = true
	return m.thrifts()[m.thrift].places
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

// LargestCapped is the limit on sums and quotients where digits are short.
const LargestCapped = 1e15

// ShouldCap reports whether to cap a result. It does not cap if the input itself can be far above the limit: that query is refused.
func (b *Builder) ShouldCap(input, result Bounds) bool {
	return b.thrifts()[b.thrift].caps && input.Magnitude() <= 100*LargestCapped && result.Magnitude() > LargestCapped
}

// Capped limits the bounds to ±LargestCapped, and widens them to hold zero.
func (r Bounds) Capped() Bounds {
	r.Lo, r.Hi = min(max(r.Lo, -LargestCapped), 0), max(min(r.Hi, LargestCapped), 0)
	return r
}

// Capped is e, but fails the statement on a row where isSmallEnough is false.
func (b *Builder) Capped(e, isSmallEnough Expr) Expr {
	return b.Requiring(isSmallEnough, e, Limit("a sum or a quotient of over 10^15 in this query", "cast an operand to double precision"))
}
