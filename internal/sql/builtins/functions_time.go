package builtins

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

var (
	readClock = Function{Build: func(b *expr.Builder, _ []expr.Expr) expr.Expr { return b.Now() }}

	statementTime = Function{Build: func(b *expr.Builder, _ []expr.Expr) expr.Expr { return b.StatementTime() }}
	timeFunctions = map[string]Function{
		"now": readClock, "transaction_timestamp": readClock, "statement_timestamp": statementTime, "clock_timestamp": statementTime,

		"extract": binary(expr.Texts, expr.Temporal, extract),
		"date_part": binary(expr.Texts, expr.Temporal, func(b *expr.Builder, field, t expr.Expr) expr.Expr {
			return b.ToFloat(extract(b, field, b.AsTimestamp(t)))
		}),
		"date_trunc": {takes(expr.Texts, expr.EndlessInstants, expr.Texts).optionalLast(1), dateTruncInZone},
		"isfinite":   unary(expr.EndlessInstants, (*expr.Builder).IsFinite),
		"date_bin":   {takes(expr.Intervals, expr.Instants, expr.Unchecked), dateBin},
		"date":       unary(expr.Unchecked, func(b *expr.Builder, t expr.Expr) expr.Expr { return b.Cast(t, value.Date) }),
		"timezone": binary(expr.Unchecked, expr.EndlessInstants, func(b *expr.Builder, zone, t expr.Expr) expr.Expr {
			return b.KeepingInfinity(t, func(t expr.Expr) expr.Expr { return b.AtTimeZone(b.ZoneOf(zone), t) })
		}),
		"overlaps": {Signature{params: slices.Repeat([]expr.Class{expr.Unchecked}, 4)}, overlaps},
		"age": {takes(expr.Instants, expr.Instants).optionalLast(1), func(b *expr.Builder, args []expr.Expr) expr.Expr {
			if len(args) == 1 {
				return age(b, b.Cast(b.Now(), value.Date), args[0])
			}
			return age(b, args[0], args[1])
		}},

		"make_date": {takes(expr.Integers, expr.Integers, expr.Integers), func(b *expr.Builder, args []expr.Expr) expr.Expr {
			return fromFields(b, args, func(v []expr.Expr) expr.Expr { return b.MakeDate(v[0], v[1], v[2]) })
		}},
		"make_time": {takes(expr.Integers, expr.Integers, expr.Numbers), func(b *expr.Builder, args []expr.Expr) expr.Expr {
			return fromFields(b, args, func(v []expr.Expr) expr.Expr {
				return b.TimeOfDay(b.ClockMicroseconds(v[0], v[1], inMicroseconds(b, v[2])))
			})
		}},
		"make_timestamp": {takes(expr.Integers, expr.Integers, expr.Integers, expr.Integers, expr.Integers, expr.Numbers), makeTimestamp},
		"make_interval": {Signature{
			params: append(slices.Repeat([]expr.Class{expr.Integers}, len(intervalArguments)-1), expr.Numbers), optional: len(intervalArguments),
			Names: intervalArguments,
		}, intervalFromFields},
		"justify_hours":    unary(expr.Intervals, justifyHours),
		"justify_days":     unary(expr.Intervals, justifyDays),
		"justify_interval": unary(expr.Intervals, justifyInterval),

		"to_char": binary(expr.Formattable, expr.Texts, toChar),
		"to_date": binary(expr.Texts, expr.Texts, func(b *expr.Builder, s, format expr.Expr) expr.Expr {
			return b.Cast(readTime(b, s, format), value.Date)
		}),
		"to_timestamp": {takes(expr.Unchecked, expr.Texts).optionalLast(1), toTimestamp},
	}

	intervalArguments = []string{"years", "months", "weeks", "days", "hours", "mins", "secs"}
)

// secondFields are the fields that are counted in microseconds, with how many places each has.
var secondFields = map[string]int{"second": 6, "epoch": 6, "milliseconds": 3, "microseconds": 0}

var (
	timeFields  = append(slices.Sorted(maps.Keys(expr.EngineFields)), "isoyear", "decade", "century", "milliseconds", "microseconds")
	clockFields = []string{"hour", "minute", "second", "milliseconds", "microseconds", "epoch"}
	spanFields  = append([]string{"year", "month", "day"}, clockFields...)
	timeUnits   = []string{"day", "decade", "hour", "minute", "month", "quarter", "second", "week", "year"}
)

