package compiler

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

var (
	readClock = function{bind: func(b *binder, _ []expr) expr { return b.now() }}

	timeFunctions = map[string]function{
		"now": readClock, "transaction_timestamp": readClock, "statement_timestamp": readClock, "clock_timestamp": readClock,

		"extract":    binary(texts, temporal, (*binder).extract),
		"date_part":  binary(texts, temporal, func(b *binder, field, t expr) expr { return b.toFloat(b.extract(field, t)) }),
		"date_trunc": {signature{params: []class{texts, times, texts}, optional: 1}, (*binder).dateTruncInZone},
		"date_bin":   {signature{params: []class{intervals, times, unsettled}}, (*binder).dateBin},
		"date":       unary(unsettled, func(b *binder, t expr) expr { return b.cast(t, value.Date) }),
		"timezone":   binary(unsettled, times, func(b *binder, zone, t expr) expr { return b.atTimeZone(b.zone(zone), t) }),
		"overlaps":   {signature{params: slices.Repeat([]class{unsettled}, 4)}, (*binder).overlaps},
		"age": {signature{params: []class{times, times}, optional: 1}, func(b *binder, args []expr) expr {
			if len(args) == 1 {
				return b.age(b.cast(b.now(), value.Date), args[0])
			}
			return b.age(args[0], args[1])
		}},

		"make_date": {signature{params: []class{integers, integers, integers}}, func(b *binder, args []expr) expr {
			return b.makeDate(args[0], args[1], args[2])
		}},
		"make_time": {signature{params: []class{integers, integers, numbers}}, func(b *binder, args []expr) expr {
			return b.timeOfDay(b.clockMicroseconds(args[0], args[1], b.inMicroseconds(args[2])))
		}},
		"make_timestamp": {signature{params: []class{integers, integers, integers, integers, integers, numbers}}, (*binder).makeTimestamp},
		"make_interval": {signature{
			params: append(slices.Repeat([]class{integers}, len(intervalArguments)-1), numbers), optional: len(intervalArguments),
			names: intervalArguments,
		}, (*binder).makeInterval},
		"justify_hours":    unary(intervals, func(_ *binder, x expr) expr { return x }),
		"justify_days":     unary(intervals, (*binder).justifyDays),
		"justify_interval": unary(intervals, (*binder).justifyDays),

		"to_char":      binary(formattable, texts, (*binder).toChar),
		"to_date":      binary(texts, texts, func(b *binder, s, format expr) expr { return b.cast(b.readTime(s, format), value.Date) }),
		"to_timestamp": {signature{params: []class{unsettled, texts}, optional: 1}, (*binder).toTimestamp},
	}

	intervalArguments = []string{"years", "months", "weeks", "days", "hours", "mins", "secs"}
)

// engineFields are what engines extract themselves, with their ranges. A second and an epoch are counted in microseconds.
var engineFields = map[string]bounds{
	"year": {lo: 1, hi: 9999}, "quarter": {lo: 1, hi: 4}, "month": {lo: 1, hi: 12}, "week": {lo: 1, hi: 53}, "day": {lo: 1, hi: 31},
	"doy": {lo: 1, hi: 366}, "dow": {hi: 6}, "isodow": {lo: 1, hi: 7}, "hour": {hi: 23}, "minute": {hi: 59},
	"second": {hi: microsecondsPerMinute - 1}, "epoch": {lo: -63e15, hi: 254e15},
}

// secondFields are the fields that are counted in microseconds, with how many places each has.
var secondFields = map[string]int{"second": 6, "epoch": 6, "milliseconds": 3, "microseconds": 0}

var (
	timeFields  = append(slices.Sorted(maps.Keys(engineFields)), "isoyear", "decade", "century", "milliseconds", "microseconds")
	clockFields = []string{"hour", "minute", "second", "milliseconds", "microseconds", "epoch"}
	spanFields  = append([]string{"year", "month", "day"}, clockFields...)
	timeUnits   = []string{"day", "decade", "hour", "minute", "month", "quarter", "second", "week", "year"}
)

// oneOf reads an argument that must be a constant among the options, or the plural of one, and returns that option.
func (b *binder) oneOf(options []string, name expr, what string) string {
	written := b.wordOr(name, what, options[0])
	at := slices.IndexFunc(options, func(option string) bool {
		return strings.TrimSuffix(option, "s") == strings.TrimSuffix(strings.ToLower(written), "s")
	})
	if at < 0 {
		b.unsupported(what+" "+value.Quote(written), "use "+strings.Join(options, ", "))
	}
	return options[at]
}

// field is one of engineFields, as an integer.
func (b *binder) field(name string, t expr) expr {
	return b.represent(b.engineField(name, t), typ{kind: value.Bigint})
}

func (b *binder) engineField(name string, t expr) expr {
	r := engineFields[name]
	switch name {
	case "year":
		const year = 365.2425 * secondsPerDay
		r.lo, r.hi = max(r.lo, math.Floor(1970+t.lo/year)-1), min(r.hi, math.Ceil(1970+t.hi/year)+1)
	case "epoch":
		r.lo, r.hi = t.lo*microsecondsPerSecond, (t.hi+1)*microsecondsPerSecond
	}
	return b.make(decimal(0, between(r.lo, r.hi)), "extract", b.asTimestamp(t), part(tree.Bare(name)))
}

