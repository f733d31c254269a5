package expr

import (
	"fmt"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// MonthNames are the months as PostgreSQL writes and reads them.
var MonthNames = strings.Fields("January February March April May June July August September October November December")

// FieldOutOfRange is the error for a date or a time that does not exist.
var FieldOutOfRange = Fault(plan.TimeOutOfRange, "date/time field value out of range")

const (
	clockPattern = `\d\d?:\d\d(:\d\d(\.\d{1,6})?)?`
	zonePattern  = `( ?(Z|[+-]\d\d(:?\d\d)?))?`
	isoPattern   = `\d{4}(-\d\d?-|/\d\d?/)\d\d?([ T]` + clockPattern + zonePattern + `)?`
	monthPattern = `(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?|oct(ober)?|(nov|dec)(ember)?)`
	// The other spellings of a date: 20240131, 31 Jan 2024 and Jan 31, 2024.
	compactPattern    = `\d{8}`
	dayFirstPattern   = `(\d\d? ` + monthPattern + ` |\d\d?-` + monthPattern + `-)\d{4}`
	monthFirstPattern = monthPattern + ` \d\d?,? \d{4}`
)

// TimeForms says which texts are times. PostgreSQL reads more forms than an engine can be asked to, and some by the server's settings.
// So text is an error only if PostgreSQL can make nothing of it, and is refused if it is neither that nor of a form that is read.
type TimeForms struct {
	Read, Invalid string
	// Error and Refusal are the faults for those two kinds of text.
	Error, Refusal plan.Fault
}

// MatchingTime is Matching for a time.
func (b *Builder) MatchingTime(s Expr, forms TimeForms) Expr {
	return b.Let(b.trimSpace(s), func(s Expr) Expr {
		read := b.requiringOfText(b.matchesWhole(s, forms.Read), s, forms.Refusal)
		if forms.Invalid == "" {
			return read
		}
		return b.failsQuoting(b.And(b.matchesWhole(s, forms.Invalid), b.Not(b.matchesWhole(s, timeWords))), read, forms.Error, s)
	})
}

// timeWords matches what PostgreSQL may read as a time, though it has no digits.
const timeWords = `.*(epoch|infinity|now|today|tomorrow|yesterday|allballs).*`

func castForms(kind value.Kind, read, invalid, example string) TimeForms {
	return TimeForms{
		Read: read, Invalid: invalid, Error: invalidInput(plan.InvalidTime, kind),
		Refusal: Limit(fmt.Sprintf("a cast to %s of text in another form than %s", kind, example),
			"use to_timestamp with the format of this text"),
	}
}

// clockFromText reads text that matches clockPattern as microseconds since midnight. Empty text is 0.
func (b *Builder) clockFromText(s Expr) Expr {
	seconds := b.SplitAt(s, ":", 3)
	fraction := b.Left(b.Concat(b.SplitAt(seconds, ".", 2), b.Text("000000")), b.Int(6))
	microseconds := b.DigitsFromText(b.Concat(b.SplitAt(seconds, ".", 1), fraction), 8)
	return b.ClockMicroseconds(b.DigitsFromText(b.SplitAt(s, ":", 1), 2), b.DigitsFromText(b.SplitAt(s, ":", 2), 2), microseconds)
}

func (b *Builder) timeOfDayFromText(s Expr) Expr {
	s = b.MatchingTime(s, castForms(value.TimeOfDay, clockPattern, `[a-z ]*|\d{1,3}`, "23:59:59"))
	return b.TimeOfDay(b.Let(s, func(s Expr) Expr { return b.failsUnlessRead(b.clockFromText(s), s) }))
}

// failsUnlessRead raises the error for well-formed text that names no time.
func (b *Builder) failsUnlessRead(t, s Expr) Expr {
	return b.Let(t, func(t Expr) Expr { return b.failsQuoting(b.WhereGiven(b.IsNull(t), s), t, FieldOutOfRange, s) })
}

// timeFromText reads a date, and perhaps a time. As in PostgreSQL, only a timestamptz heeds a zone.
func (b *Builder) timeFromText(s Expr, to value.Kind) Expr {
	const longest = 60
	spelt := `(` + compactPattern + `|` + dayFirstPattern + `|` + monthFirstPattern + `)( ` + clockPattern + zonePattern + `)?`
	s = b.MatchingTime(s, castForms(to, isoPattern+`|`+spelt, `\D*|\d{1,5}`, "2024-12-31 23:59:59+01"))
	s.Hi = min(s.Hi, longest)
	utc := ""
	if b.IsZoned(to) {
		utc = "+00"
	}
	return b.Let(s, func(written Expr) Expr {
		iso := b.asISO(written)
		for _, step := range [][2]string{{"/", "-"}, {"T", " "}, {"t", " "}, {"Z", utc}, {"z", utc}} {
			iso = b.ReplaceConstant(iso, step[0], step[1])
		}
		return b.failsUnlessRead(b.Let(iso, func(s Expr) Expr { return b.isoTime(s, to) }), written)
	})
}

// asISO puts the year first, and the month in digits.
func (b *Builder) asISO(s Expr) Expr {
	piece := func(from, length int64) Expr { return b.Substring([]Expr{s, b.Int(from), b.Int(length)}) }
	startsWith := func(pattern string) Expr { return b.Matches(s, b.Pattern("^"+pattern, true)) }
	dash := b.Text("-")
	compact := b.ConcatAll(piece(1, 4), dash, piece(5, 2), dash, b.Substring([]Expr{s, b.Int(7)}))
	if !strings.ContainsFunc("aeouAEOU", s.Letters.MayHave) { // each month has one of those
		return b.Case(startsWith(compactPattern), compact, s)
	}
	// The day, the month and the year are the first three words, once their dashes are spaces. A zone's sign comes later than any of those.
	const lastDash = int64(len("30-september-"))
	spaced := b.Concat(b.ReplaceConstant(piece(1, lastDash), "-", " "), b.Substring([]Expr{s, b.Int(lastDash + 1)}))
	worded := b.Let(b.ReplaceConstant(b.LowerASCII(spaced), ",", ""), func(words Expr) Expr {
		isDayFirst, word := startsWith(`\d`), func(n int) Expr { return b.SplitAt(words, " ", n) }
		month := b.ToText(b.MonthNamed(b.Case(isDayFirst, word(2), word(1))))
		return b.ConcatAll(word(3), dash, month, dash, b.Case(isDayFirst, word(1), word(2)), b.Text(" "), word(4), word(5))
	})
	return b.Case(startsWith(compactPattern), compact, startsWith(`\d{4}`), s, worded)
}

// MonthNamed is the number of the month whose name, in lower case, s starts with.
func (b *Builder) MonthNamed(s Expr) Expr {
	var names string
	for _, name := range MonthNames {
		names += strings.ToLower(name[:3]) + " "
	}
	return b.AddInt(b.DivInt(b.Position(b.Text(names), b.Left(s, b.Int(3))), 4), 1)
}

// isoTime reads 2024-12-31 23:59:59+01. It is NULL if there is no such time.
func (b *Builder) isoTime(s Expr, to value.Kind) Expr {
	date := b.SplitAt(s, " ", 1)
	day := b.MakeDate(b.DigitsFromText(b.SplitAt(date, "-", 1), 4), b.DigitsFromText(b.SplitAt(date, "-", 2), 2),
		b.DigitsFromText(b.SplitAt(date, "-", 3), 2))
	rest := b.Concat(b.SplitAt(s, " ", 2), b.SplitAt(s, " ", 3))
	since := b.Let(b.SplitAt(b.SplitAt(rest, "+", 1), "-", 1), b.clockFromText)
	switch to {
	case value.Date:
		return b.OnlyIf(b.IsNotNull(since), day)
	case value.Timestamp:
		return b.AddMicroseconds(b.Cast(day, to), since)
	}
	offset := func(since Expr) Expr {
		return b.Add(b.Subtract(since, b.offsetFromText(b.SplitAt(rest, "+", 2))), b.offsetFromText(b.SplitAt(rest, "-", 2)))
	}
	if !b.IsZoned(to) {
		return b.AddMicroseconds(b.Cast(day, to), offset(since))
	}
	return b.Let(b.AddMicroseconds(b.AsTimestamp(day), since), func(wall Expr) Expr {
		return b.Case(b.Matches(rest, b.Pattern("[+-]", false)), b.relabel(b.AddMicroseconds(wall, offset(b.Int(0))), to), b.Cast(wall, to))
	})
}

// offsetFromText reads a zone's offset, written as 05, 0530 or 05:30, in microseconds. Empty text is 0.
func (b *Builder) offsetFromText(s Expr) Expr {
	digits := b.DigitsFromText(b.Left(b.Concat(b.ReplaceConstant(s, ":", ""), b.Text("0000")), b.Int(4)), 4)
	return b.Let(digits, func(n Expr) Expr { return b.ClockMicroseconds(b.DivInt(n, 100), b.ModInt(n, 100), b.Int(0)) })
}
