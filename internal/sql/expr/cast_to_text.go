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
	switch b.RequireZoneless(e.Type); {
	case e.Kind == CharKind:
		return b.withoutPadding(AsHeld(e))
	case e.Meaning.Name == "inet" && e.Kind == value.Opaque:
		return b.inetText(AsHeld(e))
	case e.IsHeldAsText():
		return AsHeld(e)
	case e.Kind == EndlessKind:
		return b.endlessText(e, b.ToText)
	case e.Kind == value.Boolean:
		return b.Make(Text(5), tree.BooleanToText, e, b.Text("true"), b.Text("false"))
	case e.Kind == value.Numeric && (e.FixedScale || e.Scale == 0):
		b.RequireDigits(e)
		e = b.represent(e, e.Type)
	case e.Kind.IsInteger(), e.Kind == value.Date, e.Kind == value.UUID:
	case e.Kind == value.Numeric:
		return b.unevenText(e)
	case e.Kind == value.Float:
		b.Unsupported("turning a float into text", "use round(x::numeric, 2), or to_char")
	case e.Kind.IsTime():
		return b.timestampText(e, false)
	case e.Kind == value.TimeOfDay:
		return b.clockText(b.SinceMidnight(e))
	case e.Kind == value.Interval:
		return b.IntervalText(e)
	default:
		b.Unsupported("turning "+e.String()+" into text", "")
	}
	if e.Kind.IsExact() && b.Catalog.Signed {
		return b.Make(Text(float64(e.digits()+e.Scale+len("-0."))), tree.ToText, e)
	}
	return b.Make(Text(longest), tree.ToText, e)
}

// unevenText writes a numeric whose values differ in how many places they show.
func (b *Builder) unevenText(e Expr) Expr {
	places, known := b.PlacesShown(e)
	if !known {
		b.Unsupported("turning a computed numeric into text", "say how many places it has, with round(x, 2)")
	}
	return b.LetPair(b.paddedText(e), places, func(text, places Expr) Expr {
		cut := b.Add(b.Subtract(b.Int(int64(e.Scale)), places), b.Case(b.IsZero(places), b.Int(1), b.Int(0)))
		return b.Left(text, b.AtLeast(b.Subtract(b.Length(text), cut), 0))
	})
}

func (b *Builder) paddedText(e Expr) Expr {
	e = AsExact(e)
	e.FixedScale = true
	return b.ToText(e)
}

// inetText adds the mask that a cast shows and output does not.
func (b *Builder) inetText(s Expr) Expr {
	return b.Let(s, func(s Expr) Expr {
		lacks := func(mark string) Expr { return b.IsZero(b.Position(s, b.Text(mark))) }
		return b.Concat(s, b.Case(b.Not(lacks("/")), b.Text(""), lacks(":"), b.Text("/32"), b.Text("/128")))
	})
}

// OutputText is a value's text inside concat. It differs from ToText in that a boolean is t or f, and a char(n) keeps its padding.
func (b *Builder) OutputText(e Expr) Expr {
	switch b.RequireZoneless(e.Type); {
	case e.Kind == value.Boolean:
		return b.Make(Text(1), tree.BooleanToText, e, b.Text("t"), b.Text("f"))
	case e.IsHeldAsText():
		return AsHeld(e)
	default:
		return b.ToText(e)
	}
}

// MemberText is a value's text inside an array or JSON. There a number is still a number, so its last digits and zeros may differ.
func (b *Builder) MemberText(e Expr) Expr {
	const longest = 24
	_, knowsPlaces := b.PlacesShown(e)
	switch {
	case e.Kind == value.Float:
		// Past these, PostgreSQL does not always write the shortest text.
		limit, name := 1e15, "float8"
		if e.IsReal() {
			limit, name = 1e6, "float4"
		}
		e = b.Within(e, b.Float(-limit), b.Float(limit), Limit("so large a float, or NaN, in JSON or in an array", "cast it to numeric"))
		return b.Make(Text(longest), tree.FloatToText, e, Part(tree.Bare(name)))
	case e.Kind == value.Numeric && !e.FixedScale && e.Scale > 0 && !knowsPlaces:
		if b.RequireDigits(e); e.Rounding == Exact {
			return b.paddedText(e)
		}
		return b.Trim("rtrim", b.Trim("rtrim", b.paddedText(e), "0"), ".")
	default:
		return b.OutputText(e)
	}
}

// ZeroPadded writes n with leading zeros to the given width. n must not be negative, or wider than that.
func (b *Builder) ZeroPadded(n Expr, digits int) Expr {
	return b.LeftOrRight("right", b.Concat(b.Text(strings.Repeat("0", digits)), b.ToText(n)), b.Int(int64(digits)))
}

