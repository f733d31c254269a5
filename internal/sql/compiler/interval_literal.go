package compiler

import (
	"regexp"
	"strings"

	exact "github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

const (
	secondsPerDay         = 86400
	microsecondsPerSecond = 1_000_000
	microsecondsPerMinute = 60 * microsecondsPerSecond
	microsecondsPerHour   = 60 * microsecondsPerMinute
	microsecondsPerDay    = 24 * microsecondsPerHour
	// microsecondsPerMonth is what a month counts for when intervals are compared or divided.
	microsecondsPerMonth = 30 * microsecondsPerDay
)

// interval is a constant span of time. In UTC a day is always 86,400 seconds.
type interval struct{ months, microseconds int64 }

var intervalUnits = func() map[string]interval {
	units := map[string]interval{}
	for names, unit := range map[string]interval{
		"millennium millennia": {months: 12000}, "century centuries": {months: 1200}, "decade decades": {months: 120},
		"year years y yr yrs": {months: 12}, "month months mon mons": {months: 1},
		"week weeks w": {microseconds: 7 * microsecondsPerDay}, "day days d": {microseconds: microsecondsPerDay},
		"hour hours h hr hrs": {microseconds: microsecondsPerHour}, "minute minutes m min mins": {microseconds: microsecondsPerMinute},
		"second seconds s sec secs":   {microseconds: microsecondsPerSecond},
		"millisecond milliseconds ms": {microseconds: 1000}, "microsecond microseconds us": {microseconds: 1},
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

// parseInterval reads an interval as PostgreSQL writes it, or as people do: '1 year 2 mons', '1.5 hours', '3 days 04:05', '2h ago'.
func (b *binder) parseInterval(written string) expr {
	rest, isPast := strings.CutSuffix(strings.TrimLeft(strings.ToLower(strings.TrimSpace(written)), "@ "), " ago")
	var months, microseconds exact.Decimal
	add := func(number string, unit interval) {
		n, _ := exact.NewFromString(number) // the patterns admit only numbers, or nothing for 0
		inMonths := n.Mul(exact.NewFromInt(unit.months))
		if unit.months > 1 { // a fraction of a year is rounded to months, and one of a month becomes days
			inMonths = inMonths.RoundBank(0)
		}
		days := inMonths.Sub(inMonths.Truncate(0)).Mul(exact.NewFromInt(microsecondsPerMonth))
		months, microseconds = months.Add(inMonths.Truncate(0)), microseconds.Add(n.Mul(exact.NewFromInt(unit.microseconds))).Add(days)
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
		case part != nil && intervalUnits[part[2]] != (interval{}):
			add(part[1], intervalUnits[part[2]])
			rest = rest[len(part[0]):]
		default:
			b.unsupported("the interval "+value.Quote(written), "write numbers with their units, as in '1 month 2 days 03:00'")
		}
	}
	if months.Abs().GreaterThan(exact.New(1, 6)) || microseconds.Abs().GreaterThan(exact.New(1, 18)) {
		b.refuse("the interval %s is far longer than the years 1 to 9999", value.Quote(written))
	}
	if isPast {
		months, microseconds = months.Neg(), microseconds.Neg()
	}
	return b.intervalOf(intervalParts{b.whole(months.IntPart()), b.whole(microseconds.RoundBank(0).IntPart())})
}

// withField reads INTERVAL '3' MONTH.
func (b *binder) withField(e expr, mask int) expr {
	written := b.constantText(e, "an interval with a field")
	if !wholeNumber.MatchString(written) || intervalFields[mask] == "" {
		b.unsupported("this field after an interval", "put the units inside the quotes, as in '1 day 2 hours'")
	}
	return b.parseInterval(written + " " + intervalFields[mask])
}

// constantInterval reads an argument that must be a constant interval.
func (b *binder) constantInterval(e expr, what string) interval {
	e = b.settle(e, value.Interval)
	if e.parts != nil {
		if constant, ok := e.parts.constant(); ok {
			return constant
		}
	}
	b.refuse("%s must be a constant interval", what)
	return interval{}
}
