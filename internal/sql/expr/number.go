package expr

import (
	"math"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Abs is the absolute value of a number.
func (b *Builder) Abs(x Expr) Expr {
	return b.Enclosed(func(s ...Span) Span { return s[0].abs() }, func(args ...Expr) Expr {
		t := x.Type
		t.Bounds = x.abs()
		t.Wide = t.Kind.IsInteger() && (t.Wide || !t.FitsBits(64))
		if t.Kind.IsInteger() {
			args[0] = b.represent(args[0], t)
		}
		e := b.Make(t, "abs", args...)
		e.FixedScale = x.FixedScale
		return e
	}, x)
}

// Round rounds to so many places. As in PostgreSQL, halves of a numeric go away from zero, and those of a float to the even neighbour.
func (b *Builder) Round(x Expr, places int) Expr {
	return b.RoundWith(x, places, "round", Span.rounded)
}

// Trunc rounds towards zero, to so many places.
func (b *Builder) Trunc(x Expr, places int) Expr {
	return b.RoundWith(x, places, "trunc", Span.Truncated)
}

// RoundWith applies op, which is round, trunc, floor or ceil. enclose is the same operation on a span.
func (b *Builder) RoundWith(x Expr, places int, op tree.Op, enclose func(Span, int) Span) Expr {
	if places < -value.MaxScale || places > value.MaxScale {
		b.Refuse("the number of places must be from -%d to %d", value.MaxScale, value.MaxScale)
	}
	return b.Enclosed(func(s ...Span) Span { return enclose(s[0], places) }, func(args ...Expr) Expr {
		r := x.rounded(places)
		if x.Kind == value.Float {
			return b.Make(Float(r), op, args...)
		}
		working := b.represent(args[0], decimal(max(x.Scale, places), x.Bounds))
		b.requireDigits(r.digits(), working.Scale)
		e := b.Make(decimal(max(places, 0), r), op, working, Part(tree.Number(places)))
		e.FixedScale, e.Rounding = true, x.Rounding.roundedTo(places, x.Scale)
		return e
	}, x)
}

// AtLeast raises n to floor where it is lower. Unlike greatest, it keeps a NULL.
func (b *Builder) AtLeast(n Expr, floor int64) Expr {
	if n.Lo >= float64(floor) {
		return n
	}
	t, args := b.Unify("a lower bound", n, b.Int(floor))
	t.Lo = float64(floor)
	return b.Make(t, tree.AtLeast, args...)
}

// NullOutside is e where it lies from lo to hi, and otherwise NULL.
func (b *Builder) NullOutside(e, lo, hi Expr) Expr { return b.confined(e, lo, hi, b.OnlyIf) }

func (b *Builder) confined(e, lo, hi Expr, keep func(ok, e Expr) Expr) Expr {
	if e.Lo >= lo.Hi && e.Hi <= hi.Lo && !e.NonFinite {
		return e
	}
	kept := b.Let(e, func(e Expr) Expr { return keep(b.IsBetween(e, lo, hi), e) })
	kept.Lo, kept.Hi, kept.NonFinite = min(max(e.Lo, lo.Lo), hi.Hi), max(min(e.Hi, hi.Hi), lo.Lo), false
	return kept
}

// AssumeWithin replaces the bounds of e with ones that the caller knows to hold. Nothing checks them.
func AssumeWithin(e Expr, lo, hi float64) Expr {
	r := Between(lo, hi)
	e.Lo, e.Hi, e.NonFinite = r.Lo, r.Hi, math.IsInf(r.Magnitude(), 0)
	return e
}

// AsBigint casts to bigint a whole number that is known to fit 64 bits.
func (b *Builder) AsBigint(e Expr) Expr {
	if e.Kind.IsInteger() && !e.Wide {
		return e
	}
	return b.represent(e, Type{Kind: value.Bigint})
}
