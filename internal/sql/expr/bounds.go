package expr

import (
	"math"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Bounds holds every value that an expression can take, in the units of value.Measure.
// The compiler uses it to rule out overflow before a query is sent.
type Bounds struct {
	Lo, Hi float64
	// Least is a lower bound on the magnitude of any value but zero. It bounds quotients.
	Least float64
	// NonFinite says that a value may be NaN or infinite.
	NonFinite bool
}

// Slack is a relative margin that covers the float rounding in one step of arithmetic on bounds.
const Slack = 0x1p-50

// Between returns bounds from lo to hi, widened in case those were rounded.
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

// BoundsOf returns the bounds of a column that has the given statistics.
func BoundsOf(s value.Stats) Bounds {
	r := Between(s.Min, s.Max)
	r.Least, r.NonFinite = s.Least*(1-Slack), s.NonFinite
	if s.Least == 0 {
		r.Least = 1 // there is only zero, so any floor holds
	}
	return r
}

// AssumedBounds returns the bounds that are assumed for a column of a table with no statistics.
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

// StartOfYear returns the Unix time, in seconds, of 1 January of a year.
func StartOfYear(year int) float64 {
	return float64(time.Date(year, 1, 1, 0, 0, 0, 0, time.UTC).Unix())
}

// Magnitude returns the largest absolute value.
func (r Bounds) Magnitude() float64 { return max(math.Abs(r.Lo), math.Abs(r.Hi)) }

// digits returns the most digits that a value can have before the point.
func (r Bounds) digits() int {
	n := 0
	for n < 400 && r.Magnitude() >= math.Pow10(n) {
		n++
	}
	return n
}

// FitsBits reports whether every value fits a signed integer of the given width.
func (r Bounds) FitsBits(bits int) bool {
	limit := math.Ldexp(1, bits-1)
	return r.Hi < limit && (r.Lo > -limit || bits < 64 && r.Lo == -limit)
}

// With sets Least. It also sets NonFinite if r reaches infinity, or if any of the other bounds has it.
func (r Bounds) With(least float64, others ...Bounds) Bounds {
	r.Least, r.NonFinite = least*(1-Slack), r.NonFinite || math.IsInf(r.Magnitude(), 0)
	for _, other := range others {
		r.NonFinite = r.NonFinite || other.NonFinite
	}
	return r
}

// Union returns bounds that hold the values of both r and s.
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

// Summed returns the bounds of a sum of at most rows values.
func (r Bounds) Summed(rows float64) Bounds {
	return r.times(Bounds{Hi: rows, Least: 1}).plus(Bounds{Least: r.Least})
}

// rounded encloses the values after rounding, in any direction, to the given places.
func (r Bounds) rounded(places int) Bounds {
	unit := math.Pow10(-places)
	return Between(math.Floor(r.Lo/unit)*unit, math.Ceil(r.Hi/unit)*unit).With(max(unit, r.Least-unit), r)
}
