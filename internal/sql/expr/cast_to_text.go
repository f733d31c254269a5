package expr

import (
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// ToText casts to text. It refuses the kinds that engines write differently, such as floats.
func (b *Builder) ToText(e Expr) Expr {
	const longest = 70
	switch {
	case e.Kind == value.Text:
		return e
	case e.Kind == value.Boolean:
		return b.Make(Text(5), tree.BooleanToText, e, b.Text("true"), b.Text("false"))
	case e.Kind == value.Numeric && (e.FixedScale || e.Scale == 0):
		e = b.represent(e, e.Type)
	case e.Kind.IsInteger(), e.Kind == value.Date, e.Kind == value.UUID:
	case e.Kind == value.Numeric:
		b.Unsupported("turning a computed numeric into text", "say how many places it has, with round(x, 2)")
	case e.Kind == value.Float:
		b.Unsupported("turning a float into text", "use round(x::numeric, 2), or to_char")
	case e.Kind.IsTime():
		return b.timestampText(e)
	case e.Kind == value.TimeOfDay:
		return b.clockText(b.SinceMidnight(e))
	case e.Kind == value.Interval:
		return b.IntervalText(e)
	case e.Kind == ArrayKind:
		e.Kind = value.Text
		return e
	default:
		b.Unsupported("turning "+e.String()+" into text", "")
	}
	if e.Kind.IsExact() && b.Catalog.Signed {
		return b.Make(Text(float64(e.digits()+e.Scale+len("-0."))), tree.ToText, e)
	}
	return b.Make(Text(longest), tree.ToText, e)
}

// OutputText is a value's text inside concat or an array. It differs from ToText only for a boolean, which is t or f.
func (b *Builder) OutputText(e Expr) Expr {
	if e.Kind == value.Boolean {
		return b.Make(Text(1), tree.BooleanToText, e, b.Text("t"), b.Text("f"))
	}
	return b.ToText(e)
}

// ZeroPadded writes n with leading zeros to the given width. n must not be negative, or wider than that.
func (b *Builder) ZeroPadded(n Expr, digits int) Expr {
	return b.LeftOrRight("right", b.Concat(b.Text(strings.Repeat("0", digits)), b.ToText(n)), b.Int(int64(digits)))
}

// clockText writes microseconds since midnight as 04:05:06.5.
func (b *Builder) clockText(microseconds Expr) Expr {
	return b.Let(microseconds, func(n Expr) Expr {
		two := func(unit int64) Expr { return b.ZeroPadded(b.ModInt(b.DivInt(n, unit), 60), 2) }
		fraction := b.Trim("rtrim", b.Concat(b.Text("."), b.ZeroPadded(b.ModInt(n, MicrosecondsPerSecond), 6)), "0")
		return b.ConcatAll(two(MicrosecondsPerHour), b.Text(":"), two(MicrosecondsPerMinute), b.Text(":"), two(MicrosecondsPerSecond),
			b.Trim("rtrim", fraction, "."))
	})
}

func (b *Builder) timestampText(t Expr) Expr {
	return b.Let(t, func(t Expr) Expr {
		written := b.Concat(b.EngineToChar(t, "YYYY-MM-DD "), b.clockText(b.SinceMidnight(t)))
		if t.Kind == value.Timestamptz {
			return b.Concat(written, b.Text("+00"))
		}
		return written
	})
}

// EngineToChar is the engine's own to_char. The format may hold only YYYY, MM, DD, HH24, MI, SS and separators.
func (b *Builder) EngineToChar(t Expr, format string) Expr {
	return b.Make(Text(float64(len(format))), "to_char", t, b.Text(format))
}

// IntervalText writes an interval as PostgreSQL does: 1 year 2 mons 3 days 04:05:06.
func (b *Builder) IntervalText(x Expr) Expr {
	p, nothing := b.SplitInterval(x), b.Text("")
	e := b.LetPair(p.Months, p.Microseconds, func(months, microseconds Expr) Expr {
		// A positive part has a plus sign if the part before it is negative.
		piece := func(n, afterNegative, digits Expr) Expr {
			sign := b.Case(b.IsNegative(n), b.Text(" -"), afterNegative, b.Text(" +"), b.Text(" "))
			return b.Case(b.IsZero(n), nothing, b.Concat(sign, digits))
		}
		counted := func(n Expr, unit string) Expr {
			return b.Concat(b.ToText(b.Abs(n)), b.Case(b.Equal(n, b.Int(1)), b.Text(" "+unit), b.Text(" "+unit+"s")))
		}
		never, days, clock := b.Literal(Boolean, value.Bool(false)), b.DivInt(microseconds, MicrosecondsPerDay), b.ModInt(microseconds,
			MicrosecondsPerDay)
		pieces := []Expr{
			piece(days, b.IsNegative(months), counted(days, "day")),
			piece(clock, b.And(b.IsNegative(months), b.IsZero(days)), b.clockText(b.Abs(clock))),
		}
		if x.Months > 0 {
			years, rest := b.DivInt(months, 12), b.ModInt(months, 12)
			pieces = slices.Insert(pieces, 0, piece(years, never, counted(years, "year")), piece(rest, never, counted(rest, "mon")))
		}
		return b.Case(b.And(b.IsZero(months), b.IsZero(microseconds)), b.Text("00:00:00"), b.Substring([]Expr{b.ConcatAll(pieces...), b.Int(2)}))
	})
	e.Hi = min(e.Hi, 100)
	return e
}