// isoYear is the year of the week's Thursday.
func (b *binder) isoYear(t expr) expr {
	return b.let(t, func(t expr) expr {
		month, week := b.field("month", t), b.field("week", t)
		return b.add(b.field("year", t), b.choose(b.and(b.equal(month, b.whole(1)), b.less(b.whole(50), week)), b.whole(-1),
			b.and(b.equal(month, b.whole(12)), b.equal(week, b.whole(1))), b.whole(1), b.whole(0)))
	})
}

func (b *binder) extract(name, t expr) expr {
	options := map[value.Kind][]string{value.TimeOfDay: clockFields, value.Interval: spanFields}[t.kind]
	if options == nil {
		options = timeFields
	}
	word := b.oneOf(options, name, "for "+t.String()+", the field")
	places := secondFields[word]
	if strings.HasSuffix(word, "seconds") {
		word = "second"
	}
	var e expr
	switch {
	case t.kind == value.Interval:
		e = b.intervalField(word, t)
	case t.kind == value.TimeOfDay && word == "epoch":
		e = b.sinceMidnight(t)
	case word == "isoyear":
		e = b.isoYear(t)
	case word == "decade":
		e = b.per(b.field("year", t), 10)
	case word == "century":
		e = b.per(b.plus(b.field("year", t), 99), 100)
	default:
		e = b.engineField(word, t)
	}
	if e = b.asDecimal(e); places > 0 {
		e = b.multiply(e, b.powerOfTen(-places))
	}
	e.stated = places == 0 || t.kind != value.Date
	return e
}

func (b *binder) dateTruncInZone(args []expr) expr {
	if len(args) == 2 {
		return b.dateTrunc(args[0], args[1])
	}
	zone := b.zone(args[2])
	return b.atTimeZone(zone, b.dateTrunc(args[0], b.atTimeZone(zone, b.cast(args[1], value.Timestamptz))))
}

func (b *binder) dateTrunc(name, t expr) expr {
	word := b.oneOf(timeUnits, name, "the unit")
	if t.kind == value.Date {
		t = b.cast(t, value.Timestamptz)
	}
	if word == "decade" {
		return b.cast(b.makeDate(b.times(b.per(b.field("year", t), 10), 10), b.whole(1), b.whole(1)), t.kind)
	}
	longest := map[string]float64{"year": 366, "quarter": 92, "month": 31, "week": 7}[word]
	t.lo = max(t.lo-max(1, longest)*secondsPerDay, calendarStart)
	return b.make(t.typ, "date_trunc", t, part(tree.Bare(word)))
}

func (b *binder) dateBin(args []expr) expr {
	stride := b.constantInterval(args[0], "the stride")
	if stride.months != 0 || stride.microseconds <= 0 {
		b.refuse("the stride must be positive, and have no months or years")
	}
	_, ends := b.unify("date_bin", b.asTimestamp(args[1]), args[2])
	return b.letBoth(ends[0], ends[1], func(t, origin expr) expr {
		past := b.rest(b.subtract(b.epochMicroseconds(t), b.epochMicroseconds(origin)), stride.microseconds)
		return b.addMicroseconds(t, b.negate(b.rest(b.plus(past, stride.microseconds), stride.microseconds)))
	})
}

// toPrecision rounds a timestamp's seconds to so many places. As in PostgreSQL, halves go away from the year 2000.
func (b *binder) toPrecision(t expr, places int) expr {
	const year2000 = 946_684_800 * microsecondsPerSecond
	if places >= 6 {
		return t
	}
	return b.let(t, func(t expr) expr {
		since := b.plus(b.epochMicroseconds(t), -year2000)
		step := math.Pow10(6 - places)
		return b.addMicroseconds(t, b.asBigint(knownWithin(b.subtract(b.round(since, places-6), since), -step, step)))
	})
}

func (b *binder) makeTimestamp(args []expr) expr {
	day := b.asTimestamp(b.makeDate(args[0], args[1], args[2]))
	return b.addMicroseconds(day, b.clockMicroseconds(args[3], args[4], b.inMicroseconds(args[5])))
}

func (b *binder) makeInterval(args []expr) expr {
	total := b.duration(b.whole(0))
	for i, n := range args {
		if !isConstantZero(n) {
			total = b.combined(total, (*binder).add, b.multipliedInterval(b.parseInterval("1 "+intervalArguments[i]), n))
		}
	}
	return total
}

func (b *binder) toTimestamp(args []expr) expr {
	if len(args) == 2 {
		return b.cast(b.readTime(b.expect(args[0], texts, "to_timestamp with a format"), args[1]), value.Timestamptz)
	}
	return b.addMicroseconds(b.epoch(value.Timestamptz), b.inMicroseconds(b.expect(args[0], numbers, "to_timestamp")))
}

func (b *binder) toChar(x, format expr) expr {
	if x.kind.IsNumber() {
		return b.formatNumber(x, b.wordOr(format, "the format", "9"))
	}
	return b.formatTime(x, b.wordOr(format, "the format", "SS"))
}
