package builtins

import (
	"cmp"
	"math"

	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// bitwise is &, | or #. Engines compute them on 64 bits, which gives the same as on fewer.
func bitwise(b *expr.Builder, op tree.Op, x, y expr.Expr) expr.Expr {
	t, args := b.Unify(string(op), b.Infer(x, cmp.Or(y.Kind, value.Integer)), y)
	for i, arg := range args {
		args[i] = b.ToInteger(b.Expect(arg, expr.Integers, string(op)), value.Bigint)
	}
	bits := 0
	for bits < 63 && (t.Hi >= math.Ldexp(1, bits) || t.Lo < -math.Ldexp(1, bits)) {
		bits++
	}
	r := expr.Bounds{Lo: -math.Ldexp(1, bits), Hi: math.Ldexp(1, bits) - 1}
	if t.Lo >= 0 {
		r.Lo = 0
	}
	return b.Make(expr.Type{Kind: t.Kind, Bounds: r}, op, args...)
}

func bitwiseNot(b *expr.Builder, x expr.Expr) expr.Expr {
	return b.Subtract(b.Literal(expr.Type{Kind: value.Smallint}, value.Int(-1)), x)
}

// shift is << or >>. Engines differ on signs and on overflow, so it multiplies or divides. As on the processors that PostgreSQL runs on,
// the count wraps at 32 or 64, and bits that do not fit are lost.
func shift(b *expr.Builder, op string, x, n expr.Expr) expr.Expr {
	bits := x.Kind.Bits()
	wrap := int64(max(32, bits))
	e := b.LetPair(b.ToInteger(x, x.Kind), floorModulo(b, n, b.Int(wrap)), func(x, n expr.Expr) expr.Expr {
		// Two halves, since 2^63 is no bigint.
		factor := b.Multiply(wholePowerOfTwo(b, b.DivInt(n, 2)), wholePowerOfTwo(b, b.DivInt(b.AddInt(n, 1), 2)))
		if op == ">>" {
			return b.Divide(b.Subtract(x, floorModulo(b, x, factor)), factor)
		}
		half := b.Multiply(b.Int(1<<(bits/2)), b.Int(1<<(bits/2-1)))
		factor = expr.AssumeWithin(factor, 1, math.Ldexp(1, int(wrap)-1))
		return b.Subtract(floorModulo(b, b.Add(b.Multiply(x, factor), half), b.MulInt(half, 2)), half)
	})
	limit := expr.AssumedBounds(value.Of(x.Kind))
	e = b.AsBigint(expr.AssumeWithin(e, limit.Lo, limit.Hi))
	e.Kind = x.Kind
	return e
}

// floorModulo is the remainder that is never negative.
func floorModulo(b *expr.Builder, x, by expr.Expr) expr.Expr {
	if x.Lo >= 0 {
		return b.Modulo(x, by)
	}
	return expr.AssumeWithin(b.Modulo(b.Add(b.Modulo(x, by), by), by), 0, by.Hi)
}

func wholePowerOfTwo(b *expr.Builder, n expr.Expr) expr.Expr {
	if n.Constant != nil && !n.IsNull() {
		return b.Int(1 << n.Constant.Int64())
	}
	return b.AsBigint(expr.AssumeWithin(powerOfTwo(b, b.ToFloat(n)), 1, 1<<32))
}