// oneOf reads an argument that must be a constant among the options, or the plural of one, and returns that option.
func oneOf(b *expr.Builder, options []string, name expr.Expr, what string) string {
	written := b.ConstantTextOr(name, what, options[0])
	at := slices.IndexFunc(options, func(option string) bool {
		return strings.TrimSuffix(option, "s") == strings.TrimSuffix(strings.ToLower(written), "s")
	})
	if at < 0 {
		b.Unsupported(what+" "+value.Quote(written), "use "+strings.Join(options, ", "))
	}
	return options[at]
}

// isoYear is the year of the week's Thursday.
func isoYear(b *expr.Builder, t expr.Expr) expr.Expr {
	return b.Let(t, func(t expr.Expr) expr.Expr {
		month, week := b.Field("month", t), b.Field("week", t)
		return b.Add(b.Field("year", t), b.Case(b.And(b.Equal(month, b.Int(1)), b.Less(b.Int(50), week)), b.Int(-1),
			b.And(b.Equal(month, b.Int(12)), b.Equal(week, b.Int(1))), b.Int(1), b.Int(0)))
	})
}

func extract(b *expr.Builder, name, t expr.Expr) expr.Expr {
	options := map[value.Kind][]string{value.TimeOfDay: clockFields, value.Interval: spanFields}[t.Kind]
	if options == nil {
		options = timeFields
	}
	word := oneOf(b, options, name, "for "+t.String()+", the field")
	if t.Kind == value.Date && word != "epoch" && slices.Contains(clockFields, word) {
		b.RefuseAs(plan.NotSupported, "unit %q not supported for type date", word)
	}
	places := secondFields[word]
	if strings.HasSuffix(word, "seconds") {
		word = "second"
	}
	if word != "epoch" {
		t = b.WallTime(t)
	}
	var e expr.Expr
	switch {
	case t.Kind == value.Interval:
		e = intervalField(b, word, t)
	case t.Kind == value.TimeOfDay && word == "epoch":
		e = b.SinceMidnight(t)
	case word == "isoyear":
		e = isoYear(b, t)
	case word == "decade":
		e = b.DivInt(b.Field("year", t), 10)
	case word == "century":
		e = b.DivInt(b.AddInt(b.Field("year", t), 99), 100)
	default:
		e = b.EngineField(word, t)
	}
	if e = b.AsDecimal(e); places > 0 {
		e = b.Multiply(e, b.PowerOfTen(-places))
	}
	e.FixedScale = places == 0 || t.Kind != value.Date
	return e
}

func dateTruncInZone(b *expr.Builder, args []expr.Expr) expr.Expr {
	return b.KeepingInfinity(args[1], func(t expr.Expr) expr.Expr {
		zone := b.SessionZone()
		if len(args) == 3 {
			zone = b.ZoneOf(args[2])
		} else if zone == nil || t.Kind == value.Timestamp {
			return dateTrunc(b, args[0], t)
		}
		local := b.AtTimeZone(zone, b.Cast(t, value.Timestamptz))
		truncated := dateTrunc(b, args[0], local)
		if slices.Contains(clockFields, oneOf(b, timeUnits, args[0], "the unit")) { // an hour that comes twice keeps its offset
			return b.AddMicroseconds(b.Cast(t, value.Timestamptz), b.Subtract(b.EpochMicroseconds(truncated), b.EpochMicroseconds(local)))
		}
		return b.AtTimeZone(zone, truncated)
	})
}

func dateTrunc(b *expr.Builder, name, t expr.Expr) expr.Expr {
	word := oneOf(b, timeUnits, name, "the unit")
	if t.Kind == value.Date {
		t = b.Cast(t, value.Timestamptz)
	}
	if word == "decade" {
		year := b.Within(b.MulInt(b.DivInt(b.Field("year", t), 10), 10), b.Int(1), b.Int(9999), expr.OutsideCalendar)
		return b.Cast(b.MakeDate(year, b.Int(1), b.Int(1)), t.Kind)
	}
	longest := map[string]float64{"year": 366, "quarter": 92, "month": 31, "week": 7}[word]
	t.Lo = max(t.Lo-max(1, longest)*expr.SecondsPerDay, expr.CalendarStart)
	return b.Make(t.Type, "date_trunc", t, expr.Part(tree.Bare(word)))
}

func dateBin(b *expr.Builder, args []expr.Expr) expr.Expr {
	months, stride := b.FixedInterval(args[0], "the stride")
	if months != 0 || stride <= 0 {
		b.Refuse("the stride must be positive, and have no months or years")
	}
	_, ends := b.Unify("date_bin", b.AsTimestamp(args[1]), b.Finite(args[2]))
	return b.LetPair(ends[0], ends[1], func(t, origin expr.Expr) expr.Expr {
		past := b.ModInt(b.Subtract(b.EpochMicroseconds(t), b.EpochMicroseconds(origin)), stride)
		return b.AddMicroseconds(t, b.Negate(b.ModInt(b.AddInt(past, stride), stride)))
	})
}