// clockText writes microseconds since midnight as 04:05:06.5.
func (b *Builder) clockText(microseconds Expr) Expr {
	return b.Let(microseconds, func(n Expr) Expr {
		two := func(unit int64) Expr { return b.ZeroPadded(b.ModInt(b.DivInt(n, unit), 60), 2) }
		hours := b.DivInt(n, MicrosecondsPerHour)
		hoursText := b.ZeroPadded(hours, 2)
		if hours.Hi >= 100 {
			hoursText = b.Case(b.Less(hours, b.Int(100)), hoursText, b.ToText(hours))
		}
		fraction := b.Trim("rtrim", b.Concat(b.Text("."), b.ZeroPadded(b.ModInt(n, MicrosecondsPerSecond), 6)), "0")
		return b.ConcatAll(hoursText, b.Text(":"), two(MicrosecondsPerMinute), b.Text(":"), two(MicrosecondsPerSecond),
			b.Trim("rtrim", fraction, "."))
	})
}

// timestampText writes a timestamp as a cast does, or as JSON holds it.
func (b *Builder) timestampText(t Expr, inJSON bool) Expr {
	written := func(t Expr) Expr {
		if inJSON {
			return b.ConcatAll(b.EngineToChar(t, "YYYY-MM-DD"), b.Text("T"), b.clockText(b.SinceMidnight(t)))
		}
		return b.Concat(b.EngineToChar(t, "YYYY-MM-DD "), b.clockText(b.SinceMidnight(t)))
	}
	return b.Let(t, func(t Expr) Expr {
		switch {
		case b.IsZoned(t.Kind):
			return b.Let(b.WallTime(t), func(wall Expr) Expr { return b.Concat(written(wall), b.offsetText(wall, t, inJSON)) })
		case t.Kind == value.Timestamptz && inJSON:
			return b.Concat(written(t), b.Text("+00:00"))
		case t.Kind == value.Timestamptz:
			return b.Concat(written(t), b.Text("+00"))
		default:
			return written(t)
		}
	})
}

// TimestampInJSON is the text that to_json puts in quotes.
func (b *Builder) TimestampInJSON(t Expr) Expr {
	if t.Kind == EndlessKind {
		return b.endlessText(t, b.TimestampInJSON)
	}
	return b.timestampText(t, true)
}

// EngineToChar is the engine's own to_char. The format may hold only YYYY, MM, DD, HH24, MI, SS and separators.
func (b *Builder) EngineToChar(t Expr, format string) Expr {
	return b.Make(Text(float64(len(format))), "to_char", t, b.Text(format))
}

// IntervalText writes an interval as PostgreSQL does: 1 year 2 mons 3 days 04:05:06.
func (b *Builder) IntervalText(x Expr) Expr {
	p, nothing := b.SplitInterval(x), b.Text("")
	e := b.LetAll([]Expr{p.Months, p.Days, p.Microseconds}, func(v []Expr) Expr {
		months, days, clock := v[0], v[1], v[2]
		// A positive part has a plus sign if the part before it is negative.
		piece := func(n, afterNegative, digits Expr) Expr {
			sign := b.Case(b.IsNegative(n), b.Text(" -"), afterNegative, b.Text(" +"), b.Text(" "))
			return b.Case(b.IsZero(n), nothing, b.Concat(sign, digits))
		}
		counted := func(n Expr, unit string) Expr {
			return b.Concat(b.ToText(b.Abs(n)), b.Case(b.Equal(n, b.Int(1)), b.Text(" "+unit), b.Text(" "+unit+"s")))
		}
		pieces := []Expr{
			piece(days, b.IsNegative(months), counted(days, "day")),
			piece(clock, b.Or(b.IsNegative(days), b.And(b.IsNegative(months), b.IsZero(days))), b.clockText(b.Abs(clock))),
		}
		if !IsConstantZero(months) {
			never, years, rest := b.Literal(Boolean, value.Bool(false)), b.DivInt(months, 12), b.ModInt(months, 12)
			pieces = slices.Insert(pieces, 0, piece(years, never, counted(years, "year")), piece(rest, never, counted(rest, "mon")))
		}
		isEmpty := b.And(b.IsZero(months), b.IsZero(days), b.IsZero(clock))
		return b.Case(isEmpty, b.Text("00:00:00"), b.Substring([]Expr{b.ConcatAll(pieces...), b.Int(2)}))
	})
	e.Hi = min(e.Hi, 100)
	return e
}
