package builtins

import (
	"math"

	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/finish"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

var numberFunctions = map[string]Function{
	"abs": unary(expr.Numbers, func(b *expr.Builder, x expr.Expr) expr.Expr {
		return b.WithFormula(b.CheckingRange(b.Abs(x), x), finish.Abs, x)
	}),
	"sign": unary(expr.Numbers, signOf),
	"sqrt": unary(expr.Numbers, checkedSqrt),
	"mod":  binary(integersFirst, integersFirst, modulo),
	"div": binary(expr.ExactNumbers, expr.ExactNumbers, func(b *expr.Builder, x, y expr.Expr) expr.Expr {
		return b.CheckingDivisor(wholeQuotient(b, x, y), x, y)
	}),
	"width_bucket": {takes(expr.Numbers, expr.Numbers, expr.Numbers, expr.Integers), widthBucket},
	"ceil":         toWhole(finish.Ceil, ceil),
	"ceiling":      toWhole(finish.Ceil, ceil),
	"floor":        toWhole(finish.Floor, floor),
	"round":        toPlaces(finish.Round, (*expr.Builder).Round),
	"trunc":        toPlaces(finish.Trunc, (*expr.Builder).Trunc),
}

var integersFirst = expr.Class{Name: expr.ExactNumbers.Name, Kinds: append(expr.Integers.Kinds[:3:3], value.Numeric)}

// floatUnlessNumeric follows PostgreSQL, whose mathematical functions take an integer as a float.
func floatUnlessNumeric(b *expr.Builder, x expr.Expr) expr.Expr {
	if x.Kind == value.Numeric {
		return x
	}
	return b.ToFloat(x)
}

func requireFinite(b *expr.Builder, x expr.Expr, use string) {
	if x.NonFinite {
		b.Refuse("%s of a float that may be NaN or infinite differs between engines: cast it to numeric", use)
	}
}

func signOf(b *expr.Builder, x expr.Expr) expr.Expr {
	x = floatUnlessNumeric(b, x)
	requireFinite(b, x, "sign")
	t := expr.Type{Kind: x.Kind, Bounds: expr.Bounds{Lo: -1, Hi: 1, Least: 1}}
	return b.Make(t, "sign", x)
}

func modulo(b *expr.Builder, x, y expr.Expr) expr.Expr {
	return b.CheckingDivisor(b.Modulo(x, y), x, y)
}

func checkedSqrt(b *expr.Builder, x expr.Expr) expr.Expr {
	root := b.WithFormula(sqrt(b, x), finish.Sqrt, x)
	if x.Lo >= 0 && !x.NonFinite {
		return root
	}
	return b.FailsIf(b.IsNegative(expr.AsComputed(x)), root, expr.Fault(plan.InvalidPower, "cannot take square root of a negative number"))
}

// sqrt is NULL for a negative number.
func sqrt(b *expr.Builder, x expr.Expr) expr.Expr {
	root := b.Enclosed(func(s ...expr.Span) expr.Span { return s[0].Sqrt() }, func(args ...expr.Expr) expr.Expr {
		r := expr.Between(0, math.Sqrt(max(x.Hi, 0))).With(math.Sqrt(args[0].Least), x.Bounds)
		if x.Lo < 0 || x.NonFinite {
			args[0] = b.Make(args[0].Type, tree.UnlessNegative, args...)
		}
		return b.Make(expr.Float(r), "sqrt", args...)
	}, b.ToFloat(x))
	switch {
	case x.Kind != value.Numeric:
		return root
	case x.Enclosure != nil:
		return b.FloatToDecimal(root)
	default:
		return b.ExactlyOr(func() expr.Expr { return decimalRoot(b, x) }, func() expr.Expr { return rough(b, root) })
	}
}

// decimalRoot has more digits than a float. It takes the first digits of the float's root, and corrects them by one step of Newton's.
func decimalRoot(b *expr.Builder, x expr.Expr) expr.Expr {
	const floatDigits = 15
	largest := math.Sqrt(max(x.Hi, 1)) + 1
	first := min(b.Places()/2, floatDigits-int(math.Log10(largest))-1)
	return b.Let(x, func(x expr.Expr) expr.Expr {
		return b.Let(sqrt(b, b.ToFloat(x)), func(root expr.Expr) expr.Expr {
			guess := expr.AssumeWithin(b.ToPlaces(root, first), 0, largest)
			excess := b.ToFloat(b.Subtract(x, b.Multiply(guess, guess)))
			step := b.ToPlaces(b.Divide(excess, b.Add(root, b.ToFloat(guess))), min(b.Places(), first+floatDigits))
			e := b.Add(guess, b.Coalesce(expr.AssumeWithin(step, -expr.UnitOfScale(first), expr.UnitOfScale(first)), b.Int(0)))
			e = expr.AssumeWithin(e, 0, largest)
			e.Least = math.Sqrt(x.Least) / 2
			return b.RoundedRoot(e, x)
		})
	})
}

// rough is a float as a numeric that stands for a more precise one.
func rough(b *expr.Builder, x expr.Expr) expr.Expr {
	e := b.FloatToDecimal(x)
	e.Rounding = expr.Rough
	return e
}

func ceil(b *expr.Builder, x expr.Expr) expr.Expr {
	return b.RoundWith(floatUnlessNumeric(b, x), 0, "ceil", expr.Span.Truncated)
}

func floor(b *expr.Builder, x expr.Expr) expr.Expr {
	return b.RoundWith(floatUnlessNumeric(b, x), 0, "floor", expr.Span.Truncated)
}

// wholeQuotient is div(x, y). It subtracts the remainder first, so that the division is exact.
func wholeQuotient(b *expr.Builder, x, y expr.Expr) expr.Expr {
	return b.LetPair(b.AsDecimal(x), y, func(x, y expr.Expr) expr.Expr {
		multiple := b.Subtract(x, b.Modulo(x, y))
		multiple.Bounds = x.Union(expr.Bounds{Least: x.Least})
		return b.WholeQuotient(multiple, y)
	})
}

func widthBucket(b *expr.Builder, args []expr.Expr) expr.Expr {
	buckets := int64(b.PositiveInt(args[3], "the number of buckets"))
	_, args = b.Unify("width_bucket", args[:3]...)
	return b.LetAll(args, func(v []expr.Expr) expr.Expr {
		x, from, to := v[0], v[1], v[2]
		// Both distances are measured towards the far end, which may be the lower one.
		towards := b.Case(b.Less(from, to), b.Int(1), b.Less(to, from), b.Int(-1), expr.Null())
		gone, width := b.Multiply(b.Subtract(x, from), towards), b.Multiply(b.Subtract(to, from), towards)
		var passed expr.Expr
		if x.Kind == value.Float {
			passed = floor(b, b.Divide(b.MulInt(gone, buckets), width))
		} else {
			passed = wholeQuotient(b, b.MulInt(gone, buckets), width)
		}
		within := b.OnlyIf(b.IsBetween(gone, b.Int(0), width), passed)
		bucket := b.AddInt(b.ToInteger(expr.AssumeWithin(within, 0, float64(buckets)), value.Integer), 1)
		e := b.Case(b.IsNegative(gone), b.Int(0), b.NotLess(gone, width), b.Int(buckets+1), bucket)
		if from.Hi < to.Lo || to.Hi < from.Lo {
			return e
		}
		return b.FailsIf(b.WhereGiven(b.Equal(from, to), x), e, expr.Fault(plan.InvalidBuckets, "lower bound cannot equal upper bound"))
	})
}

func toWhole(op finish.Op, apply func(*expr.Builder, expr.Expr) expr.Expr) Function {
	return unary(expr.Numbers, func(b *expr.Builder, x expr.Expr) expr.Expr { return b.WithFormula(apply(b, x), op, x, b.Int(0)) })
}

func toPlaces(op finish.Op, apply func(*expr.Builder, expr.Expr, int) expr.Expr) Function {
	return Function{takes(expr.Numbers, expr.Integers).optionalLast(1), func(b *expr.Builder, args []expr.Expr) expr.Expr {
		if len(args) == 1 {
			return b.WithFormula(apply(b, floatUnlessNumeric(b, args[0]), 0), op, args[0], b.Int(0))
		}
		if args[0].Kind == value.Float {
			b.Unsupported("rounding a float to a number of places", "cast it first, as in round(x::numeric, 2)")
		}
		return b.WithFormula(apply(b, args[0], b.ConstantInt(args[1], "the number of places")), op, args...)
	}}
}
