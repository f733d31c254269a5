package builtins

import (
	"math"

	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/finish"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Each engine takes ln, exp and sin from its C library, and those differ in the last digit. So they are computed here from
// +, -, *, / and sqrt, which IEEE 754 defines to the bit: the argument is brought into a small range, and a series is summed.

var mathFunctions = map[string]Function{
	"ln": unary(expr.Numbers, func(b *expr.Builder, x expr.Expr) expr.Expr {
		return checkingLogarithm(b, b.WithFormula(inKindOfArguments(b, ln(b, b.ToFloat(x)), x), finish.Ln, x), x)
	}),
	"exp": unary(expr.Numbers, func(b *expr.Builder, x expr.Expr) expr.Expr {
		return checkingExponent(b, b.WithFormula(inKindOfArguments(b, exp(b, b.ToFloat(x)), x), finish.Exp, x), x)
	}),
	"log10": {takes(expr.Numbers), log},
	"log":   {takes(expr.Numbers, expr.Numbers).optionalLast(1), log},
	"power": binary(expr.Numbers, expr.Numbers, checkedPower),
	"pow":   binary(expr.Numbers, expr.Numbers, checkedPower),
	"cbrt":  ofFloat(func(b *expr.Builder, x expr.Expr) expr.Expr { return checkingMagnitude(b, cubeRoot(b, x), x) }),

	"pi":      {Build: func(b *expr.Builder, _ []expr.Expr) expr.Expr { return b.Float(math.Pi) }},
	"radians": ofFloat(func(b *expr.Builder, x expr.Expr) expr.Expr { return b.Multiply(x, b.Float(math.Pi/180)) }),
	"degrees": ofFloat(func(b *expr.Builder, x expr.Expr) expr.Expr { return b.Divide(x, b.Float(math.Pi/180)) }),
	"sin":     ofAngle(func(b *expr.Builder, x expr.Expr) expr.Expr { return sine(b, x, 0) }),
	"cos":     ofAngle(func(b *expr.Builder, x expr.Expr) expr.Expr { return sine(b, x, 1) }),
	"tan":     ofAngle(func(b *expr.Builder, x expr.Expr) expr.Expr { return b.Divide(sine(b, x, 0), sine(b, x, 1)) }),
	"atan":    ofFloat(func(b *expr.Builder, x expr.Expr) expr.Expr { return atan2(b, x, b.Float(1)) }),
	"atan2": binary(expr.Numbers, expr.Numbers, func(b *expr.Builder, y, x expr.Expr) expr.Expr {
		return atan2(b, b.ToFloat(y), b.ToFloat(x))
	}),
	"asin": ofSine(func(b *expr.Builder, x expr.Expr) expr.Expr {
		return b.Let(x, func(x expr.Expr) expr.Expr { return atan2(b, x, sqrtOneMinusSquare(b, x)) })
	}),
	"acos": ofSine(func(b *expr.Builder, x expr.Expr) expr.Expr {
		return b.Let(x, func(x expr.Expr) expr.Expr { return atan2(b, sqrtOneMinusSquare(b, x), x) })
	}),
}

func ofFloat(f func(*expr.Builder, expr.Expr) expr.Expr) Function {
	return unary(expr.Numbers, func(b *expr.Builder, x expr.Expr) expr.Expr { return f(b, b.ToFloat(x)) })
}

func inKindOfArguments(b *expr.Builder, result expr.Expr, args ...expr.Expr) expr.Expr {
	if b.CommonKind("this function", args) == value.Numeric {
		return rough(b, result)
	}
	return result
}

// polynomial sums the given number of terms, by Horner's rule. coefficient is called with each power of x, from 0.
func polynomial(b *expr.Builder, x expr.Expr, terms int, coefficient func(power float64) float64) expr.Expr {
	sum := b.Float(coefficient(float64(terms - 1)))
	for power := terms - 2; power >= 0; power-- {
		sum = b.Add(b.Float(coefficient(float64(power))), b.Multiply(x, sum))
	}
	return sum
}

// oddSeries is x times a polynomial in x².
func oddSeries(b *expr.Builder, x expr.Expr, terms int, coefficient func(power float64) float64) expr.Expr {
	return b.Let(x, func(x expr.Expr) expr.Expr { return b.Multiply(x, polynomial(b, b.Multiply(x, x), terms, coefficient)) })
}

func factorial(n float64) float64 {
	product := 1.0
	for ; n > 1; n-- {
		product *= n
	}
	return product
}

func alternating(power float64) float64 { return 1 - 2*math.Mod(power, 2) }

// nearest rounds a float to a whole float.
func nearest(b *expr.Builder, x expr.Expr) expr.Expr { return floor(b, b.Add(x, b.Float(0.5))) }

func powerOfTwo(b *expr.Builder, k expr.Expr) expr.Expr {
	return b.Make(expr.Float(expr.Bounds{Hi: math.MaxFloat64}), tree.PowerOfTwo, k)
}

// subtractMultiple is x - k*c, for a constant c that is given as a sum of parts.
// The first parts end in zero bits, so that their products are exact.
func subtractMultiple(b *expr.Builder, x, k expr.Expr, parts ...float64) expr.Expr {
	for _, part := range parts {
		x = b.Subtract(x, b.Multiply(k, b.Float(part)))
	}
	return x
}

// withBounds sets the bounds of a function's result, with a margin for its error. least is Bounds.Least.
func withBounds(e expr.Expr, lo, hi, least float64) expr.Expr {
	const margin = 1e-9
	e = expr.AssumeWithin(e, lo-math.Abs(lo)*margin, hi+math.Abs(hi)*margin)
	e.Least = least * (1 - margin)
	return e
}

// ln is NULL where x is not positive.
func ln(b *expr.Builder, x expr.Expr) expr.Expr {
	x = b.NullOutside(x, b.Float(1/largestLogged), b.Float(largestLogged))
	e := b.Let(x, func(x expr.Expr) expr.Expr {
		// The engine's logarithm gives k or k + 1, and an exact comparison decides which.
		centred := b.Multiply(x, b.Float(math.Sqrt2))
		k := b.Let(nearest(b, b.Make(expr.Float(expr.Between(-1000, 1000)), tree.RoughLog2, centred)), func(guess expr.Expr) expr.Expr {
			return b.Subtract(guess, b.Case(b.Less(centred, powerOfTwo(b, guess)), b.Float(1), b.Float(0)))
		})
		return b.Let(k, func(k expr.Expr) expr.Expr {
			ratio := b.Divide(b.Subtract(x, powerOfTwo(b, k)), b.Add(x, powerOfTwo(b, k)))
			return b.Add(b.Multiply(k, b.Float(math.Ln2)), oddSeries(b, ratio, 10, func(power float64) float64 { return 2 / (2*power + 1) }))
		})
	})
	return withBounds(e, math.Log(max(x.Lo, min(x.Least, x.Hi))), math.Log(x.Hi), expr.Roundoff)
}

// snapToWhole rounds x to a whole number where it is within its own error of one, so that log(1000) is 3.
func snapToWhole(b *expr.Builder, x expr.Expr) expr.Expr {
	e := b.Let(x, func(x expr.Expr) expr.Expr {
		isClose := b.Less(b.Abs(b.Subtract(x, nearest(b, x))), b.Multiply(b.Abs(x), b.Float(1e-15)))
		return b.Case(isClose, nearest(b, x), x)
	})
	return withBounds(e, x.Lo, x.Hi, x.Least)
}

func log10(b *expr.Builder, x expr.Expr) expr.Expr {
	return snapToWhole(b, b.Divide(ln(b, x), b.Float(math.Ln10)))
}

func log(b *expr.Builder, args []expr.Expr) expr.Expr {
	base, x := args[0], args[len(args)-1]
	if len(args) == 1 {
		return checkingLogarithm(b, b.WithFormula(inKindOfArguments(b, log10(b, b.ToFloat(x)), x), finish.Log, b.Int(10), x), x)
	}
	e := b.WithFormula(rough(b, snapToWhole(b, b.Divide(ln(b, b.ToFloat(x)), ln(b, b.ToFloat(base))))), finish.Log, base, x)
	return checkingLogarithm(b, checkingLogarithm(b, b.CheckingDivisor(e, x, b.AddInt(base, -1)), x, base), base, x)
}

// exp is NULL above largestExponent, and 0 below smallestExponent.
const largestExponent, smallestExponent = 700, -700

func exp(b *expr.Builder, x expr.Expr) expr.Expr {
	e := b.Let(x, func(x expr.Expr) expr.Expr {
		result := b.Let(b.NullOutside(x, b.Float(smallestExponent), b.Float(largestExponent)), func(x expr.Expr) expr.Expr {
			k := nearest(b, b.Multiply(x, b.Float(math.Log2E)))
			return b.Multiply(powerOfTwo(b, k), b.Let(subtractMultiple(b, x, k, 0x1.62e42feep-1, math.Ln2-0x1.62e42feep-1),
				func(r expr.Expr) expr.Expr {
					return polynomial(b, r, 14, func(power float64) float64 { return 1 / factorial(power) })
				}))
		})
		if x.Lo < smallestExponent {
			return b.Case(b.Less(x, b.Float(smallestExponent)), b.Float(0), result)
		}
		return result
	})
	return withBounds(e, 0, math.Exp(min(x.Hi, largestExponent)), math.Exp(min(max(x.Lo, smallestExponent), largestExponent)))
}

func cubeRoot(b *expr.Builder, x expr.Expr) expr.Expr {
	return b.Let(x, func(x expr.Expr) expr.Expr {
		root := snapToWhole(b, exp(b, b.Divide(ln(b, b.Abs(x)), b.Float(3))))
		return b.Case(b.IsZero(x), x, b.Multiply(signOf(b, x), root))
	})
}

// pow is x ^ exponent. For a small whole exponent it multiplies, so that the result is exact where it can be.
func pow(b *expr.Builder, x, exponent expr.Expr) expr.Expr {
	const mostFactors = 8
	var n float64
	if exponent.Constant != nil {
		n = exponent.Constant.Float64()
	}
	general := func() expr.Expr {
		return inKindOfArguments(b, b.LetPair(b.ToFloat(x), b.ToFloat(exponent), func(x, y expr.Expr) expr.Expr {
			return b.Let(floatPower(b, x, y), func(e expr.Expr) expr.Expr {
				isLost := b.Or(b.IsNull(e), b.And(b.IsZero(e), b.Not(b.IsZero(x))))
				return b.FailsIf(b.WhereGiven(isLost, x, y), e, pastExponents)
			})
		}), x, exponent)
	}
	switch {
	case n == 0.5:
		return sqrt(b, b.Cast(x, b.CommonKind("power", []expr.Expr{x, exponent})))
	case n < 1 || n > mostFactors || !exponent.Kind.IsInteger():
		return general()
	}
	exact := func() expr.Expr {
		e := b.CheckingRange(multiplyOut(b, floatUnlessNumeric(b, x), int(n)), x)
		e.FixedScale, e.Meaning = false, value.Meaning{}
		return e
	}
	if math.Pow(x.Magnitude(), n) > expr.LargestFromFloat { // the way through floats would give NULL
		return exact()
	}
	return b.ExactlyOr(exact, general)
}

func multiplyOut(b *expr.Builder, x expr.Expr, factors int) expr.Expr {
	product := x
	for range factors - 1 {
		product = b.Multiply(product, x)
	}
	return product
}

// floatPower is x ^ y. It is NULL for a negative x with a fractional y, for a zero x with a negative y, and where it would overflow.
func floatPower(b *expr.Builder, x, y expr.Expr) expr.Expr {
	const bits = 5
	bitIsSet := func(n expr.Expr, bit int) expr.Expr {
		above := func(bit int) expr.Expr { return floor(b, b.Divide(n, b.Float(math.Ldexp(1, bit)))) }
		return b.Less(b.Multiply(above(bit+1), b.Float(2)), above(bit))
	}
	logarithm := b.Multiply(y, ln(b, b.Abs(x)))
	e := b.Let(logarithm, func(logarithm expr.Expr) expr.Expr {
		isWhole := b.Equal(y, floor(b, y))
		isSmall := b.And(isWhole, b.Less(b.Abs(y), b.Float(1<<bits)), b.Less(b.Abs(logarithm), b.Float(largestExponent)))
		// The base is NULL unless this branch is taken, so that the product cannot overflow.
		product := b.Let(b.OnlyIf(isSmall, x), func(x expr.Expr) expr.Expr {
			product := b.Float(1)
			for bit := range bits {
				product = b.Multiply(product, b.Case(bitIsSet(b.Abs(y), bit), multiplyOut(b, x, 1<<bit), b.Float(1)))
			}
			return product
		})
		sign := b.Case(b.Less(b.Float(0), x), b.Float(1), b.Not(isWhole), expr.Null(), bitIsSet(y, 0), b.Float(-1), b.Float(1))
		return b.Case(
			b.And(b.IsZero(y), b.IsNotNull(x)), b.Float(1),
			b.And(b.IsZero(x), b.Less(b.Float(0), y)), b.Float(0),
			isSmall, b.Let(product, func(p expr.Expr) expr.Expr { return b.Case(b.IsNegative(y), b.Divide(b.Float(1), p), p) }),
			b.Multiply(sign, exp(b, logarithm)))
	})
	largest, lowest := max(1, math.Exp(min(logarithm.Hi, largestExponent))), 0.0
	if x.Lo < 0 {
		lowest = -largest
	}
	return withBounds(e, lowest, largest, min(1, math.Exp(max(logarithm.Lo, smallestExponent))))
}

// sine is sin(x + rightAngles·π/2). It is NULL where |x| is over a million, since too few digits of x would be left.
func sine(b *expr.Builder, x expr.Expr, rightAngles float64) expr.Expr {
	const first, second = 0x1.921fb544p0, 0x1.0b4611a6p-34
	e := b.Let(b.NullOutside(x, b.Float(-largestAngle), b.Float(largestAngle)), func(x expr.Expr) expr.Expr {
		k := nearest(b, b.Multiply(x, b.Float(2/math.Pi)))
		turns := b.Add(k, b.Float(rightAngles))
		quadrant := b.Subtract(turns, b.Multiply(b.Float(4), floor(b, b.Divide(turns, b.Float(4)))))
		return b.LetPair(subtractMultiple(b, x, k, first, second, math.Pi/2-first-second), quadrant, func(r, quadrant expr.Expr) expr.Expr {
			sin := oddSeries(b, r, 9, func(power float64) float64 { return alternating(power) / factorial(2*power+1) })
			cos := polynomial(b, b.Multiply(r, r), 9, func(power float64) float64 { return alternating(power) / factorial(2*power) })
			sign := b.Case(b.Less(quadrant, b.Float(2)), b.Float(1), b.Float(-1))
			return b.Multiply(sign, b.Case(b.In(quadrant, []expr.Expr{b.Float(0), b.Float(2)}), sin, cos))
		})
	})
	return withBounds(e, -1, 1, min(x.Least, 1e-25)/2)
}

// sqrtOneMinusSquare is √(1 − x²), which is NULL outside -1 to 1.
func sqrtOneMinusSquare(b *expr.Builder, x expr.Expr) expr.Expr {
	x = b.NullOutside(x, b.Float(-1), b.Float(1))
	return sqrt(b, b.Multiply(b.Subtract(b.Float(1), x), b.Add(b.Float(1), x)))
}

// atan2 is the angle of the point (x, y), from -π to π.
func atan2(b *expr.Builder, y, x expr.Expr) expr.Expr {
	requireFinite(b, b.Add(b.Abs(x), b.Abs(y)), "an angle")
	// reflected is from - a where the condition holds, and otherwise a. It uses a only once, to keep the SQL short.
	reflected := func(condition expr.Expr, from float64, a expr.Expr) expr.Expr {
		return b.Add(b.Case(condition, b.Float(from), b.Float(0)), b.Multiply(b.Case(condition, b.Float(-1), b.Float(1)), a))
	}
	e := b.LetPair(y, x, func(y, x expr.Expr) expr.Expr {
		rise, run := b.Abs(y), b.Abs(x)
		isSteep := b.Less(run, rise)
		slope := expr.AssumeWithin(b.Case(isSteep, b.Divide(run, rise), b.IsZero(run), rise, b.Divide(rise, run)), 0, 1)
		for range 2 { // each halves the angle
			slope = b.Let(slope, func(t expr.Expr) expr.Expr {
				return b.Divide(t, b.Add(b.Float(1), sqrt(b, b.Add(b.Float(1), b.Multiply(t, t)))))
			})
		}
		a := oddSeries(b, slope, 12, func(power float64) float64 { return 4 * alternating(power) / (2*power + 1) })
		return reflected(b.IsNegative(y), 0, reflected(b.IsNegative(x), math.Pi, reflected(isSteep, math.Pi/2, a)))
	})
	return withBounds(e, -math.Pi, math.Pi, min(1e-17, y.Least/max(1, x.Magnitude())/2))
}
