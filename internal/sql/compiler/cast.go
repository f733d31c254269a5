package compiler

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"time"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

func (b *binder) typeCast(s *scope, c *pg.TypeCast) expr {
	if len(c.GetTypeName().GetArrayBounds()) > 0 {
		b.unsupported("an array as a value", "use it with ANY, ALL or unnest")
	}
	// (n || ' days')::interval is how many people write n days.
	if joined := c.GetArg().GetAExpr(); lastName(c.GetTypeName().GetNames()) == "interval" && joined != nil &&
		lastName(joined.GetName()) == "||" {
		count := joined.GetLexpr()
		if cast := count.GetTypeCast(); cast != nil && lastName(cast.GetTypeName().GetNames()) == "text" {
			count = cast.GetArg()
		}
		unit := b.parseInterval("1 " + b.constantText(b.expr(s, joined.GetRexpr()), "the unit of an interval"))
		return b.multipliedInterval(unit, b.expect(b.expr(s, count), numbers, "an interval"))
	}
	return b.castTo(s, b.expr(s, c.GetArg()), c.GetTypeName())
}

// castAliases are the types that a query may name besides those that a table can have.
var castAliases = map[string]value.Kind{"interval": value.Interval, "float4": value.Float, "bpchar": value.Text}

func (b *binder) castTo(s *scope, e expr, typeName *pg.TypeName) expr {
	name := lastName(typeName.GetNames())
	var modifiers []int
	for _, m := range typeName.GetTypmods() {
		modifiers = append(modifiers, b.constantInt(b.expr(s, m), "a type's modifier"))
	}
	to, err := value.ParseType(name)
	if err != nil && castAliases[name] == "" {
		b.refuse("%v", err)
	}
	switch kind := cmp.Or(castAliases[name], to.Kind); {
	case len(modifiers) == 0:
		return b.cast(e, kind)
	case kind == value.Interval:
		return b.withField(e, modifiers[0])
	case kind == value.Text:
		return b.left(b.cast(e, kind), b.whole(int64(modifiers[0])))
	case kind == value.Timestamp || kind == value.Timestamptz:
		return b.toPrecision(b.cast(e, kind), modifiers[0])
	case kind == value.Numeric:
		return b.fitted(b.cast(e, kind), modifiers[0], append(modifiers, 0)[1])
	default:
		b.unsupported("a precision on "+name, "leave it out")
		return expr{}
	}
}

// fitted is a cast to numeric(precision, scale). Like any cast, it is NULL for a value that does not fit.
// PostgreSQL fails there, but only on the rows that its plan reaches.
func (b *binder) fitted(e expr, precision, scale int) expr {
	e = b.round(e, scale)
	if !b.catalog.Signed || e.digits() <= precision-scale {
		return e
	}
	limit := b.powerOfTen(precision - scale)
	b.requireChanceOfFitting(e, limit.hi, fmt.Sprintf("numeric(%d,%d)", precision, scale))
	e = b.let(e, func(e expr) expr { return b.onlyIf(b.less(b.abs(e), limit), e) })
	e.lo, e.hi, e.stated = max(e.lo, -limit.lo*(1-slop)), min(e.hi, limit.lo*(1-slop)), true
	return e
}

func (b *binder) requireChanceOfFitting(e expr, limit float64, typeName string) {
	if e.abs().lo > limit {
		b.refuseAs(OutOfRange, "judging by the data's range this cannot fit %s: use a wider type", typeName)
	}
}

func (b *binder) cast(e expr, to value.Kind) expr {
	if e.kind == value.Text && e.constant != nil {
		e.kind = "" // a constant string reads as any type
	}
	switch e = b.settle(e, to); {
	case e.kind == to && (!e.wide || to == value.Interval):
		return e
	case to == value.Text:
		return b.toText(e)
	case e.kind == value.Text:
		return b.fromText(e, to)
	case to == value.Float && e.kind.IsNumber():
		return b.toFloat(e)
	case to == value.Numeric && e.kind == value.Float:
		return b.floatToDecimal(e)
	case to == value.Numeric && e.kind.IsInteger():
		e = b.represent(e, decimal(0, e.bounds))
		e.stated = true
		return e
	case to.IsInteger() && e.kind.IsNumber():
		return b.toInteger(e, to)
	case to.IsTime() && e.kind.IsTime():
		return b.amongTimes(e, to)
	case to == value.TimeOfDay && (e.kind == value.Timestamp || e.kind == value.Timestamptz):
		return b.represent(e, typ{kind: to})
	case to == value.TimeOfDay && e.kind == value.Interval:
		return b.timeOfDay(b.partsOf(e).microseconds)
	case to == value.Interval && e.kind == value.TimeOfDay:
		return b.duration(b.sinceMidnight(e))
	case to == value.Integer && e.kind == value.Boolean:
		return b.make(integer(0, 1), tree.BooleanToInteger, e)
	case to == value.Boolean && e.kind == value.Integer:
		return b.make(boolean, tree.IntegerToBoolean, e)
	}
	b.unsupported("a cast from "+e.String()+" to "+string(to), "")
	return expr{}
}

