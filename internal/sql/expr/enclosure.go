package expr

import (
	"math"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// enclosure bounds a value that depends on a float sum, whose last digits depend on the order of addition.
// The query returns hidden columns that bound the rounding error.
// Given those columns from one honest engine, an enclosure returns the span that holds every other honest engine's value.
type enclosure func(value.Row) Span

// Span is a closed range of numbers, perhaps with NULL. It is empty if Lo > Hi.
type Span struct {
	Lo, Hi    float64
	MaybeNull bool
}

var (
	nullSpan = Span{Lo: math.Inf(1), Hi: math.Inf(-1), MaybeNull: true}
	anySpan  = Span{Lo: math.Inf(-1), Hi: math.Inf(1), MaybeNull: true}
)

// Roundoff is the relative error of one float operation.
const Roundoff = 0x1p-53

func pointOf(v value.Value) Span {
	switch {
	case !v.Valid:
		return nullSpan
	case v == value.Bool(true):
		return Span{Lo: 1, Hi: 1}
	default:
		return Span{Lo: v.Float64(), Hi: v.Float64()}
	}
}

// Admits reports whether v, which may be NULL, is in the span.
func (s Span) Admits(v value.Value) bool {
	if !v.Valid {
		return s.MaybeNull
	}
	return s.Contains(v.Float64())
}

// Contains reports whether x is in the span.
func (s Span) Contains(x float64) bool { return s.Lo <= x && x <= s.Hi }
func (s Span) isEmpty() bool           { return s.Lo > s.Hi }
func (s Span) isTrue() bool            { return s.Lo == 1 }
func (s Span) magnitude() float64      { return max(math.Abs(s.Lo), math.Abs(s.Hi)) }

// Widened moves both ends outwards by the given amount.
func (s Span) Widened(by float64) Span {
	if !s.isEmpty() && !math.IsInf(s.magnitude(), 0) {
		s.Lo, s.Hi = s.Lo-by, s.Hi+by
	}
	return s
}

// Loosened widens s to allow for the rounding of one float operation, both here and at the engine.
func (s Span) Loosened() Span {
	return s.Widened(4*Roundoff*s.magnitude() + math.SmallestNonzeroFloat64)
}

func hull(a, b, c, d float64) Span {
	if math.IsNaN(a + b + c + d) {
		return anySpan
	}
	return Span{Lo: min(a, b, c, d), Hi: max(a, b, c, d)}
}

func (s Span) plus(t Span) Span  { return Span{Lo: s.Lo + t.Lo, Hi: s.Hi + t.Hi} }
func (s Span) minus(t Span) Span { return Span{Lo: s.Lo - t.Hi, Hi: s.Hi - t.Lo} }
func (s Span) times(t Span) Span { return hull(s.Lo*t.Lo, s.Lo*t.Hi, s.Hi*t.Lo, s.Hi*t.Hi) }
func (s Span) abs() Span         { return Span{Lo: max(0, s.Lo, -s.Hi), Hi: s.magnitude()} }

func (s Span) dividedBy(t Span) Span {
	switch {
	case t.Lo == 0 && t.Hi == 0:
		return nullSpan
	case t.Contains(0):
		return anySpan
	default:
		return hull(s.Lo/t.Lo, s.Lo/t.Hi, s.Hi/t.Lo, s.Hi/t.Hi)
	}
}

// Sqrt returns the span of the square roots. A negative number gives NULL.
func (s Span) Sqrt() Span {
	if s.Hi < 0 {
		return nullSpan
	}
	return Span{Lo: math.Sqrt(max(s.Lo, 0)), Hi: math.Sqrt(s.Hi), MaybeNull: s.Lo < 0}
}

func (s Span) rounded(places int) Span {
	scale := math.Pow10(places)
	s = Span{Lo: s.Lo * scale, Hi: s.Hi * scale}.Loosened()
	return Span{Lo: math.Ceil(s.Lo-0.5) / scale, Hi: math.Floor(s.Hi+0.5) / scale}
}

// Truncated returns a span that holds the results of floor, ceil and trunc to so many places.
func (s Span) Truncated(places int) Span {
	scale := math.Pow10(places)
	s = Span{Lo: s.Lo * scale, Hi: s.Hi * scale}.Loosened()
	return Span{Lo: math.Floor(s.Lo) / scale, Hi: math.Ceil(s.Hi) / scale}
}

func unchanged(s ...Span) Span { return s[0] }

func pairwise(f func(x, y Span) Span) func(...Span) Span {
	return func(s ...Span) Span { return f(s[0], s[1]) }
}

// Enclosed builds an operation that is NULL if any argument is.
// If an argument has an enclosure, so does the result: enclose computes its span from the spans of the arguments.
func (b *Builder) Enclosed(enclose func(...Span) Span, build func(...Expr) Expr, args ...Expr) Expr {
	return b.enclosedWithNulls(func(spans ...Span) Span {
		if slices.ContainsFunc(spans, Span.isEmpty) {
			return nullSpan
		}
		result := enclose(spans...).Loosened()
		result.MaybeNull = result.MaybeNull || slices.ContainsFunc(spans, func(s Span) bool { return s.MaybeNull })
		return result
	}, build, args...)
}

// enclosedWithNulls is Enclosed for an operation that has its own rule for NULL, such as coalesce.
func (b *Builder) enclosedWithNulls(enclose func(...Span) Span, build func(...Expr) Expr, args ...Expr) Expr {
	args = slices.Clone(args)
	if !slices.ContainsFunc(args, func(e Expr) bool { return e.Enclosure != nil }) {
		return build(args...)
	}
	inputs := make([]enclosure, len(args))
	for i := range args {
		inputs[i] = args[i].Enclosure
		if inputs[i] == nil {
			inputs[i] = b.Observe(args[i])
		}
		args[i].Enclosure = nil
	}
	e := build(args...)
	e.Enclosure = func(row value.Row) Span {
		spans := make([]Span, len(inputs))
		for i, input := range inputs {
			spans[i] = input(row)
		}
		return enclose(spans...)
	}
	return e
}

// Observe makes the query return e as a hidden column, and returns an enclosure that reads that column.
func (b *Builder) Observe(e Expr) enclosure {
	if e.Constant != nil {
		return func(value.Row) Span { return pointOf(*e.Constant) }
	}
	at := slices.IndexFunc(b.Observed, func(o Expr) bool { return o.Node.Equal(e.Node) })
	if at < 0 {
		at, b.Observed = len(b.Observed), append(b.Observed, e)
	}
	return func(observed value.Row) Span { return pointOf(observed[at]) }
}
