package expr

import (
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Not every engine has infinity, so a date or a timestamp that may be infinite is held as an integer: see value.Endless.

func asMicroseconds(e Expr) Expr {
	e.Kind, e.Meaning, e.GroupKey, e.Measure = value.Bigint, value.Meaning{}, 0, nil
	return e
}

func asEndless(microseconds Expr, of value.Kind) Expr {
	microseconds.Kind, microseconds.Meaning = EndlessKind, value.Meaning{Class: value.Endless, Of: of}
	return microseconds
}

// toEndless converts a time for use beside one that may be infinite. It must not need rounding to a day.
func (b *Builder) toEndless(t Expr, of value.Kind) Expr {
	if b.crossesZones(t.Finite(), of) {
		t = b.Cast(t, of)
	}
	if t.Kind != EndlessKind {
		t = b.EpochMicroseconds(t)
	}
	return asEndless(t, of)
}

// IsFinite is isfinite(t).
func (b *Builder) IsFinite(t Expr) Expr {
	if t.Kind != EndlessKind {
		return b.OnlyIf(b.IsNotNull(t), b.Literal(Boolean, value.Bool(true)))
	}
	return b.Less(b.Abs(asMicroseconds(t)), b.Int(value.Forever))
}

// Finite is a time as its plain kind. It fails on infinity.
func (b *Builder) Finite(t Expr) Expr {
	return b.FiniteOr(t, Limit("this operation on infinity", "test the time with isfinite first"))
}

// FiniteOr is Finite with a fault of its own, which it raises only where none of the operation's other arguments is NULL.
func (b *Builder) FiniteOr(t Expr, f plan.Fault, others ...Expr) Expr {
	if t.Kind != EndlessKind {
		return t
	}
	return b.FailsIf(b.WhereGiven(b.Not(b.IsFinite(t)), others...), b.whereFinite(t), f)
}

func (b *Builder) fromMicroseconds(n Expr, kind value.Kind) Expr {
	t := Type{Kind: value.Timestamp, Bounds: Bounds{Lo: CalendarStart, Hi: calendarEnd - 1}}
	n = AssumeWithin(n, t.Lo*MicrosecondsPerSecond, t.Hi*MicrosecondsPerSecond)
	return b.relabel(b.Make(t, tree.AddMicroseconds, b.Epoch(value.Timestamp), n), kind)
}

func (b *Builder) whereFinite(t Expr) Expr {
	return b.fromMicroseconds(b.OnlyIf(b.IsFinite(t), asMicroseconds(t)), t.Meaning.Of)
}

// KeepingInfinity applies a function from times to times, whose value at each infinity is that infinity.
// others are the function's other arguments, which may be NULL.
func (b *Builder) KeepingInfinity(t Expr, f func(t Expr) Expr, others ...Expr) Expr {
	if t.Kind != EndlessKind {
		return f(t)
	}
	finite := f(b.whereFinite(t))
	isInfinite := b.WhereGiven(b.Not(b.IsFinite(t)), others...)
	return asEndless(b.Case(isInfinite, asMicroseconds(t), b.EpochMicroseconds(finite)), finite.Kind)
}

func (b *Builder) castEndless(t Expr, to value.Kind) Expr {
	switch {
	case !to.IsTime():
		return b.Cast(b.Finite(t), to)
	case to == value.Date && t.Meaning.Of != value.Date, b.crossesZones(t.Meaning.Of, to):
		return b.KeepingInfinity(t, func(t Expr) Expr { return b.Cast(t, to) })
	default:
		return asEndless(t, to)
	}
}

// endlessText writes infinity as a word, and any other time with write.
func (b *Builder) endlessText(t Expr, write func(Expr) Expr) Expr {
	return b.Let(t, func(t Expr) Expr {
		is := func(n int64) Expr { return b.Equal(asMicroseconds(t), b.Int(n)) }
		return b.Case(is(value.Forever), b.Text("infinity"), is(-value.Forever), b.Text("-infinity"), write(b.whereFinite(t)))
	})
}
