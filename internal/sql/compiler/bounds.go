package compiler

import (
	"math"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// bounds encloses every value that an expression can take, measured as value.Stats measures.
// It is how overflow is ruled out before dispatch.
type bounds struct {
	lo, hi float64
	// least is at most the smallest magnitude other than zero. It bounds quotients.
	least     float64
	nonFinite bool
}

// slop covers the rounding of the few float operations behind one step of bounds arithmetic.
const slop = 0x1p-50

// between encloses lo to hi, allowing for their having been rounded.
func between(lo, hi float64) bounds {
	if math.IsNaN(lo) || math.IsNaN(hi) {
		lo, hi = math.Inf(-1), math.Inf(1)
	}
	return bounds{lo: lo - roundingOf(lo), hi: hi + roundingOf(hi)}
}

func roundingOf(x float64) float64 {
	if x == math.Trunc(x) && math.Abs(x) < 1<<53 || math.IsInf(x, 0) {
		return 0
	}
	return math.Abs(x) * slop
}

func boundsOf(s value.Stats) bounds {
	r := between(s.Min, s.Max)
	r.least, r.nonFinite = s.Least*(1-slop), s.NonFinite
	if s.Least == 0 {
		r.least = 1 // there is only zero, so any floor holds
	}
	return r
}

// assumedBounds stands in for statistics on a table that Spotcheck did not publish.
func assumedBounds(t value.Type) bounds {
	switch {
	case t.Kind.IsInteger():
		limit := math.Ldexp(1, t.Kind.Bits()-1)
		return bounds{lo: -limit, hi: limit - 1}
	case t.Kind == value.Numeric && t.Precision > 0:
		limit := math.Pow10(t.Precision-t.Scale) * (1 - slop)
		return bounds{lo: -limit, hi: limit}
	case t.Kind.IsNumber():
		return bounds{lo: -1e15, hi: 1e15, least: 1e-15}
	case t.Kind.IsTime():
		return bounds{lo: startOfYear(1800), hi: startOfYear(2300)}
	default:
		return bounds{hi: 1000}
	}
}

func startOfYear(year int) float64 {
	return float64(time.Date(year, 1, 1, 0, 0, 0, 0, time.UTC).Unix())
}

func (r bounds) magnitude() float64 { return max(math.Abs(r.lo), math.Abs(r.hi)) }

// digits is how many digits can stand before the point.
func (r bounds) digits() int {
	n := 0
	for n < 400 && r.magnitude() >= math.Pow10(n) {
		n++
	}
	return n
}

func (r bounds) fitsBits(bits int) bool {
	limit := math.Ldexp(1, bits-1)
	return r.hi < limit && (r.lo > -limit || bits < 64 && r.lo == -limit)
}

func (r bounds) with(least float64, others ...bounds) bounds {
	r.least, r.nonFinite = least*(1-slop), r.nonFinite || math.IsInf(r.magnitude(), 0)
	for _, other := range others {
		r.nonFinite = r.nonFinite || other.nonFinite
	}
	return r
}

func (r bounds) union(s bounds) bounds {
	return bounds{lo: min(r.lo, s.lo), hi: max(r.hi, s.hi)}.with(min(r.least, s.least), r, s)
}

func (r bounds) negated() bounds {
	r.lo, r.hi = -r.hi, -r.lo
	return r
}

func (r bounds) abs() bounds {
	r.lo, r.hi = max(0, r.lo, -r.hi), r.magnitude()
	return r
}

func (r bounds) plus(s bounds) bounds {
	least := min(r.least, s.least)
	if r.lo < 0 || s.lo < 0 {
		least *= 0x1p-53 // what cancellation can leave
	}
	return between(r.lo+s.lo, r.hi+s.hi).with(least, r, s)
}

func (r bounds) minus(s bounds) bounds { return r.plus(s.negated()) }

func (r bounds) times(s bounds) bounds {
	a, b, c, d := r.lo*s.lo, r.lo*s.hi, r.hi*s.lo, r.hi*s.hi
	return between(min(a, b, c, d), max(a, b, c, d)).with(r.least*s.least, r, s)
}

// over divides by the values of s other than zero.
func (r bounds) over(s bounds) bounds {
	most := 1 / max(s.least, s.lo, -s.hi) * (1 + slop)
	inverse := bounds{lo: -most, hi: most, least: 1 / max(s.magnitude(), s.least), nonFinite: s.nonFinite}
	if s.lo >= 0 {
		inverse.lo = 0
	}
	return r.times(inverse)
}

// summed bounds the sum of up to rows values.
func (r bounds) summed(rows float64) bounds {
	return r.times(bounds{hi: rows, least: 1}).plus(bounds{least: r.least})
}

// rounded encloses the values after rounding, in any direction, to the given places.
func (r bounds) rounded(places int) bounds {
	unit := math.Pow10(-places)
	return between(math.Floor(r.lo/unit)*unit, math.Ceil(r.hi/unit)*unit).with(max(unit, r.least-unit), r)
}
