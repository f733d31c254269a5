package compiler

import (
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// QuotientScale is the places of every decimal quotient, avg and variance, rounded half away from zero.
const QuotientScale = 12

// operands settles two numbers and says what kind their result is.
func (b *binder) operands(op string, x, y expr) (value.Kind, expr, expr) {
	kind := b.commonKind(op, []expr{x, y})
	if x.kind == "" && y.kind == "" {
		kind = value.Numeric
	}
	x, y = b.expect(b.settle(x, kind), numbers, op), b.expect(b.settle(y, kind), numbers, op)
	if kind == value.Float {
		return kind, b.toFloat(x), b.toFloat(y)
	}
	return kind, x, y
}

// exactly applies op to integers or decimals, after widening them so that the result cannot overflow.
func (b *binder) exactly(t typ, op tree.Op, x, y expr) expr {
	t.wide = t.kind.IsInteger() && (x.wide || y.wide || !t.fitsBits(64))
	if fold := folds[op]; fold != nil && t.kind.IsInteger() && !t.wide && areConstant(x, y) {
		return b.literal(t, value.Int(fold(x.constant.Int64(), y.constant.Int64())))
	}
	operands := []expr{x, y}
	for i, operand := range operands {
		// Beside a computed operand, a constant takes that one's width.
		if !t.kind.IsInteger() || !isWorking(operand.node, t.wide) && (operand.constant == nil || operands[1-i].constant != nil) {
			operands[i] = b.represent(operand, t)
		}
	}
	e := b.make(t, op, operands...)
	e.stated = isStated(x) && isStated(y)
	return e
}

// isWorking reports whether an integer is sure to be in the working representation already. A needless cast costs time to plan.
func isWorking(n *tree.Node, wide bool) bool {
	if n.Op == tree.Variable {
		return isWorking(n.Args[2], wide)
	}
	return (n.Op == tree.Cast || folds[n.Op] != nil) && n.Type.Kind.IsInteger() && n.Type.Wide == wide
}

// folds work out arithmetic on constant integers, so that its result can stand wherever a constant must.
var folds = map[tree.Op]func(x, y int64) int64{
	tree.Add: func(x, y int64) int64 { return x + y }, tree.Subtract: func(x, y int64) int64 { return x - y },
	tree.Multiply: func(x, y int64) int64 { return x * y }, tree.DivideWhole: func(x, y int64) int64 { return x / y },
	tree.Remainder: func(x, y int64) int64 { return x % y },
}

func isStated(e expr) bool { return e.stated || e.kind.IsInteger() }

func (b *binder) add(x, y expr) expr { return b.sum(tree.Add, bounds.plus, span.plus, x, y) }

func (b *binder) subtract(x, y expr) expr {
	return b.sum(tree.Subtract, bounds.minus, span.minus, x, y)
}

func (b *binder) sum(op tree.Op, bound func(x, y bounds) bounds, enclose func(x, y span) span, x, y expr) expr {
	kind, x, y := b.operands(string(op), x, y)
	return b.tolerant(pairwise(enclose), func(args ...expr) expr {
		r := bound(x.bounds, y.bounds)
		if kind == value.Float {
			return b.make(double(r), op, args...)
		}
		return b.exactly(typ{kind: kind, scale: max(x.scale, y.scale), bounds: r}, op, args[0], args[1])
	}, x, y)
}

func (b *binder) multiply(x, y expr) expr {
	kind, x, y := b.operands("*", x, y)
	return b.tolerant(pairwise(span.times), func(args ...expr) expr {
		t := typ{kind: kind, scale: x.scale + y.scale, bounds: x.times(y.bounds)}
		switch kind {
		case value.Float:
			return b.make(t, tree.Multiply, args...)
		case value.Numeric:
			product := b.make(t, tree.Multiply, b.asDecimal(args[0]), b.asDecimal(args[1]))
			product.stated = isStated(x) && isStated(y)
			return product
		default:
			return b.exactly(t, tree.Multiply, args[0], args[1])
		}
	}, x, y)
}

func (b *binder) asDecimal(e expr) expr { return b.represent(e, decimal(e.scale, e.bounds)) }

func (b *binder) negate(x expr) expr {
	x = b.expect(x, amounts, "-")
	if x.kind == value.Interval {
		return b.multipliedInterval(x, b.whole(-1))
	}
	if x.kind != value.Float {
		return b.subtract(b.literal(typ{kind: value.Smallint}, value.Int(0)), x)
	}
	return b.multiply(b.float(-1), x)
}

// nonZero turns a zero divisor into NULL. PostgreSQL fails instead, but only on the rows that
// its plan happens to reach, so no two engines would agree on when.
func (b *binder) nonZero(e expr) expr {
	switch {
	case e.constant != nil && !e.isNull() && e.constant.Float64() == 0:
		b.refuseAs(DivisionByZero, "division by zero")
	case e.lo > 0 || e.hi < 0:
		return e
	}
	return b.make(e.typ, tree.UnlessZero, e)
}

func (b *binder) divide(x, y expr) expr {
	kind, x, y := b.operands("/", x, y)
	r := x.over(y.bounds)
	return b.tolerant(func(s ...span) span {
		if kind == value.Float {
			return s[0].over(s[1])
		}
		if kind == value.Numeric {
			return s[0].over(s[1]).rounded(QuotientScale)
		}
		return s[0].over(s[1]).widened(1)
	}, func(args ...expr) expr {
		switch kind {
		case value.Float:
			return b.make(double(r), tree.Divide, args[0], b.nonZero(args[1]))
		case value.Numeric:
			return b.quotient(args[0], args[1], r)
		}
		return b.exactly(typ{kind: kind, bounds: r.rounded(0)}, tree.DivideWhole, args[0], b.nonZero(args[1]))
	}, x, y)
}

// quotient divides exact numbers whose ratio lies in r. Engines work it out to one more place than it keeps.
func (b *binder) quotient(x, y expr, r bounds) expr {
	const places = QuotientScale + 1
	x, y = b.asDecimal(x), b.asDecimal(b.nonZero(y))
	if b.capsAt(x.bounds, r) {
		x, r = b.capped(x, b.less(b.abs(b.toFloat(x)), b.multiply(b.abs(b.toFloat(y)), b.float(largestCapped*(1-1e-9))))), r.capped()
	}
	r = r.rounded(QuotientScale)
	b.requireDigits(r.digits(), places)
	limit, shift := b.catalog.digitLimit(), places+y.scale-x.scale
	if shift < 0 || limit == 0 || x.digits()+x.scale+shift <= limit {
		return b.make(decimal(QuotientScale, r), tree.Quotient, x, y)
	}
	// MySQL scales the dividend up all the same, and has room to if it fits a signed table.
	const fewestAtOnce = 4
	if b.catalog.Signed {
		shift = min(shift, fewestAtOnce)
	}
	b.requireDigits(y.digits()+y.scale+shift, 0)
	return b.make(decimal(QuotientScale, r), tree.LongQuotient, x, y, part(tree.Number(limit-y.digits()-y.scale)))
}

func (b *binder) modulo(x, y expr) expr {
	kind, x, y := b.operands("%", b.expectOrBare(x, exacts, "%"), b.expectOrBare(y, exacts, "%"))
	most := min(x.magnitude(), y.magnitude())
	t := typ{kind: kind, scale: max(x.scale, y.scale), bounds: bounds{lo: max(-most, min(x.lo, 0)), hi: min(most, max(x.hi, 0))}}
	// DuckDB overflows on the least bigint modulo -1.
	x.wide = x.wide || kind.IsInteger() && !x.fitsBits(64)
	return b.exactly(t, tree.Remainder, x, b.nonZero(y))
}

// expectOrBare is expect, but leaves a bare literal for its partner to settle.
func (b *binder) expectOrBare(e expr, c class, use string) expr {
	if e.kind == "" {
		return e
	}
	return b.expect(e, c, use)
}
