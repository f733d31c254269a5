package compiler

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

var timeFunctions = map[string]function{
	"extract":    binary(texts, clocks, (*binder).extract),
	"date_part":  binary(texts, clocks, func(b *binder, field, t expr) expr { return b.toFloat(b.extract(field, t)) }),
	"date_trunc": binary(texts, times, (*binder).dateTrunc),
	"date":       unary(times, func(b *binder, t expr) expr { return b.cast(t, value.Date) }),
	"to_char":    binary(times, texts, (*binder).toChar),
}

// timeField is something that extract reads, as an integer count of units of 10^-scale.
type timeField struct {
	lo, hi float64
	scale  int
}

var timeFields = map[string]timeField{
	"year": {1, 9999, 0}, "quarter": {1, 4, 0}, "month": {1, 12, 0}, "week": {1, 53, 0}, "day": {1, 31, 0},
	"doy": {1, 366, 0}, "dow": {0, 6, 0}, "isodow": {1, 7, 0}, "hour": {0, 23, 0}, "minute": {0, 59, 0},
	"second": {0, 60e6, 6}, "epoch": {-63e15, 254e15, 6},
}

// oneOf reads an argument that must be a constant among the options, and returns that option.
func (b *binder) oneOf(options []string, name expr, what string) string {
	written := b.constantText(name, what)
	at := slices.Index(options, strings.ToLower(written))
	if at < 0 {
		b.unsupported(what+" "+value.Quote(written), "use "+strings.Join(options, ", "))
	}
	return options[at]
}

func (b *binder) extract(name, t expr) expr {
	word := b.oneOf(slices.Sorted(maps.Keys(timeFields)), name, "the field")
	if t.kind == value.TimeOfDay {
		b.oneOf([]string{"hour", "minute", "second"}, name, "for a time, the field")
	}
	if t.kind == value.Date {
		t = b.cast(t, value.Timestamp)
	}
	field := timeFields[word]
	e := b.asDecimal(b.make(decimal(0, between(field.lo, field.hi)), "extract", t, part(tree.Bare(word))))
	if field.scale > 0 {
		return b.multiply(e, b.powerOfTen(-field.scale))
	}
	e.stated = true
	return e
}

var timeUnits = []string{"day", "hour", "minute", "month", "quarter", "second", "week", "year"}

func (b *binder) dateTrunc(name, t expr) expr {
	word := b.oneOf(timeUnits, name, "the unit")
	if t.kind == value.Date {
		t = b.cast(t, value.Timestamptz)
	}
	t.lo = max(t.lo-366*secondsPerDay, startOfYear(1))
	return b.make(t.typ, "date_trunc", t, part(tree.Bare(word)))
}

var timeFormat = regexp.MustCompile(`^(YYYY|MM|DD|HH24|MI|SS|[-/:. ])+$`)

func (b *binder) toChar(t, format expr) expr {
	written := b.constantText(format, "the format")
	// PostgreSQL reads DDD and SSSS as patterns of their own.
	if !timeFormat.MatchString(written) || strings.Contains(written, "DDD") || strings.Contains(written, "SSSS") {
		b.unsupported("the format "+value.Quote(written), "use YYYY, MM, DD, HH24, MI and SS, with - / : . or spaces")
	}
	return b.make(text(float64(len(written))), "to_char", t, format)
}
