package builtins

import (
	"math"

	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/finish"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// spread is a variance or, with root, a standard deviation. It is of a sample or of a population.
type spread struct{ sample, root bool }

func (v spread) build(b *expr.Builder, a aggregation) expr.Expr {
	a = a.withoutDistinct(b)
	width := a.input.Hi - a.input.Lo
	r := expr.Between(0, width*width)
	switch {
	case a.input.Kind == value.Float && isTolerated(b, a):
		return v.ofFloats(b, a.withInput(offsetFromMin(b, a, a.input)), r)
	case a.input.Kind == value.Float:
		return v.fromExactSums(b, a, r)
	case v.root && width > 1e18 || !v.root && r.Hi > 1e18: // too large to come back from a float
		return v.withFormula(b, a, v.ofDecimals(b, a, r))
	}
	e := b.ExactlyOr(func() expr.Expr { return v.ofDecimals(b, a, r) }, func() expr.Expr { return rough(b, v.fromExactSums(b, a, r)) })
	return b.ExactlyOr(func() expr.Expr { return v.withFormula(b, a, e) }, func() expr.Expr { return e })
}

// withFormula lets the manager compute ofDecimals, from sums that need fewer digits than its numerator does.
func (v spread) withFormula(b *expr.Builder, a aggregation, e expr.Expr) expr.Expr {
	x := b.AsDecimal(a.input)
	x.FixedScale = a.input.FixedScale || a.input.Kind.IsInteger()
	n, sum, squares := buildCount(b, a), buildSum(b, a.withInput(x)), buildSum(b, a.withInput(b.Multiply(x, x)))
	numerator := b.Step(finish.Subtract, b.Step(finish.Multiply, n, squares), b.Step(finish.Multiply, sum, sum))
	denominator := b.Step(finish.Multiply, n, v.degrees(b, n))
	if v.root {
		return b.WithFormula(e, finish.Deviation, numerator, denominator)
	}
	return b.WithFormula(e, finish.Divide, numerator, denominator)
}

func (v spread) degrees(b *expr.Builder, n expr.Expr) expr.Expr {
	if v.sample {
		return b.AddInt(n, -1)
	}
	return n
}

// ofDecimals is (nΣx² − (Σx)²) / (n(n−1)), which is exact.
func (v spread) ofDecimals(b *expr.Builder, a aggregation, r expr.Bounds) expr.Expr {
	x := b.AsDecimal(a.input)
	n, sum := b.AsDecimal(buildCount(b, a.withInput(x))), buildSum(b, a.withInput(x))
	numerator := b.Subtract(b.Multiply(n, buildSum(b, a.withInput(b.Multiply(x, x)))), b.Multiply(sum, sum))
	denominator := b.Multiply(n, v.degrees(b, n))
	if !v.root {
		return b.Quotient(numerator, denominator, r)
	}
	return b.ExactlyOr(func() expr.Expr { return decimalRoot(b, b.Quotient(numerator, denominator, r)) }, func() expr.Expr {
		variance := b.Divide(b.ToFloat(numerator), b.ToFloat(denominator))
		variance.Lo, variance.Hi = 0, r.Hi
		return rough(b, sqrt(b, variance))
	})
}

// ofFloats relies on the engines' updating algorithms, whose error grows with n·roundoff·σ·max|x|
// (Chan, Golub and LeVeque, 1983).
func (v spread) ofFloats(b *expr.Builder, a aggregation, r expr.Bounds) expr.Expr {
	requireFinite(b, a.input, "a variance")
	largest := a.input.Magnitude() * a.rows()
	requireNoOverflow(b, 4*largest*largest)
	op := tree.Op("var_pop")
	if v.sample {
		op = "var_samp"
	}
	e := a.apply(b, expr.Float(r), op)
	of, n := b.Observe(e), b.Observe(buildCount(b, a))
	size := b.Observe(a.ofMagnitudes(b, a.input.Type, "max"))
	e.Enclosure = func(row value.Row) expr.Span {
		variance, drift := of(row), 16*n(row).Hi*expr.Roundoff*size(row).Hi
		variance = variance.Widened(drift*(math.Sqrt(variance.Hi)+drift) + 0x1p-1000)
		variance.Lo = max(variance.Lo, 0)
		return variance
	}
	if v.root {
		return sqrt(b, e)
	}
	return e
}

func (v spread) fromExactSums(b *expr.Builder, a aggregation, r expr.Bounds) expr.Expr {
	x := offsetFromMin(b, a, a.input)
	variance := expr.AssumeWithin(b.Divide(sumOfSquares(b, a, x), v.degrees(b, buildCount(b, a))), 0, r.Hi*(1+1e-9))
	if v.root {
		return sqrt(b, variance)
	}
	return variance
}

// offsetFromMin is x minus the least x of its group, as a float.
// The variance is the same, and its sums lose fewer digits to cancellation.
func offsetFromMin(b *expr.Builder, a aggregation, x expr.Expr) expr.Expr {
	requireFinite(b, x, "a variance")
	width := (x.Hi - x.Lo) * (1 + expr.Slack)
	return expr.AssumeWithin(b.ToFloat(b.Subtract(x, b.Over(a.group(), x.Type, "min", x))), 0, width)
}

// sumOfProducts is Σ(x − x̄)(y − ȳ).
func sumOfProducts(b *expr.Builder, a aggregation, x, y expr.Expr) expr.Expr {
	largest := x.Magnitude() * y.Magnitude() * a.rows()
	requireNoOverflow(b, largest*a.rows())
	sum := func(e expr.Expr) expr.Expr { return exactSum(b, a.withInput(e)) }
	e := b.Subtract(sum(b.Multiply(x, y)), b.Divide(b.Multiply(sum(x), sum(y)), buildCount(b, a.withInput(x))))
	return expr.AssumeWithin(e, -2*largest, 2*largest)
}

// sumOfSquares is Σ(x − x̄)². It is raised to zero where rounding takes it below.
func sumOfSquares(b *expr.Builder, a aggregation, x expr.Expr) expr.Expr {
	return b.Let(sumOfProducts(b, a, x, x), func(sum expr.Expr) expr.Expr { return b.AtLeast(sum, 0) })
}

// pairs builds an aggregate of two variables, from the rows on which neither is NULL.
type pairs struct {
	*expr.Builder
	a    aggregation
	y, x expr.Expr
}

func (p pairs) n() expr.Expr { return buildCount(p.Builder, p.a.withInput(p.x)) }
func (p pairs) sxx() expr.Expr {
	return sumOfSquares(p.Builder, p.a, offsetFromMin(p.Builder, p.a, p.x))
}
func (p pairs) syy() expr.Expr {
	return sumOfSquares(p.Builder, p.a, offsetFromMin(p.Builder, p.a, p.y))
}
func (p pairs) sxy() expr.Expr {
	return sumOfProducts(p.Builder, p.a, offsetFromMin(p.Builder, p.a, p.x), offsetFromMin(p.Builder, p.a, p.y))
}

func (p pairs) average(e expr.Expr) expr.Expr {
	return expr.AssumeWithin(p.Divide(exactSum(p.Builder, p.a.withInput(p.ToFloat(e))), p.n()), -2*e.Magnitude(), 2*e.Magnitude())
}

func (p pairs) slope() expr.Expr { return p.Divide(p.sxy(), p.sxx()) }

func (p pairs) correlation() expr.Expr {
	r := p.Divide(p.sxy(), p.Multiply(sqrt(p.Builder, p.sxx()), sqrt(p.Builder, p.syy())))
	return expr.AssumeWithin(p.Let(r, func(r expr.Expr) expr.Expr {
		return p.Case(p.Less(r, p.Float(-1)), p.Float(-1), p.Less(p.Float(1), r), p.Float(1), r)
	}), -1, 1)
}

// rSquared is regr_r2. It is 1 for a horizontal line, and NULL for a vertical one.
func (p pairs) rSquared() expr.Expr {
	square := p.Let(p.correlation(), func(r expr.Expr) expr.Expr { return p.Multiply(r, r) })
	return p.OnlyIf(p.Less(p.Float(0), p.sxx()), p.Coalesce(square, p.Float(1)))
}

// withRegressions adds the aggregates of two variables to a table.
func withRegressions(all map[string]Aggregate) map[string]Aggregate {
	for name, compute := range map[string]func(pairs) expr.Expr{
		"corr": pairs.correlation, "regr_r2": pairs.rSquared, "regr_slope": pairs.slope,
		"regr_count": pairs.n, "regr_sxx": pairs.sxx, "regr_syy": pairs.syy, "regr_sxy": pairs.sxy,
		"regr_avgx":      func(p pairs) expr.Expr { return p.average(p.x) },
		"regr_avgy":      func(p pairs) expr.Expr { return p.average(p.y) },
		"covar_pop":      func(p pairs) expr.Expr { return p.Divide(p.sxy(), p.n()) },
		"covar_samp":     func(p pairs) expr.Expr { return p.Divide(p.sxy(), p.AddInt(p.n(), -1)) },
		"regr_intercept": func(p pairs) expr.Expr { return p.Subtract(p.average(p.y), p.Multiply(p.slope(), p.average(p.x))) },
	} {
		all[name] = Aggregate{Signature: takes(expr.Numbers, expr.Numbers), build: func(b *expr.Builder, a aggregation) expr.Expr {
			if a.Distinct {
				b.Unsupported("DISTINCT in "+name, "select the distinct pairs in a subquery")
			}
			y, x := a.input, a.Args[1]
			return compute(pairs{b, a, b.OnlyIf(b.IsNotNull(x), y), b.OnlyIf(b.IsNotNull(y), x)})
		}}
	}
	return all
}
