package expr

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// castAliases are the types that a query may name besides those that a table can have.
var castAliases = map[string]value.Kind{"interval": value.Interval, "float4": value.Float, "bpchar": value.Text}

// CastToNamed casts to a type as a query names it. modifiers are the numbers in its brackets, as in numeric(12,2).
func (b *Builder) CastToNamed(e Expr, name string, modifiers []int) Expr {
	to, err := value.ParseType(name)
	if err != nil && castAliases[name] == "" {
		b.Refuse("%v", err)
	}
	switch kind := cmp.Or(castAliases[name], to.Kind); {
	case len(modifiers) == 0:
		return b.Cast(e, kind)
	case kind == value.Interval:
		return b.intervalWithField(e, modifiers[0])
	case kind == value.Text:
		return b.Left(b.Cast(e, kind), b.Int(int64(modifiers[0])))
	case kind == value.Timestamp || kind == value.Timestamptz:
		return b.ToPrecision(b.Cast(e, kind), modifiers[0])
	case kind == value.Numeric:
		return b.castToDecimal(b.Cast(e, kind), modifiers[0], append(modifiers, 0)[1])
	default:
		b.Unsupported("a precision on "+name, "leave it out")
		return Expr{}
	}
}

// castToDecimal is a cast to numeric(precision, scale). Like any cast, it is NULL for a value that does not fit.
// PostgreSQL fails there, but only on the rows that its plan reaches.
func (b *Builder) castToDecimal(e Expr, precision, scale int) Expr {
	e = b.Round(e, scale)
	if !b.Catalog.Signed || e.digits() <= precision-scale {
		return e
	}
	limit := b.PowerOfTen(precision - scale)
	b.refuseIfNeverFits(e, limit.Hi, fmt.Sprintf("numeric(%d,%d)", precision, scale))
	e = b.Let(e, func(e Expr) Expr { return b.OnlyIf(b.Less(b.Abs(e), limit), e) })
	e.Lo, e.Hi, e.FixedScale = max(e.Lo, -limit.Lo*(1-Slack)), min(e.Hi, limit.Lo*(1-Slack)), true
	return e
}

func (b *Builder) refuseIfNeverFits(e Expr, limit float64, typeName string) {
	if e.abs().Lo > limit {
		b.RefuseAs(plan.OutOfRange, "judging by the data's range this cannot fit %s: use a wider type", typeName)
	}
}

// Cast is CAST(e AS to). A value that cannot be converted gives NULL, but a constant that cannot is refused.
func (b *Builder) Cast(e Expr, to value.Kind) Expr {
	if e.Kind == value.Text && e.Constant != nil {
		e.Kind = "" // a constant string reads as any type
	}
	switch e = b.Infer(e, to); {
	case e.Kind == to && (!e.Wide || to == value.Interval):
		return e
	case to == value.Text:
		return b.ToText(e)
	case e.Kind == value.Text:
		return b.fromText(e, to)
	case to == value.Float && e.Kind.IsNumber():
		return b.ToFloat(e)
	case to == value.Numeric && e.Kind == value.Float:
		return b.FloatToDecimal(e)
	case to == value.Numeric && e.Kind.IsInteger():
		e = b.represent(e, decimal(0, e.Bounds))
		e.FixedScale = true
		return e
	case to.IsInteger() && e.Kind.IsNumber():
		return b.ToInteger(e, to)
	case to.IsTime() && e.Kind.IsTime():
		return b.castInstant(e, to)
	case to == value.TimeOfDay && (e.Kind == value.Timestamp || e.Kind == value.Timestamptz):
		return b.represent(e, Type{Kind: to})
	case to == value.TimeOfDay && e.Kind == value.Interval:
		return b.TimeOfDay(b.SplitInterval(e).Microseconds)
	case to == value.Interval && e.Kind == value.TimeOfDay:
		return b.Duration(b.SinceMidnight(e))
	case to == value.Integer && e.Kind == value.Boolean:
		return b.Make(Integer(0, 1), tree.BooleanToInteger, e)
	case to == value.Boolean && e.Kind == value.Integer:
		return b.Make(Boolean, tree.IntegerToBoolean, e)
	}
	b.Unsupported("a cast from "+e.String()+" to "+string(to), "")
	return Expr{}
}

func (b *Builder) castInstant(e Expr, to value.Kind) Expr {
	if e.Constant == nil || e.IsNull() {
		e.Lo = math.Floor(e.Lo/SecondsPerDay) * SecondsPerDay
		return b.represent(e, Type{Kind: to})
	}
	t := e.Constant.Time()
	if to == value.Date {
		t = t.Truncate(24 * time.Hour)
	}
	return b.instant(to, t)
}