// fromFields builds a date or a time from its fields, and fails where there is no such time.
func fromFields(b *expr.Builder, args []expr.Expr, build func([]expr.Expr) expr.Expr) expr.Expr {
	return b.LetAll(args, func(v []expr.Expr) expr.Expr { return b.FailsIfNull(build(v), expr.FieldOutOfRange, v...) })
}

func makeTimestamp(b *expr.Builder, args []expr.Expr) expr.Expr {
	return fromFields(b, args, func(v []expr.Expr) expr.Expr {
		return b.AddMicroseconds(b.AsTimestamp(b.MakeDate(v[0], v[1], v[2])), b.ClockMicroseconds(v[3], v[4], inMicroseconds(b, v[5])))
	})
}

func intervalFromFields(b *expr.Builder, args []expr.Expr) expr.Expr {
	total := b.IntervalOf(value.Span{})
	for i, n := range args {
		if !expr.IsConstantZero(n) {
			total = b.CombineIntervals(total, b.Add, b.MultiplyInterval(b.ParseInterval("1 "+intervalArguments[i]), n))
		}
	}
	return total
}

func toTimestamp(b *expr.Builder, args []expr.Expr) expr.Expr {
	if len(args) == 2 {
		return b.Cast(readTime(b, b.Expect(args[0], expr.Texts, "to_timestamp with a format"), args[1]), value.Timestamptz)
	}
	const first, last = -210_866_803_200, 9e12 // about PostgreSQL's own range
	seconds := b.Expect(args[0], expr.Numbers, "to_timestamp")
	if seconds.Lo < first || seconds.Hi > last {
		seconds = b.Within(seconds, b.Int(first), b.Int(last), expr.Fault(plan.TimeOutOfRange, "timestamp out of range"))
	}
	return b.AddMicroseconds(b.Epoch(value.Timestamptz), inMicroseconds(b, seconds))
}

var showsHour = regexp.MustCompile(`(?i)HH`)

func toChar(b *expr.Builder, x, format expr.Expr) expr.Expr {
	if x.Kind.IsNumber() {
		return formatNumber(b, x, b.ConstantTextOr(format, "the format", "9"))
	}
	written := b.ConstantTextOr(format, "the format", "SS")
	if x.Kind == value.Date && b.IsZoned(value.Timestamptz) && showsHour.MatchString(written) { // a day may start after midnight
		x = b.Cast(x, value.Timestamptz)
	}
	return formatTime(b, b.WallTime(x), written)
}

// inMicroseconds converts seconds to whole microseconds.
func inMicroseconds(b *expr.Builder, seconds expr.Expr) expr.Expr {
	if seconds.Kind.IsInteger() {
		return b.MulInt(seconds, expr.MicrosecondsPerSecond)
	}
	return b.ToInteger(b.MulInt(seconds, expr.MicrosecondsPerSecond), value.Bigint)
}

// age is x - y, field by field. A borrowed month has as many days as the month of the earlier timestamp.
func age(b *expr.Builder, x, y expr.Expr) expr.Expr {
	if b.IsZoned(value.Timestamptz) && (x.Kind == value.Timestamptz || y.Kind == value.Timestamptz || x.Kind == value.Date &&
		y.Kind == x.Kind) {
		x, y = b.WallTime(b.Cast(x, value.Timestamptz)), b.WallTime(b.Cast(y, value.Timestamptz))
	}
	x, y = b.AsTimestamp(x), b.AsTimestamp(y)
	intoMonth := func(t expr.Expr) expr.Expr {
		return b.Add(b.MulInt(b.Field("day", t), expr.MicrosecondsPerDay), b.SinceMidnight(t))
	}
	borrowing := func(result func(x, y, rest, borrowed expr.Expr) expr.Expr) expr.Expr {
		return b.LetPair(x, y, func(x, y expr.Expr) expr.Expr {
			return b.Let(b.Subtract(intoMonth(x), intoMonth(y)), func(rest expr.Expr) expr.Expr {
				borrowed := b.Case(b.And(b.Less(y, x), b.IsNegative(rest)), b.Int(1),
					b.And(b.Less(x, y), b.Less(b.Int(0), rest)), b.Int(-1), b.Int(0))
				return result(x, y, rest, borrowed)
			})
		})
	}
	months := borrowing(func(x, y, _, borrowed expr.Expr) expr.Expr {
		return b.Subtract(b.Subtract(b.MonthNumber(x), b.MonthNumber(y)), borrowed)
	})
	rest := borrowing(func(x, y, rest, borrowed expr.Expr) expr.Expr {
		return b.Add(rest, b.Multiply(b.MulInt(borrowed, expr.MicrosecondsPerDay), b.Case(b.Less(x, y), b.DaysInMonth(x), b.DaysInMonth(y))))
	})
	const shortestMonth = 28 * expr.SecondsPerDay
	return b.MakeInterval(expr.IntervalParts{
		Months: expr.AssumeWithin(months, min(0, x.Lo-y.Hi)/shortestMonth-1, max(0, x.Hi-y.Lo)/shortestMonth+1),
		Days:   b.DivInt(rest, expr.MicrosecondsPerDay), Microseconds: b.ModInt(rest, expr.MicrosecondsPerDay),
	})
}

