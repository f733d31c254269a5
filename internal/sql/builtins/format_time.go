package builtins

import (
	"regexp"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// formatPiece is a pattern of to_char or to_timestamp, or the text between two.
type formatPiece struct {
	// pattern is in upper case, and empty for text. written is as the user wrote it.
	pattern, written string
	// isTrimmed says that the pattern has the prefix FM.
	isTrimmed bool
}

// numericPatterns has how many digits each pattern takes.
var numericPatterns = map[string]int{
	"YYYY": 4, "IYYY": 4, "YY": 2, "Q": 1, "MM": 2, "WW": 2, "IW": 2, "W": 1, "DDD": 3, "DD": 2, "D": 1, "ID": 1,
	"HH24": 2, "HH12": 2, "HH": 2, "MI": 2, "SS": 2, "MS": 3, "US": 6,
}

var (
	dayNames = strings.Fields("Sunday Monday Tuesday Wednesday Thursday Friday Saturday")

	// SSSS, YYY and IDDD are matched only so that they can be refused. Each would otherwise be read as two shorter patterns.
	timePattern = regexp.MustCompile(`^(?:(FM|fm)?(Month|Mon|Day|Dy|` + timePatterns + `|` + strings.ToLower(timePatterns) +
		`)|"([^"\\]*)"|([^A-Za-z"\\]+))`)
)

const timePatterns = `SSSS|IDDD|YYYY|YYY|IYYY|YY|Q|MONTH|MON|MM|WW|IW|W|DAY|DY|DDD|DD|D|ID|HH24|HH12|HH|MI|SS|MS|US|AM|PM`

func timeFormat(b *expr.Builder, written string) (pieces []formatPiece) {
	for rest := written; rest != ""; {
		match := timePattern.FindStringSubmatch(rest)
		if match == nil || slices.Contains([]string{"SSSS", "IDDD", "YYY"}, strings.ToUpper(match[2])) || len(written) > 200 {
			b.Unsupported(value.Quote(rest)+" in a format", "use YYYY, MM, DD, HH24, MI, SS, Mon, Day or another pattern that docs/sql.md lists, "+
				"and put other letters in double quotes")
		}
		pieces = append(pieces, formatPiece{strings.ToUpper(match[2]), match[2] + match[3] + match[4], match[1] != ""})
		rest = rest[len(match[0]):]
	}
	return pieces
}

// engineFormat matches the formats that every engine can write itself.
// notEngineFormat matches DDD and SSSS, which look like two of those patterns but are single ones in PostgreSQL.
var engineFormat, notEngineFormat = regexp.MustCompile(`^(YYYY|MM|DD|HH24|MI|SS|[-/:. ])+$`), regexp.MustCompile(`DDD|SSSS`)

func formatTime(b *expr.Builder, t expr.Expr, written string) expr.Expr {
	if t.Kind.IsTime() && engineFormat.MatchString(written) && !notEngineFormat.MatchString(written) {
		return b.EngineToChar(t, written)
	}
	pieces := timeFormat(b, written)
	if len(pieces) == 0 {
		return b.Literal(expr.Text(0), value.Value{})
	}
	return b.Let(t, func(t expr.Expr) expr.Expr {
		texts := make([]expr.Expr, len(pieces))
		for i, piece := range pieces {
			texts[i] = formatted(b, t, piece)
		}
		return b.OnlyIf(b.IsNotNull(t), b.ConcatAll(texts...))
	})
}

func formatted(b *expr.Builder, t expr.Expr, piece formatPiece) expr.Expr {
	isOfClock := slices.Contains([]string{"HH24", "HH12", "HH", "MI", "SS", "MS", "US", "AM", "PM"}, piece.pattern)
	switch {
	case piece.pattern == "":
		return b.Text(piece.written)
	case t.Kind == value.TimeOfDay && !isOfClock:
		b.Refuse("a time has no %s", piece.written)
	case numericPatterns[piece.pattern] > 0 && piece.isTrimmed && piece.pattern != "MS" && piece.pattern != "US":
		return b.ToText(patternNumber(b, t, piece.pattern))
	case numericPatterns[piece.pattern] > 0:
		return b.ZeroPadded(patternNumber(b, t, piece.pattern), numericPatterns[piece.pattern])
	case isOfClock:
		return nameOf(b, b.DivInt(b.Field("hour", t), 12), []string{"AM", "PM"}, piece)
	case strings.HasPrefix(piece.pattern, "MON"):
		return nameOf(b, b.AddInt(b.Field("month", t), -1), expr.MonthNames, piece)
	}
	return nameOf(b, b.Field("dow", t), dayNames, piece)
}

func patternNumber(b *expr.Builder, t expr.Expr, pattern string) expr.Expr {
	switch pattern {
	case "IYYY":
		return isoYear(b, t)
	case "YY":
		return b.ModInt(b.Field("year", t), 100)
	case "WW":
		return b.DivInt(b.AddInt(b.Field("doy", t), 6), 7)
	case "W":
		return b.DivInt(b.AddInt(b.Field("day", t), 6), 7)
	case "D":
		return b.AddInt(b.Field("dow", t), 1)
	case "HH12", "HH":
		return b.AddInt(b.ModInt(b.AddInt(b.Field("hour", t), 11), 12), 1)
	case "SS":
		return b.DivInt(b.Field("second", t), expr.MicrosecondsPerSecond)
	case "MS":
		return b.DivInt(b.ModInt(b.Field("second", t), expr.MicrosecondsPerSecond), 1000)
	case "US":
		return b.ModInt(b.Field("second", t), expr.MicrosecondsPerSecond)
	}
	return b.Field(map[string]string{
		"YYYY": "year", "Q": "quarter", "MM": "month", "IW": "week", "DDD": "doy", "DD": "day", "ID": "isodow", "HH24": "hour", "MI": "minute",
	}[pattern], t)
}

// nameOf is names[n], in the same case as the pattern. A full name is padded to nine letters, unless the pattern has the prefix FM.
func nameOf(b *expr.Builder, n expr.Expr, names []string, piece formatPiece) expr.Expr {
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
	name := b.Substring([]expr.Expr{b.Text(all), b.AddInt(b.MulInt(n, int64(width)), 1), b.Int(int64(width))})
	if piece.isTrimmed {
		return b.Trim("rtrim", name, " ")
	}
	return name
}