// ToInteger rounds a number to an integer kind. A value that does not fit gives NULL.
func (b *Builder) ToInteger(e Expr, to value.Kind) Expr {
	if !e.Kind.IsInteger() {
		e = b.Round(e, 0)
	}
	widens := e.Kind.IsInteger() && !e.Wide && to == value.Bigint
	if !widens && (!e.FitsBits(to.Bits()) || e.NonFinite) && (b.Catalog.Signed || !e.FitsBits(64)) {
		most := int64(1)<<(to.Bits()-1) - 1
		b.refuseIfNeverFits(e, float64(most)+1, string(to))
		lo, hi := b.Int(-most-1), b.Int(most)
		if e.Kind == value.Float { // which would round the greatest bigint up
			hi = b.Float(math.Nextafter(float64(most)+1, 0))
		}
		e = b.NullOutside(e, lo, hi)
	}
	return b.Enclosed(unchanged, func(args ...Expr) Expr {
		if e.Constant != nil && e.Kind.IsInteger() && e.FitsBits(to.Bits()) {
			return b.Literal(Type{Kind: to}, *e.Constant)
		}
		return b.represent(args[0], Type{Kind: to})
	}, e)
}

// LargestFromFloat is the largest float that can become a decimal.
const LargestFromFloat = 1e18

// FloatToDecimal casts a float to a numeric. It keeps 15 digits, as PostgreSQL does, and at most plan.QuotientScale places.
// Each engine's own cast rounds in its own way, so this scales to an integer by IEEE arithmetic.
func (b *Builder) FloatToDecimal(e Expr) Expr {
	if !e.FitsBits(63) || e.NonFinite {
		e = b.NullOutside(e, b.Float(-LargestFromFloat), b.Float(LargestFromFloat))
	}
	if holds := e.Node.Contents(); holds.Lets || holds.Windows > 0 || b.ExactSums && holds.Aggregates { // too long to repeat
		return b.Let(e, b.scaledToDecimal)
	}
	return b.scaledToDecimal(e)
}

func (b *Builder) scaledToDecimal(e Expr) Expr {
	const significant = 15
	return b.Enclosed(func(x ...Span) Span {
		return x[0].Widened(UnitOfScale(plan.QuotientScale) + x[0].magnitude()*UnitOfScale(significant-1))
	}, func(args ...Expr) Expr {
		x, t := args[0], decimal(plan.QuotientScale, e.rounded(plan.QuotientScale))
		at := func(places int) Expr {
			whole := b.Make(decimal(0, Bounds{}), tree.ScaleToBigint, x, b.Float(math.Pow10(places)))
			return b.Promote(b.Multiply(whole, b.PowerOfTen(-places)), t)
		}
		var branches []Expr
		places := plan.QuotientScale
		for ; places > 0 && x.Magnitude() >= math.Pow10(significant-places); places-- {
			branches = append(branches, b.Make(t, tree.WhenSmaller, x, b.Float(math.Pow10(significant-places)), at(places)))
		}
		if len(branches) == 0 {
			only := at(places)
			only.Bounds = t.Bounds
			return only
		}
		return b.Make(t, tree.Case, b.List(tree.Whens, branches), at(places))
	}, e)
}

// UnitOfScale returns the value of 1 in the last of so many decimal places.
func UnitOfScale(places int) float64 { return math.Pow10(-places) }

// PowerOfTen is the numeric literal 10^n.
func (b *Builder) PowerOfTen(n int) Expr {
	if n < 0 {
		return b.ParseLiteral(value.Numeric, "0."+strings.Repeat("0", -n-1)+"1")
	}
	return b.ParseLiteral(value.Numeric, "1"+strings.Repeat("0", n))
}

// ToPrecision rounds a timestamp's seconds to so many places. As in PostgreSQL, halves go away from the year 2000.
func (b *Builder) ToPrecision(t Expr, places int) Expr {
	const year2000 = 946_684_800 * MicrosecondsPerSecond
	if places >= 6 {
		return t
	}
	return b.Let(t, func(t Expr) Expr {
		since := b.AddInt(b.EpochMicroseconds(t), -year2000)
		step := math.Pow10(6 - places)
		return b.AddMicroseconds(t, b.AsBigint(AssumeWithin(b.Subtract(b.Round(since, places-6), since), -step, step)))
	})
}
