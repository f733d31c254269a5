package compiler

import (
	"maps"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// aggregator is one aggregate: what it takes, what a sample can make of it, and how it is rendered.
type aggregator struct {
	params    []class
	statistic Statistic
	bind      func(*binder, aggregation) expr
	// withinGroup says that its input is written as WITHIN GROUP (ORDER BY x). It is the first of params.
	withinGroup bool
}

// aggregates is filled in by init, since binding one of them can lead back to it.
var aggregates map[string]aggregator

func init() {
	of := func(param class, statistic Statistic, bind func(*binder, aggregation) expr) aggregator {
		return aggregator{params: []class{param}, statistic: statistic, bind: bind}
	}
	aggregates = map[string]aggregator{
		"count":       of(anything, Count, (*binder).count),
		"sum":         of(amounts, Sum, (*binder).total),
		"avg":         of(amounts, Mean, (*binder).mean),
		"min":         of(orderable, Min, extremum("min")),
		"max":         of(orderable, Max, extremum("max")),
		"bool_and":    of(booleans, "", extremum("bool_and")),
		"every":       of(booleans, "", extremum("bool_and")),
		"bool_or":     of(booleans, "", extremum("bool_or")),
		"variance":    of(numbers, Variance, spread{sample: true}.bind),
		"var_samp":    of(numbers, Variance, spread{sample: true}.bind),
		"var_pop":     of(numbers, Variance, spread{}.bind),
		"stddev":      of(numbers, Deviation, spread{sample: true, root: true}.bind),
		"stddev_samp": of(numbers, Deviation, spread{sample: true, root: true}.bind),
		"stddev_pop":  of(numbers, Deviation, spread{root: true}.bind),

		"array_agg":       of(known, "", (*binder).arrayAgg),
		"string_agg":      {params: []class{texts, texts}, bind: (*binder).stringAgg},
		"mode":            {params: []class{rankable}, bind: (*binder).mode, withinGroup: true},
		"percentile_cont": {params: []class{amounts, numbers}, statistic: Quantile, bind: (*binder).percentileCont, withinGroup: true},
		"percentile_disc": {params: []class{orderable, numbers}, statistic: Quantile, bind: (*binder).percentileDisc, withinGroup: true},
	}
	maps.Copy(aggregates, regressions())
}

const insideAggregate = "another aggregate"

// aggregation is one call of an aggregate.
type aggregation struct {
	scope *scope
	// window is set if it has OVER.
	window *window
	// input is NULL on the rows that FILTER leaves out. It is a constant for count(*).
	input expr
	// args are the arguments as written, the input first. filter is nil if there is no FILTER.
	args     []expr
	filter   *expr
	distinct bool
	order    []sortKey
	// isWritten says that the input is the one that the user wrote, and not one that was made from it.
	isWritten bool
}

// of is the same call on another input, with no DISTINCT.
func (a aggregation) of(input expr) aggregation {
	a.input, a.distinct, a.isWritten = input, false, false
	return a
}

func (a aggregation) filtered(b *binder, e expr) expr {
	if a.filter == nil {
		return e
	}
	kept := b.onlyIf(*a.filter, e)
	kept.stated = e.stated
	return kept
}

// apply is the engine's own aggregate over the input.
func (a aggregation) apply(b *binder, t typ, op tree.Op) expr {
	if a.window != nil {
		return b.aggregateOver(a.scope, *a.window, t, op, a.input)
	}
	x := a.scope.stage(a.input)
	if a.distinct {
		x.node = tree.Part(tree.Distinct, x.node)
	}
	e := b.make(t, op, x)
	e.stray = nil
	return e
}

// rows bounds how many rows are aggregated together.
func (a aggregation) rows() float64 {
	if a.window != nil {
		return a.window.rows
	}
	return a.scope.rows
}

// peers is all the rows that the input's row is aggregated with.
func (a aggregation) peers(b *binder) window {
	if a.window != nil {
		return a.window.whole()
	}
	return b.peers(a.scope)
}

// once does without DISTINCT, by keeping only the first of each value.
func (a aggregation) once(b *binder) aggregation {
	if !a.distinct {
		return a
	}
	copies := a.peers(b)
	copies.partition = append(copies.partition, a.input)
	return a.of(b.onlyIf(b.equal(b.rowNumber(copies), b.whole(1)), a.input))
}

// aggregate binds a call. w is nil unless it has OVER.
func (b *binder) aggregate(s *scope, name string, c *pg.FuncCall, w *window) expr {
	kind := aggregates[name]
	a := b.aggregation(s, name, kind, c, w)
	e := kind.bind(b, a)
	if kind.statistic != "" && !a.distinct && w == nil && (!kind.withinGroup || !a.order[0].descending) {
		e.measure = &measure{statistic: kind.statistic, input: a.input}
		if kind.statistic == Quantile {
			e.measure.fraction = b.fraction(a)
		}
	}
	return e
}

func (b *binder) aggregation(s *scope, name string, kind aggregator, c *pg.FuncCall, w *window) aggregation {
	if s.clause != "" {
		b.refuseAs(GroupingError, "%s cannot be used in %s", name, s.clause)
	}
	switch {
	case kind.withinGroup != c.GetAggWithinGroup() || kind.withinGroup && (len(c.GetAggOrder()) != 1 || w != nil):
		b.refuse("WITHIN GROUP goes with mode and the percentiles, and they need it, with no OVER: " +
			"write percentile_cont(0.5) WITHIN GROUP (ORDER BY x)")
	case w != nil && (c.GetAggDistinct() || len(c.GetAggOrder()) > 0):
		b.unsupported("DISTINCT or ORDER BY inside an aggregate with OVER", "use GROUP BY, and join the result to the rows")
	case w == nil:
		s.clause, s.aggregated = insideAggregate, true
	}
	own, outer := s.ownReferences, s.outerReferences
	a := aggregation{scope: s, window: w, distinct: c.GetAggDistinct(), args: b.exprs(s, c.GetArgs()), order: b.sortKeys(s, c.GetAggOrder())}
	if kind.withinGroup {
		a.args = slices.Insert(a.args, 0, a.order[0].expr)
	} else if c.GetAggStar() && kind.statistic == Count {
		a.args = []expr{b.whole(1)}
	}
	a.args = b.checked(name, signature{params: kind.params}, a.args)
	if filter := c.GetAggFilter(); filter != nil {
		a.filter = new(b.expect(b.expr(s, filter), booleans, "FILTER"))
	}
	if w == nil && s.ownReferences == own && s.outerReferences > outer {
		b.unsupported("an aggregate of an outer query's columns alone", "compute it in that query")
	}
	s.clause, a.input, a.isWritten = "", a.filtered(b, a.args[0]), true
	if a.distinct {
		b.requireSortable(a.input)
	}
	return a
}

// extremum leaves DISTINCT out, since it changes nothing.
func extremum(op tree.Op) func(*binder, aggregation) expr {
	return func(b *binder, a aggregation) expr {
		e := a.of(a.input).apply(b, a.input.typ, op)
		e.stated = a.input.stated
		return e
	}
}

func (b *binder) count(a aggregation) expr {
	t := typ{kind: value.Bigint, bounds: bounds{hi: a.rows()}}
	switch {
	case a.distinct:
		return a.of(a.input).apply(b, t, tree.CountDistinct)
	case a.input.constant == nil || a.input.isNull():
		return a.apply(b, t, "count")
	case a.window != nil:
		return b.aggregateOver(a.scope, *a.window, t, tree.CountRows)
	case a.scope.sets != nil: // an empty grouping set may have a row that stands for no rows
		return a.of(a.scope.sets.numbers.columns[0].expr).apply(b, t, "count")
	default:
		return b.make(t, tree.CountRows)
	}
}

func (b *binder) total(a aggregation) expr {
	x := a.input
	t := typ{kind: value.Numeric, scale: x.scale, bounds: x.summed(a.rows())}
	if x.lo < 0 {
		t.least *= roundoff
	}
	switch x.kind {
	case value.Interval:
		return b.intervalOf(b.sumOfIntervals(a))
	case value.Float:
		return b.floatSum(a, t.bounds)
	case value.Smallint, value.Integer:
		t.kind, t.wide = value.Bigint, x.wide || !t.fitsBits(64)
	}
	isCapped := a.isWritten && b.capsAt(x.bounds, t.bounds)
	if isCapped {
		t.bounds = t.capped()
	}
	e := a.apply(b, t, "sum")
	if isCapped {
		e = b.capped(e, b.less(b.abs(e), b.whole(largestCapped)))
	}
	e.stated = x.stated || x.kind.IsInteger()
	return e
}

func (b *binder) sumOfIntervals(a aggregation) intervalParts {
	a = a.once(b)
	sum := func(e expr) expr {
		e.kind = value.Integer // whose sum stays an integer
		return b.total(a.of(e))
	}
	parts := b.partsOf(a.input)
	if a.input.months > 0 {
		parts.months = sum(parts.months)
	}
	return intervalParts{parts.months, sum(parts.microseconds)}
}

func (b *binder) mean(a aggregation) expr {
	if a.input.kind == value.Interval {
		return b.scaledWithin(b.sumOfIntervals(a), (*binder).divide, b.count(a), a.input.typ)
	}
	sum, n := b.total(a), b.count(a)
	if a.input.kind != value.Float {
		return b.quotient(sum, n, a.input.bounds)
	}
	e := b.divide(sum, n)
	e.lo, e.hi = min(0, a.input.lo*(1+1e-3)), max(0, a.input.hi*(1+1e-3))
	return e
}
