package compiler

import (
	"regexp"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// formatPiece is a pattern of to_char or to_timestamp, or the text between two.
type formatPiece struct {
	// pattern is in upper case, and empty for text. written is as the user wrote it.
	pattern, written string
	// isTrimmed says that FM came before it.
	isTrimmed bool
}

// numericPatterns has how many digits each pattern takes.
var numericPatterns = map[string]int{
	"YYYY": 4, "IYYY": 4, "YY": 2, "Q": 1, "MM": 2, "WW": 2, "IW": 2, "W": 1, "DDD": 3, "DD": 2, "D": 1, "ID": 1,
	"HH24": 2, "HH12": 2, "HH": 2, "MI": 2, "SS": 2, "MS": 3, "US": 6,
}

var (
	monthNames = strings.Fields("January February March April May June July August September October November December")
	dayNames   = strings.Fields("Sunday Monday Tuesday Wednesday Thursday Friday Saturday")

	// SSSS, YYY and IDDD are patterns of PostgreSQL's that would otherwise be read as two of these.
	timePattern = regexp.MustCompile(`^(?:(FM|fm)?(Month|Mon|Day|Dy|` + timePatterns + `|` + strings.ToLower(timePatterns) +
		`)|"([^"\\]*)"|([^A-Za-z"\\]+))`)
)

const timePatterns = `SSSS|IDDD|YYYY|YYY|IYYY|YY|Q|MONTH|MON|MM|WW|IW|W|DAY|DY|DDD|DD|D|ID|HH24|HH12|HH|MI|SS|MS|US|AM|PM`

func (b *binder) timeFormat(written string) (pieces []formatPiece) {
	for rest := written; rest != ""; {
		match := timePattern.FindStringSubmatch(rest)
		if match == nil || slices.Contains([]string{"SSSS", "IDDD", "YYY"}, strings.ToUpper(match[2])) || len(written) > 200 {
			b.unsupported(value.Quote(rest)+" in a format", "use YYYY, MM, DD, HH24, MI, SS, Mon, Day or another pattern that docs/sql.md lists, "+
				"and put other letters in double quotes")
		}
		pieces = append(pieces, formatPiece{strings.ToUpper(match[2]), match[2] + match[3] + match[4], match[1] != ""})
		rest = rest[len(match[0]):]
	}
	return pieces
}

// engineFormat is what engines can write themselves. PostgreSQL reads DDD and SSSS as patterns of their own.
var engineFormat, notEngineFormat = regexp.MustCompile(`^(YYYY|MM|DD|HH24|MI|SS|[-/:. ])+$`), regexp.MustCompile(`DDD|SSSS`)

func (b *binder) formatTime(t expr, written string) expr {
	if t.kind.IsTime() && engineFormat.MatchString(written) && !notEngineFormat.MatchString(written) {
		return b.make(text(float64(len(written))), "to_char", t, b.string(written))
	}
	pieces := b.timeFormat(written)
	if len(pieces) == 0 {
		return b.literal(text(0), value.Value{})
	}
	return b.let(t, func(t expr) expr {
		texts := make([]expr, len(pieces))
		for i, piece := range pieces {
			texts[i] = b.formatted(t, piece)
		}
		return b.onlyIf(b.isKnown(t), b.join(texts...))
	})
}

func (b *binder) formatted(t expr, piece formatPiece) expr {
	isOfClock := slices.Contains([]string{"HH24", "HH12", "HH", "MI", "SS", "MS", "US", "AM", "PM"}, piece.pattern)
	switch {
	case piece.pattern == "":
		return b.string(piece.written)
	case t.kind == value.TimeOfDay && !isOfClock:
		b.refuse("a time has no %s", piece.written)
	case numericPatterns[piece.pattern] > 0 && piece.isTrimmed && piece.pattern != "MS" && piece.pattern != "US":
		return b.toText(b.patternNumber(t, piece.pattern))
	case numericPatterns[piece.pattern] > 0:
		return b.padded(b.patternNumber(t, piece.pattern), numericPatterns[piece.pattern])
	case isOfClock:
		return b.nameOf(b.per(b.field("hour", t), 12), []string{"AM", "PM"}, piece)
	case strings.HasPrefix(piece.pattern, "MON"):
		return b.nameOf(b.plus(b.field("month", t), -1), monthNames, piece)
	}
	return b.nameOf(b.field("dow", t), dayNames, piece)
}

func (b *binder) patternNumber(t expr, pattern string) expr {
	switch pattern {
	case "IYYY":
		return b.isoYear(t)
	case "YY":
		return b.rest(b.field("year", t), 100)
	case "WW":
		return b.per(b.plus(b.field("doy", t), 6), 7)
	case "W":
		return b.per(b.plus(b.field("day", t), 6), 7)
	case "D":
		return b.plus(b.field("dow", t), 1)
	case "HH12", "HH":
		return b.plus(b.rest(b.plus(b.field("hour", t), 11), 12), 1)
	case "SS":
		return b.per(b.field("second", t), microsecondsPerSecond)
	case "MS":
		return b.per(b.rest(b.field("second", t), microsecondsPerSecond), 1000)
	case "US":
		return b.rest(b.field("second", t), microsecondsPerSecond)
	}
	return b.field(map[string]string{
		"YYYY": "year", "Q": "quarter", "MM": "month", "IW": "week", "DDD": "doy", "DD": "day", "ID": "isodow", "HH24": "hour", "MI": "minute",
	}[pattern], t)
}

// nameOf is name number n, from 0, in the pattern's case. A full name is padded to nine letters, unless FM came before it.
func (b *binder) nameOf(n expr, names []string, piece formatPiece) expr {
	width := map[string]int{"MONTH": 9, "DAY": 9, "MON": 3, "DY": 3, "AM": 2, "PM": 2}[piece.pattern]
	all := ""
	for _, name := range names {
		all += (name + strings.Repeat(" ", width))[:width]
	}
	if piece.written == piece.pattern {
		all = strings.ToUpper(all)
	} else if piece.written == strings.ToLower(piece.written) {
		all = strings.ToLower(all)
	}
	name := b.substring([]expr{b.string(all), b.plus(b.times(n, int64(width)), 1), b.whole(int64(width))})
	if piece.isTrimmed {
		return b.trim("rtrim", name, " ")
	}
	return name
}

// padded writes a number that is not negative, and has no more than so many digits, with just that many.
func (b *binder) padded(n expr, digits int) expr {
	return b.end("right", b.concatenate(b.string(strings.Repeat("0", digits)), b.toText(n)), b.whole(int64(digits)))
}

// clockText writes microseconds since midnight as 04:05:06.5.
func (b *binder) clockText(microseconds expr) expr {
	return b.let(microseconds, func(n expr) expr {
		two := func(unit int64) expr { return b.padded(b.rest(b.per(n, unit), 60), 2) }
		fraction := b.trim("rtrim", b.concatenate(b.string("."), b.padded(b.rest(n, microsecondsPerSecond), 6)), "0")
		return b.join(two(microsecondsPerHour), b.string(":"), two(microsecondsPerMinute), b.string(":"), two(microsecondsPerSecond),
			b.trim("rtrim", fraction, "."))
	})
}

func (b *binder) timestampText(t expr) expr {
	return b.let(t, func(t expr) expr {
		written := b.concatenate(b.formatTime(t, "YYYY-MM-DD "), b.clockText(b.sinceMidnight(t)))
		if t.kind == value.Timestamptz {
			return b.concatenate(written, b.string("+00"))
		}
		return written
	})
}
