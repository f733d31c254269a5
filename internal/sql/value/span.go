package value

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/shopspring/decimal"
)

// Units of time.
const (
	MicrosecondsPerSecond = 1_000_000
	MicrosecondsPerMinute = 60 * MicrosecondsPerSecond
	MicrosecondsPerHour   = 60 * MicrosecondsPerMinute
	MicrosecondsPerDay    = 24 * MicrosecondsPerHour
	// MicrosecondsPerMonth is what a month counts for when intervals are compared or divided.
	MicrosecondsPerMonth = 30 * MicrosecondsPerDay
)

// Span is an interval, in the three parts that PostgreSQL keeps.
type Span struct{ Months, Days, Microseconds int64 }

// An interval is packed into one integer, since not every engine has intervals. From the highest digits down it has its length in
// microseconds, its months and its days. Each is raised by half its radix, so that none is negative.
const (
	MonthRadix = 10_000_000
	DayRadix   = 1_000_000_000
	// LengthOffset squared is what the length is raised by.
	LengthOffset = 10_000_000_000
)

var (
	lengthOffset = decimal.NewFromInt(LengthOffset).Mul(decimal.NewFromInt(LengthOffset))
	monthRadix   = decimal.NewFromInt(MonthRadix)
	dayRadix     = decimal.NewFromInt(DayRadix)
)

// Justified returns so many microseconds as days and a time, as a difference of timestamps has them.
func Justified(microseconds int64) Span {
	return Span{Days: microseconds / MicrosecondsPerDay, Microseconds: microseconds % MicrosecondsPerDay}
}

func (s Span) wholeDays() decimal.Decimal {
	return decimal.NewFromInt(s.Months*30 + s.Days).Mul(decimal.NewFromInt(MicrosecondsPerDay))
}

// Packed returns the integer that holds the interval. Those sort by length, as intervals do.
func (s Span) Packed() Value {
	n := s.wholeDays().Add(decimal.NewFromInt(s.Microseconds)).Add(lengthOffset)
	n = n.Mul(monthRadix).Add(decimal.NewFromInt(s.Months + MonthRadix/2))
	return String(n.Mul(dayRadix).Add(decimal.NewFromInt(s.Days + DayRadix/2)).String())
}

// Unpack is the inverse of Packed.
func Unpack(packed Value) Span {
	rest, days := packed.Decimal().QuoRem(dayRadix, 0)
	length, months := rest.QuoRem(monthRadix, 0)
	s := Span{Months: months.IntPart() - MonthRadix/2, Days: days.IntPart() - DayRadix/2}
	s.Microseconds = length.Sub(lengthOffset).Sub(s.wholeDays()).IntPart()
	return s
}

// String writes the interval as PostgreSQL does: 1 year 2 mons 3 days 04:05:06.
func (s Span) String() string {
	var pieces []string
	plus := "" // a positive part has a sign if the part before it is negative
	add := func(n int64, digits string) {
		if n < 0 {
			pieces, plus = append(pieces, "-"+digits), "+"
		} else {
			pieces, plus = append(pieces, plus+digits), ""
		}
	}
	for i, n := range []int64{s.Months / 12, s.Months % 12, s.Days} {
		if counted := fmt.Sprint(max(n, -n), []string{" year", " mon", " day"}[i]); n == 1 {
			add(n, counted)
		} else if n != 0 {
			add(n, counted+"s")
		}
	}
	if n := max(s.Microseconds, -s.Microseconds); n != 0 || pieces == nil {
		clock := fmt.Sprintf("%02d:%02d:%02d", n/MicrosecondsPerHour, n/MicrosecondsPerMinute%60, n/MicrosecondsPerSecond%60)
		add(s.Microseconds, clock+strings.TrimRight(fmt.Sprintf(".%06d", n%MicrosecondsPerSecond), ".0"))
	}
	return strings.Join(pieces, " ")
}