func (b *binder) amongTimes(e expr, to value.Kind) expr {
	if e.constant == nil || e.isNull() {
		e.lo = math.Floor(e.lo/secondsPerDay) * secondsPerDay
		return b.represent(e, typ{kind: to})
	}
	t := e.constant.Time()
	if to == value.Date {
		t = t.Truncate(24 * time.Hour)
	}
	return b.instant(to, t)
}

func (b *binder) toInteger(e expr, to value.Kind) expr {
	if !e.kind.IsInteger() {
		e = b.round(e, 0)
	}
	widens := e.kind.IsInteger() && !e.wide && to == value.Bigint
	if !widens && (!e.fitsBits(to.Bits()) || e.nonFinite) && (b.catalog.Signed || !e.fitsBits(64)) {
		most := int64(1)<<(to.Bits()-1) - 1
		b.requireChanceOfFitting(e, float64(most)+1, string(to))
		lo, hi := b.whole(-most-1), b.whole(most)
		if e.kind == value.Float { // which would round the greatest bigint up
			hi = b.float(math.Nextafter(float64(most)+1, 0))
		}
		e = b.nullOutside(e, lo, hi)
	}
	return b.tolerant(unchanged, func(args ...expr) expr {
		if e.constant != nil && e.kind.IsInteger() && e.fitsBits(to.Bits()) {
			return b.literal(typ{kind: to}, *e.constant)
		}
		return b.represent(args[0], typ{kind: to})
	}, e)
}

// largestFromFloat is the largest float that can become a decimal.
const largestFromFloat = 1e18

// floatToDecimal keeps 15 digits, as PostgreSQL does, and at most the places of a quotient.
// Each engine's own cast rounds in its own way, so this scales to an integer by IEEE arithmetic.
func (b *binder) floatToDecimal(e expr) expr {
	if !e.fitsBits(63) || e.nonFinite {
		e = b.nullOutside(e, b.float(-largestFromFloat), b.float(largestFromFloat))
	}
	if holds := e.node.Contents(); holds.Lets || holds.Windows > 0 || b.exactSums && holds.Aggregates { // too long to repeat
		return b.let(e, b.scaledToDecimal)
	}
	return b.scaledToDecimal(e)
}

func (b *binder) scaledToDecimal(e expr) expr {
	const significant = 15
	return b.tolerant(func(x ...span) span {
		return x[0].widened(unit(QuotientScale) + x[0].magnitude()*unit(significant-1))
	}, func(args ...expr) expr {
		x, t := args[0], decimal(QuotientScale, e.rounded(QuotientScale))
		at := func(places int) expr {
			whole := b.make(decimal(0, bounds{}), tree.ScaleToBigint, x, b.float(math.Pow10(places)))
			return b.promote(b.multiply(whole, b.powerOfTen(-places)), t)
		}
		var branches []expr
		places := QuotientScale
		for ; places > 0 && x.magnitude() >= math.Pow10(significant-places); places-- {
			branches = append(branches, b.make(t, tree.WhenSmaller, x, b.float(math.Pow10(significant-places)), at(places)))
		}
		if len(branches) == 0 {
			only := at(places)
			only.bounds = t.bounds
			return only
		}
		return b.make(t, tree.Case, b.list(tree.Whens, branches), at(places))
	}, e)
}

func (b *binder) toText(e expr) expr {
	const longest = 70
	switch {
	case e.kind == value.Text:
		return e
	case e.kind == value.Boolean:
		return b.make(text(5), tree.BooleanToText, e, b.string("true"), b.string("false"))
	case e.kind == value.Numeric && (e.stated || e.scale == 0):
		e = b.represent(e, e.typ)
	case e.kind.IsInteger(), e.kind == value.Date, e.kind == value.UUID:
	case e.kind == value.Numeric:
		b.unsupported("turning a computed numeric into text", "say how many places it has, with round(x, 2)")
	case e.kind == value.Float:
		b.unsupported("turning a float into text", "use round(x::numeric, 2), or to_char")
	case e.kind.IsTime():
		return b.timestampText(e)
	case e.kind == value.TimeOfDay:
		return b.clockText(b.sinceMidnight(e))
	case e.kind == value.Interval:
		return b.intervalText(e)
	case e.kind == array:
		e.kind = value.Text
		return e
	default:
		b.unsupported("turning "+e.String()+" into text", "")
	}
	if e.kind.IsExact() && b.catalog.Signed {
		return b.make(text(float64(e.digits()+e.scale+len("-0."))), tree.ToText, e)
	}
	return b.make(text(longest), tree.ToText, e)
}

// output is the text that concat and arrays give a value. It differs from a cast only for a boolean.
func (b *binder) output(e expr) expr {
	if e.kind == value.Boolean {
		return b.make(text(1), tree.BooleanToText, e, b.string("t"), b.string("f"))
	}
	return b.toText(e)
}

func unit(places int) float64 { return math.Pow10(-places) }

func (b *binder) powerOfTen(n int) expr {
	if n < 0 {
		return b.parseLiteral(value.Numeric, "0."+strings.Repeat("0", -n-1)+"1")
	}
	return b.parseLiteral(value.Numeric, "1"+strings.Repeat("0", n))
}
