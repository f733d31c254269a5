package expr

import (
	"math"
	"regexp"

	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Units of time.
const (
	SecondsPerDay         = 86400
	MicrosecondsPerSecond = value.MicrosecondsPerSecond
	MicrosecondsPerMinute = value.MicrosecondsPerMinute
	MicrosecondsPerHour   = value.MicrosecondsPerHour
	MicrosecondsPerDay    = value.MicrosecondsPerDay
	MicrosecondsPerMonth  = value.MicrosecondsPerMonth
)

// An interval is held as one integer, in one of the two ways that Type.Packed tells apart. Its bounds are those of its length.

// The limits on an interval's parts.
const mostMonths, mostDays, mostMicroseconds = value.MonthRadix/2 - 1, value.DayRadix/2 - 1, 9e18

// IntervalParts is an interval as three integers. If one is NULL, so is Microseconds.
type IntervalParts struct{ Months, Days, Microseconds Expr }

// Map applies a function to each part but those that are always zero.
func (p IntervalParts) Map(f func(Expr) Expr) IntervalParts {
	for _, part := range []*Expr{&p.Months, &p.Days} {
		if !IsConstantZero(*part) {
			*part = f(*part)
		}
	}
	p.Microseconds = f(p.Microseconds)
	return p
}

func (p IntervalParts) constant() (value.Span, bool) {
	if !BothConstant(p.Months, p.Days) || !BothConstant(p.Days, p.Microseconds) {
		return value.Span{}, false
	}
	return value.Span{Months: p.Months.Constant.Int64(), Days: p.Days.Constant.Int64(), Microseconds: p.Microseconds.Constant.Int64()}, true
}

// asNumber returns the integer that an interval is held as.
func asNumber(e Expr) Expr {
	n := Expr{Type: Type{Kind: value.Bigint, Bounds: e.Bounds}, Node: e.Node, Constant: e.Constant, Ungrouped: e.Ungrouped}
	if e.Packed {
		n.Wide, n.Bounds = true, Bounds{Hi: 2 * value.LengthOffset * value.LengthOffset * value.MonthRadix * value.DayRadix}
	}
	return n
}

// Duration is an interval of so many microseconds, with each 24 hours as a day.
func (b *Builder) Duration(microseconds Expr) Expr {
	n := b.AsBigint(microseconds)
	return Expr{Type: Type{Kind: value.Interval, Bounds: n.Bounds}, Node: n.Node, Constant: n.Constant, Ungrouped: n.Ungrouped}
}

// MakeInterval puts an interval together.
func (b *Builder) MakeInterval(p IntervalParts) Expr {
	s, isConstant := p.constant()
	if whole := s.Days*MicrosecondsPerDay + s.Microseconds; isConstant && s == value.Justified(whole) {
		e := b.Duration(b.Int(whole))
		e.Parts = &p
		return e
	}
	return b.pack(p)
}

func (b *Builder) pack(p IntervalParts) Expr {
	within := func(part Expr, most int64) Expr {
		return b.AsBigint(b.Within(part, b.Int(-most), b.Int(most), intervalOutOfRange))
	}
	p = IntervalParts{within(p.Months, mostMonths), within(p.Days, mostDays), within(p.Microseconds, mostMicroseconds)}
	length := b.LengthOfParts(p)
	n := b.Add(length, b.lengthOffset())
	n = b.Add(b.MulInt(n, value.MonthRadix), b.AddInt(p.Months, value.MonthRadix/2))
	n = b.Add(b.MulInt(n, value.DayRadix), b.AddInt(p.Days, value.DayRadix/2))
	t := Type{Kind: value.Interval, Packed: true, Months: p.Months.Magnitude(), Days: p.Days.Magnitude(), Bounds: length.Bounds}
	return Expr{Type: t, Node: n.Node, Ungrouped: n.Ungrouped, Parts: &p}
}

func (b *Builder) lengthOffset() Expr { return b.MulInt(b.Int(value.LengthOffset), value.LengthOffset) }

// storedInterval reads a column of packed intervals, whose bounds are still those of the integers.
func (b *Builder) storedInterval(held Expr) Expr {
	const lowDigits, offset, margin = value.MonthRadix * value.DayRadix, value.LengthOffset * value.LengthOffset, 1e6
	t := Type{Kind: value.Interval, Packed: true, Months: mostMonths, Days: mostDays}
	if held.Hi > 0 { // or else all are NULL
		t.Bounds = Between(held.Lo/lowDigits-offset-margin, held.Hi/lowDigits-offset+margin)
	}
	return b.Make(t, tree.Cast, Part(held.Node))
}

// SplitInterval is the inverse of MakeInterval.
func (b *Builder) SplitInterval(e Expr) IntervalParts {
	n := asNumber(e)
	switch {
	case e.Parts != nil:
		return *e.Parts
	case !e.Packed:
		return IntervalParts{b.Int(0), b.DivInt(n, MicrosecondsPerDay), b.ModInt(n, MicrosecondsPerDay)}
	}
	part := func(raised Expr, radix int64, most float64) Expr {
		if most == 0 {
			return b.Int(0)
		}
		return b.AsBigint(AssumeWithin(b.AddInt(b.ModInt(raised, radix), -radix/2), -most, most))
	}
	p := IntervalParts{part(b.DivInt(n, value.DayRadix), value.MonthRadix, e.Months), part(n, value.DayRadix, e.Days), b.Int(0)}
	clock := b.Subtract(b.IntervalLength(e), b.LengthOfParts(p))
	p.Microseconds = b.AsBigint(AssumeWithin(clock, max(clock.Lo, -mostMicroseconds), min(clock.Hi, mostMicroseconds)))
	return p
}

// LengthOfParts is an interval's length in microseconds, counting a month as 30 days.
func (b *Builder) LengthOfParts(p IntervalParts) Expr {
	length := p.Microseconds
	if !IsConstantZero(p.Days) {
		length = b.Add(b.MulInt(p.Days, MicrosecondsPerDay), length)
	}
	if !IsConstantZero(p.Months) {
		length = b.Add(b.MulInt(p.Months, MicrosecondsPerMonth), length)
	}
	return length
}

// IntervalLength is LengthOfParts of an interval. Intervals are compared by it.
func (b *Builder) IntervalLength(e Expr) Expr {
	switch {
	case !e.Packed:
		return asNumber(e)
	case e.Parts != nil:
		return b.LengthOfParts(*e.Parts)
	default:
		return AssumeWithin(b.Subtract(b.DivInt(asNumber(e), value.MonthRadix*value.DayRadix), b.lengthOffset()), e.Lo, e.Hi)
	}
}

// MonthsAndRest splits an interval into its months, and the microseconds besides those. In UTC every day has 24 hours.
func (b *Builder) MonthsAndRest(e Expr) (months, microseconds Expr) {
	p := b.SplitInterval(e)
	if IsConstantZero(p.Months) {
		return p.Months, b.IntervalLength(e)
	}
	return p.Months, b.LengthOfParts(IntervalParts{b.Int(0), p.Days, p.Microseconds})
}

// CombineIntervals applies op, which is Add or Subtract, to each part of two intervals.
func (b *Builder) CombineIntervals(x Expr, op func(x, y Expr) Expr, y Expr) Expr {
	p, q := b.SplitInterval(x), b.SplitInterval(y)
	return b.MakeInterval(IntervalParts{op(p.Months, q.Months), op(p.Days, q.Days), op(p.Microseconds, q.Microseconds)})
}

// MultiplyInterval is x * factor, for an interval and a number.
func (b *Builder) MultiplyInterval(x, factor Expr) Expr {
	switch {
	case !factor.Kind.IsInteger():
		return b.ScaleInterval(x, b.Multiply, factor)
	case !x.Packed && x.Parts == nil && factor.Constant != nil && factor.Magnitude() == 1:
		return b.Duration(b.Multiply(asNumber(x), factor))
	default:
		return b.MakeInterval(b.SplitInterval(x).Map(func(part Expr) Expr { return b.Multiply(part, factor) }))
	}
}

// ScaleInterval applies op, which is Multiply or Divide, in floats, as PostgreSQL does. A fraction of a month becomes days, and one of a
// day becomes a time.
func (b *Builder) ScaleInterval(x Expr, op func(x, y Expr) Expr, by Expr) Expr {
	p, by := b.SplitInterval(x), b.ToFloat(by)
	scaled := p.Map(func(part Expr) Expr { return op(b.ToFloat(part), by) })
	whole := func(f Expr) Expr { return b.Trunc(b.ToFloat(f), 0) }
	fraction := func(f Expr) Expr { return AssumeWithin(b.Subtract(b.ToFloat(f), whole(f)), -1, 1) }
	toMicrosecond := func(f Expr) Expr {
		return b.Divide(b.Round(b.MulInt(f, MicrosecondsPerSecond), 0), b.Float(MicrosecondsPerSecond))
	}
	// carry is given the days that are left of the months, and the seconds that are left of the days.
	carrying := func(carry func(days, clock, moreDays, seconds Expr) Expr) Expr {
		return b.LetAll([]Expr{scaled.Months, scaled.Days, scaled.Microseconds}, func(v []Expr) Expr {
			moreDays := b.Float(0)
			if !IsConstantZero(v[0]) {
				moreDays = toMicrosecond(b.MulInt(fraction(v[0]), 30))
			}
			return b.Let(moreDays, func(moreDays Expr) Expr {
				seconds := toMicrosecond(b.MulInt(b.Subtract(b.Add(fraction(v[1]), moreDays), whole(moreDays)), SecondsPerDay))
				return b.Let(seconds, func(seconds Expr) Expr { return carry(v[1], v[2], moreDays, seconds) })
			})
		})
	}
	daysIn := func(seconds Expr) Expr { return whole(b.Divide(seconds, b.Float(SecondsPerDay))) }
	scaled.Days, scaled.Microseconds = carrying(func(days, _, moreDays, seconds Expr) Expr {
		return b.Add(b.Add(whole(days), daysIn(seconds)), whole(moreDays))
	}), carrying(func(_, clock, _, seconds Expr) Expr {
		return b.Add(clock, b.MulInt(b.Subtract(seconds, b.MulInt(daysIn(seconds), SecondsPerDay)), MicrosecondsPerSecond))
	})
	if !IsConstantZero(scaled.Months) {
		scaled.Months = whole(scaled.Months)
	}
	return b.MakeInterval(scaled.Map(func(part Expr) Expr {
		return b.ToInteger(b.Within(part, b.Float(-mostMicroseconds), b.Float(mostMicroseconds), intervalOutOfRange), value.Bigint)
	}))
}

var intervalOutOfRange = Fault(plan.TimeOutOfRange, "interval out of range")

// IntervalOf is a constant interval.
func (b *Builder) IntervalOf(s value.Span) Expr {
	return b.MakeInterval(IntervalParts{b.Int(s.Months), b.Int(s.Days), b.Int(s.Microseconds)})
}

// ParseInterval reads the text of an interval, or refuses it.
func (b *Builder) ParseInterval(written string) Expr {
	s, err := value.ParseSpan(written)
	if err != nil {
		b.Unsupported("the interval "+value.Quote(written), err.Error())
	}
	return b.IntervalOf(s)
}

// intervalFields decodes the parser's mask for INTERVAL '3' MONTH.
var intervalFields = map[int]string{1 << 2: "year", 1 << 1: "month", 1 << 3: "day", 1 << 10: "hour", 1 << 11: "minute", 1 << 12: "second"}

var wholeNumber = regexp.MustCompile(`^\s*[+-]?\d+\s*$`)

// intervalWithField reads INTERVAL '3' MONTH.
func (b *Builder) intervalWithField(e Expr, mask int) Expr {
	written := b.ConstantText(e, "an interval with a field")
	if !wholeNumber.MatchString(written) || intervalFields[mask] == "" {
		b.Unsupported("this field after an interval", "put the units inside the quotes, as in '1 day 2 hours'")
	}
	return b.ParseInterval(written + " " + intervalFields[mask])
}

// ConstantInterval reads an argument that must be a constant interval.
func (b *Builder) ConstantInterval(e Expr, what string) value.Span {
	e = b.Infer(e, value.Interval)
	if e.Parts != nil {
		if constant, ok := e.Parts.constant(); ok {
			return constant
		}
	}
	b.Refuse("%s must be a constant interval", what)
	return value.Span{}
}

// FixedInterval is ConstantInterval with its days among its microseconds.
func (b *Builder) FixedInterval(e Expr, what string) (months, microseconds int64) {
	s := b.ConstantInterval(e, what)
	if math.Abs(float64(s.Days))*MicrosecondsPerDay+math.Abs(float64(s.Microseconds)) > mostMicroseconds {
		b.Refuse("%s is far longer than the years 1 to 9999", what)
	}
	return s.Months, s.Days*MicrosecondsPerDay + s.Microseconds
}
