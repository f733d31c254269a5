package compiler

import (
	"fmt"
	"math"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Engines read text in their own ways, so each is handed only text that a regular expression has passed. Any other gives NULL.

// matching is s without spaces around it, or NULL unless the whole of that matches.
func (b *binder) matching(s expr, pattern string) expr {
	return b.let(b.trim("btrim", s, " "), func(s expr) expr { return b.onlyIf(b.matches(s, b.pattern("^(?:"+pattern+")$", true)), s) })
}

func (b *binder) fromText(s expr, to value.Kind) expr {
	switch {
	case to.IsInteger():
		largest := math.Pow10(int(min(s.hi, 19)))
		t := typ{kind: value.Bigint, wide: s.hi > 18, bounds: between(-largest, largest)}
		return b.toInteger(b.make(t, tree.FromText, b.matching(s, `[+-]?\d{1,19}`)), to)
	case to == value.Numeric:
		return b.decimalFromText(s)
	case to == value.Float:
		t := double(bounds{lo: -1e50, hi: 1e50, least: 1e-60})
		return b.make(t, tree.FromText, b.matching(s, `[+-]?(\d{1,20}(\.\d{0,30})?|\.\d{1,30})(e[+-]?0?[0-2]?\d)?`))
	case to == value.Boolean:
		return b.let(b.matching(s, `t|true|y|yes|on|1|f|false|n|no|off|0`), func(s expr) expr {
			return b.matches(s, b.pattern(`^(t|y|on|1)`, true))
		})
	case to == value.UUID:
		return b.make(typ{kind: to}, tree.FromText, b.lower(b.matching(s, `[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}`)))
	case to == value.TimeOfDay:
		return b.timeOfDay(b.let(b.matching(s, clockPattern), b.clockFromText))
	case to.IsTime():
		return b.timeFromText(s, to)
	}
	b.unsupported("a cast from text to "+string(to), "give the column that type in the dataset")
	return expr{}
}

// decimalFromText has the places of a quotient. One more is read, and rounded here.
func (b *binder) decimalFromText(s expr) expr {
	const places, mostDigits = QuotientScale + 1, 18
	largest := math.Pow10(int(min(s.hi, mostDigits)))
	cut := b.let(b.matching(s, fmt.Sprintf(`[+-]?(\d{1,%d}(\.\d*)?|\.\d+)`, mostDigits)), func(s expr) expr {
		return b.left(s, b.plus(b.position(b.concatenate(s, b.string(".")), b.string(".")), places))
	})
	e := b.round(b.make(decimal(places, between(-largest, largest)), tree.FromText, cut), QuotientScale)
	e.stated = false
	return e
}

// digitsFromText reads a text that is known to hold up to so many digits, and nothing else. An empty one is 0.
func (b *binder) digitsFromText(s expr, digits int) expr {
	return b.make(integer(0, math.Pow10(digits)-1), tree.FromText, b.concatenate(b.string("0"), s))
}

func (b *binder) splitAt(s expr, delimiter string, n int) expr {
	return b.splitPart([]expr{s, b.string(delimiter), b.whole(int64(n))})
}

const (
	clockPattern = `\d\d?:\d\d(:\d\d(\.\d{1,6})?)?`
	isoPattern   = `\d{4}[-/]\d\d?[-/]\d\d?([ T]` + clockPattern + `( ?(Z|[+-]\d\d(:?\d\d)?))?)?`
)

// clockFromText reads what matches clockPattern, or nothing for midnight.
func (b *binder) clockFromText(s expr) expr {
	seconds := b.splitAt(s, ":", 3)
	fraction := b.left(b.concatenate(b.splitAt(seconds, ".", 2), b.string("000000")), b.whole(6))
	microseconds := b.digitsFromText(b.concatenate(b.splitAt(seconds, ".", 1), fraction), 8)
	return b.clockMicroseconds(b.digitsFromText(b.splitAt(s, ":", 1), 2), b.digitsFromText(b.splitAt(s, ":", 2), 2), microseconds)
}

// timeFromText reads ISO 8601. As in PostgreSQL, only a timestamptz heeds a zone.
func (b *binder) timeFromText(s expr, to value.Kind) expr {
	s = b.matching(s, isoPattern)
	s.hi = min(s.hi, 40)
	for _, step := range [][2]string{{"/", "-"}, {"T", " "}, {"t", " "}, {"Z", ""}, {"z", ""}} {
		s = b.replaced(s, step[0], step[1])
	}
	return b.let(s, func(s expr) expr {
		date := b.splitAt(s, " ", 1)
		day := b.makeDate(b.digitsFromText(b.splitAt(date, "-", 1), 4), b.digitsFromText(b.splitAt(date, "-", 2), 2),
			b.digitsFromText(b.splitAt(date, "-", 3), 2))
		if to == value.Date {
			return day
		}
		rest := b.concatenate(b.splitAt(s, " ", 2), b.splitAt(s, " ", 3))
		since := b.let(b.splitAt(b.splitAt(rest, "+", 1), "-", 1), b.clockFromText)
		if to == value.Timestamptz {
			since = b.add(b.subtract(since, b.offsetFromText(b.splitAt(rest, "+", 2))), b.offsetFromText(b.splitAt(rest, "-", 2)))
		}
		return b.addMicroseconds(b.cast(day, to), since)
	})
}

// offsetFromText reads 05, 0530 or 05:30, or nothing.
func (b *binder) offsetFromText(s expr) expr {
	digits := b.digitsFromText(b.left(b.concatenate(b.replaced(s, ":", ""), b.string("0000")), b.whole(4)), 4)
	return b.let(digits, func(n expr) expr { return b.clockMicroseconds(b.per(n, 100), b.rest(n, 100), b.whole(0)) })
}
