package compiler

import (
	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// MySQL has no percentiles, and DuckDB's round in their own way. So a query that has one is staged:
// its rows are first ranked by a window function in a derived table, and then aggregated from there.
type staging struct {
	alias   string
	columns []fragment
}

// stage returns e as the aggregating query sees it.
func (s *scope) stage(e expr) expr {
	if s.staging == nil {
		return e
	}
	at := number(len(s.staging.columns))
	s.staging.columns = append(s.staging.columns, fill("$1 AS v$2", e.sql, at))
	id := e.sql[identity]
	e.sql = fill(s.staging.alias+".v$1", at)
	e.sql[identity] = id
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
	partition := raw(clause("PARTITION BY", s.keyList()))
	rank = b.make(t, form{all: "row_number() OVER ($1 ORDER BY $2)"}, partition, raw(sortKey{expr: b.notConstant(x)}.render()))
	n = b.make(t, form{all: "count($2) OVER ($1)"}, partition, x)
	return s.stage(x), b.toFloat(s.stage(rank)), b.toFloat(s.stage(n))
}

func (b *binder) percentileDisc(a aggregation) expr {
	x, rank, n := b.ranked(a, a.input)
	return b.make(x.typ, form{all: "min(CASE WHEN $1 >= $2 * $3 THEN $4 END)"}, rank, b.float(a.fraction), n, x)
}

func (b *binder) percentileCont(a aggregation) expr {
	b.requireFinite(a.input, "percentile_cont")
	x, rank, n := b.ranked(a, b.toFloat(a.input))
	position := b.make(n.typ, form{all: "($1 * ($2 - 1))"}, b.float(a.fraction), n)
	below := b.make(x.typ, form{all: "min(CASE WHEN $1 - 1 = floor($2) THEN $3 END)"}, rank, position, x)
	above := b.make(x.typ, form{all: "min(CASE WHEN $1 - 1 = ceil($2) THEN $3 END)"}, rank, position, x)
	t := double(between(x.lo-x.magnitude()*slop, x.hi+x.magnitude()*slop))
	return b.make(t, form{all: "($1 + ($2 - $1) * min($3 - floor($3)))"}, below, above, position)
}
