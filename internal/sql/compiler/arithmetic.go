package compiler

import (
	"strings"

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

// exactly applies f to exact operands that are first given room for the result.
func (b *binder) exactly(t typ, f form, x, y expr) expr {
	t.wide = t.kind.IsInteger() && (x.wide || y.wide || !t.fitsBits(64))
	return b.make(t, f, b.represent(x, t), b.represent(y, t))
}

// noNegativeZero keeps MySQL, which groups floats by their bytes, from telling -0 from 0.
func noNegativeZero(template string) form {
	return form{all: template, mysql: "(" + template + " + 0e0)"}
}

func (b *binder) add(x, y expr) expr { return b.sum("+", bounds.plus, span.plus, x, y) }

func (b *binder) subtract(x, y expr) expr { return b.sum("-", bounds.minus, span.minus, x, y) }

func (b *binder) sum(op string, bound func(x, y bounds) bounds, enclose func(x, y span) span, x, y expr) expr {
	kind, x, y := b.operands(op, x, y)
	return b.tolerant(pairwise(enclose), func(args ...expr) expr {
		f, r := form{all: "($1 " + op + " $2)"}, bound(x.bounds, y.bounds)
		if kind == value.Float {
			return b.make(double(r), f, args...)
		}
		return b.exactly(typ{kind: kind, scale: max(x.scale, y.scale), bounds: r}, f, args[0], args[1])
	}, x, y)
}

func (b *binder) multiply(x, y expr) expr {
	kind, x, y := b.operands("*", x, y)
	return b.tolerant(pairwise(span.times), func(args ...expr) expr {
		const product = "($1 * $2)"
		t := typ{kind: kind, scale: x.scale + y.scale, bounds: x.times(y.bounds)}
		switch kind {
		case value.Float:
			return b.make(t, noNegativeZero(product), args...)
		case value.Numeric:
			return b.make(t, form{all: product}, b.asDecimal(args[0]), b.asDecimal(args[1]))
		default:
			return b.exactly(t, form{all: product}, args[0], args[1])
		}
	}, x, y)
}

func (b *binder) asDecimal(e expr) expr { return b.represent(e, decimal(e.scale, e.bounds)) }

func (b *binder) negate(x expr) expr {
	x = b.expect(x, numbers, "-")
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
		b.refuse("division by zero")
	case e.lo > 0 || e.hi < 0:
		return e
	}
	return b.make(e.typ, form{all: "NULLIF($1, 0)"}, e)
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
			return b.make(double(r), noNegativeZero("($1 / $2)"), args[0], b.nonZero(args[1]))
		case value.Numeric:
			return b.quotient(args[0], args[1], r)
		}
		f := form{duckdb: "($1 // $2)", postgres: "($1 / $2)", mysql: "($1 DIV $2)"}
		t := typ{kind: kind, bounds: r.rounded(0)}
		if x.wide || y.wide || !t.fitsBits(64) {
			f.postgres, f.mysql = "div($1, $2)", "CAST(($1 - MOD($1, $2)) / $2 AS DECIMAL(65,0))"
		}
		return b.exactly(t, f, args[0], b.nonZero(args[1]))
	}, x, y)
}

// quotient divides exact numbers whose ratio lies in r. No engine's own division has the right
// scale, so each truncates at one more place, in integers, and rounds that.
func (b *binder) quotient(x, y expr, r bounds) expr {
	const places = QuotientScale + 1
	x, y = b.asDecimal(x), b.asDecimal(b.nonZero(y))
	r = r.rounded(QuotientScale)
	b.requireDigits(r.digits(), places)

	shift := places + y.scale - x.scale
	power := raw(verbatim("1" + strings.Repeat("0", max(shift, -shift))))
	unscaled := func(e expr) expr {
		if e.scale == 0 {
			return raw(fill("CAST($1 AS HUGEINT)", e.sql))
		}
		return raw(fill("CAST(replace(CAST($1 AS VARCHAR), '.', '') AS HUGEINT)", e.sql))
	}
	var duckdb string
	switch limit := b.catalog.digitLimit(); {
	case shift < 0:
		duckdb = "$3 // $4 // CAST('$5' AS HUGEINT)"
	case limit == 0 || x.digits()+x.scale+shift <= limit:
		duckdb = "$3 * CAST('$5' AS HUGEINT) // $4"
	default: // long division, so that only the remainder is scaled up
		b.requireDigits(y.digits()+y.scale+shift, 0)
		duckdb = "$3 // $4 * CAST('$5' AS HUGEINT) + $3 % $4 * CAST('$5' AS HUGEINT) // $4"
	}
	up, down, scale := "1"+strings.Repeat("0", places), "0."+strings.Repeat("0", places-1)+"1", raw(number(QuotientScale))
	return b.make(decimal(QuotientScale, r), form{
		duckdb:   "round(CAST(" + duckdb + " AS DECIMAL(38,0)) * " + down + ", $6)",
		postgres: "round(div($1 * " + up + ", $2) * " + down + ", $6)",
		mysql:    "CAST(CAST(($1 * " + up + " - MOD($1 * " + up + ", $2)) / $2 AS DECIMAL(65,0)) * " + down + " AS DECIMAL(65,$6))",
	}, x, y, unscaled(x), unscaled(y), power, scale)
}

func (b *binder) modulo(x, y expr) expr {
	kind, x, y := b.operands("%", b.expectOrBare(x, exacts, "%"), b.expectOrBare(y, exacts, "%"))
	most := min(x.magnitude(), y.magnitude())
	t := typ{kind: kind, scale: max(x.scale, y.scale), bounds: bounds{lo: max(-most, min(x.lo, 0)), hi: min(most, max(x.hi, 0))}}
	// DuckDB overflows on the least bigint modulo -1, and MySQL's decimal remainder can be -0.
	x.wide = x.wide || kind.IsInteger() && !x.fitsBits(64)
	return b.exactly(t, form{all: "($1 % $2)", mysql: "(MOD($1, $2) + 0)"}, x, b.nonZero(y))
}

// expectOrBare is expect, but leaves a bare literal for its partner to settle.
func (b *binder) expectOrBare(e expr, c class, use string) expr {
	if e.kind == "" {
		return e
	}
	return b.expect(e, c, use)
}
