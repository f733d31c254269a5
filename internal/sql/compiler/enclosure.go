package compiler

import (
	"math"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// A float sum depends on the order of addition, so honest engines differ in its last digits.
// The query therefore also returns, as hidden columns, what bounds that error, and each output
// that depends on such a sum carries an enclosure: given one honest row, the span in which every
// other honest engine's value lies.
type enclosure func(value.Row) span

// span is a closed range of numbers, perhaps with NULL. It is empty if lo > hi.
type span struct {
	lo, hi    float64
	maybeNull bool
}

var (
	nullSpan = span{lo: math.Inf(1), hi: math.Inf(-1), maybeNull: true}
	anySpan  = span{lo: math.Inf(-1), hi: math.Inf(1), maybeNull: true}
)

// roundoff is the relative error of one float operation.
const roundoff = 0x1p-53

func pointOf(v value.Value) span {
	switch {
	case !v.Valid:
		return nullSpan
	case v == value.Bool(true):
		return span{lo: 1, hi: 1}
	default:
		return span{lo: v.Float64(), hi: v.Float64()}
	}
}

func (s span) admits(v value.Value) bool {
	if !v.Valid {
		return s.maybeNull
	}
	return s.holds(v.Float64())
}

func (s span) holds(x float64) bool { return s.lo <= x && x <= s.hi }
func (s span) isEmpty() bool        { return s.lo > s.hi }
func (s span) isTrue() bool         { return s.lo == 1 }
func (s span) magnitude() float64   { return max(math.Abs(s.lo), math.Abs(s.hi)) }

func (s span) widened(by float64) span {
	if !s.isEmpty() && !math.IsInf(s.magnitude(), 0) {
		s.lo, s.hi = s.lo-by, s.hi+by
	}
	return s
}

// loosened allows for the rounding of the operation that gave s, here and at the engine.
func (s span) loosened() span {
	return s.widened(4*roundoff*s.magnitude() + math.SmallestNonzeroFloat64)
}

func hull(a, b, c, d float64) span {
	if math.IsNaN(a + b + c + d) {
		return anySpan
	}
	return span{lo: min(a, b, c, d), hi: max(a, b, c, d)}
}

func (s span) plus(t span) span  { return span{lo: s.lo + t.lo, hi: s.hi + t.hi} }
func (s span) minus(t span) span { return span{lo: s.lo - t.hi, hi: s.hi - t.lo} }
func (s span) times(t span) span { return hull(s.lo*t.lo, s.lo*t.hi, s.hi*t.lo, s.hi*t.hi) }
func (s span) abs() span         { return span{lo: max(0, s.lo, -s.hi), hi: s.magnitude()} }

func (s span) over(t span) span {
	switch {
	case t.lo == 0 && t.hi == 0:
		return nullSpan
	case t.holds(0):
		return anySpan
	default:
		return hull(s.lo/t.lo, s.lo/t.hi, s.hi/t.lo, s.hi/t.hi)
	}
}

func (s span) sqrt() span {
	if s.hi < 0 {
		return nullSpan
	}
	return span{lo: math.Sqrt(max(s.lo, 0)), hi: math.Sqrt(s.hi), maybeNull: s.lo < 0}
}

func (s span) rounded(places int) span {
	scale := math.Pow10(places)
	s = span{lo: s.lo * scale, hi: s.hi * scale}.loosened()
	return span{lo: math.Ceil(s.lo-0.5) / scale, hi: math.Floor(s.hi+0.5) / scale}
}

// truncated encloses floor, ceil and trunc alike.
func (s span) truncated(places int) span {
	scale := math.Pow10(places)
	s = span{lo: s.lo * scale, hi: s.hi * scale}.loosened()
	return span{lo: math.Floor(s.lo) / scale, hi: math.Ceil(s.hi) / scale}
}

func unchanged(s ...span) span { return s[0] }

func pairwise(f func(x, y span) span) func(...span) span {
	return func(s ...span) span { return f(s[0], s[1]) }
}

// tolerant builds an operation that a float aggregate may feed, and that is NULL if an argument is.
func (b *binder) tolerant(enclose func(...span) span, build func(...expr) expr, args ...expr) expr {
	return b.choosing(func(spans ...span) span {
		if slices.ContainsFunc(spans, span.isEmpty) {
			return nullSpan
		}
		result := enclose(spans...).loosened()
		result.maybeNull = result.maybeNull || slices.ContainsFunc(spans, func(s span) bool { return s.maybeNull })
		return result
	}, build, args...)
}

// choosing builds an operation that a float aggregate may feed, and that treats NULL in its own way.
func (b *binder) choosing(enclose func(...span) span, build func(...expr) expr, args ...expr) expr {
	args = slices.Clone(args)
	if !slices.ContainsFunc(args, func(e expr) bool { return e.encloses != nil }) {
		return build(args...)
	}
	inputs := make([]enclosure, len(args))
	for i := range args {
		inputs[i] = args[i].encloses
		if inputs[i] == nil {
			inputs[i] = b.observe(args[i])
		}
		args[i].encloses = nil
	}
	e := build(args...)
	e.encloses = func(row value.Row) span {
		spans := make([]span, len(inputs))
		for i, input := range inputs {
			spans[i] = input(row)
		}
		return enclose(spans...)
	}
	return e
}

// observe has the query return e as a hidden column, and reads it from the columns so gathered.
func (b *binder) observe(e expr) enclosure {
	if e.constant != nil {
		return func(value.Row) span { return pointOf(*e.constant) }
	}
	at := slices.IndexFunc(b.observed, func(o expr) bool { return o.node.Equal(e.node) })
	if at < 0 {
		at, b.observed = len(b.observed), append(b.observed, e)
	}
	return func(observed value.Row) span { return pointOf(observed[at]) }
}
