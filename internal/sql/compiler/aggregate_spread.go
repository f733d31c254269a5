package compiler

import (
	"math"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// spread is a variance, or its root, of a sample or of a population.
type spread struct{ sample, root bool }

func (v spread) bind(b *binder, a aggregation) expr {
	a = a.once(b)
	width := a.input.hi - a.input.lo
	r := between(0, width*width)
	switch {
	case a.input.kind != value.Float && (v.root && width > 1e18 || !v.root && r.hi > 1e18): // too large to come back from a float
		return v.ofDecimals(b, a, r)
	case a.input.kind != value.Float:
		return b.exactlyOr(func() expr { return v.ofDecimals(b, a, r) },
			func() expr { return b.floatToDecimal(v.fromExactSums(b, a, r)) })
	case b.isTolerated(a):
		return v.ofFloats(b, a, r)
	default:
		return v.fromExactSums(b, a, r)
	}
}

func (v spread) degrees(b *binder, n expr) expr {
	if v.sample {
		return b.plus(n, -1)
	}
	return n
}

// ofDecimals is (nΣx² − (Σx)²) / (n(n−1)), which is exact.
func (v spread) ofDecimals(b *binder, a aggregation, r bounds) expr {
	x := b.asDecimal(a.input)
	n, sum := b.asDecimal(b.count(a.of(x))), b.total(a.of(x))
	numerator := b.subtract(b.multiply(n, b.total(a.of(b.multiply(x, x)))), b.multiply(sum, sum))
	denominator := b.multiply(n, v.degrees(b, n))
	if !v.root {
		return b.quotient(numerator, denominator, r)
	}
	variance := b.divide(b.toFloat(numerator), b.toFloat(denominator))
	variance.lo, variance.hi = 0, r.hi
	return b.floatToDecimal(b.sqrt(variance))
}

// ofFloats relies on the engines' updating algorithms, whose error grows with n·roundoff·σ·max|x|
// (Chan, Golub and LeVeque, 1983).
func (v spread) ofFloats(b *binder, a aggregation, r bounds) expr {
	b.requireFinite(a.input, "a variance")
	largest := a.input.magnitude() * a.rows()
	b.requireNoOverflow(4 * largest * largest)
	op := tree.Op("var_pop")
	if v.sample {
		op = "var_samp"
	}
	e := a.apply(b, double(r), op)
	of, n := b.observe(e), b.observe(b.count(a))
	size := b.observe(a.ofMagnitudes(b, a.input.typ, "max"))
	e.encloses = func(row value.Row) span {
		variance, drift := of(row), 16*n(row).hi*roundoff*size(row).hi
		variance = variance.widened(drift*(math.Sqrt(variance.hi)+drift) + 0x1p-1000)
		variance.lo = max(variance.lo, 0)
		return variance
	}
	if v.root {
		return b.sqrt(e)
	}
	return e
}

func (v spread) fromExactSums(b *binder, a aggregation, r bounds) expr {
	x := b.shifted(a, a.input)
	variance := knownWithin(b.divide(b.squares(a, x), v.degrees(b, b.count(a))), 0, r.hi*(1+1e-9))
	if v.root {
		return b.sqrt(variance)
	}
	return variance
}

// shifted is x less the least x of its group, as a float. That leaves a variance as it is, and keeps its sums from cancelling.
func (b *binder) shifted(a aggregation, x expr) expr {
	b.requireFinite(x, "a variance")
	width := (x.hi - x.lo) * (1 + slop)
	return knownWithin(b.toFloat(b.subtract(x, b.over(a.peers(b), x.typ, "min", x))), 0, width)
}

// products is Σ(x − x̄)(y − ȳ).
func (b *binder) products(a aggregation, x, y expr) expr {
	largest := x.magnitude() * y.magnitude() * a.rows()
	b.requireNoOverflow(largest * a.rows())
	sum := func(e expr) expr { return b.exactSum(a.of(e)) }
	e := b.subtract(sum(b.multiply(x, y)), b.divide(b.multiply(sum(x), sum(y)), b.count(a.of(x))))
	return knownWithin(e, -2*largest, 2*largest)
}

// squares is Σ(x − x̄)². Rounding can take it below zero.
func (b *binder) squares(a aggregation, x expr) expr {
	return b.let(b.products(a, x, x), func(sum expr) expr { return b.atLeast(sum, 0) })
}

// pairs is the rows of a regression on which both arguments are known.
type pairs struct {
	*binder
	a    aggregation
	y, x expr
}

func (p pairs) n() expr   { return p.count(p.a.of(p.x)) }
func (p pairs) sxx() expr { return p.squares(p.a, p.shifted(p.a, p.x)) }
func (p pairs) syy() expr { return p.squares(p.a, p.shifted(p.a, p.y)) }
func (p pairs) sxy() expr { return p.products(p.a, p.shifted(p.a, p.x), p.shifted(p.a, p.y)) }

func (p pairs) average(e expr) expr {
	return knownWithin(p.divide(p.exactSum(p.a.of(p.toFloat(e))), p.n()), -2*e.magnitude(), 2*e.magnitude())
}

func (p pairs) slope() expr { return p.divide(p.sxy(), p.sxx()) }

func (p pairs) correlation() expr {
	r := p.divide(p.sxy(), p.multiply(p.sqrt(p.sxx()), p.sqrt(p.syy())))
	return knownWithin(p.let(r, func(r expr) expr {
		return p.choose(p.less(r, p.float(-1)), p.float(-1), p.less(p.float(1), r), p.float(1), r)
	}), -1, 1)
}

// determination is 1 for a flat line, and NULL for an upright one.
func (p pairs) determination() expr {
	square := p.let(p.correlation(), func(r expr) expr { return p.multiply(r, r) })
	return p.onlyIf(p.less(p.float(0), p.sxx()), p.coalesce([]expr{square, p.float(1)}))
}

func regressions() map[string]aggregator {
	all := map[string]aggregator{}
	for name, compute := range map[string]func(pairs) expr{
		"corr": pairs.correlation, "regr_r2": pairs.determination, "regr_slope": pairs.slope,
		"regr_count": pairs.n, "regr_sxx": pairs.sxx, "regr_syy": pairs.syy, "regr_sxy": pairs.sxy,
		"regr_avgx":      func(p pairs) expr { return p.average(p.x) },
		"regr_avgy":      func(p pairs) expr { return p.average(p.y) },
		"covar_pop":      func(p pairs) expr { return p.divide(p.sxy(), p.n()) },
		"covar_samp":     func(p pairs) expr { return p.divide(p.sxy(), p.plus(p.n(), -1)) },
		"regr_intercept": func(p pairs) expr { return p.subtract(p.average(p.y), p.multiply(p.slope(), p.average(p.x))) },
	} {
		all[name] = aggregator{params: []class{numbers, numbers}, bind: func(b *binder, a aggregation) expr {
			if a.distinct {
				b.unsupported("DISTINCT in "+name, "select the distinct pairs in a subquery")
			}
			y, x := a.input, a.args[1]
			return compute(pairs{b, a, b.onlyIf(b.isKnown(x), y), b.onlyIf(b.isKnown(y), x)})
		}}
	}
	return all
}
