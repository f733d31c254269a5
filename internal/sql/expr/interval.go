package expr

import "github.com/spotcheck-dev/spotcheck/internal/sql/value"

// MySQL has no interval type, so engines see an interval as one integer. If it can have no months, that is its microseconds.
// Otherwise it is span × MonthRadix + months, where the span counts a month as 30 days. Either form sorts as PostgreSQL's intervals do.
const MonthRadix = 10_000_000_000

// IntervalParts is an interval taken apart. Both are integers, and the microseconds leave the months out.
type IntervalParts struct{ Months, Microseconds Expr }

func (p IntervalParts) constant() (Interval, bool) {
	if m, us := p.Months, p.Microseconds; m.Constant != nil && us.Constant != nil && !m.IsNull() && !us.IsNull() {
		return Interval{m.Constant.Int64(), us.Constant.Int64()}, true
	}
	return Interval{}, false
}

// asNumber is the integer that stands for an interval.
func asNumber(e Expr) Expr {
	e.Kind, e.Months, e.Parts, e.GroupKey = value.Bigint, 0, nil, 0
	return e
}

func asInterval(n Expr, months float64) Expr {
	n.Kind, n.Months, n.Measure, n.GroupKey = value.Interval, months, nil, 0
	return n
}

func (b *Builder) SpanOfParts(p IntervalParts) Expr {
	if IsConstantZero(p.Months) {
		return p.Microseconds
	}
	return b.Add(b.MulInt(p.Months, MicrosecondsPerMonth), p.Microseconds)
}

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

// IntervalSpan is the number by which intervals are compared.
func (b *Builder) IntervalSpan(e Expr) Expr { return b.SpanOfParts(b.SplitInterval(e)) }

// withMonths puts an interval in the form that can hold months.
func (b *Builder) withMonths(e Expr) Expr {
	if e.Months > 0 {
		return e
	}
	return asInterval(b.MulInt(asNumber(e), MonthRadix), 1)
}

// CombineIntervals adds or subtracts two intervals.
func (b *Builder) CombineIntervals(x Expr, op func(x, y Expr) Expr, y Expr) Expr {
	p, q := b.SplitInterval(x), b.SplitInterval(y)
	return b.MakeInterval(IntervalParts{op(p.Months, q.Months), op(p.Microseconds, q.Microseconds)})
}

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

// ScaleInterval multiplies or divides in floats, as PostgreSQL does. What is left of a month becomes days.
func (b *Builder) ScaleInterval(p IntervalParts, op func(x, y Expr) Expr, by Expr) IntervalParts {
	span := b.ToInteger(op(b.ToFloat(b.SpanOfParts(p)), by), value.Bigint)
	if IsConstantZero(p.Months) {
		return IntervalParts{p.Months, span}
	}
	months := b.ToInteger(b.Trunc(op(b.ToFloat(p.Months), by), 0), value.Integer)
	return IntervalParts{months, b.Subtract(span, b.MulInt(months, MicrosecondsPerMonth))}
}
