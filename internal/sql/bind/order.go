package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/parse"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

func (b *binder) orderBy(s *scope, q query, items []*pg.Node) []expr.SortKey {
	var order []expr.SortKey
	for _, item := range items {
		by := item.GetSortBy()
		restore := b.Locate(parse.Location(by.GetNode()))
		key := b.direction(by, b.sortExpr(s, q, by.GetNode(), "ORDER BY"))
		if q.position(key.Expr) < 0 {
			b.RequireExact(key.Expr)
			if q.deduplicated {
				b.Refuse("this ORDER BY expression must be in the select list too")
			}
		}
		order = b.thenBy(order, key)
		restore()
	}
	return order
}

// sortExpr binds an item of ORDER BY or DISTINCT ON, where a name or a number means an output first.
func (b *binder) sortExpr(s *scope, q query, node *pg.Node, clause string) expr.Expr {
	names := make([]string, len(q.outputs))
	for i, out := range q.outputs {
		names[i] = out.name
	}
	found := b.outputNamed(s, node, names)
	if len(found) == 0 {
		return b.Infer(b.expr(s, node), value.Text)
	}
	for _, at := range found {
		if !q.outputs[at].Node.Equal(q.outputs[found[0]].Node) {
			b.RefuseAs(plan.AmbiguousColumn, "%q in %s is ambiguous", names[at], clause)
		}
	}
	return b.Infer(q.outputs[found[0]].Expr, value.Text)
}

// sortKeys binds the ORDER BY of a window or an aggregate.
func (b *binder) sortKeys(s *scope, items []*pg.Node) (order []expr.SortKey) {
	for _, item := range items {
		order = append(order, b.direction(item.GetSortBy(), b.Infer(b.expr(s, item.GetSortBy().GetNode()), value.Text)))
	}
	return order
}

func (b *binder) direction(by *pg.SortBy, e expr.Expr) expr.SortKey {
	if by.GetSortbyDir() == pg.SortByDir_SORTBY_USING {
		b.Unsupported("ORDER BY with USING", "use ASC or DESC")
	}
	key := expr.SortKey{Expr: e, Descending: by.GetSortbyDir() == pg.SortByDir_SORTBY_DESC}
	key.NullsFirst = by.GetSortbyNulls() == pg.SortByNulls_SORTBY_NULLS_FIRST ||
		key.Descending && by.GetSortbyNulls() != pg.SortByNulls_SORTBY_NULLS_LAST
	return key
}

// position returns the index of e among the outputs, or -1.
func (q query) position(e expr.Expr) int {
	return slices.IndexFunc(q.outputs, func(out column) bool { return out.Node.Equivalent(e.Node) })
}

// thenBy adds a sort key, unless it is a constant or is there already.
func (b *binder) thenBy(order []expr.SortKey, key expr.SortKey) []expr.SortKey {
	isSettled := func(k expr.SortKey) bool { return k.Node.Equal(key.Node) && (k.BreaksTies || b.IsOwnKey(k.Expr)) }
	if !expr.Varies(key.Expr) || slices.ContainsFunc(order, isSettled) {
		return order
	}
	b.SortedBy(key) // so that a refusal points at the key
	return append(order, key)
}

// thenByValues adds keys that tell apart any rows which differ in the expressions.
func (b *binder) thenByValues(order []expr.SortKey, values ...expr.Expr) []expr.SortKey {
	for _, e := range values {
		order = b.thenBy(slices.Clip(order), expr.SortKey{Expr: e, BreaksTies: true})
	}
	return order
}

// limit binds LIMIT and OFFSET. If the order of the rows affects the answer, it adds sort keys until no two different rows tie.
func (b *binder) limit(s *scope, q *query, stmt *pg.SelectStmt) {
	count, isCounted := b.rowCount(s, stmt.GetLimitCount(), "LIMIT")
	offset, _ := b.rowCount(s, stmt.GetLimitOffset(), "OFFSET")
	if isCounted && count > 0 && stmt.GetLimitOption() == pg.LimitOption_LIMIT_OPTION_WITH_TIES {
		*q, isCounted = b.withTies(s, *q, count+offset), false
	}
	if isCounted {
		q.limit, q.rows, q.single = &count, min(q.rows, float64(count)), q.single || count <= 1
	}
	q.offset, q.plain = offset, q.plain && !isCounted && offset == 0
	switch q.yields = q.order; {
	case q.aggregated && len(q.keys) == 0 && s.sets == nil:
		q.order, q.yields = nil, nil
		return
	case !q.limited() && (!s.outermost || len(q.order) == 0):
		q.order = nil
		return
	case q.limited():
		for _, key := range q.order {
			b.RequireExact(key.Expr)
		}
	}
	if s.sets != nil { // two sets can have the same keys, so those cannot break a tie between floats
		b.RequireNoHiddenColumns()
	} else if q.isOrderedByItsKeys() {
		return
	}
	inexact := false
	for _, out := range q.outputs {
		if out.Enclosure != nil {
			inexact = true
		} else {
			q.order = b.thenByValues(q.order, out.Expr)
		}
	}
	if !q.distinct {
		q.order = b.thenByValues(q.order, q.leaves()...)
	}
	for _, key := range q.keys {
		if inexact { // floats cannot break a tie, so the group does
			q.order = b.thenByValues(q.order, key.ofGroup)
		}
	}
}

// isOrderedByItsKeys reports whether the order names every GROUP BY key, and so leaves no ties.
func (q query) isOrderedByItsKeys() bool {
	for i := range q.keys {
		if !slices.ContainsFunc(q.order, func(key expr.SortKey) bool { return key.GroupKey == i+1 }) {
			return false
		}
	}
	return len(q.keys) > 0
}

// withTies keeps the first n rows, and any that tie with the last of them.
func (b *binder) withTies(s *scope, q query, n int) query {
	b.requireCorrelation(s)
	q = b.wrapped(q)
	q = b.filterRows(q, b.NotLess(b.Int(int64(n)), b.Rank("rank", expr.Window{Order: q.order, Rows: q.rows})))
	q.unestimable = "LIMIT"
	return q
}

func (b *binder) rowCount(s *scope, node *pg.Node, clause string) (int, bool) {
	if node == nil {
		return 0, false
	}
	restore := b.Locate(parse.Location(node))
	e := b.expr(s, node)
	if e.IsNull() {
		restore()
		return 0, false
	}
	n := b.ConstantInt(e, clause)
	if n < 0 {
		b.Refuse("%s must not be negative", clause)
	}
	restore()
	return min(n, maxRows), true
}
