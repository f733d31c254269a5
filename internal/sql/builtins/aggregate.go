package builtins

import (
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/finish"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Aggregate is one aggregate function.
type Aggregate struct {
	Signature
	// WithinGroup says that the input is written as WITHIN GROUP (ORDER BY x). That input is the signature's first parameter.
	WithinGroup bool
	// statistic is what a sample can estimate of it, if anything.
	statistic plan.Statistic
	build     func(*expr.Builder, aggregation) expr.Expr
}

func aggregateOf(param expr.Class, statistic plan.Statistic, build func(*expr.Builder, aggregation) expr.Expr) Aggregate {
	return Aggregate{Signature: takes(param), statistic: statistic, build: build}
}

var aggregates = withRegressions(map[string]Aggregate{
	"count":       aggregateOf(expr.Values, plan.Count, buildCount),
	"sum":         aggregateOf(expr.NumbersOrIntervals, plan.Sum, buildSum),
	"avg":         aggregateOf(expr.NumbersOrIntervals, plan.Mean, buildMean),
	"min":         aggregateOf(expr.Orderable, plan.Min, extremum("min")),
	"max":         aggregateOf(expr.Orderable, plan.Max, extremum("max")),
	"bool_and":    aggregateOf(expr.Booleans, "", extremum("bool_and")),
	"every":       aggregateOf(expr.Booleans, "", extremum("bool_and")),
	"bool_or":     aggregateOf(expr.Booleans, "", extremum("bool_or")),
	"variance":    aggregateOf(expr.Numbers, plan.Variance, spread{sample: true}.build),
	"var_samp":    aggregateOf(expr.Numbers, plan.Variance, spread{sample: true}.build),
	"var_pop":     aggregateOf(expr.Numbers, plan.Variance, spread{}.build),
	"stddev":      aggregateOf(expr.Numbers, plan.Deviation, spread{sample: true, root: true}.build),
	"stddev_samp": aggregateOf(expr.Numbers, plan.Deviation, spread{sample: true, root: true}.build),
	"stddev_pop":  aggregateOf(expr.Numbers, plan.Deviation, spread{root: true}.build),

	"array_agg":        aggregateOf(expr.Values, "", arrayAgg),
	"json_agg":         aggregateOf(expr.Values, "", jsonAgg(expr.JSON)),
	"jsonb_agg":        aggregateOf(expr.Values, "", jsonAgg(expr.JSONB)),
	"json_object_agg":  {Signature: takes(expr.Values, expr.Values), build: jsonObjectAgg(expr.JSON)},
	"jsonb_object_agg": {Signature: takes(expr.Values, expr.Values), build: jsonObjectAgg(expr.JSONB)},
	"string_agg":       {Signature: takes(expr.Texts, expr.Texts), build: stringAgg},
	"mode":             {Signature: takes(expr.OrderableOrBooleans), WithinGroup: true, build: mode},
	"percentile_cont":  {takes(expr.NumbersOrIntervals, expr.Numbers), true, plan.Quantile, percentileCont},
	"percentile_disc":  {takes(expr.Orderable, expr.Numbers), true, plan.Quantile, percentileDisc},
})

// LookupAggregate finds an aggregate function by name.
func LookupAggregate(name string) (Aggregate, bool) {
	f, ok := aggregates[name]
	return f, ok
}

// Build returns the expression that computes a call whose arguments have been checked.
func (f Aggregate) Build(b *expr.Builder, call AggregateCall) expr.Expr {
	a := newAggregation(b, call)
	e := f.build(b, a)
	if f.statistic != "" && !a.Distinct && a.Window == nil && (!f.WithinGroup || !a.Order[0].Descending) && isEstimable(b, f.statistic, a) {
		e.Measure = &expr.Measure{Statistic: f.statistic, Input: a.input}
		if f.statistic == plan.Quantile {
			e.Measure.Fraction = percentileFraction(b, a)
		}
	}
	return e
}

// isEstimable reports whether a sample, which knows only what engines hold, can test an aggregate.
func isEstimable(b *expr.Builder, statistic plan.Statistic, a aggregation) bool {
	x := a.input
	return statistic == plan.Count || x.Kind != value.Interval && x.Kind != expr.EndlessKind && b.OrderKey(x).Node.Equal(x.Node)
}

// Select is what an aggregate or a window function needs of the SELECT that calls it.
type Select interface {
	// Rows bounds how many rows FROM yields.
	Rows() float64
	// IsOutermost reports whether the SELECT's rows go straight to the user.
	IsOutermost() bool
	// Group returns a row's group as a window. The SELECT then computes its rows in a subquery, before it groups them.
	Group() expr.Window
	// Stage returns an expression over the rows as an aggregate must name it: as a column of that subquery, if there is one.
	Stage(expr.Expr) expr.Expr
	// GroupingSet returns the number of a row's grouping set, if the SELECT has more than one.
	GroupingSet() (expr.Expr, bool)
	// Arrival returns the order in which FROM yields its rows, as far as a subquery's ORDER BY or a function sets that.
	Arrival() []expr.SortKey
	// TieBreak returns the last sort keys, for a window whose result depends on the order of ties.
	TieBreak() []expr.SortKey
}

// AggregateCall is a call of an aggregate as the user wrote it.
type AggregateCall struct {
	Select Select
	// Window is nil if there is no OVER.
	Window *expr.Window
	// Args starts with the input, which is a constant for count(*).
	Args []expr.Expr
	// Filter is nil if there is no FILTER.
	Filter   *expr.Expr
	Distinct bool
	Order    []expr.SortKey
}

// aggregation is a call with the input that is being aggregated. One call may aggregate several, as a variance does x and x².
type aggregation struct {
	AggregateCall
	// input is NULL on the rows that FILTER leaves out.
	input expr.Expr
	// isWritten says that the input is the one that the user wrote, and not one that was derived from it.
	isWritten bool
}

func newAggregation(b *expr.Builder, call AggregateCall) aggregation {
	a := aggregation{AggregateCall: call, isWritten: true}
	a.Args = slices.Clone(a.Args)
	for i, arg := range a.Args {
		if arg.Node.Contents().Guards { // a row that FILTER leaves out must not fail
			a.Args[i] = a.filtered(b, arg)
		}
	}
	a.input = a.filtered(b, call.Args[0])
	if a.Distinct {
		b.RequireSortable(b.EqualityKey(a.input))
	}
	return a
}

// withInput returns the same call on another input, with no DISTINCT.
func (a aggregation) withInput(input expr.Expr) aggregation {
	a.input, a.Distinct, a.isWritten = input, false, false
	return a
}

// filtered is e on the rows that pass FILTER, and NULL on the others.
func (a aggregation) filtered(b *expr.Builder, e expr.Expr) expr.Expr {
	if a.Filter == nil {
		return e
	}
	kept := b.OnlyIf(*a.Filter, e)
	kept.FixedScale, kept.Formula = e.FixedScale, e.Formula
	return kept
}

// apply calls one of the engine's own aggregates on the input.
func (a aggregation) apply(b *expr.Builder, t expr.Type, op tree.Op) expr.Expr {
	if a.Window != nil {
		return aggregateOver(b, a.Select, *a.Window, t, op, a.input)
	}
	x := a.Select.Stage(a.input)
	if a.Distinct {
		x.Node = tree.Part(tree.Distinct, x.Node)
	}
	e := b.Make(t, op, x)
	e.Ungrouped = nil
	return e
}

// rows bounds how many rows are aggregated together.
func (a aggregation) rows() float64 {
	if a.Window != nil {
		return a.Window.Rows
	}
	return a.Select.Rows()
}

// group returns the rows that are aggregated together, as a window.
func (a aggregation) group() expr.Window {
	if a.Window != nil {
		return a.Window.WholePartition()
	}
	return a.Select.Group()
}

// withoutDistinct returns an equivalent call with no DISTINCT. Its input is NULL on all but one row with each value.
func (a aggregation) withoutDistinct(b *expr.Builder) aggregation {
	if !a.Distinct {
		return a
	}
	copies := a.group()
	copies.Partition = append(copies.Partition, a.input)
	if !b.IsOwnKey(a.input) {
		copies = copies.ThenBy(expr.SortKey{Expr: a.input, BreaksTies: true})
	}
	kept := b.OnlyIf(b.Equal(b.RowNumber(copies), b.Int(1)), a.input)
	kept.FixedScale = a.input.FixedScale
	return a.withInput(kept)
}

// extremum builds min, max, bool_and or bool_or. It drops DISTINCT, which cannot change their results.
func extremum(op tree.Op) func(*expr.Builder, aggregation) expr.Expr {
	return func(b *expr.Builder, a aggregation) expr.Expr {
		e := b.Extremum([]expr.Expr{a.input}, func(held []expr.Expr) expr.Expr { return a.withInput(held[0]).apply(b, held[0].Type, op) })
		e.FixedScale = a.input.FixedScale
		return e
	}
}

func buildCount(b *expr.Builder, a aggregation) expr.Expr {
	t := expr.Type{Kind: value.Bigint, Bounds: expr.Bounds{Hi: a.rows()}}
	set, hasSets := a.Select.GroupingSet()
	switch {
	case a.Distinct:
		return a.withInput(b.EqualityKey(a.input)).apply(b, t, tree.CountDistinct)
	case a.input.Constant == nil || a.input.IsNull():
		return a.apply(b, t, "count")
	case a.Window != nil:
		return aggregateOver(b, a.Select, *a.Window, t, tree.CountRows)
	case hasSets: // an empty grouping set may have a row that stands for no rows
		return a.withInput(set).apply(b, t, "count")
	default:
		return b.Make(t, tree.CountRows)
	}
}

func buildSum(b *expr.Builder, a aggregation) expr.Expr {
	x := a.input
	t := expr.Type{Kind: value.Numeric, Scale: x.Scale, Bounds: x.Summed(a.rows())}
	if x.Lo < 0 {
		t.Least *= expr.Roundoff
	}
	switch x.Kind {
	case value.Interval:
		return b.MakeInterval(sumOfIntervals(b, a))
	case value.Float:
		return likeOperand(b, floatSum(b, a, t.Bounds), x)
	case value.Smallint, value.Integer:
		t.Kind, t.Wide = value.Bigint, x.Wide || !t.FitsBits(64)
	}
	isCapped := a.isWritten && b.ShouldCap(x.Bounds, t.Bounds)
	if isCapped {
		t.Bounds = t.Capped()
	}
	e := a.apply(b, t, "sum")
	if isCapped {
		e = b.Capped(e, b.Less(b.Abs(e), b.Int(expr.LargestCapped)))
	}
	e.FixedScale = x.FixedScale || x.Kind.IsInteger()
	if x.Formula == nil {
		return e
	}
	if places, known := b.PlacesShown(x); known {
		return b.ShowingPlaces(e, a.withInput(a.filtered(b, places)).apply(b, places.Type, "max"))
	}
	return e
}

func sumOfIntervals(b *expr.Builder, a aggregation) expr.IntervalParts {
	a = a.withoutDistinct(b)
	sum := func(e expr.Expr) expr.Expr {
		e.Kind = value.Integer // whose sum stays an integer
		return buildSum(b, a.withInput(e))
	}
	return b.SplitInterval(a.input).Map(sum)
}

func buildMean(b *expr.Builder, a aggregation) expr.Expr {
	if a.input.Kind == value.Interval {
		return b.ScaleInterval(buildSum(b, a), b.Divide, buildCount(b, a))
	}
	a.input.Meaning = value.Meaning{} // reals are averaged in double precision
	sum, n := buildSum(b, a), buildCount(b, a)
	if a.input.Kind != value.Float {
		return b.WithFormula(b.Quotient(sum, n, a.input.Bounds), finish.Divide, sum, n)
	}
	e := b.Divide(sum, n)
	e.Lo, e.Hi = min(0, a.input.Lo*(1+1e-3)), max(0, a.input.Hi*(1+1e-3))
	return e
}
