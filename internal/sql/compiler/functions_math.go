package compiler

import (
	"math"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Each engine's ln, exp and sin are its C library's, and those differ in the last digit. So they are computed here from
// +, -, *, / and sqrt, which IEEE 754 defines to the bit: the argument is brought into a small range, and a series is summed.

var mathFunctions = map[string]function{
	"ln":    inFloats((*binder).ln),
	"exp":   inFloats((*binder).exp),
	"log10": inFloats((*binder).log10),
	"log":   {signature{params: []class{numbers, numbers}, optional: 1}, (*binder).log},
	"power": binary(numbers, numbers, (*binder).power),
	"pow":   binary(numbers, numbers, (*binder).power),
	"cbrt":  ofFloat((*binder).cubeRoot),

	"pi":      {bind: func(b *binder, _ []expr) expr { return b.float(math.Pi) }},
	"radians": ofFloat(func(b *binder, x expr) expr { return b.multiply(x, b.float(math.Pi/180)) }),
	"degrees": ofFloat(func(b *binder, x expr) expr { return b.divide(x, b.float(math.Pi/180)) }),
	"sin":     ofFloat(func(b *binder, x expr) expr { return b.sine(x, 0) }),
	"cos":     ofFloat(func(b *binder, x expr) expr { return b.sine(x, 1) }),
	"tan":     ofFloat(func(b *binder, x expr) expr { return b.divide(b.sine(x, 0), b.sine(x, 1)) }),
	"atan":    ofFloat(func(b *binder, x expr) expr { return b.angle(x, b.float(1)) }),
	"atan2":   binary(numbers, numbers, func(b *binder, y, x expr) expr { return b.angle(b.toFloat(y), b.toFloat(x)) }),
	"asin":    ofFloat(func(b *binder, x expr) expr { return b.let(x, func(x expr) expr { return b.angle(x, b.otherLeg(x)) }) }),
	"acos":    ofFloat(func(b *binder, x expr) expr { return b.let(x, func(x expr) expr { return b.angle(b.otherLeg(x), x) }) }),
}

func ofFloat(f func(*binder, expr) expr) function {
	return unary(numbers, func(b *binder, x expr) expr { return f(b, b.toFloat(x)) })
}

// inFloats is a function that gives a numeric for a numeric, and otherwise a float.
func inFloats(f func(*binder, expr) expr) function {
	return unary(numbers, func(b *binder, x expr) expr { return b.likeArguments(f(b, b.toFloat(x)), x) })
}

func (b *binder) likeArguments(result expr, args ...expr) expr {
	if b.commonKind("this function", args) == value.Numeric {
		return b.floatToDecimal(result)
	}
	return result
}

// polynomial takes the coefficient of each power of x, from 0.
func (b *binder) polynomial(x expr, terms int, coefficient func(power float64) float64) expr {
	sum := b.float(coefficient(float64(terms - 1)))
	for power := terms - 2; power >= 0; power-- {
		sum = b.add(b.float(coefficient(float64(power))), b.multiply(x, sum))
	}
	return sum
}

// oddSeries is x times a polynomial in x².
func (b *binder) oddSeries(x expr, terms int, coefficient func(power float64) float64) expr {
	return b.let(x, func(x expr) expr { return b.multiply(x, b.polynomial(b.multiply(x, x), terms, coefficient)) })
}

func factorial(n float64) float64 {
	product := 1.0
	for ; n > 1; n-- {
		product *= n
	}
	return product
}

func alternating(power float64) float64 { return 1 - 2*math.Mod(power, 2) }

// nearest is the closest whole float.
func (b *binder) nearest(x expr) expr { return b.floor(b.add(x, b.float(0.5))) }

func (b *binder) powerOfTwo(k expr) expr {
	return b.make(double(bounds{hi: math.MaxFloat64}), tree.PowerOfTwo, k)
}

// lessMultiple is x less k times a constant that is given in parts. The first parts end in zeros, so that their products are exact.
func (b *binder) lessMultiple(x, k expr, parts ...float64) expr {
	for _, part := range parts {
		x = b.subtract(x, b.multiply(k, b.float(part)))
	}
	return x
}

// spanning sets the bounds of a function's result. least is at most its smallest magnitude other than zero.
func spanning(e expr, lo, hi, least float64) expr {
	const margin = 1e-9
	e = knownWithin(e, lo-math.Abs(lo)*margin, hi+math.Abs(hi)*margin)
	e.least = least * (1 - margin)
	return e
}

// ln is NULL for what is not positive, for the reason given at nonZero.
func (b *binder) ln(x expr) expr {
	const smallest, largest = 1e-300, 1e300
	x = b.nullOutside(x, b.float(smallest), b.float(largest))
	e := b.let(x, func(x expr) expr {
		// The engine's logarithm gives k or k + 1, and an exact comparison settles which.
		centred := b.multiply(x, b.float(math.Sqrt2))
		k := b.let(b.nearest(b.make(double(between(-1000, 1000)), tree.RoughLog2, centred)), func(guess expr) expr {
			return b.subtract(guess, b.choose(b.less(centred, b.powerOfTwo(guess)), b.float(1), b.float(0)))
		})
		return b.let(k, func(k expr) expr {
			ratio := b.divide(b.subtract(x, b.powerOfTwo(k)), b.add(x, b.powerOfTwo(k)))
			return b.add(b.multiply(k, b.float(math.Ln2)), b.oddSeries(ratio, 10, func(power float64) float64 { return 2 / (2*power + 1) }))
		})
	})
	return spanning(e, math.Log(max(x.lo, min(x.least, x.hi))), math.Log(x.hi), roundoff)
}

// snapped is the nearest whole number where x is within its own error of one, so that log(1000) is 3.
func (b *binder) snapped(x expr) expr {
	e := b.let(x, func(x expr) expr {
		isClose := b.less(b.abs(b.subtract(x, b.nearest(x))), b.multiply(b.abs(x), b.float(1e-15)))
		return b.choose(isClose, b.nearest(x), x)
	})
	return spanning(e, x.lo, x.hi, x.least)
}

func (b *binder) log10(x expr) expr { return b.snapped(b.divide(b.ln(x), b.float(math.Ln10))) }

func (b *binder) log(args []expr) expr {
	if len(args) == 1 {
		return b.likeArguments(b.log10(b.toFloat(args[0])), args[0])
	}
	return b.floatToDecimal(b.snapped(b.divide(b.ln(b.toFloat(args[1])), b.ln(b.toFloat(args[0])))))
}

// Past these, exp is NULL and 0.
const largestExponent, smallestExponent = 700, -700

func (b *binder) exp(x expr) expr {
	e := b.let(x, func(x expr) expr {
		result := b.let(b.nullOutside(x, b.float(smallestExponent), b.float(largestExponent)), func(x expr) expr {
			k := b.nearest(b.multiply(x, b.float(math.Log2E)))
			return b.multiply(b.powerOfTwo(k), b.let(b.lessMultiple(x, k, 0x1.62e42feep-1, math.Ln2-0x1.62e42feep-1), func(r expr) expr {
				return b.polynomial(r, 14, func(power float64) float64 { return 1 / factorial(power) })
			}))
		})
		if x.lo < smallestExponent {
			return b.choose(b.less(x, b.float(smallestExponent)), b.float(0), result)
		}
		return result
	})
	return spanning(e, 0, math.Exp(min(x.hi, largestExponent)), math.Exp(min(max(x.lo, smallestExponent), largestExponent)))
}

func (b *binder) cubeRoot(x expr) expr {
	return b.let(x, func(x expr) expr {
		root := b.snapped(b.exp(b.divide(b.ln(b.abs(x)), b.float(3))))
		return b.choose(b.isZero(x), x, b.multiply(b.sign(x), root))
	})
}

// power multiplies out for a small whole exponent, so that it is exact where it can be.
func (b *binder) power(x, exponent expr) expr {
	const mostFactors = 8
	x, exponent = b.expect(x, numbers, "power"), b.expect(exponent, numbers, "power")
	var n float64
	if exponent.constant != nil {
		n = exponent.constant.Float64()
	}
	general := func() expr {
		return b.likeArguments(b.letBoth(b.toFloat(x), b.toFloat(exponent), b.floatPower), x, exponent)
	}
	switch {
	case n == 0.5:
		return b.likeArguments(b.sqrt(b.toFloat(x)), x, exponent)
	case n < 1 || n > mostFactors || !exponent.kind.IsInteger():
		return general()
	}
	exact := func() expr { return b.multiplied(b.floatUnlessNumeric(x), int(n)) }
	if math.Pow(x.magnitude(), n) > largestFromFloat { // the way through floats would give NULL
		return exact()
	}
	return b.exactlyOr(exact, general)
}

func (b *binder) multiplied(x expr, factors int) expr {
	product := x
	for range factors - 1 {
		product = b.multiply(product, x)
	}
	return product
}

// floatPower is NULL for a negative number to a fraction, for zero to a negative, and where it would overflow.
func (b *binder) floatPower(x, y expr) expr {
	const bits = 5
	bitIsSet := func(n expr, bit int) expr {
		above := func(bit int) expr { return b.floor(b.divide(n, b.float(math.Ldexp(1, bit)))) }
		return b.less(b.multiply(above(bit+1), b.float(2)), above(bit))
	}
	logarithm := b.multiply(y, b.ln(b.abs(x)))
	e := b.let(logarithm, func(logarithm expr) expr {
		isWhole := b.equal(y, b.floor(y))
		isSmall := b.and(isWhole, b.less(b.abs(y), b.float(1<<bits)), b.less(b.abs(logarithm), b.float(largestExponent)))
		// The base is NULL unless this way is taken, so that the product cannot overflow.
		product := b.let(b.onlyIf(isSmall, x), func(x expr) expr {
			product := b.float(1)
			for bit := range bits {
				product = b.multiply(product, b.choose(bitIsSet(b.abs(y), bit), b.multiplied(x, 1<<bit), b.float(1)))
			}
			return product
		})
		sign := b.choose(b.less(b.float(0), x), b.float(1), b.not(isWhole), untypedNull(), bitIsSet(y, 0), b.float(-1), b.float(1))
		return b.choose(
			b.and(b.isZero(y), b.isKnown(x)), b.float(1),
			b.and(b.isZero(x), b.less(b.float(0), y)), b.float(0),
			isSmall, b.let(product, func(p expr) expr { return b.choose(b.isNegative(y), b.divide(b.float(1), p), p) }),
			b.multiply(sign, b.exp(logarithm)))
	})
	largest, lowest := max(1, math.Exp(min(logarithm.hi, largestExponent))), 0.0
	if x.lo < 0 {
		lowest = -largest
	}
	return spanning(e, lowest, largest, min(1, math.Exp(max(logarithm.lo, smallestExponent))))
}

// sine is sin of x and so many right angles. It is NULL past a million, where too few digits of x would be left.
func (b *binder) sine(x expr, rightAngles float64) expr {
	const first, second = 0x1.921fb544p0, 0x1.0b4611a6p-34
	e := b.let(b.nullOutside(x, b.float(-1e6), b.float(1e6)), func(x expr) expr {
		k := b.nearest(b.multiply(x, b.float(2/math.Pi)))
		turns := b.add(k, b.float(rightAngles))
		quadrant := b.subtract(turns, b.multiply(b.float(4), b.floor(b.divide(turns, b.float(4)))))
		return b.letBoth(b.lessMultiple(x, k, first, second, math.Pi/2-first-second), quadrant, func(r, quadrant expr) expr {
			sin := b.oddSeries(r, 9, func(power float64) float64 { return alternating(power) / factorial(2*power+1) })
			cos := b.polynomial(b.multiply(r, r), 9, func(power float64) float64 { return alternating(power) / factorial(2*power) })
			sign := b.choose(b.less(quadrant, b.float(2)), b.float(1), b.float(-1))
			return b.multiply(sign, b.choose(b.in(quadrant, []expr{b.float(0), b.float(2)}), sin, cos))
		})
	})
	return spanning(e, -1, 1, min(x.least, 1e-25)/2)
}

// otherLeg is √(1 − x²), which is NULL outside -1 to 1.
func (b *binder) otherLeg(x expr) expr {
	x = b.nullOutside(x, b.float(-1), b.float(1))
	return b.sqrt(b.multiply(b.subtract(b.float(1), x), b.add(b.float(1), x)))
}

// angle is atan2.
func (b *binder) angle(y, x expr) expr {
	b.requireFinite(b.add(b.abs(x), b.abs(y)), "an angle")
	// reflected is from less a, where a condition holds. It names a only once.
	reflected := func(condition expr, from float64, a expr) expr {
		return b.add(b.choose(condition, b.float(from), b.float(0)), b.multiply(b.choose(condition, b.float(-1), b.float(1)), a))
	}
	e := b.letBoth(y, x, func(y, x expr) expr {
		rise, run := b.abs(y), b.abs(x)
		isSteep := b.less(run, rise)
		slope := knownWithin(b.choose(isSteep, b.divide(run, rise), b.isZero(run), rise, b.divide(rise, run)), 0, 1)
		for range 2 { // each halves the angle
			slope = b.let(slope, func(t expr) expr { return b.divide(t, b.add(b.float(1), b.sqrt(b.add(b.float(1), b.multiply(t, t))))) })
		}
		a := b.oddSeries(slope, 12, func(power float64) float64 { return 4 * alternating(power) / (2*power + 1) })
		return reflected(b.isNegative(y), 0, reflected(b.isNegative(x), math.Pi, reflected(isSteep, math.Pi/2, a)))
	})
	return spanning(e, -math.Pi, math.Pi, min(1e-17, y.least/max(1, x.magnitude())/2))
}
