package expr

import (
	"fmt"
	"math"

	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Engines read text in their own ways, so text is checked with a regular expression before an engine casts it.
// Text that does not match gives NULL.

// Matching trims the spaces around s. The result is NULL unless all that remains matches the pattern, in any case.
func (b *Builder) Matching(s Expr, pattern string) Expr {
	return b.Let(b.Trim("btrim", s, " "), func(s Expr) Expr { return b.OnlyIf(b.Matches(s, b.Pattern("^(?:"+pattern+")$", true)), s) })
}

func (b *Builder) fromText(s Expr, to value.Kind) Expr {
	switch {
	case to.IsInteger():
		largest := math.Pow10(int(min(s.Hi, 19)))
		t := Type{Kind: value.Bigint, Wide: s.Hi > 18, Bounds: Between(-largest, largest)}
		return b.ToInteger(b.Make(t, tree.FromText, b.Matching(s, `[+-]?\d{1,19}`)), to)
	case to == value.Numeric:
		return b.decimalFromText(s)
	case to == value.Float:
		t := Float(Bounds{Lo: -1e50, Hi: 1e50, Least: 1e-60})
		return b.Make(t, tree.FromText, b.Matching(s, `[+-]?(\d{1,20}(\.\d{0,30})?|\.\d{1,30})(e[+-]?0?[0-2]?\d)?`))
	case to == value.Boolean:
		return b.Let(b.Matching(s, `t|true|y|yes|on|1|f|false|n|no|off|0`), func(s Expr) Expr {
			return b.Matches(s, b.Pattern(`^(t|y|on|1)`, true))
		})
	case to == value.UUID:
		return b.Make(Type{Kind: to}, tree.FromText, b.Lower(b.Matching(s, `[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}`)))
	case to == value.TimeOfDay:
		return b.TimeOfDay(b.Let(b.Matching(s, clockPattern), b.clockFromText))
	case to.IsTime():
		return b.timeFromText(s, to)
	}
	b.Unsupported("a cast from text to "+string(to), "give the column that type in the dataset")
	return Expr{}
}

// decimalFromText casts text to a numeric of plan.QuotientScale places. It reads one more place, and rounds.
func (b *Builder) decimalFromText(s Expr) Expr {
	const places, mostDigits = plan.QuotientScale + 1, 18
	largest := math.Pow10(int(min(s.Hi, mostDigits)))
	cut := b.Let(b.Matching(s, fmt.Sprintf(`[+-]?(\d{1,%d}(\.\d*)?|\.\d+)`, mostDigits)), func(s Expr) Expr {
		return b.Left(s, b.AddInt(b.Position(b.Concat(s, b.Text(".")), b.Text(".")), places))
	})
	e := b.Round(b.Make(decimal(places, Between(-largest, largest)), tree.FromText, cut), plan.QuotientScale)
	e.FixedScale = false
	return e
}

// DigitsFromText reads text that is known to hold at most so many digits and nothing else. Empty text is 0.
func (b *Builder) DigitsFromText(s Expr, digits int) Expr {
	return b.Make(Integer(0, math.Pow10(digits)-1), tree.FromText, b.Concat(b.Text("0"), s))
}

const (
	clockPattern = `\d\d?:\d\d(:\d\d(\.\d{1,6})?)?`
	isoPattern   = `\d{4}[-/]\d\d?[-/]\d\d?([ T]` + clockPattern + `( ?(Z|[+-]\d\d(:?\d\d)?))?)?`
)

// clockFromText reads text that matches clockPattern as microseconds since midnight. Empty text is 0.
func (b *Builder) clockFromText(s Expr) Expr {
	seconds := b.SplitAt(s, ":", 3)
	fraction := b.Left(b.Concat(b.SplitAt(seconds, ".", 2), b.Text("000000")), b.Int(6))
	microseconds := b.DigitsFromText(b.Concat(b.SplitAt(seconds, ".", 1), fraction), 8)
	return b.ClockMicroseconds(b.DigitsFromText(b.SplitAt(s, ":", 1), 2), b.DigitsFromText(b.SplitAt(s, ":", 2), 2), microseconds)
}

// timeFromText reads ISO 8601. As in PostgreSQL, only a timestamptz heeds a zone.
func (b *Builder) timeFromText(s Expr, to value.Kind) Expr {
	s = b.Matching(s, isoPattern)
	s.Hi = min(s.Hi, 40)
	for _, step := range [][2]string{{"/", "-"}, {"T", " "}, {"t", " "}, {"Z", ""}, {"z", ""}} {
		s = b.ReplaceConstant(s, step[0], step[1])
	}
	return b.Let(s, func(s Expr) Expr {
		date := b.SplitAt(s, " ", 1)
		day := b.MakeDate(b.DigitsFromText(b.SplitAt(date, "-", 1), 4), b.DigitsFromText(b.SplitAt(date, "-", 2), 2),
			b.DigitsFromText(b.SplitAt(date, "-", 3), 2))
		if to == value.Date {
			return day
		}
		rest := b.Concat(b.SplitAt(s, " ", 2), b.SplitAt(s, " ", 3))
		since := b.Let(b.SplitAt(b.SplitAt(rest, "+", 1), "-", 1), b.clockFromText)
		if to == value.Timestamptz {
			since = b.Add(b.Subtract(since, b.offsetFromText(b.SplitAt(rest, "+", 2))), b.offsetFromText(b.SplitAt(rest, "-", 2)))
		}
		return b.AddMicroseconds(b.Cast(day, to), since)
	})
}

// offsetFromText reads a zone's offset, written as 05, 0530 or 05:30, in microseconds. Empty text is 0.
func (b *Builder) offsetFromText(s Expr) Expr {
	digits := b.DigitsFromText(b.Left(b.Concat(b.ReplaceConstant(s, ":", ""), b.Text("0000")), b.Int(4)), 4)
	return b.Let(digits, func(n Expr) Expr { return b.ClockMicroseconds(b.DivInt(n, 100), b.ModInt(n, 100), b.Int(0)) })
}