// overlaps is OVERLAPS. A period holds its start but not its end, unless they are the same.
func overlaps(b *expr.Builder, args []expr.Expr) expr.Expr {
	for i := 1; i < len(args); i += 2 {
		if args[i].Kind == value.Interval {
			args[i] = temporalSum(b, "+", args[i-1], args[i])
		}
	}
	_, args = b.Unify("OVERLAPS", args...)
	b.Expect(args[0], expr.InstantsOrTimes, "OVERLAPS")
	return b.LetAll(args, func(t []expr.Expr) expr.Expr {
		// A period with one end missing starts at the other, and its end is not known.
		start := func(i int) expr.Expr { return Extreme(b, "least", t[i:i+2]) }
		end := func(i int) expr.Expr {
			return b.OnlyIf(b.And(b.IsNotNull(t[i]), b.IsNotNull(t[i+1])), Extreme(b, "greatest", t[i:i+2]))
		}
		startsWithin := func(i, other int) expr.Expr {
			return b.Or(b.Less(start(i), end(other)), b.OnlyIf(b.IsNotNull(end(i)), b.Literal(expr.Boolean, value.Bool(false))))
		}
		return b.Case(b.Less(start(2), start(0)), startsWithin(0, 2), b.Less(start(0), start(2)), startsWithin(2, 0),
			b.OnlyIf(b.And(b.IsNotNull(end(0)), b.IsNotNull(end(2))), b.Literal(expr.Boolean, value.Bool(true))))
	})
}

func justifyHours(b *expr.Builder, x expr.Expr) expr.Expr {
	months, rest := b.MonthsAndRest(x)
	return b.MakeInterval(expr.IntervalParts{
		Months: months, Days: b.DivInt(rest, expr.MicrosecondsPerDay), Microseconds: b.ModInt(rest, expr.MicrosecondsPerDay),
	})
}

func justifyDays(b *expr.Builder, x expr.Expr) expr.Expr {
	p := b.SplitInterval(x)
	days := b.Add(b.MulInt(p.Months, 30), p.Days)
	return b.MakeInterval(expr.IntervalParts{Months: b.DivInt(days, 30), Days: b.ModInt(days, 30), Microseconds: p.Microseconds})
}

func justifyInterval(b *expr.Builder, x expr.Expr) expr.Expr {
	length := b.IntervalLength(x)
	days := b.DivInt(length, expr.MicrosecondsPerDay)
	return b.MakeInterval(expr.IntervalParts{
		Months: b.DivInt(days, 30), Days: b.ModInt(days, 30), Microseconds: b.ModInt(length, expr.MicrosecondsPerDay),
	})
}

// intervalField extracts a field of an interval. Like Builder.Field, it gives second and epoch in microseconds.
func intervalField(b *expr.Builder, name string, x expr.Expr) expr.Expr {
	const quarterDay = expr.MicrosecondsPerDay / 4
	p := b.SplitInterval(x)
	given := func(part expr.Expr) expr.Expr { return b.OnlyIf(b.IsNotNull(p.Microseconds), part) }
	switch name {
	case "year":
		return given(b.DivInt(p.Months, 12))
	case "month":
		return given(b.ModInt(p.Months, 12))
	case "day":
		return given(p.Days)
	case "hour":
		return b.DivInt(p.Microseconds, expr.MicrosecondsPerHour)
	case "minute":
		return b.DivInt(b.ModInt(p.Microseconds, expr.MicrosecondsPerHour), expr.MicrosecondsPerMinute)
	case "second":
		return b.ModInt(p.Microseconds, expr.MicrosecondsPerMinute)
	}
	if expr.IsConstantZero(p.Months) {
		return b.IntervalLength(x)
	}
	return b.Add(b.IntervalLength(x), b.MulInt(b.DivInt(p.Months, 12), 21*quarterDay)) // a year has 365.25 days, not 360
}
