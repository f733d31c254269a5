package compiler

import (
	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// MySQL has no percentiles, and DuckDB's round in their own way. So a query that has one is staged:
// its rows are first ranked by a window function in a derived table, and then aggregated from there.
type staging struct {
	alias   *tree.Node
	columns []*tree.Node
}

// stage returns e as the aggregating query sees it.
func (s *scope) stage(e expr) expr {
	if s.staging == nil {
		return e
	}
	name := numbered("v", len(s.staging.columns))
	s.staging.columns = append(s.staging.columns, tree.Part(tree.As, e.node, name))
	e.node = tree.New(tree.Qualified, e.rendered(), s.staging.alias, name).StandingFor(e.node)
	return e
}

func (b *binder) percentileArguments(s *scope, name string, c *pg.FuncCall) (float64, []*pg.Node) {
	if !c.GetAggWithinGroup() || len(c.GetArgs()) != 1 || len(c.GetAggOrder()) != 1 {
		b.refuse("write %s(0.5) WITHIN GROUP (ORDER BY x)", name)
	}
	fraction, order := b.expect(b.expr(s, c.GetArgs()[0]), numbers, name), c.GetAggOrder()[0].GetSortBy()
	if fraction.constant == nil || fraction.isNull() || fraction.constant.Float64() < 0 || fraction.constant.Float64() > 1 {
		b.refuse("the fraction of %s must be a constant from 0 to 1", name)
	}
	if dir := order.GetSortbyDir(); dir == pg.SortByDir_SORTBY_DESC || dir == pg.SortByDir_SORTBY_USING {
		b.unsupported("a descending percentile", "order ascending, and take 1 minus the fraction")
	}
	return fraction.constant.Float64(), []*pg.Node{order.GetNode()}
}

// ranked stages x with its rank from 1 and the count of its group, both as floats, since
// PostgreSQL finds a percentile's position in floats.
func (b *binder) ranked(a aggregation, x expr) (staged, rank, n expr) {
	b.requireSortable(x)
	s, t := a.scope, typ{kind: value.Bigint, bounds: bounds{hi: a.scope.rows}}
	partition := part(tree.Clause(tree.PartitionBy, s.keyNodes()...))
	rank = b.make(t, tree.RowNumber, partition, part(sortKey{expr: b.notConstant(x)}.build()))
	n = b.make(t, tree.CountOver, partition, x)
	return s.stage(x), b.toFloat(s.stage(rank)), b.toFloat(s.stage(n))
}

func (b *binder) percentileDisc(a aggregation) expr {
	x, rank, n := b.ranked(a, a.input)
	return b.make(x.typ, tree.FirstPastFraction, rank, b.float(a.fraction), n, x)
}

func (b *binder) percentileCont(a aggregation) expr {
	b.requireFinite(a.input, "percentile_cont")
	x, rank, n := b.ranked(a, b.toFloat(a.input))
	position := b.make(n.typ, tree.Position, b.float(a.fraction), n)
	below := b.make(x.typ, tree.ValueBelow, rank, position, x)
	above := b.make(x.typ, tree.ValueAbove, rank, position, x)
	t := double(between(x.lo-x.magnitude()*slop, x.hi+x.magnitude()*slop))
	return b.make(t, tree.Interpolate, below, above, position)
}
