package expr

import (
	"math"
	"strings"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/sql/finish"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// castAliases are the types that a query may name besides those that a dataset can declare.
var castAliases = map[string]value.Type{
	"float4": {Kind: value.Float, Meaning: value.Meaning{Class: value.Real}},
	"bpchar": value.OfClass(value.Char), "citext": value.OfClass(value.Citext), "varchar": value.OfClass(value.Varchar),
}

// NamedType returns a type as a query names it.
func (b *Builder) NamedType(name string) Type {
	if t, ok := castAliases[name]; ok {
		return TypeOf(t)
	}
	if b.Catalog.NamedType != nil {
		if t, ok := b.Catalog.NamedType(name); ok {
			return TypeOf(t)
		}
	}
	t, err := value.ParseType(name)
	if err != nil {
		b.Unsupported("a cast to "+name, "docs/sql.md lists the types")
	}
	return TypeOf(t)
}

// CastToNamed casts to a type as a query names it. modifiers are the numbers in its brackets, as in numeric(12,2).
func (b *Builder) CastToNamed(e Expr, name string, modifiers []int) Expr {
	switch to := b.NamedType(name); {
	case len(modifiers) == 0:
		return b.CastTo(e, to)
	case to.Kind == value.Interval:
		return b.intervalWithField(e, modifiers[0])
	case to.Kind == CharKind:
		return b.toChar(b.Cast(e, value.Text), modifiers[0])
	case to.Kind == value.Text:
		return As(to, b.Left(b.Cast(e, to.Kind), b.Int(int64(modifiers[0]))))
	case to.Kind == value.Timestamp || to.Kind == value.Timestamptz:
		return b.KeepingInfinity(b.Cast(e, to.Kind), func(t Expr) Expr { return b.ToPrecision(t, modifiers[0]) })
	case to.Kind == value.Numeric:
		return b.castToDecimal(b.Cast(e, to.Kind), modifiers[0], append(modifiers, 0)[1])
	default:
		b.Unsupported("a precision on "+name, "leave it out")
		return Expr{}
	}
}

// CastTo is Cast for a type that may be more than a kind.
func (b *Builder) CastTo(e Expr, to Type) Expr {
	if e.Kind == value.Text && e.Constant != nil && !isCollatable(to) {
		e.Kind = "" // a constant string reads as any type
	}
	switch e = b.InferAs(e, to); {
	case to.IsReal():
		return b.ToReal(b.Cast(e, value.Float))
	case !to.IsHeldAsText():
		return b.Cast(e, to.Kind)
	case e.Kind == to.Kind && (e.Meaning == to.Meaning || to.Kind == CharKind):
		return e
	case isCollatable(to):
		return As(to, b.ToText(e))
	case to.Kind == ArrayKind && e.Kind == ArrayKind:
		return b.castArray(e, to)
	case to.Kind == JSONKind && e.Kind == JSONBKind:
		return As(to, e)
	case (to.Kind == JSONKind || to.Kind == JSONBKind) && (e.Kind == JSONKind || isCollatable(e.Type)):
		return b.jsonFromText(AsHeld(e), to)
	case to.Kind == EnumKind && isCollatable(e.Type):
		return b.enumFromText(b.ToText(e), to)
	}
	b.Unsupported("a cast from "+e.String()+" to "+to.String(), "")
	return Expr{}
}

// ToReal rounds a float to single precision.
func (b *Builder) ToReal(e Expr) Expr {
	switch {
	case e.IsReal():
		return e
	case e.Constant != nil && !e.IsNull() && e.Magnitude() < math.MaxFloat32:
		e = b.Float(float64(float32(e.Constant.Float64())))
	case e.Enclosure == nil: // the last digits of a sum are open anyway
		tooLarge := Fault(plan.OutOfRange, "value out of range for type real")
		b.MayRaise(tooLarge) // PostgreSQL also fails on a number that is too close to zero
		if e.Magnitude() > math.MaxFloat32 {
			e = b.Within(e, b.Float(-math.MaxFloat32), b.Float(math.MaxFloat32), tooLarge)
		}
		const margin = 1e-6
		r := Between(e.Lo-e.Magnitude()*margin, e.Hi+e.Magnitude()*margin).With(e.Least*(1-margin), e.Bounds)
		e = b.Make(Float(r), tree.ToSingle, e)
	}
	e.Meaning = value.Meaning{Class: value.Real}
	return e
}

// castToDecimal is a cast to numeric(precision, scale).
func (b *Builder) castToDecimal(e Expr, precision, scale int) Expr {
	rounded := b.WithFormula(b.Round(e, scale), finish.Round, e, b.Int(int64(scale)))
	if e = rounded; b.Catalog.Signed && e.digits() <= precision-scale {
		return e
	}
	limit := b.PowerOfTen(precision - scale)
	e = b.Let(e, func(e Expr) Expr {
		return b.Requiring(b.Less(b.Abs(e), limit), e, Fault(plan.OutOfRange, "numeric field overflow"))
	})
	most := limit.Lo * (1 - Slack)
	e.Lo, e.Hi, e.FixedScale, e.Formula = min(max(e.Lo, -most), most), max(min(e.Hi, most), -most), true, rounded.Formula
	return e
}

// Cast is CAST(e AS to). A value that cannot be converted is an error.
func (b *Builder) Cast(e Expr, to value.Kind) Expr {
	if e.Kind == value.Text && e.Constant != nil && to != value.Text {
		e.Kind = "" // a constant string reads as any type
	}
	switch e = b.Infer(e, to); {
	case e.Kind == to && (!e.Wide || to == value.Interval):
		e.Meaning = value.Meaning{}
		return e
	case to == value.Text:
		return b.ToText(e)
	case isCollatable(e.Type):
		return b.fromText(b.ToText(e), to)
	case e.Kind == JSONBKind && (to.IsNumber() || to == value.Boolean):
		return b.fromJSONB(e, to)
	case e.Kind == EndlessKind:
		return b.castEndless(e, to)
	case to == value.Float && e.Kind.IsNumber():
		if e.Rounding < Rough { // a float's last digits are open
			b.RequireDigits(e)
		}
		return b.ToFloat(e)
	case to == value.Numeric && e.Kind == value.Float:
		return b.castFloat(e)
	case to == value.Numeric && e.Kind.IsInteger():
		e = b.represent(e, decimal(0, e.Bounds))
		e.FixedScale = true
		return e
	case to.IsInteger() && e.Kind.IsNumber():
		return b.ToInteger(e, to)
	case to.IsTime() && e.Kind.IsTime():
		return b.castInstant(e, to)
	case to == value.TimeOfDay && (e.Kind == value.Timestamp || e.Kind == value.Timestamptz):
		return b.represent(b.WallTime(e), Type{Kind: to})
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
	switch {
	case !b.crossesZones(e.Kind, to):
		return b.relabel(e, to)
	case to == value.Timestamptz:
		return b.AtTimeZone(b.SessionZone(), b.AsTimestamp(e))
	default:
		return b.Cast(b.AtTimeZone(b.SessionZone(), e), to)
	}
}

// relabel casts between kinds of time as in UTC.
func (b *Builder) relabel(e Expr, to value.Kind) Expr {
	if e.Kind == to {
		return e
	}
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

// ToInteger rounds a number to an integer kind.
func (b *Builder) ToInteger(e Expr, to value.Kind) Expr {
	if !e.Kind.IsInteger() {
		e = b.Round(e, 0)
	}
	widens := e.Kind.IsInteger() && !e.Wide && to == value.Bigint
	if !widens && (!e.FitsBits(to.Bits()) || e.NonFinite) {
		most := int64(1)<<(to.Bits()-1) - 1
		lo, hi := b.Int(-most-1), b.Int(most)
		if e.Kind == value.Float { // which would round the greatest bigint up
			hi = b.Float(math.Nextafter(float64(most)+1, 0))
		}
		e = b.Within(e, lo, hi, outOfRange(to))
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

// floatDigits and realDigits are how many digits PostgreSQL keeps of a float as a numeric.
const floatDigits, realDigits = 15, 6

func (b *Builder) castFloat(x Expr) Expr {
	e := b.FloatToDecimal(x)
	if x.IsReal() {
		return e
	}
	return b.WithFormula(e, finish.FromFloat, x)
}

// FloatToDecimal casts a float to a numeric. It keeps as many digits as PostgreSQL does, within Mode.Places.
// Each engine's own cast rounds in its own way, so this scales to an integer by IEEE arithmetic.
func (b *Builder) FloatToDecimal(e Expr) Expr {
	digits := floatDigits
	if e.IsReal() {
		digits = realDigits
	}
	if !e.FitsBits(63) || e.NonFinite {
		e = b.Within(e, b.Float(-LargestFromFloat), b.Float(LargestFromFloat),
			Limit("a numeric that comes from a float of over 10^18, or from NaN,", "keep it as double precision"))
	}
	convert := func(x Expr) Expr {
		return b.rounded(b.scaledToDecimal(x, digits), x.Least, digits, func() Expr { return b.IsZero(x) })
	}
	if holds := e.Node.Contents(); holds.Lets || holds.Windows > 0 || b.ExactSums && holds.Aggregates { // too long to repeat
		return b.Let(e, convert)
	}
	return convert(e)
}

func (b *Builder) scaledToDecimal(e Expr, significant int) Expr {
	scale := b.Places()
	return b.Enclosed(func(x ...Span) Span {
		return x[0].Widened(UnitOfScale(scale) + x[0].magnitude()*UnitOfScale(significant-1))
	}, func(args ...Expr) Expr {
		x, t := args[0], decimal(scale, Between(e.Lo-e.Magnitude()*1e-5, e.Hi+e.Magnitude()*1e-5).With(e.Least/2).rounded(scale))
		var branches []Expr
		places := scale
		for ; x.Magnitude() >= math.Pow10(significant-places); places-- {
			if limit := math.Pow10(significant - places); limit > x.Least {
				branches = append(branches, b.Make(t, tree.WhenSmaller, x, b.Float(limit), b.Promote(b.ToPlaces(x, places), t)))
			}
		}
		b.requireDigits(t.digits(), scale)
		last := b.Promote(b.ToPlaces(x, places), t)
		if last.Bounds = t.Bounds; len(branches) == 0 {
			return last
		}
		return b.Make(t, tree.Case, b.List(tree.Whens, branches), last)
	}, e)
}

// ToPlaces is a float as a numeric of so many places, which must leave it at most 18 digits. The caller must set its bounds.
func (b *Builder) ToPlaces(x Expr, places int) Expr {
	whole := b.Make(decimal(0, Bounds{}), tree.ScaleToBigint, x, b.Float(math.Pow10(places)))
	return b.Multiply(whole, b.PowerOfTen(-places))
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
