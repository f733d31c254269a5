package expr

import "github.com/spotcheck-dev/spotcheck/internal/sql/value"

// MonthRadix is how an interval is packed into one integer, since MySQL has no interval type.
// An interval that can have no months is just its microseconds.
// Any other is span × MonthRadix + months, where the span is in microseconds and counts a month as 30 days.
// Both forms sort as PostgreSQL's intervals do.
const MonthRadix = 10_000_000_000

// IntervalParts is an interval as two integers: its months, and the microseconds besides those.
type IntervalParts struct{ Months, Microseconds Expr }

func (p IntervalParts) constant() (Interval, bool) {
	if m, us := p.Months, p.Microseconds; m.Constant != nil && us.Constant != nil && !m.IsNull() && !us.IsNull() {
		return Interval{m.Constant.Int64(), us.Constant.Int64()}, true
	}
	return Interval{}, false
}

// asNumber returns the integer that an interval is packed into.
func asNumber(e Expr) Expr {
	e.Kind, e.Months, e.Parts, e.GroupKey = value.Bigint, 0, nil, 0
	return e
}

func asInterval(n Expr, months float64) Expr {
	n.Kind, n.Months, n.Measure, n.GroupKey = value.Interval, months, nil, 0
	return n
}

// SpanOfParts is an interval's length in microseconds, counting a month as 30 days.
func (b *Builder) SpanOfParts(p IntervalParts) Expr {
	if IsConstantZero(p.Months) {
		return p.Microseconds
	}
	return b.Add(b.MulInt(p.Months, MicrosecondsPerMonth), p.Microseconds)
}

// MakeInterval packs months and microseconds into an interval.
func (b *Builder) MakeInterval(p IntervalParts) Expr {
	e := asInterval(p.Microseconds, 0)
	if !IsConstantZero(p.Months) {
		if p.Months.Magnitude() >= MonthRadix/2 {
			b.Refuse("judging by the data's range this interval may have too many months: work with extract(epoch FROM x)")
		}
		e = asInterval(b.Add(b.MulInt(b.SpanOfParts(p), MonthRadix), p.Months), max(1, p.Months.Magnitude()))
	}
	e.Parts = &p
	return e
}

// SplitInterval is the inverse of MakeInterval.
func (b *Builder) SplitInterval(e Expr) IntervalParts {
	switch {
	case e.Parts != nil:
		return *e.Parts
	case e.Months == 0:
		return IntervalParts{b.Int(0), asNumber(e)}
	}
	monthsOf := func(n Expr) Expr {
		months := b.AddInt(b.ModInt(b.AddInt(b.ModInt(n, MonthRadix), MonthRadix+MonthRadix/2), MonthRadix), -MonthRadix/2)
		return b.AsBigint(AssumeWithin(months, -e.Months, e.Months))
	}
	microseconds := b.Let(asNumber(e), func(n Expr) Expr {
		return b.DivInt(b.Subtract(n, monthsOf(n)), MonthRadix)
	})
	months := monthsOf(asNumber(e))
	return IntervalParts{months, b.Subtract(microseconds, b.MulInt(months, MicrosecondsPerMonth))}
}

// IntervalSpan is SpanOfParts of an interval. Intervals are compared by it.
func (b *Builder) IntervalSpan(e Expr) Expr { return b.SpanOfParts(b.SplitInterval(e)) }

// withMonths puts an interval in the form that can hold months.
func (b *Builder) withMonths(e Expr) Expr {
	if e.Months > 0 {
		return e
	}
	return asInterval(b.MulInt(asNumber(e), MonthRadix), 1)
}

// CombineIntervals applies op, which is Add or Subtract, to each part of two intervals.
func (b *Builder) CombineIntervals(x Expr, op func(x, y Expr) Expr, y Expr) Expr {
	p, q := b.SplitInterval(x), b.SplitInterval(y)
	return b.MakeInterval(IntervalParts{op(p.Months, q.Months), op(p.Microseconds, q.Microseconds)})
}

// MultiplyInterval is x * factor, for an interval and a number.
func (b *Builder) MultiplyInterval(x, factor Expr) Expr {
	p := b.SplitInterval(x)
	if !factor.Kind.IsInteger() {
		return b.MakeInterval(b.ScaleInterval(p, b.Multiply, factor))
	}
	if !IsConstantZero(p.Months) {
		p.Months = b.Multiply(p.Months, factor)
	}
	return b.MakeInterval(IntervalParts{p.Months, b.Multiply(p.Microseconds, factor)})
}

// ScaleInterval applies op, which is Multiply or Divide, in floats, as PostgreSQL does. A fraction of a month becomes days.
func (b *Builder) ScaleInterval(p IntervalParts, op func(x, y Expr) Expr, by Expr) IntervalParts {
	span := b.ToInteger(op(b.ToFloat(b.SpanOfParts(p)), by), value.Bigint)
	if IsConstantZero(p.Months) {
		return IntervalParts{p.Months, span}
	}
	months := b.ToInteger(b.Trunc(op(b.ToFloat(p.Months), by), 0), value.Integer)
	return IntervalParts{months, b.Subtract(span, b.MulInt(months, MicrosecondsPerMonth))}
}
