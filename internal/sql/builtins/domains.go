package builtins

import (
	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/finish"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// The mathematical functions are NULL outside their domains. These add the errors.

const largestLogged, largestAngle = 1e300, 1e6

// pastExponents has PostgreSQL's code, since PostgreSQL fails too on all but the last few powers of ten.
var pastExponents = expr.Fault(plan.OutOfRange, "value out of range: a power must lie between 10^-304 and 10^304")

// checkingLogarithm is result, but fails where x has no logarithm and none of the other arguments is NULL.
func checkingLogarithm(b *expr.Builder, result, x expr.Expr, others ...expr.Expr) expr.Expr {
	if result = checkingMagnitude(b, result, x); x.Lo > 0 {
		return result
	}
	return b.FailsIf(b.WhereGiven(b.NotLess(b.Int(0), x), others...), result,
		expr.Fault(plan.InvalidLogarithm, "cannot take logarithm of zero or of a negative number"))
}

func checkingMagnitude(b *expr.Builder, result, x expr.Expr) expr.Expr {
	if x.Kind != value.Float || x.Least >= 1/largestLogged && x.Magnitude() <= largestLogged && !x.NonFinite {
		return result
	}
	isExtreme := b.Not(b.Or(b.IsZero(x), b.IsBetween(b.Abs(x), b.Float(1/largestLogged), b.Float(largestLogged))))
	return b.FailsIf(isExtreme, result, expr.Limit("a logarithm or a root of a float beyond 10^±300", "bound it with least and greatest"))
}

func checkingExponent(b *expr.Builder, result, x expr.Expr) expr.Expr {
	const underflow, overflow = -745.1332191019411, 709.782712893384
	limited := b.FailsOutside(x, smallestExponent, largestExponent, result,
		expr.Limit("exp of a number beyond ±700", "bound it with least and greatest"))
	if x.Kind == value.Numeric {
		return limited
	}
	return b.FailsOutside(x, underflow, overflow, limited, pastExponents)
}

func checkedPower(b *expr.Builder, x, y expr.Expr) expr.Expr {
	x, y = b.Expect(x, expr.Numbers, "power"), b.Expect(y, expr.Numbers, "power")
	e := b.WithFormula(pow(b, x, y), finish.Power, x, y)
	if x.Lo < 0 && !y.Kind.IsInteger() {
		isComplex := b.And(b.IsNegative(expr.AsComputed(x)), b.Not(b.Equal(y, floor(b, y))))
		e = b.FailsIf(isComplex, e, expr.Fault(plan.InvalidPower, "a negative number raised to a non-integer power yields a complex result"))
	}
	if x.Lo <= 0 && x.Hi >= 0 && y.Lo < 0 {
		e = b.FailsIf(b.And(b.IsZero(x), b.IsNegative(y)), e, expr.Fault(plan.InvalidPower, "zero raised to a negative power is undefined"))
	}
	return e
}

func ofAngle(f func(*expr.Builder, expr.Expr) expr.Expr) Function {
	return ofFloat(func(b *expr.Builder, x expr.Expr) expr.Expr {
		return b.FailsOutside(x, -largestAngle, largestAngle, f(b, x), expr.Limit("an angle of over a million", "bring it closer to zero first"))
	})
}

func ofSine(f func(*expr.Builder, expr.Expr) expr.Expr) Function {
	return ofFloat(func(b *expr.Builder, x expr.Expr) expr.Expr {
		return b.FailsOutside(x, -1, 1, f(b, x), expr.Fault(plan.OutOfRange, "input is out of range"))
	})
}
