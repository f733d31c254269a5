package compiler

import (
	"math"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

var numberFunctions = map[string]function{
	"abs":          unary(numbers, (*binder).abs),
	"sign":         unary(numbers, (*binder).sign),
	"sqrt":         unary(numbers, (*binder).sqrt),
	"mod":          binary(integersFirst, integersFirst, (*binder).modulo),
	"div":          binary(exacts, exacts, (*binder).wholeQuotient),
	"width_bucket": {signature{params: []class{numbers, numbers, numbers, integers}}, (*binder).widthBucket},
	"ceil":         unary(numbers, (*binder).ceil),
	"ceiling":      unary(numbers, (*binder).ceil),
	"floor":        unary(numbers, (*binder).floor),
	"round":        toPlaces((*binder).round),
	"trunc":        toPlaces((*binder).trunc),
}

var integersFirst = class{exacts.name, append(integers.kinds[:3:3], value.Numeric)}

func (b *binder) abs(x expr) expr {
	return b.tolerant(func(s ...span) span { return s[0].abs() }, func(args ...expr) expr {
		t := x.typ
		t.bounds = x.abs()
		t.wide = t.kind.IsInteger() && (t.wide || !t.fitsBits(64))
		if t.kind.IsInteger() {
			args[0] = b.represent(args[0], t)
		}
		e := b.make(t, "abs", args...)
		e.stated = x.stated
		return e
	}, x)
}

// floatUnlessNumeric follows PostgreSQL, whose mathematical functions take an integer as a float.
func (b *binder) floatUnlessNumeric(x expr) expr {
	if x.kind == value.Numeric {
		return x
	}
	return b.toFloat(x)
}

func (b *binder) requireFinite(x expr, use string) {
	if x.nonFinite {
		b.refuse("%s of a float that may be NaN or infinite differs between engines: cast it to numeric", use)
	}
}

func (b *binder) sign(x expr) expr {
	x = b.floatUnlessNumeric(x)
	b.requireFinite(x, "sign")
	t := typ{kind: x.kind, bounds: bounds{lo: -1, hi: 1, least: 1}}
	return b.make(t, "sign", x)
}

// sqrt of a negative number is NULL, for the reason given at nonZero.
func (b *binder) sqrt(x expr) expr {
	root := b.tolerant(func(s ...span) span { return s[0].sqrt() }, func(args ...expr) expr {
		r := between(0, math.Sqrt(max(x.hi, 0))).with(math.Sqrt(args[0].least), x.bounds)
		if x.lo < 0 || x.nonFinite {
			args[0] = b.make(args[0].typ, tree.UnlessNegative, args...)
		}
		return b.make(double(r), "sqrt", args...)
	}, b.toFloat(x))
	if x.kind == value.Numeric {
		return b.floatToDecimal(root)
	}
	return root
}

func (b *binder) ceil(x expr) expr {
	return b.toPlaces(b.floatUnlessNumeric(x), 0, "ceil", span.truncated)
}

func (b *binder) floor(x expr) expr {
	return b.toPlaces(b.floatUnlessNumeric(x), 0, "floor", span.truncated)
}

// wholeQuotient takes the remainder off first, so that the division is exact.
func (b *binder) wholeQuotient(x, y expr) expr {
	return b.letBoth(b.asDecimal(x), y, func(x, y expr) expr {
		multiple := b.subtract(x, b.modulo(x, y))
		multiple.bounds = x.union(bounds{least: x.least})
		return b.round(b.divide(multiple, y), 0)
	})
}

func (b *binder) widthBucket(args []expr) expr {
	buckets := int64(b.positiveInt(args[3], "the number of buckets"))
	_, args = b.unify("width_bucket", args[:3]...)
	return b.letAll(args, func(v []expr) expr {
		x, from, to := v[0], v[1], v[2]
		// Both distances are measured towards the far end, which may be the lower one.
		towards := b.choose(b.less(from, to), b.whole(1), b.less(to, from), b.whole(-1), untypedNull())
		gone, width := b.multiply(b.subtract(x, from), towards), b.multiply(b.subtract(to, from), towards)
		var passed expr
		if x.kind == value.Float {
			passed = b.floor(b.divide(b.times(gone, buckets), width))
		} else {
			passed = b.wholeQuotient(b.times(gone, buckets), width)
		}
		within := b.onlyIf(b.isBetween(gone, b.whole(0), width), passed)
		bucket := b.plus(b.toInteger(knownWithin(within, 0, float64(buckets)), value.Integer), 1)
		return b.choose(b.isNegative(gone), b.whole(0), b.notLess(gone, width), b.whole(buckets+1), bucket)
	})
}

func toPlaces(apply func(*binder, expr, int) expr) function {
	return function{signature{params: []class{numbers, integers}, optional: 1}, func(b *binder, args []expr) expr {
		if len(args) == 1 {
			return apply(b, b.floatUnlessNumeric(args[0]), 0)
		}
		if args[0].kind == value.Float {
			b.unsupported("rounding a float to a number of places", "cast it first, as in round(x::numeric, 2)")
		}
		return apply(b, args[0], b.constantInt(args[1], "the number of places"))
	}}
}

// round takes a decimal's halves away from zero and a float's to the even neighbour, as PostgreSQL does.
func (b *binder) round(x expr, places int) expr { return b.toPlaces(x, places, "round", span.rounded) }

func (b *binder) trunc(x expr, places int) expr {
	return b.toPlaces(x, places, "trunc", span.truncated)
}

func (b *binder) toPlaces(x expr, places int, op tree.Op, enclose func(span, int) span) expr {
	if places < -value.MaxScale || places > value.MaxScale {
		b.refuse("the number of places must be from -%d to %d", value.MaxScale, value.MaxScale)
	}
	return b.tolerant(func(s ...span) span { return enclose(s[0], places) }, func(args ...expr) expr {
		r := x.rounded(places)
		if x.kind == value.Float {
			return b.make(double(r), op, args...)
		}
		working := b.represent(args[0], decimal(max(x.scale, places), x.bounds))
		b.requireDigits(r.digits(), working.scale)
		e := b.make(decimal(max(places, 0), r), op, working, part(tree.Number(places)))
		e.stated = true
		return e
	}, x)
}
