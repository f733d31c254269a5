package builtins

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// timeLayout says where the fields are in text of a given format, after each separator has been replaced by a slash.
type timeLayout struct {
	pattern    string
	separators []string
	fields     map[string]fieldPlace
}

// fieldPlace is the position of a field: which part between slashes it is in, and where in that part. A width of 0 means to the end.
type fieldPlace struct{ part, start, width int }

var readablePatterns = map[string]string{
	"MON": strings.Join(abbreviated(expr.MonthNames), "|"), "MONTH": strings.Join(expr.MonthNames, "|"), "AM": "[ap]m", "PM": "[ap]m",
	"DY": "[a-z]{3}", "DAY": "[a-z]{6,9}", "YYYY": "", "YY": "", "MM": "", "DD": "", "HH24": "", "HH12": "", "HH": "", "MI": "", "SS": "",
	"MS": "", "US": "",
}

func abbreviated(names []string) []string {
	short := make([]string, len(names))
	for i, name := range names {
		short[i] = name[:3]
	}
	return short
}

func layoutOf(b *expr.Builder, pieces []formatPiece) timeLayout {
	l, place := timeLayout{fields: map[string]fieldPlace{}}, fieldPlace{part: 1, start: 1}
	for i, piece := range pieces {
		if piece.pattern == "" {
			if strings.ContainsAny(piece.written, "0123456789") || piece.written != "T" &&
				strings.ToUpper(piece.written) != strings.ToLower(piece.written) {
				b.Unsupported(value.Quote(piece.written)+" in a format that is read", "take it out with replace first")
			}
			l.pattern += regexp.QuoteMeta(piece.written)
			for _, c := range strings.ToLower(piece.written) {
				l.separators, place = append(l.separators, string(c)), fieldPlace{part: place.part + 1, start: 1}
			}
			continue
		}
		words, ok := readablePatterns[piece.pattern]
		width := cmp.Or(numericPatterns[piece.pattern], map[string]int{"MON": 3, "DY": 3, "AM": 2, "PM": 2}[piece.pattern])
		endsPart := i == len(pieces)-1 || pieces[i+1].pattern == ""
		if !ok || width == 0 && !endsPart || words != "" && slices.Contains(l.separators, "t") {
			b.Unsupported(piece.written+" at this place in a format that is read", "use YYYY, MM, DD, HH24, MI, SS or Mon")
		}
		field, least := fieldPlace{place.part, place.start, width}, width
		if endsPart {
			field.width, least = 0, 1
		}
		l.pattern += "(?:" + cmp.Or(words, fmt.Sprintf(`\d{%d,%d}`, least, width)) + ")"
		l.fields[piece.pattern] = field
		place.start += width
	}
	slices.Sort(l.separators)
	l.separators = slices.Compact(l.separators)
	return l
}

// readTime is to_timestamp with a format. As in PostgreSQL, it ignores a space after the last field, and whatever follows that.
func readTime(b *expr.Builder, s, format expr.Expr) expr.Expr {
	written := b.ConstantTextOr(format, "the format", "YYYY")
	pieces := timeFormat(b, written)
	l := layoutOf(b, pieces)
	if s.Lo == 0 { // PostgreSQL reads empty text as 1 BC
		s = b.Let(s, func(s expr.Expr) expr.Expr {
			return b.Requiring(b.Less(b.Int(0), b.Length(s)), s, expr.OutsideCalendar)
		})
	}
	forms := expr.TimeForms{
		Read:    l.pattern + "( .*)?",
		Error:   expr.Fault(plan.InvalidTime, "text does not match the format "+value.Quote(written)),
		Refusal: expr.Limit("text that departs from the format "+value.Quote(written), "give the format that this text has"),
	}
	if len(pieces) > 0 && numericPatterns[pieces[0].pattern] > 0 {
		forms.Invalid = "[a-z].*"
	}
	s = b.MatchingTime(s, forms)
	if slices.Contains(l.separators, "t") || l.has("MON", "MONTH", "AM", "PM") {
		s = b.LowerASCII(s)
	}
	for _, separator := range append(l.separators, " ") {
		s = b.ReplaceConstant(s, separator, "/")
	}
	return b.Let(s, func(s expr.Expr) expr.Expr {
		r := timeReader{b, l, s}
		day := b.MakeDate(r.year(), r.month(), r.number(1, "DD"))
		microseconds := b.Add(b.MulInt(r.number(0, "SS"), expr.MicrosecondsPerSecond), r.fraction())
		t := b.OnlyIf(b.IsNotNull(s), b.AddMicroseconds(b.AsTimestamp(day), b.ClockMicroseconds(r.hour(), r.number(0, "MI"), microseconds)))
		return b.Let(t, func(t expr.Expr) expr.Expr { return b.FailsIfNull(t, expr.FieldOutOfRange, s) })
	})
}

func (l timeLayout) has(patterns ...string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool { return l.fields[pattern] != fieldPlace{} })
}

// timeReader reads the fields of one text.
type timeReader struct {
	*expr.Builder
	layout timeLayout
	s      expr.Expr
}

// text returns the field for the first of the patterns that occurs in the format.
func (r timeReader) text(patterns ...string) expr.Expr {
	place := r.layout.fields[patterns[slices.IndexFunc(patterns, func(pattern string) bool { return r.layout.has(pattern) })]]
	args := []expr.Expr{r.SplitAt(r.s, "/", place.part), r.Int(int64(place.start))}
	if place.width > 0 {
		args = append(args, r.Int(int64(place.width)))
	}
	return r.Substring(args)
}

func (r timeReader) number(otherwise int64, patterns ...string) expr.Expr {
	if !r.layout.has(patterns...) {
		return r.Int(otherwise)
	}
	return r.DigitsFromText(r.text(patterns...), numericPatterns[patterns[0]])
}

// year reads the year. Two digits mean the year from 1970 to 2069.
func (r timeReader) year() expr.Expr {
	if r.layout.has("YYYY") {
		return r.number(0, "YYYY")
	}
	if !r.layout.has("YY") {
		r.Refuse("a format that is read needs YYYY or YY; for a time of day, cast the text to time")
	}
	return r.AddInt(r.ModInt(r.AddInt(r.number(0, "YY"), 30), 100), 1970)
}

func (r timeReader) month() expr.Expr {
	if !r.layout.has("MON", "MONTH") {
		return r.number(1, "MM")
	}
	return r.MonthNamed(r.text("MON", "MONTH"))
}

func (r timeReader) hour() expr.Expr {
	if !r.layout.has("HH12", "HH", "AM", "PM") {
		return r.number(0, "HH24")
	}
	hour := r.ModInt(r.NullOutside(r.number(12, "HH12", "HH", "HH24"), r.Int(1), r.Int(12)), 12)
	if !r.layout.has("AM", "PM") {
		return hour
	}
	return r.Add(hour, r.Case(r.Equal(r.text("AM", "PM"), r.Text("pm")), r.Int(12), r.Int(0)))
}

func (r timeReader) fraction() expr.Expr {
	if !r.layout.has("MS", "US") {
		return r.Int(0)
	}
	return r.DigitsFromText(r.Left(r.Concat(r.text("MS", "US"), r.Text("00000")), r.Int(6)), 6)
}