var spanUnits = func() map[string]Span {
	units := map[string]Span{}
	for names, unit := range map[string]Span{
		"millennium millennia": {Months: 12000}, "century centuries": {Months: 1200}, "decade decades": {Months: 120},
		"year years y yr yrs": {Months: 12}, "month months mon mons": {Months: 1}, "week weeks w": {Days: 7}, "day days d": {Days: 1},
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

var (
	spanPart  = regexp.MustCompile(`^([+-]?(?:\d{1,18}(?:\.\d{0,9})?|\.\d{1,9}))\s*([a-z]*)[\s,]*`)
	spanISO   = regexp.MustCompile(strings.ReplaceAll(`^p(#y)?(#m)?(#w)?(#d)?(?:t(#h)?(#m)?(#s)?)?$`, "#", `-?\d{1,18}(?:\.\d{1,9})?`))
	spanClock = regexp.MustCompile(`^([+-]?)(\d{1,10}):([0-5]?\d)(?::([0-5]?\d(?:\.\d{1,6})?))?\s*`)
)

// ParseSpan reads an interval as PostgreSQL writes it, or as people do: '1 year 2 mons', '1.5 hours', '3 days 04:05', '2h ago', 'P1DT2H'.
func ParseSpan(written string) (Span, error) {
	rest, isPast := strings.CutSuffix(strings.TrimLeft(strings.ToLower(strings.TrimSpace(written)), "@ "), " ago")
	if parts := spanISO.FindStringSubmatch(rest); parts != nil {
		if parts[2] != "" {
			parts[2] += "ons" // m alone is minutes
		}
		rest = strings.Join(strings.Fields(strings.Join(parts[1:], " ")), " ")
	}
	var sum spanSum
	for first := true; first || rest != ""; first = false {
		clock, part := spanClock.FindStringSubmatch(rest), spanPart.FindStringSubmatch(rest)
		switch {
		case clock != nil:
			for i, unit := range []string{"hour", "minute", "second"} {
				sum.add(clock[1]+clock[i+2], spanUnits[unit])
			}
			rest = rest[len(clock[0]):]
		case part != nil && part[2] == "" && part[0] == rest:
			sum.add(part[1], spanUnits["second"])
			rest = ""
		case part != nil && spanUnits[part[2]] != (Span{}):
			sum.add(part[1], spanUnits[part[2]])
			rest = rest[len(part[0]):]
		default:
			return Span{}, errors.New("write numbers with their units, as in '1 month 2 days 03:00'")
		}
	}
	reaches := func(n decimal.Decimal, limit int64) bool {
		return n.Abs().GreaterThanOrEqual(decimal.NewFromInt(limit))
	}
	if reaches(sum.months, MonthRadix/2) || reaches(sum.days, DayRadix/2) || reaches(sum.microseconds, 9e18) {
		return Span{}, errors.New("it is far longer than the years 1 to 9999")
	}
	s := Span{sum.months.IntPart(), sum.days.IntPart(), sum.microseconds.RoundBank(0).IntPart()}
	if isPast {
		s = Span{-s.Months, -s.Days, -s.Microseconds}
	}
	return s, nil
}

type spanSum struct{ months, days, microseconds decimal.Decimal }

// add adds a number of units. A fraction of a year is rounded to months. One of a month becomes days, and one of a day a time.
func (s *spanSum) add(number string, unit Span) {
	n, _ := decimal.NewFromString(number) // the patterns admit only numbers, or nothing for 0
	times := func(x decimal.Decimal, by int64) decimal.Decimal { return x.Mul(decimal.NewFromInt(by)) }
	months := times(n, unit.Months)
	if unit.Months > 1 {
		months = months.RoundBank(0)
	}
	days := times(n, unit.Days).Add(times(months.Sub(months.Truncate(0)), 30))
	s.months, s.days = s.months.Add(months.Truncate(0)), s.days.Add(days.Truncate(0))
	s.microseconds = s.microseconds.Add(times(n, unit.Microseconds)).Add(times(days.Sub(days.Truncate(0)), MicrosecondsPerDay))
}
