package expr

import (
	"math"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Bounds encloses every value that an expression can take, measured as value.Stats measures.
// It is how overflow is ruled out before dispatch.
type Bounds struct {
	Lo, Hi float64
	// Least is at most the smallest magnitude other than zero. It bounds quotients.
	Least     float64
	NonFinite bool
}

// Slack covers the rounding of the few float operations behind one step of bounds arithmetic.
const Slack = 0x1p-50

// Between encloses lo to hi, allowing for their having been rounded.
func Between(lo, hi float64) Bounds {
	if math.IsNaN(lo) || math.IsNaN(hi) {
		lo, hi = math.Inf(-1), math.Inf(1)
	}
	return Bounds{Lo: lo - roundingOf(lo), Hi: hi + roundingOf(hi)}
}

func roundingOf(x float64) float64 {
	if x == math.Trunc(x) && math.Abs(x) < 1<<53 || math.IsInf(x, 0) {
		return 0
	}
	return math.Abs(x) * Slack
}

func BoundsOf(s value.Stats) Bounds {
	r := Between(s.Min, s.Max)
	r.Least, r.NonFinite = s.Least*(1-Slack), s.NonFinite
	if s.Least == 0 {
		r.Least = 1 // there is only zero, so any floor holds
	}
	return r
}

// AssumedBounds stands in for statistics on a table that Spotcheck did not publish.
func AssumedBounds(t value.Type) Bounds {
	switch {
	case t.Kind.IsInteger():
		limit := math.Ldexp(1, t.Kind.Bits()-1)
		return Bounds{Lo: -limit, Hi: limit - 1}
	case t.Kind == value.Numeric && t.Precision > 0:
		limit := math.Pow10(t.Precision-t.Scale) * (1 - Slack)
		return Bounds{Lo: -limit, Hi: limit}
	case t.Kind.IsNumber():
		return Bounds{Lo: -1e15, Hi: 1e15, Least: 1e-15}
	case t.Kind.IsTime():
		return Bounds{Lo: StartOfYear(1800), Hi: StartOfYear(2300)}
	default:
		return Bounds{Hi: 1000}
	}
}

func StartOfYear(year int) float64 {
	return float64(time.Date(year, 1, 1, 0, 0, 0, 0, time.UTC).Unix())
}

func (r Bounds) Magnitude() float64 { return max(math.Abs(r.Lo), math.Abs(r.Hi)) }

// digits is how many digits can stand before the point.
func (r Bounds) digits() int {
	n := 0
	for n < 400 && r.Magnitude() >= math.Pow10(n) {
		n++
	}
	return n
}

func (r Bounds) FitsBits(bits int) bool {
	limit := math.Ldexp(1, bits-1)
	return r.Hi < limit && (r.Lo > -limit || bits < 64 && r.Lo == -limit)
}

func (r Bounds) With(least float64, others ...Bounds) Bounds {
	r.Least, r.NonFinite = least*(1-Slack), r.NonFinite || math.IsInf(r.Magnitude(), 0)
	for _, other := range others {
		r.NonFinite = r.NonFinite || other.NonFinite
	}
	return r
}

func (r Bounds) Union(s Bounds) Bounds {
	return Bounds{Lo: min(r.Lo, s.Lo), Hi: max(r.Hi, s.Hi)}.With(min(r.Least, s.Least), r, s)
}

func (r Bounds) negated() Bounds {
	r.Lo, r.Hi = -r.Hi, -r.Lo
	return r
}

func (r Bounds) abs() Bounds {
	r.Lo, r.Hi = max(0, r.Lo, -r.Hi), r.Magnitude()
	return r
}

func (r Bounds) plus(s Bounds) Bounds {
	least := min(r.Least, s.Least)
	if r.Lo < 0 || s.Lo < 0 {
		least *= 0x1p-53 // what cancellation can leave
	}
	return Between(r.Lo+s.Lo, r.Hi+s.Hi).With(least, r, s)
}

func (r Bounds) minus(s Bounds) Bounds { return r.plus(s.negated()) }

func (r Bounds) times(s Bounds) Bounds {
	a, b, c, d := r.Lo*s.Lo, r.Lo*s.Hi, r.Hi*s.Lo, r.Hi*s.Hi
	return Between(min(a, b, c, d), max(a, b, c, d)).With(r.Least*s.Least, r, s)
}

// dividedBy divides by the values of s other than zero.
func (r Bounds) dividedBy(s Bounds) Bounds {
	most := 1 / max(s.Least, s.Lo, -s.Hi) * (1 + Slack)
	inverse := Bounds{Lo: -most, Hi: most, Least: 1 / max(s.Magnitude(), s.Least), NonFinite: s.NonFinite}
	if s.Lo >= 0 {
		inverse.Lo = 0
	}
	return r.times(inverse)
}

// Summed bounds the sum of up to rows values.
func (r Bounds) Summed(rows float64) Bounds {
	return r.times(Bounds{Hi: rows, Least: 1}).plus(Bounds{Least: r.Least})
}

// rounded encloses the values after rounding, in any direction, to the given places.
func (r Bounds) rounded(places int) Bounds {
	unit := math.Pow10(-places)
	return Between(math.Floor(r.Lo/unit)*unit, math.Ceil(r.Hi/unit)*unit).With(max(unit, r.Least-unit), r)
}
