package compiler

import (
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// A date or a timestamp that would leave the years 1 to 9999 is NULL, since not every engine has any other.
var calendarStart, calendarEnd = startOfYear(1), startOfYear(10000)

func isTemporal(e expr) bool {
	return e.kind.IsTime() || e.kind == value.TimeOfDay || e.kind == value.Interval
}

// temporalSum binds + and - where an operand is a date, a time, a timestamp or an interval.
func (b *binder) temporalSum(op string, x, y expr) expr {
	if op == "+" && (y.kind.IsTime() || y.kind == value.TimeOfDay && !x.kind.IsTime() || !isTemporal(x)) {
		x, y = y, x
	}
	// As in PostgreSQL, a bare literal that is added is an interval, and one that is subtracted is like the other operand.
	if op == "+" {
		y = b.settle(y, value.Interval)
	}
	x, y = b.settle(x, y.kind), b.settle(y, x.kind)
	sign := b.whole(1)
	if op == "-" {
		sign = b.whole(-1)
	}
	switch {
	case x.kind == value.Interval && y.kind == value.Interval && op == "+":
		return b.combined(x, (*binder).add, y)
	case x.kind == value.Interval && y.kind == value.Interval:
		return b.combined(x, (*binder).subtract, y)
	case x.kind.IsTime() && y.kind == value.Interval:
		return b.addInterval(x, b.partsOf(b.multipliedInterval(y, sign)))
	case x.kind == value.TimeOfDay && y.kind == value.Interval:
		return b.timeOfDay(b.add(b.sinceMidnight(x), b.multiply(sign, b.partsOf(y).microseconds)))
	case x.kind.IsTime() && y.kind == value.TimeOfDay:
		return b.addMicroseconds(b.asTimestamp(x), b.multiply(sign, b.sinceMidnight(y)))
	case x.kind == value.Date && y.kind.IsInteger():
		return b.addDays(x, b.multiply(sign, y))
	case x.kind == value.Date && y.kind == value.Date && op == "-":
		return b.make(integer((x.lo-y.hi)/secondsPerDay, (x.hi-y.lo)/secondsPerDay), tree.DaysBetween, x, y)
	case x.kind.IsTime() && y.kind.IsTime() && op == "-":
		return b.duration(b.subtract(b.epochMicroseconds(x), b.epochMicroseconds(y)))
	case x.kind == value.TimeOfDay && y.kind == value.TimeOfDay && op == "-":
		return b.duration(b.subtract(b.sinceMidnight(x), b.sinceMidnight(y)))
	}
	b.unsupported(x.String()+" "+op+" "+y.String(), "")
	return expr{}
}

func (b *binder) duration(microseconds expr) expr {
	return b.intervalOf(intervalParts{b.whole(0), microseconds})
}

func (b *binder) asTimestamp(t expr) expr {
	if t.kind == value.Date {
		return b.cast(t, value.Timestamp)
	}
	return t
}

// instant is a constant date or timestamp.
func (b *binder) instant(kind value.Kind, t time.Time) expr {
	v, err := value.Instant(kind, t)
	if err != nil {
		b.refuse("this is %v", err)
	}
	return b.literal(typ{kind: kind}, v)
}

func (b *binder) epoch(kind value.Kind) expr { return b.instant(kind, time.Unix(0, 0)) }

func (b *binder) epochMicroseconds(t expr) expr {
	return b.asBigint(knownWithin(b.field("epoch", t), t.lo*microsecondsPerSecond, (t.hi+1)*microsecondsPerSecond))
}

func (b *binder) sinceMidnight(t expr) expr {
	return b.let(t, func(t expr) expr {
		minutes := b.add(b.times(b.field("hour", t), 60), b.field("minute", t))
		return b.add(b.times(minutes, microsecondsPerMinute), b.field("second", t))
	})
}

// timeOfDay wraps round midnight.
func (b *binder) timeOfDay(microseconds expr) expr {
	return b.cast(b.addMicroseconds(b.epoch(value.Timestamp), b.rest(microseconds, microsecondsPerDay)), value.TimeOfDay)
}

func areConstant(x, y expr) bool {
	return x.constant != nil && y.constant != nil && !x.isNull() && !y.isNull()
}

// shift applies op to t and n. Each unit of n moves t by about so many seconds, and the whole move is within drift of that.
// stays says whether the result would be within the calendar.
func (b *binder) shift(op tree.Op, t, n expr, seconds, drift float64, stays func(t, n expr) expr) expr {
	moved := t.typ
	moved.lo, moved.hi = t.lo+n.lo*seconds-drift, t.hi+n.hi*seconds+drift
	if (moved.hi < calendarStart || moved.lo >= calendarEnd) && !t.isNull() {
		b.refuse("judging by the data's range this falls outside the years 1 to 9999")
	}
	apply := func(t, n expr) expr {
		longest := (calendarEnd - calendarStart) / seconds
		if n = b.asBigint(knownWithin(n, max(n.lo, -longest), min(n.hi, longest))); op != tree.AddMicroseconds {
			n = b.offset(n)
		}
		return b.make(moved, op, t, n)
	}
	if moved.lo >= calendarStart && moved.hi < calendarEnd {
		return apply(t, n)
	}
	moved.lo, moved.hi = max(moved.lo, calendarStart), min(moved.hi, calendarEnd-1)
	return b.letBoth(t, n, func(t, n expr) expr { return apply(t, b.onlyIf(stays(t, n), n)) })
}

func (b *binder) addDays(t, days expr) expr {
	if areConstant(t, days) && days.fitsBits(32) {
		return b.instant(t.kind, t.constant.Time().AddDate(0, 0, int(days.constant.Int64())))
	}
	return b.shift(tree.AddDays, t, days, secondsPerDay, 0, func(t, days expr) expr {
		sinceEpoch := b.add(b.temporalSum("-", t, b.epoch(value.Date)), days)
		return b.isBetween(sinceEpoch, b.whole(int64(calendarStart/secondsPerDay)), b.whole(int64(calendarEnd/secondsPerDay)-1))
	})
}

// addMonths keeps the day of the month, or takes the last day of a shorter month.
func (b *binder) addMonths(t, months expr) expr {
	const averageMonth, drift = 30.436875 * secondsPerDay, 6 * secondsPerDay
	if areConstant(t, months) && months.fitsBits(32) {
		from := t.constant.Time()
		to := from.AddDate(0, int(months.constant.Int64()), 0)
		if to.Day() != from.Day() {
			to = to.AddDate(0, 0, -to.Day())
		}
		return b.instant(t.kind, to)
	}
	return b.shift(tree.AddMonths, t, months, averageMonth, drift, func(t, months expr) expr {
		return b.isBetween(b.add(b.monthNumber(t), months), b.whole(1*12+1), b.whole(9999*12+12))
	})
}

func (b *binder) monthNumber(t expr) expr {
	return b.add(b.times(b.field("year", t), 12), b.field("month", t))
}

func (b *binder) addMicroseconds(t, n expr) expr {
	if areConstant(t, n) && n.fitsBits(62) {
		return b.instant(t.kind, time.UnixMicro(t.constant.Time().UnixMicro()+n.constant.Int64()))
	}
	return b.shift(tree.AddMicroseconds, t, n, 1.0/microsecondsPerSecond, 1, func(t, n expr) expr {
		first, last := int64(calendarStart)*microsecondsPerSecond, int64(calendarEnd)*microsecondsPerSecond-1
		return b.isBetween(b.add(b.epochMicroseconds(t), n), b.whole(first), b.whole(last))
	})
}

func (b *binder) addInterval(t expr, by intervalParts) expr {
	t = b.asTimestamp(t)
	if !isConstantZero(by.months) {
		t = b.addMonths(t, by.months)
	}
	if isConstantZero(by.microseconds) {
		return t
	}
	return b.addMicroseconds(t, by.microseconds)
}

// makeDate is NULL for a day that does not exist.
func (b *binder) makeDate(year, month, day expr) expr {
	year, month = b.nullOutside(year, b.whole(1), b.whole(9999)), b.nullOutside(month, b.whole(1), b.whole(12))
	first := b.cast(b.addMonths(b.epoch(value.Timestamp), b.plus(b.add(b.times(year, 12), month), -1970*12-1)), value.Date)
	day = b.nullOutside(day, b.whole(1), b.whole(31))
	if day.hi <= 28 {
		return b.addDays(first, b.plus(day, -1))
	}
	return b.letBoth(first, day, func(first, day expr) expr {
		return b.addDays(first, b.onlyIf(b.notLess(b.daysInMonth(first), day), b.plus(day, -1)))
	})
}

func (b *binder) daysInMonth(t expr) expr {
	month, year := b.field("month", t), b.field("year", t)
	divides := func(n int64) expr { return b.isZero(b.rest(year, n)) }
	isLeap := b.and(divides(4), b.or(b.not(divides(100)), divides(400)))
	isShort := b.in(month, []expr{b.whole(4), b.whole(6), b.whole(9), b.whole(11)})
	return b.choose(b.equal(month, b.whole(2)), b.choose(isLeap, b.whole(29), b.whole(28)), isShort, b.whole(30), b.whole(31))
}

// clockMicroseconds is NULL for a time that does not exist.
func (b *binder) clockMicroseconds(hour, minute, microseconds expr) expr {
	minutes := b.add(b.times(b.nullOutside(hour, b.whole(0), b.whole(23)), 60), b.nullOutside(minute, b.whole(0), b.whole(59)))
	return b.add(b.times(minutes, microsecondsPerMinute), b.nullOutside(microseconds, b.whole(0), b.whole(microsecondsPerMinute-1)))
}

// inMicroseconds rounds a number of seconds.
func (b *binder) inMicroseconds(seconds expr) expr {
	if seconds.kind.IsInteger() {
		return b.times(seconds, microsecondsPerSecond)
	}
	return b.toInteger(b.times(seconds, microsecondsPerSecond), value.Bigint)
}

// age subtracts field by field. Where it borrows a month, that has as many days as the earlier one's own.
func (b *binder) age(x, y expr) expr {
	x, y = b.asTimestamp(x), b.asTimestamp(y)
	intoMonth := func(t expr) expr { return b.add(b.times(b.field("day", t), microsecondsPerDay), b.sinceMidnight(t)) }
	borrowing := func(result func(x, y, rest, borrowed expr) expr) expr {
		return b.letBoth(x, y, func(x, y expr) expr {
			return b.let(b.subtract(intoMonth(x), intoMonth(y)), func(rest expr) expr {
				borrowed := b.choose(b.and(b.less(y, x), b.isNegative(rest)), b.whole(1),
					b.and(b.less(x, y), b.less(b.whole(0), rest)), b.whole(-1), b.whole(0))
				return result(x, y, rest, borrowed)
			})
		})
	}
	months := borrowing(func(x, y, _, borrowed expr) expr {
		return b.subtract(b.subtract(b.monthNumber(x), b.monthNumber(y)), borrowed)
	})
	rest := borrowing(func(x, y, rest, borrowed expr) expr {
		return b.add(rest, b.multiply(b.times(borrowed, microsecondsPerDay), b.choose(b.less(x, y), b.daysInMonth(x), b.daysInMonth(y))))
	})
	const shortestMonth = 28 * secondsPerDay
	return b.intervalOf(intervalParts{knownWithin(months, min(0, x.lo-y.hi)/shortestMonth-1, max(0, x.hi-y.lo)/shortestMonth+1), rest})
}

// overlaps is OVERLAPS. A period holds its start but not its end, unless they are the same.
func (b *binder) overlaps(args []expr) expr {
	for i := 1; i < len(args); i += 2 {
		if args[i].kind == value.Interval {
			args[i] = b.temporalSum("+", args[i-1], args[i])
		}
	}
	_, args = b.unify("OVERLAPS", args...)
	b.expect(args[0], clocks, "OVERLAPS")
	return b.letAll(args, func(t []expr) expr {
		// A period with one end missing starts at the other, and its end is not known.
		start := func(i int) expr { return b.extreme("least", t[i:i+2]) }
		end := func(i int) expr {
			return b.onlyIf(b.and(b.isKnown(t[i]), b.isKnown(t[i+1])), b.extreme("greatest", t[i:i+2]))
		}
		startsWithin := func(i, other int) expr {
			return b.or(b.less(start(i), end(other)), b.onlyIf(b.isKnown(end(i)), b.literal(boolean, value.Bool(false))))
		}
		return b.choose(b.less(start(2), start(0)), startsWithin(0, 2), b.less(start(0), start(2)), startsWithin(2, 0),
			b.onlyIf(b.and(b.isKnown(end(0)), b.isKnown(end(2))), b.literal(boolean, value.Bool(true))))
	})
}
