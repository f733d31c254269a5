package expr

import (
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// operands checks the two operands of an arithmetic operator, and returns the kind of its result.
func (b *Builder) operands(op string, x, y Expr) (value.Kind, Expr, Expr) {
	kind := b.CommonKind(op, []Expr{x, y})
	if x.Kind == "" && y.Kind == "" {
		kind = value.Numeric
	}
	x, y = b.Expect(b.Infer(x, kind), Numbers, op), b.Expect(b.Infer(y, kind), Numbers, op)
	if kind == value.Float {
		return kind, b.ToFloat(x), b.ToFloat(y)
	}
	return kind, x, y
}

// exactArithmetic applies op to integers or decimals, after widening them so that the result cannot overflow.
func (b *Builder) exactArithmetic(t Type, op tree.Op, x, y Expr) Expr {
	t.Wide = t.Kind.IsInteger() && (x.Wide || y.Wide || !t.FitsBits(64))
	if fold := folds[op]; fold != nil && t.Kind.IsInteger() && !t.Wide && BothConstant(x, y) {
		return b.Literal(t, value.Int(fold(x.Constant.Int64(), y.Constant.Int64())))
	}
	operands := []Expr{x, y}
	for i, operand := range operands {
		// A constant needs no cast if the other operand is computed: the engine gives it that operand's width.
		if !t.Kind.IsInteger() || !isWidened(operand.Node, t.Wide) && (operand.Constant == nil || operands[1-i].Constant != nil) {
			operands[i] = b.represent(operand, t)
		}
	}
	e := b.Make(t, op, operands...)
	e.FixedScale = hasFixedScale(x) && hasFixedScale(y)
	return e
}

// isWidened reports whether an integer already has the width that arithmetic is done in. A needless cast costs time to plan.
func isWidened(n *tree.Node, wide bool) bool {
	if n.Op == tree.Variable {
		return isWidened(n.Args[2], wide)
	}
	return (n.Op == tree.Cast || folds[n.Op] != nil) && n.Type.Kind.IsInteger() && n.Type.Wide == wide
}

// folds compute arithmetic on constant integers, so that the result can be used where a constant is required.
var folds = map[tree.Op]func(x, y int64) int64{
	tree.Add: func(x, y int64) int64 { return x + y }, tree.Subtract: func(x, y int64) int64 { return x - y },
	tree.Multiply: func(x, y int64) int64 { return x * y }, tree.DivideWhole: func(x, y int64) int64 { return x / y },
	tree.Remainder: func(x, y int64) int64 { return x % y },
}

func hasFixedScale(e Expr) bool { return e.FixedScale || e.Kind.IsInteger() }

// Add is x + y, for numbers.
func (b *Builder) Add(x, y Expr) Expr { return b.sum(tree.Add, Bounds.plus, Span.plus, x, y) }

// Subtract is x - y, for numbers.
func (b *Builder) Subtract(x, y Expr) Expr {
	return b.sum(tree.Subtract, Bounds.minus, Span.minus, x, y)
}

func (b *Builder) sum(op tree.Op, bound func(x, y Bounds) Bounds, enclose func(x, y Span) Span, x, y Expr) Expr {
	kind, x, y := b.operands(string(op), x, y)
	return b.Enclosed(pairwise(enclose), func(args ...Expr) Expr {
		r := bound(x.Bounds, y.Bounds)
		if kind == value.Float {
			return b.Make(Float(r), op, args...)
		}
		return b.exactArithmetic(Type{Kind: kind, Scale: max(x.Scale, y.Scale), Bounds: r}, op, args[0], args[1])
	}, x, y)
}

// Multiply is x * y, for numbers.
func (b *Builder) Multiply(x, y Expr) Expr {
	kind, x, y := b.operands("*", x, y)
	return b.Enclosed(pairwise(Span.times), func(args ...Expr) Expr {
		t := Type{Kind: kind, Scale: x.Scale + y.Scale, Bounds: x.times(y.Bounds)}
		switch kind {
		case value.Float:
			return b.Make(t, tree.Multiply, args...)
		case value.Numeric:
			product := b.Make(t, tree.Multiply, b.AsDecimal(args[0]), b.AsDecimal(args[1]))
			product.FixedScale = hasFixedScale(x) && hasFixedScale(y)
			return product
		default:
			return b.exactArithmetic(t, tree.Multiply, args[0], args[1])
		}
	}, x, y)
}

// AsDecimal casts an integer or a numeric to the engine's widest decimal of the same scale.
func (b *Builder) AsDecimal(e Expr) Expr { return b.represent(e, decimal(e.Scale, e.Bounds)) }

// Negate is -x, for a number or an interval.
func (b *Builder) Negate(x Expr) Expr {
	x = b.Expect(x, NumbersOrIntervals, "-")
	if x.Kind == value.Interval {
		return b.MultiplyInterval(x, b.Int(-1))
	}
	if x.Kind != value.Float {
		return b.Subtract(b.Literal(Type{Kind: value.Smallint}, value.Int(0)), x)
	}
	return b.Multiply(b.Float(-1), x)
}

// nonZero turns a zero divisor into NULL. CheckingDivisor adds the error.
func (b *Builder) nonZero(e Expr) Expr {
	switch {
	case e.Constant != nil && !e.IsNull() && e.Constant.Float64() == 0:
		b.RefuseAs(plan.DivisionByZero, "division by zero")
	case e.Lo > 0 || e.Hi < 0:
		return e
	}
	return b.Make(e.Type, tree.UnlessZero, e)
}

// Divide is x / y, for numbers. Integer division truncates, and a zero divisor gives NULL.
func (b *Builder) Divide(x, y Expr) Expr {
	kind, x, y := b.operands("/", x, y)
	r := x.dividedBy(y.Bounds)
	return b.Enclosed(func(s ...Span) Span {
		if kind == value.Float {
			return s[0].dividedBy(s[1])
		}
		if kind == value.Numeric {
			return s[0].dividedBy(s[1]).rounded(b.Places())
		}
		return s[0].dividedBy(s[1]).Widened(1)
	}, func(args ...Expr) Expr {
		switch kind {
		case value.Float:
			return b.Make(Float(r), tree.Divide, args[0], b.nonZero(args[1]))
		case value.Numeric:
			return b.Quotient(args[0], args[1], r)
		}
		return b.exactArithmetic(Type{Kind: kind, Bounds: r.rounded(0)}, tree.DivideWhole, args[0], b.nonZero(args[1]))
	}, x, y)
}

// Quotient divides exact numbers whose ratio lies in r, to Mode.Places.
func (b *Builder) Quotient(x, y Expr, r Bounds) Expr {
	least := max(x.Least, UnitOfScale(x.Scale)) / max(y.Magnitude(), y.Least)
	return b.rounded(b.quotient(x, y, r, b.Places()), least, significantDigits, func() Expr { return b.IsZero(AsExact(x)) })
}

// significantDigits is how many digits of a numeric are always PostgreSQL's.
const significantDigits = 16

// WholeQuotient divides an exact number by one of its divisors.
func (b *Builder) WholeQuotient(x, y Expr) Expr {
	e := b.quotient(x, y, x.dividedBy(y.Bounds), 0)
	e.Rounding, e.FixedScale = Exact, true
	return e
}

// quotient has engines compute one more place than the scale, and then round.
func (b *Builder) quotient(x, y Expr, r Bounds, scale int) Expr {
	x, y = b.AsDecimal(x), b.AsDecimal(b.nonZero(y))
	if b.ShouldCap(x.Bounds, r) {
		x, r = b.Capped(x, b.Less(b.Abs(b.ToFloat(x)), b.Multiply(b.Abs(b.ToFloat(y)), b.Float(LargestCapped*(1-1e-9))))), r.Capped()
	}
	r = r.rounded(scale)
	b.requireDigits(r.digits(), scale+1)
	limit, shift := b.Catalog.DigitLimit(), scale+1+y.Scale-x.Scale
	if shift < 0 || limit == 0 || x.digits()+x.Scale+shift <= limit {
		return b.Make(decimal(scale, r), tree.Quotient, x, y)
	}
	// MySQL scales the whole dividend up even in a long division. It has the digits for that if the dividend fits a signed table.
	const fewestAtOnce = 4
	if b.Catalog.Signed {
		shift = min(shift, fewestAtOnce)
	}
	b.requireDigits(y.digits()+y.Scale+shift, 0)
	return b.Make(decimal(scale, r), tree.LongQuotient, x, y, Part(tree.Number(limit-y.digits()-y.Scale)))
}

// Modulo is x % y, for exact numbers. A zero divisor gives NULL.
func (b *Builder) Modulo(x, y Expr) Expr {
	kind, x, y := b.operands("%", b.expectUnlessUntyped(x, ExactNumbers, "%"), b.expectUnlessUntyped(y, ExactNumbers, "%"))
	most := min(x.Magnitude(), y.Magnitude())
	t := Type{Kind: kind, Scale: max(x.Scale, y.Scale), Bounds: Bounds{Lo: max(-most, min(x.Lo, 0)), Hi: min(most, max(x.Hi, 0))}}
	// DuckDB overflows on the least bigint modulo -1.
	x.Wide = x.Wide || kind.IsInteger() && !x.FitsBits(64)
	return b.exactArithmetic(t, tree.Remainder, x, b.nonZero(y))
}

// expectUnlessUntyped is Expect, but leaves an untyped literal to take its kind from the other operand.
func (b *Builder) expectUnlessUntyped(e Expr, c Class, use string) Expr {
	if e.Kind == "" {
		return e
	}
	return b.Expect(e, c, use)
}

// AddInt is x + n.
func (b *Builder) AddInt(x Expr, n int64) Expr { return b.Add(x, b.Int(n)) }

// MulInt is x * n.
func (b *Builder) MulInt(x Expr, n int64) Expr { return b.Multiply(x, b.Int(n)) }

// DivInt is x / n.
func (b *Builder) DivInt(x Expr, n int64) Expr { return b.Divide(x, b.Int(n)) }

// ModInt is x % n.
func (b *Builder) ModInt(x Expr, n int64) Expr { return b.Modulo(x, b.Int(n)) }
