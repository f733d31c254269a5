package compiler

import (
	"math"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

func (b *binder) typeCast(s *scope, c *pg.TypeCast) expr {
	e, name := b.expr(s, c.GetArg()), lastName(c.GetTypeName().GetNames())
	var modifiers []int
	for _, m := range c.GetTypeName().GetTypmods() {
		modifiers = append(modifiers, b.constantInt(b.expr(s, m), "a type's modifier"))
	}
	if name == "interval" {
		return b.intervalLiteral(e, modifiers)
	}
	to, err := value.ParseType(name)
	switch {
	case len(c.GetTypeName().GetArrayBounds()) > 0:
		b.unsupported("an array type", "")
	case err != nil:
		b.refuse("%v", err)
	}
	e = b.cast(e, to.Kind)
	switch {
	case len(modifiers) == 0:
		return e
	case to.Kind == value.Text:
		return b.left(e, b.whole(int64(modifiers[0])))
	case to.Kind != value.Numeric:
		b.unsupported("a precision on "+name, "leave it out")
	}
	precision, scale := modifiers[0], append(modifiers, 0)[1]
	e = b.round(e, scale)
	if b.catalog.Signed && e.digits() > precision-scale {
		b.refuse("judging by the data's range this may not fit numeric(%d,%d): allow %d digits before the point, or use round(x, %d)",
			precision, scale, e.digits(), scale)
	}
	return e
}

func (b *binder) cast(e expr, to value.Kind) expr {
	if e.kind == value.Text && e.constant != nil {
		e.kind = "" // a constant string reads as any type
	}
	switch e = b.settle(e, to); {
	case e.kind == to && !e.wide:
		return e
	case to == value.Text:
		return b.toText(e)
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
		e.lo = math.Floor(e.lo/secondsPerDay) * secondsPerDay
		return b.represent(e, typ{kind: to})
	case to == value.TimeOfDay && (e.kind == value.Timestamp || e.kind == value.Timestamptz):
		return b.represent(e, typ{kind: to})
	case to == value.Integer && e.kind == value.Boolean:
		return b.make(integer(0, 1), tree.BooleanToInteger, e)
	case to == value.Boolean && e.kind == value.Integer:
		return b.make(boolean, tree.IntegerToBoolean, e)
	case e.kind == value.Text:
		b.unsupported("a cast from text to "+string(to), "engines read text differently, so give the column that type in the dataset")
	}
	b.unsupported("a cast from "+e.String()+" to "+string(to), "")
	return expr{}
}

func (b *binder) toInteger(e expr, to value.Kind) expr {
	if !e.kind.IsInteger() {
		e = b.round(e, 0)
	}
	widens := e.kind.IsInteger() && !e.wide && to == value.Bigint
	if !widens && (!e.fitsBits(to.Bits()) || e.nonFinite) && (b.catalog.Signed || !e.fitsBits(64)) {
		b.refuse("judging by the data's range this may not fit %s: use a wider type, or round(x)", to)
	}
	return b.tolerant(unchanged, func(args ...expr) expr { return b.represent(args[0], typ{kind: to}) }, e)
}

// floatToDecimal keeps 15 digits, as PostgreSQL does, and at most the places of a quotient.
// Each engine's own cast rounds in its own way, so this scales to an integer by IEEE arithmetic.
func (b *binder) floatToDecimal(e expr) expr {
	if !e.fitsBits(63) || e.nonFinite {
		b.refuse("judging by the data's range this float may pass 10^18, so it cannot become a numeric on every engine")
	}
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
	case e.kind == value.Numeric && e.stated:
		e = b.represent(e, e.typ)
	case e.kind.IsInteger(), e.kind == value.Date, e.kind == value.UUID:
	case e.kind == value.Numeric:
		b.unsupported("turning a computed numeric into text", "say how many places it has, with round(x, 2)")
	case e.kind.IsTime():
		b.unsupported("turning a timestamp into text", "use to_char")
	default:
		b.unsupported("turning "+e.String()+" into text", "")
	}
	return b.make(text(longest), tree.ToText, e)
}

func unit(places int) float64 { return math.Pow10(-places) }

func (b *binder) powerOfTen(n int) expr {
	if n < 0 {
		return b.parseLiteral(value.Numeric, "0."+strings.Repeat("0", -n-1)+"1")
	}
	return b.parseLiteral(value.Numeric, "1"+strings.Repeat("0", n))
}
