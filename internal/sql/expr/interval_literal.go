package expr

import (
	"regexp"
	"strings"

	exact "github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Units of time.
const (
	SecondsPerDay         = 86400
	MicrosecondsPerSecond = 1_000_000
	MicrosecondsPerMinute = 60 * MicrosecondsPerSecond
	MicrosecondsPerHour   = 60 * MicrosecondsPerMinute
	MicrosecondsPerDay    = 24 * MicrosecondsPerHour
	// MicrosecondsPerMonth is what a month counts for when intervals are compared or divided.
	MicrosecondsPerMonth = 30 * MicrosecondsPerDay
)

// Interval is a constant span of time. In UTC a day is always 86,400 seconds.
type Interval struct{ Months, Microseconds int64 }

var intervalUnits = func() map[string]Interval {
	units := map[string]Interval{}
	for names, unit := range map[string]Interval{
		"millennium millennia": {Months: 12000}, "century centuries": {Months: 1200}, "decade decades": {Months: 120},
		"year years y yr yrs": {Months: 12}, "month months mon mons": {Months: 1},
		"week weeks w": {Microseconds: 7 * MicrosecondsPerDay}, "day days d": {Microseconds: MicrosecondsPerDay},
		"hour hours h hr hrs": {Microseconds: MicrosecondsPerHour}, "minute minutes m min mins": {Microseconds: MicrosecondsPerMinute},
		"second seconds s sec secs":   {Microseconds: MicrosecondsPerSecond},
		"millisecond milliseconds ms": {Microseconds: 1000}, "microsecond microseconds us": {Microseconds: 1},
	} {
		for name := range strings.FieldsSeq(names) {
			units[name] = unit
		}
	}
	return units
}()

// intervalFields decodes the parser's mask for INTERVAL '3' MONTH.
var intervalFields = map[int]string{1 << 2: "year", 1 << 1: "month", 1 << 3: "day", 1 << 10: "hour", 1 << 11: "minute", 1 << 12: "second"}

var (
	intervalPart  = regexp.MustCompile(`^([+-]?(?:\d{1,12}(?:\.\d{0,9})?|\.\d{1,9}))\s*([a-z]*)[\s,]*`)
	intervalClock = regexp.MustCompile(`^([+-]?)(\d{1,7}):([0-5]?\d)(?::([0-5]?\d(?:\.\d{1,6})?))?\s*`)
	wholeNumber   = regexp.MustCompile(`^\s*[+-]?\d+\s*$`)
)

// ParseInterval reads an interval as PostgreSQL writes it, or as people do: '1 year 2 mons', '1.5 hours', '3 days 04:05', '2h ago'.
func (b *Builder) ParseInterval(written string) Expr {
	rest, isPast := strings.CutSuffix(strings.TrimLeft(strings.ToLower(strings.TrimSpace(written)), "@ "), " ago")
	var months, microseconds exact.Decimal
	add := func(number string, unit Interval) {
		n, _ := exact.NewFromString(number) // the patterns admit only numbers, or nothing for 0
		inMonths := n.Mul(exact.NewFromInt(unit.Months))
		if unit.Months > 1 { // a fraction of a year is rounded to months, and one of a month becomes days
			inMonths = inMonths.RoundBank(0)
		}
		days := inMonths.Sub(inMonths.Truncate(0)).Mul(exact.NewFromInt(MicrosecondsPerMonth))
		months, microseconds = months.Add(inMonths.Truncate(0)), microseconds.Add(n.Mul(exact.NewFromInt(unit.Microseconds))).Add(days)
	}
	for first := true; first || rest != ""; first = false {
		clock, part := intervalClock.FindStringSubmatch(rest), intervalPart.FindStringSubmatch(rest)
		switch {
		case clock != nil:
			for i, unit := range []string{"hour", "minute", "second"} {
				add(clock[1]+clock[i+2], intervalUnits[unit])
			}
			rest = rest[len(clock[0]):]
		case part != nil && part[2] == "" && part[0] == rest:
			add(part[1], intervalUnits["second"])
			rest = ""
		case part != nil && intervalUnits[part[2]] != (Interval{}):
			add(part[1], intervalUnits[part[2]])
			rest = rest[len(part[0]):]
		default:
			b.Unsupported("the interval "+value.Quote(written), "write numbers with their units, as in '1 month 2 days 03:00'")
		}
	}
	if months.Abs().GreaterThan(exact.New(1, 6)) || microseconds.Abs().GreaterThan(exact.New(1, 18)) {
		b.Refuse("the interval %s is far longer than the years 1 to 9999", value.Quote(written))
	}
	if isPast {
		months, microseconds = months.Neg(), microseconds.Neg()
	}
	return b.MakeInterval(IntervalParts{b.Int(months.IntPart()), b.Int(microseconds.RoundBank(0).IntPart())})
}

// intervalWithField reads INTERVAL '3' MONTH.
func (b *Builder) intervalWithField(e Expr, mask int) Expr {
	written := b.ConstantText(e, "an interval with a field")
	if !wholeNumber.MatchString(written) || intervalFields[mask] == "" {
		b.Unsupported("this field after an interval", "put the units inside the quotes, as in '1 day 2 hours'")
	}
	return b.ParseInterval(written + " " + intervalFields[mask])
}

// ConstantInterval reads an argument that must be a constant interval.
func (b *Builder) ConstantInterval(e Expr, what string) Interval {
	e = b.Infer(e, value.Interval)
	if e.Parts != nil {
		if constant, ok := e.Parts.constant(); ok {
			return constant
		}
	}
	b.Refuse("%s must be a constant interval", what)
	return Interval{}
}
