package compiler

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

const secondsPerDay = 86400

// interval is a constant span of time. In UTC a day is always 86,400 seconds.
type interval struct{ months, seconds int64 }

var intervalUnits = map[string]interval{
	"year": {months: 12}, "month": {months: 1}, "mon": {months: 1}, "week": {seconds: 7 * secondsPerDay},
	"day": {seconds: secondsPerDay}, "hour": {seconds: 3600}, "minute": {seconds: 60}, "min": {seconds: 60},
	"second": {seconds: 1}, "sec": {seconds: 1},
}

// intervalFields decodes the parser's mask for INTERVAL '3' MONTH.
var intervalFields = map[int]string{1 << 2: "year", 1 << 1: "month", 1 << 3: "day", 1 << 10: "hour", 1 << 11: "minute", 1 << 12: "second"}

var intervalPart = regexp.MustCompile(`^\s*([+-]?\d{1,10})\s*([a-z]+?)s?(?:\s+|$)`)

func (b *binder) intervalLiteral(e expr, modifiers []int) expr {
	written := b.constantText(e, "an interval")
	rest := strings.ToLower(written)
	if len(modifiers) > 0 {
		rest += " " + intervalFields[modifiers[0]] + " "
	}
	var total interval
	for first := true; first || rest != ""; first = false {
		part := intervalPart.FindStringSubmatch(rest)
		if part == nil || intervalUnits[part[2]] == (interval{}) || len(written) > 100 {
			b.unsupported("the interval "+value.Quote(written),
				"write whole years, months, weeks, days, hours, minutes or seconds, as in '1 month 2 days'")
		}
		n, _ := strconv.ParseInt(part[1], 10, 64) // the pattern admits only numbers that fit
		total.months += n * intervalUnits[part[2]].months
		total.seconds += n * intervalUnits[part[2]].seconds
		rest = rest[len(part[0]):]
	}
	return expr{interval: &total}
}

// shiftTime binds + and - where an operand is a date, a timestamp or an interval.
func (b *binder) shiftTime(op string, x, y expr) expr {
	if op == "+" && (x.interval != nil || y.kind.IsTime()) {
		x, y = y, x
	}
	if y.kind.IsTime() || y.kind == "" && y.interval == nil {
		x, y = b.settle(x, y.kind), b.settle(y, x.kind)
	}
	sign := int64(1)
	if op == "-" {
		sign = -1
	}
	switch {
	case y.interval != nil:
		return b.addInterval(b.expect(x, times, op), interval{sign * y.interval.months, sign * y.interval.seconds})
	case x.kind == value.Date && y.kind.IsInteger():
		days := b.multiply(b.whole(sign), y)
		t := b.withinCalendar(x.typ, days.lo*secondsPerDay, days.hi*secondsPerDay)
		return b.make(t, tree.AddDays, x, b.offset(days))
	case x.kind == value.Date && y.kind == value.Date && op == "-":
		return b.make(integer((x.lo-y.hi)/secondsPerDay, (x.hi-y.lo)/secondsPerDay), tree.DaysBetween, x, y)
	case x.kind.IsTime() && y.kind.IsTime() && op == "-":
		b.unsupported("subtracting timestamps", "subtract extract(epoch FROM x), or cast both to date")
	}
	b.unsupported(x.String()+" "+op+" "+y.String(), "")
	return expr{}
}

func (b *binder) addInterval(t expr, by interval) expr {
	if t.kind == value.Date {
		t = b.cast(t, value.Timestamp)
	}
	if by.months != 0 {
		const averageMonth, drift = 30.436875 * secondsPerDay, 6 * secondsPerDay
		shift := float64(by.months) * averageMonth
		t = b.make(b.withinCalendar(t.typ, shift-drift, shift+drift), tree.AddMonths, t, part(tree.Number(int(by.months))))
	}
	if by.seconds != 0 {
		t = b.make(b.withinCalendar(t.typ, float64(by.seconds), float64(by.seconds)), tree.AddSeconds, t, part(tree.Number(int(by.seconds))))
	}
	return t
}

func (b *binder) withinCalendar(t typ, earliest, latest float64) typ {
	t.lo, t.hi = t.lo+earliest, t.hi+latest
	if t.lo < startOfYear(1) || t.hi >= startOfYear(10000) {
		b.refuse("judging by the data's range this may fall outside the years 1 to 9999")
	}
	return t
}
