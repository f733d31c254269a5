package expr

import (
	"math"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// CalendarStart and calendarEnd are the Unix times that limit the years 1 to 9999.
// Not every engine can hold a time outside them.
var CalendarStart, calendarEnd = StartOfYear(1), StartOfYear(10000)

// OutsideCalendar is the error for a time that is past those limits.
var OutsideCalendar = Limit("a time outside the years 1 to 9999", "leave out the rows that lead to one")

// AsTimestamp casts a date to a timestamp, and returns any other kind unchanged.
func (b *Builder) AsTimestamp(t Expr) Expr {
	if t.Kind == value.Date {
		return b.Cast(t, value.Timestamp)
	}
	return t
}

// instant is a constant date or timestamp.
func (b *Builder) instant(kind value.Kind, t time.Time) Expr {
	v, err := value.Instant(kind, t)
	if err != nil {
		b.Refuse("this is %v", err)
	}
	return b.Literal(Type{Kind: kind}, v)
}

// Epoch is the start of 1970, as a date or a timestamp.
func (b *Builder) Epoch(kind value.Kind) Expr { return b.instant(kind, time.Unix(0, 0)) }

// EpochMicroseconds is the microseconds from the start of 1970 to t.
func (b *Builder) EpochMicroseconds(t Expr) Expr {
	if t.Constant != nil && !t.IsNull() {
		return b.Literal(Type{Kind: value.Bigint}, value.Int(t.Constant.Time().UnixMicro()))
	}
	return b.AsBigint(AssumeWithin(b.Field("epoch", t), t.Lo*MicrosecondsPerSecond, (t.Hi+1)*MicrosecondsPerSecond))
}

// SinceMidnight is the microseconds from midnight to t.
func (b *Builder) SinceMidnight(t Expr) Expr {
	return b.Let(t, func(t Expr) Expr {
		minutes := b.Add(b.MulInt(b.Field("hour", t), 60), b.Field("minute", t))
		return b.Add(b.MulInt(minutes, MicrosecondsPerMinute), b.Field("second", t))
	})
}

// TimeOfDay is the time so many microseconds after midnight. It wraps at 24 hours.
func (b *Builder) TimeOfDay(microseconds Expr) Expr {
	return b.Cast(b.AddMicroseconds(b.Epoch(value.Timestamp), b.ModInt(microseconds, MicrosecondsPerDay)), value.TimeOfDay)
}

// shift applies op to move t by n units. A unit is about the given number of seconds, and drift bounds the error of that in all.
// stays builds the condition that the result is within the years 1 to 9999.
func (b *Builder) shift(op tree.Op, t, n Expr, seconds, drift float64, stays func(t, n Expr) Expr) Expr {
	moved := t.Type
	moved.Lo, moved.Hi = t.Lo+n.Lo*seconds-drift, t.Hi+n.Hi*seconds+drift
	if (moved.Hi < CalendarStart || moved.Lo >= calendarEnd) && !t.IsNull() {
		b.RefuseAs(OutsideCalendar.Code, "judging by the data's range this falls outside the years 1 to 9999")
	}
	apply := func(t, n Expr) Expr {
		longest := (calendarEnd - CalendarStart) / seconds
		if n = b.AsBigint(AssumeWithin(n, max(n.Lo, -longest), min(n.Hi, longest))); op != tree.AddMicroseconds {
			n = b.TextPosition(n)
		}
		return b.Make(moved, op, t, n)
	}
	if moved.Lo >= CalendarStart && moved.Hi < calendarEnd {
		return apply(t, n)
	}
	moved.Lo, moved.Hi = max(moved.Lo, CalendarStart), min(moved.Hi, calendarEnd-1)
	return b.LetPair(t, n, func(t, n Expr) Expr { return apply(t, b.Requiring(stays(t, n), n, OutsideCalendar)) })
}

// DaysBetween is x - y, for two dates.
func (b *Builder) DaysBetween(x, y Expr) Expr {
	return b.Make(Integer((x.Lo-y.Hi)/SecondsPerDay, (x.Hi-y.Lo)/SecondsPerDay), tree.DaysBetween, x, y)
}

// AddDays adds days to a date.
func (b *Builder) AddDays(t, days Expr) Expr {
	if BothConstant(t, days) && days.FitsBits(32) {
		return b.instant(t.Kind, t.Constant.Time().AddDate(0, 0, int(days.Constant.Int64())))
	}
	return b.shift(tree.AddDays, t, days, SecondsPerDay, 0, func(t, days Expr) Expr {
		sinceEpoch := b.Add(b.DaysBetween(t, b.Epoch(value.Date)), days)
		return b.IsBetween(sinceEpoch, b.Int(int64(CalendarStart/SecondsPerDay)), b.Int(int64(calendarEnd/SecondsPerDay)-1))
	})
}

// AddMonths adds months to a timestamp. It keeps the day of the month, or takes the last day of a shorter month.
func (b *Builder) AddMonths(t, months Expr) Expr {
	const averageMonth, drift = 30.436875 * SecondsPerDay, 6 * SecondsPerDay
	if BothConstant(t, months) && months.FitsBits(32) {
		from := t.Constant.Time()
		to := from.AddDate(0, int(months.Constant.Int64()), 0)
		if to.Day() != from.Day() {
			to = to.AddDate(0, 0, -to.Day())
		}
		return b.instant(t.Kind, to)
	}
	return b.shift(tree.AddMonths, t, months, averageMonth, drift, func(t, months Expr) Expr {
		return b.IsBetween(b.Add(b.MonthNumber(t), months), b.Int(1*12+1), b.Int(9999*12+12))
	})
}

// MonthNumber is year * 12 + month.
func (b *Builder) MonthNumber(t Expr) Expr {
	return b.Add(b.MulInt(b.Field("year", t), 12), b.Field("month", t))
}

// AddMicroseconds adds microseconds to a timestamp.
func (b *Builder) AddMicroseconds(t, n Expr) Expr {
	if BothConstant(t, n) && n.FitsBits(62) {
		return b.instant(t.Kind, time.UnixMicro(t.Constant.Time().UnixMicro()+n.Constant.Int64()))
	}
	return b.shift(tree.AddMicroseconds, t, n, 1.0/MicrosecondsPerSecond, 1, func(t, n Expr) Expr {
		first, last := int64(CalendarStart)*MicrosecondsPerSecond, int64(calendarEnd)*MicrosecondsPerSecond-1
		return b.IsBetween(b.Add(b.EpochMicroseconds(t), n), b.Int(first), b.Int(last))
	})
}

// AddInterval adds an interval to a date or a timestamp, months first. The result is a timestamp.
func (b *Builder) AddInterval(t, by Expr) Expr {
	if b.IsZoned(t.Kind) {
		return b.addInZone(t, b.SplitInterval(by))
	}
	months, microseconds := b.MonthsAndRest(by)
	if t = b.AsTimestamp(t); !IsConstantZero(months) {
		t = b.AddMonths(t, months)
	}
	if IsConstantZero(microseconds) {
		return t
	}
	return b.AddMicroseconds(t, microseconds)
}

// MakeDate is the date with the given fields, or NULL if there is no such day.
func (b *Builder) MakeDate(year, month, day Expr) Expr {
	year, month = b.NullOutside(year, b.Int(1), b.Int(9999)), b.NullOutside(month, b.Int(1), b.Int(12))
	first := b.Cast(b.AddMonths(b.Epoch(value.Timestamp), b.AddInt(b.Add(b.MulInt(year, 12), month), -1970*12-1)), value.Date)
	day = b.NullOutside(day, b.Int(1), b.Int(31))
	if day.Hi <= 28 {
		return b.AddDays(first, b.AddInt(day, -1))
	}
	return b.LetPair(first, day, func(first, day Expr) Expr {
		return b.AddDays(first, b.OnlyIf(b.NotLess(b.DaysInMonth(first), day), b.AddInt(day, -1)))
	})
}

// DaysInMonth is the length of t's month.
func (b *Builder) DaysInMonth(t Expr) Expr {
	month, year := b.Field("month", t), b.Field("year", t)
	divides := func(n int64) Expr { return b.IsZero(b.ModInt(year, n)) }
	isLeap := b.And(divides(4), b.Or(b.Not(divides(100)), divides(400)))
	isShort := b.In(month, []Expr{b.Int(4), b.Int(6), b.Int(9), b.Int(11)})
	return b.Case(b.Equal(month, b.Int(2)), b.Case(isLeap, b.Int(29), b.Int(28)), isShort, b.Int(30), b.Int(31))
}

// ClockMicroseconds is the microseconds since midnight of a time with the given fields, or NULL if there is no such time.
func (b *Builder) ClockMicroseconds(hour, minute, microseconds Expr) Expr {
	minutes := b.Add(b.MulInt(b.NullOutside(hour, b.Int(0), b.Int(23)), 60), b.NullOutside(minute, b.Int(0), b.Int(59)))
	return b.Add(b.MulInt(minutes, MicrosecondsPerMinute), b.NullOutside(microseconds, b.Int(0), b.Int(MicrosecondsPerMinute-1)))
}

// EngineFields are the fields that every engine can extract, with their bounds. Second and epoch are in microseconds.
var EngineFields = map[string]Bounds{
	"year": {Lo: 1, Hi: 9999}, "quarter": {Lo: 1, Hi: 4}, "month": {Lo: 1, Hi: 12}, "week": {Lo: 1, Hi: 53}, "day": {Lo: 1, Hi: 31},
	"doy": {Lo: 1, Hi: 366}, "dow": {Hi: 6}, "isodow": {Lo: 1, Hi: 7}, "hour": {Hi: 23}, "minute": {Hi: 59},
	"second": {Hi: MicrosecondsPerMinute - 1}, "epoch": {Lo: -63e15, Hi: 254e15},
}

// Field extracts one of EngineFields, as a bigint.
func (b *Builder) Field(name string, t Expr) Expr {
	return b.represent(b.EngineField(name, t), Type{Kind: value.Bigint})
}

// EngineField extracts one of EngineFields, as a numeric.
func (b *Builder) EngineField(name string, t Expr) Expr {
	r := EngineFields[name]
	switch name {
	case "year":
		const year = 365.2425 * SecondsPerDay
		r.Lo, r.Hi = max(r.Lo, math.Floor(1970+t.Lo/year)-1), min(r.Hi, math.Ceil(1970+t.Hi/year)+1)
	case "epoch":
		r.Lo, r.Hi = t.Lo*MicrosecondsPerSecond, (t.Hi+1)*MicrosecondsPerSecond
	}
	return b.Make(decimal(0, Between(r.Lo, r.Hi)), "extract", b.AsTimestamp(t), Part(tree.Bare(name)))
}
