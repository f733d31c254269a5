package compiler

import (
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// MySQL has no interval type, so engines see an interval as one integer. If it can have no months, that is its microseconds.
// Otherwise it is span × monthRadix + months, where the span counts a month as 30 days. Either form sorts as PostgreSQL's intervals do.
const monthRadix = 10_000_000_000

// intervalParts is an interval taken apart. Both are integers, and the microseconds leave the months out.
type intervalParts struct{ months, microseconds expr }

func (p intervalParts) constant() (interval, bool) {
	if m, us := p.months, p.microseconds; m.constant != nil && us.constant != nil && !m.isNull() && !us.isNull() {
		return interval{m.constant.Int64(), us.constant.Int64()}, true
	}
	return interval{}, false
}

func isConstantZero(e expr) bool { return e.constant != nil && *e.constant == value.Int(0) }

// asNumber is the integer that stands for an interval.
func asNumber(e expr) expr {
	e.kind, e.months, e.parts, e.key = value.Bigint, 0, nil, 0
	return e
}

func asInterval(n expr, months float64) expr {
	n.kind, n.months, n.measure, n.key = value.Interval, months, nil, 0
	return n
}

func (b *binder) span(p intervalParts) expr {
	if isConstantZero(p.months) {
		return p.microseconds
	}
	return b.add(b.times(p.months, microsecondsPerMonth), p.microseconds)
}

func (b *binder) intervalOf(p intervalParts) expr {
	e := asInterval(p.microseconds, 0)
	if !isConstantZero(p.months) {
		if p.months.magnitude() >= monthRadix/2 {
			b.refuse("judging by the data's range this interval may have too many months: work with extract(epoch FROM x)")
		}
		e = asInterval(b.add(b.times(b.span(p), monthRadix), p.months), max(1, p.months.magnitude()))
	}
	e.parts = &p
	return e
}

func (b *binder) partsOf(e expr) intervalParts {
	switch {
	case e.parts != nil:
		return *e.parts
	case e.months == 0:
		return intervalParts{b.whole(0), asNumber(e)}
	}
	monthsOf := func(n expr) expr {
		months := b.plus(b.rest(b.plus(b.rest(n, monthRadix), monthRadix+monthRadix/2), monthRadix), -monthRadix/2)
		return b.asBigint(knownWithin(months, -e.months, e.months))
	}
	microseconds := b.let(asNumber(e), func(n expr) expr {
		return b.per(b.subtract(n, monthsOf(n)), monthRadix)
	})
	months := monthsOf(asNumber(e))
	return intervalParts{months, b.subtract(microseconds, b.times(months, microsecondsPerMonth))}
}

// spanOf is the number by which intervals are compared.
func (b *binder) spanOf(e expr) expr { return b.span(b.partsOf(e)) }

// withMonths puts an interval in the form that can hold months.
func (b *binder) withMonths(e expr) expr {
	if e.months > 0 {
		return e
	}
	return asInterval(b.times(asNumber(e), monthRadix), 1)
}

// combined adds or subtracts two intervals.
func (b *binder) combined(x expr, op func(*binder, expr, expr) expr, y expr) expr {
	p, q := b.partsOf(x), b.partsOf(y)
	return b.intervalOf(intervalParts{op(b, p.months, q.months), op(b, p.microseconds, q.microseconds)})
}

func (b *binder) multipliedInterval(x, factor expr) expr {
	p := b.partsOf(x)
	if !factor.kind.IsInteger() {
		return b.intervalOf(b.scaled(p, (*binder).multiply, factor))
	}
	if !isConstantZero(p.months) {
		p.months = b.multiply(p.months, factor)
	}
	return b.intervalOf(intervalParts{p.months, b.multiply(p.microseconds, factor)})
}

// scaled multiplies or divides in floats, as PostgreSQL does. What is left of a month becomes days.
func (b *binder) scaled(p intervalParts, op func(*binder, expr, expr) expr, by expr) intervalParts {
	span := b.toInteger(op(b, b.toFloat(b.span(p)), by), value.Bigint)
	if isConstantZero(p.months) {
		return intervalParts{p.months, span}
	}
	months := b.toInteger(b.trunc(op(b, b.toFloat(p.months), by), 0), value.Integer)
	return intervalParts{months, b.subtract(span, b.times(months, microsecondsPerMonth))}
}

// scaledWithin is scaled, for a result that is known to be no larger than an interval of type t.
func (b *binder) scaledWithin(p intervalParts, op func(*binder, expr, expr) expr, by expr, t typ) expr {
	longest := t.magnitude() + 1
	p = b.scaled(p, op, by)
	if t.months > 0 {
		longest = longest/monthRadix + (t.months+1)*microsecondsPerMonth
		p.months = knownWithin(p.months, -t.months, t.months)
	}
	return b.intervalOf(intervalParts{p.months, knownWithin(p.microseconds, -longest, longest)})
}

// justifyDays turns each 30 days into a month.
func (b *binder) justifyDays(x expr) expr {
	span := b.spanOf(x)
	return b.intervalOf(intervalParts{b.per(span, microsecondsPerMonth), b.rest(span, microsecondsPerMonth)})
}

// intervalField is extract. Like field, it gives seconds and epochs in microseconds.
func (b *binder) intervalField(name string, x expr) expr {
	const secondsPerYear = 31_557_600 // 365.25 days
	p := b.partsOf(x)
	years, months := b.per(p.months, 12), b.rest(p.months, 12)
	if x.months == 0 { // they are 0, or NULL
		years = b.times(p.microseconds, 0)
		months = years
	}
	switch name {
	case "year":
		return years
	case "month":
		return months
	case "day":
		return b.per(p.microseconds, microsecondsPerDay)
	case "hour":
		return b.per(b.rest(p.microseconds, microsecondsPerDay), microsecondsPerHour)
	case "minute":
		return b.per(b.rest(p.microseconds, microsecondsPerHour), microsecondsPerMinute)
	case "second":
		return b.rest(p.microseconds, microsecondsPerMinute)
	}
	if x.months == 0 {
		return p.microseconds
	}
	return b.add(b.times(years, secondsPerYear*microsecondsPerSecond), b.span(intervalParts{months, p.microseconds}))
}

// intervalText is as PostgreSQL writes it: 1 year 2 mons 3 days 04:05:06.
func (b *binder) intervalText(x expr) expr {
	p, nothing := b.partsOf(x), b.string("")
	e := b.letBoth(p.months, p.microseconds, func(months, microseconds expr) expr {
		// A positive part has a plus sign if the part before it is negative.
		piece := func(n, afterNegative, digits expr) expr {
			sign := b.choose(b.isNegative(n), b.string(" -"), afterNegative, b.string(" +"), b.string(" "))
			return b.choose(b.isZero(n), nothing, b.concatenate(sign, digits))
		}
		counted := func(n expr, unit string) expr {
			return b.concatenate(b.toText(b.abs(n)), b.choose(b.equal(n, b.whole(1)), b.string(" "+unit), b.string(" "+unit+"s")))
		}
		never, days, clock := b.literal(boolean, value.Bool(false)), b.per(microseconds, microsecondsPerDay), b.rest(microseconds,
			microsecondsPerDay)
		pieces := []expr{
			piece(days, b.isNegative(months), counted(days, "day")),
			piece(clock, b.and(b.isNegative(months), b.isZero(days)), b.clockText(b.abs(clock))),
		}
		if x.months > 0 {
			years, rest := b.per(months, 12), b.rest(months, 12)
			pieces = slices.Insert(pieces, 0, piece(years, never, counted(years, "year")), piece(rest, never, counted(rest, "mon")))
		}
		return b.choose(b.and(b.isZero(months), b.isZero(microseconds)), b.string("00:00:00"), b.substring([]expr{b.join(pieces...), b.whole(2)}))
	})
	e.hi = min(e.hi, 100)
	return e
}

// withIntervalsAsText is the last step of a query that returns intervals.
func (b *binder) withIntervalsAsText(q query) query {
	if !slices.ContainsFunc(q.outputs, func(out column) bool { return out.kind == value.Interval }) {
		return q
	}
	q = b.wrapped(q)
	q.unestimable = "an interval"
	for i, out := range q.outputs {
		if out.kind == value.Interval {
			q.outputs[i].node = b.intervalText(out.expr).node
		}
	}
	return q
}
