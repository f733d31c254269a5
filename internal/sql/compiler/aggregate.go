package compiler

import (
	"math"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// aggregator is one aggregate: what it takes, what a sample can make of it, and how it is rendered.
type aggregator struct {
	param     class
	statistic Statistic
	bind      func(*binder, aggregation) expr
}

var aggregates = map[string]aggregator{
	"count":           {known, Count, (*binder).count},
	"sum":             {numbers, Sum, (*binder).total},
	"avg":             {numbers, Mean, (*binder).mean},
	"min":             {orderable, Min, extremum("min")},
	"max":             {orderable, Max, extremum("max")},
	"bool_and":        {booleans, "", plainAggregate("bool_and")},
	"every":           {booleans, "", plainAggregate("bool_and")},
	"bool_or":         {booleans, "", plainAggregate("bool_or")},
	"variance":        {numbers, Variance, spread{sample: true}.bind},
	"var_samp":        {numbers, Variance, spread{sample: true}.bind},
	"var_pop":         {numbers, Variance, spread{}.bind},
	"stddev":          {numbers, Deviation, spread{sample: true, root: true}.bind},
	"stddev_samp":     {numbers, Deviation, spread{sample: true, root: true}.bind},
	"stddev_pop":      {numbers, Deviation, spread{root: true}.bind},
	"percentile_cont": {numbers, Quantile, (*binder).percentileCont},
	"percentile_disc": {orderable, Quantile, (*binder).percentileDisc},
}

const insideAggregate = "another aggregate"

// aggregation is one call of an aggregate.
type aggregation struct {
	scope *scope
	// input is NULL on the rows that FILTER leaves out. It is empty for a plain count(*).
	input    expr
	distinct bool
	fraction float64
}

// apply is the engine's own aggregate over the input.
func (a aggregation) apply(b *binder, t typ, op tree.Op) expr {
	x := a.scope.stage(a.input)
	if a.distinct {
		x.node = tree.Part(tree.Distinct, x.node)
	}
	return b.make(t, op, x)
}

// ofMagnitudes is an aggregate over the absolute values of the input.
func (a aggregation) ofMagnitudes(b *binder, t typ, op tree.Op) expr {
	return b.make(t, op, b.make(a.input.typ, "abs", a.scope.stage(a.input)))
}

func (b *binder) aggregate(s *scope, name string, c *pg.FuncCall) expr {
	if s.clause != "" {
		b.refuse("%s cannot be used in %s", name, s.clause)
	}
	kind, args := aggregates[name], c.GetArgs()
	a := aggregation{scope: s, distinct: c.GetAggDistinct()}
	if kind.statistic == Quantile {
		a.fraction, args = b.percentileArguments(s, name, c)
	} else if len(c.GetAggOrder()) > 0 {
		b.unsupported("ORDER BY inside "+name, "leave it out")
	}
	if star := c.GetAggStar() && kind.statistic == Count; !star && len(args) != 1 {
		b.refuse("%s takes 1 argument", name)
	}

	s.clause, s.aggregated = insideAggregate, true
	own, outer := s.ownReferences, s.outerReferences
	a.input = b.whole(1)
	if len(args) > 0 {
		a.input = b.expect(b.expr(s, args[0]), kind.param, name)
	}
	if filter := c.GetAggFilter(); filter != nil {
		a.input = b.make(a.input.typ, tree.OnlyIf, b.expect(b.expr(s, filter), booleans, "FILTER"), a.input)
	}
	if s.ownReferences == own && s.outerReferences > outer {
		b.unsupported("an aggregate of an outer query's columns alone", "compute it in that query")
	}
	s.clause, a.input.stray = "", nil
	if a.distinct {
		b.requireSortable(a.input)
	}

	e := kind.bind(b, a)
	if kind.statistic != "" && !a.distinct {
		e.measure = &measure{statistic: kind.statistic, input: a.input, fraction: a.fraction}
	}
	return e
}

func plainAggregate(op tree.Op) func(*binder, aggregation) expr {
	return func(b *binder, a aggregation) expr { return a.apply(b, a.input.typ, op) }
}

// extremum leaves DISTINCT out, since it changes nothing.
func extremum(op tree.Op) func(*binder, aggregation) expr {
	return func(b *binder, a aggregation) expr { return b.make(a.input.typ, op, a.scope.stage(a.input)) }
}

func (b *binder) count(a aggregation) expr {
	t := typ{kind: value.Bigint, bounds: bounds{hi: a.scope.rows}}
	switch {
	case a.distinct:
		return b.make(t, tree.CountDistinct, a.scope.stage(a.input))
	case a.input.constant != nil && !a.input.isNull():
		return b.make(t, tree.CountRows)
	default:
		return a.apply(b, t, "count")
	}
}

func (b *binder) total(a aggregation) expr {
	x := a.input
	t := typ{kind: value.Numeric, scale: x.scale, bounds: x.summed(a.scope.rows)}
	if x.lo < 0 {
		t.least *= roundoff
	}
	switch x.kind {
	case value.Float:
		return b.floatSum(a, t.bounds)
	case value.Smallint, value.Integer:
		t.kind, t.wide = value.Bigint, x.wide || !t.fitsBits(64)
	}
	return a.apply(b, t, "sum")
}

func (b *binder) requireFloatAggregate(a aggregation, largest float64) {
	if !a.scope.outermost {
		b.unsupported("a float aggregate in a subquery or a UNION",
			"honest engines round it differently, so aggregate a numeric instead, as in sum(x::numeric)")
	}
	if largest > math.MaxFloat64/4 {
		b.refuse("judging by the data's range this float aggregate may overflow")
	}
}

// floatSum is within (n-1)·roundoff·Σ|x| of the truth in any order of addition (Higham, chapter 4),
// so two honest sums are within twice that.
func (b *binder) floatSum(a aggregation, r bounds) expr {
	b.requireFloatAggregate(a, r.magnitude())
	sum := a.apply(b, double(r), "sum")
	a.distinct = false
	of, n := b.observe(sum), b.observe(b.count(a))
	size := b.observe(a.ofMagnitudes(b, double(r), "sum"))
	sum.encloses = func(row value.Row) span { return of(row).widened(3 * (n(row).hi - 1) * roundoff * size(row).hi) }
	return sum
}

func (b *binder) mean(a aggregation) expr {
	sum, n := b.total(a), b.count(a)
	if a.input.kind != value.Float {
		return b.quotient(sum, n, a.input.bounds)
	}
	e := b.divide(sum, n)
	e.lo, e.hi = min(0, a.input.lo*(1+1e-3)), max(0, a.input.hi*(1+1e-3))
	return e
}

// spread is a variance, or its root, of a sample or of a population.
type spread struct{ sample, root bool }

func (v spread) bind(b *binder, a aggregation) expr {
	if a.distinct {
		b.unsupported("DISTINCT in a variance or stddev", "select the distinct values in a subquery")
	}
	width := a.input.hi - a.input.lo
	r := between(0, width*width)
	if a.input.kind == value.Float {
		return v.ofFloats(b, a, r)
	}
	// (nΣx² − (Σx)²) / (n(n−1)), which is exact in decimals.
	a.input = b.asDecimal(a.input)
	n, sum := b.asDecimal(b.count(a)), b.total(a)
	a.input = b.multiply(a.input, a.input)
	numerator, degrees := b.subtract(b.multiply(n, b.total(a)), b.multiply(sum, sum)), n
	if v.sample {
		degrees = b.subtract(n, b.whole(1))
	}
	if !v.root {
		return b.quotient(numerator, b.multiply(n, degrees), r)
	}
	variance := b.divide(b.toFloat(numerator), b.toFloat(b.multiply(n, degrees)))
	variance.lo, variance.hi = 0, r.hi
	return b.floatToDecimal(b.sqrt(variance))
}

// ofFloats relies on the engines' updating algorithms, whose error grows with n·roundoff·σ·max|x|
// (Chan, Golub and LeVeque, 1983).
func (v spread) ofFloats(b *binder, a aggregation, r bounds) expr {
	b.requireFinite(a.input, "a variance")
	largest := a.input.magnitude() * a.scope.rows
	b.requireFloatAggregate(a, 4*largest*largest)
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
