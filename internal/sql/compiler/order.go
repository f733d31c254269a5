package compiler

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"
)

func (b *binder) orderBy(s *scope, q query, items []*pg.Node) []sortKey {
	var order []sortKey
	for _, item := range items {
		by := item.GetSortBy()
		restore := b.blame(location(by.GetNode()))
		key := b.direction(by, b.sortExpr(s, q, by.GetNode(), "ORDER BY"))
		if q.position(key.expr) < 0 {
			b.requireExactlyKnown(key.expr)
			if q.deduplicated {
				b.refuse("this ORDER BY expression must be in the select list too")
			}
		}
		order = b.thenBy(order, key)
		restore()
	}
	return order
}

// sortExpr binds an item of ORDER BY or DISTINCT ON, where a name or a number means an output first.
func (b *binder) sortExpr(s *scope, q query, node *pg.Node, clause string) expr {
	names := make([]string, len(q.outputs))
	for i, out := range q.outputs {
		names[i] = out.name
	}
	found := b.outputNamed(s, node, names)
	if len(found) == 0 {
		return b.sortable(b.expr(s, node), clause)
	}
	for _, at := range found {
		if !q.outputs[at].node.Equal(q.outputs[found[0]].node) {
			b.refuse("%q in %s is ambiguous", names[at], clause)
		}
	}
	return b.sortable(q.outputs[found[0]].expr, clause)
}

// sortKeys binds the ORDER BY of a window or an aggregate.
func (b *binder) sortKeys(s *scope, items []*pg.Node) (order []sortKey) {
	for _, item := range items {
		order = append(order, b.direction(item.GetSortBy(), b.sortable(b.expr(s, item.GetSortBy().GetNode()), "ORDER BY")))
	}
	return order
}

func (b *binder) direction(by *pg.SortBy, e expr) sortKey {
	if by.GetSortbyDir() == pg.SortByDir_SORTBY_USING {
		b.unsupported("ORDER BY with USING", "use ASC or DESC")
	}
	key := sortKey{expr: e, descending: by.GetSortbyDir() == pg.SortByDir_SORTBY_DESC}
	key.nullsFirst = by.GetSortbyNulls() == pg.SortByNulls_SORTBY_NULLS_FIRST ||
		key.descending && by.GetSortbyNulls() != pg.SortByNulls_SORTBY_NULLS_LAST
	return key
}

// position is where e stands among the outputs, or -1.
func (q query) position(e expr) int {
	return slices.IndexFunc(q.outputs, func(out column) bool { return out.node.Means(e.node) })
}

// thenBy adds a sort key, unless it could never decide anything.
func (b *binder) thenBy(order []sortKey, key sortKey) []sortKey {
	if !varies(key.expr) || slices.ContainsFunc(order, func(k sortKey) bool { return k.node.Equal(key.node) }) {
		return order
	}
	b.requireSortable(key.expr)
	return append(order, key)
}

// limit binds LIMIT and OFFSET, and makes whatever order matters a total one.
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
	switch {
	case q.aggregated && len(q.keys) == 0 && s.sets == nil, !q.limited() && (!s.outermost || len(q.order) == 0):
		q.order = nil
		return
	case q.limited():
		for _, key := range q.order {
			b.requireExactlyKnown(key.expr)
		}
	}
	if s.sets != nil { // two sets can have the same keys, so those cannot break a tie between floats
		b.requireNoTolerance()
	} else if q.isOrderedByItsKeys() {
		return
	}
	inexact := false
	for _, out := range q.outputs {
		if out.encloses != nil {
			inexact = true
		} else {
			q.order = b.thenBy(q.order, sortKey{expr: out.expr})
		}
	}
	for _, key := range q.keys {
		if inexact { // floats cannot break a tie, so the group does
			q.order = b.thenBy(q.order, sortKey{expr: key.ofGroup})
		}
	}
}

// isOrderedByItsKeys reports whether the order names every GROUP BY key, and so leaves no ties.
func (q query) isOrderedByItsKeys() bool {
	for i := range q.keys {
		if !slices.ContainsFunc(q.order, func(key sortKey) bool { return key.key == i+1 }) {
			return false
		}
	}
	return len(q.keys) > 0
}

// withTies keeps the first n rows, and any that tie with the last of them.
func (b *binder) withTies(s *scope, q query, n int) query {
	b.requireCorrelation(s)
	q = b.wrapped(q)
	q = b.keeping(q, b.notLess(b.whole(int64(n)), b.rank("rank", window{order: q.order, rows: q.rows})))
	q.unestimable = "LIMIT"
	return q
}

func (b *binder) rowCount(s *scope, node *pg.Node, clause string) (int, bool) {
	if node == nil {
		return 0, false
	}
	restore := b.blame(location(node))
	e := b.expr(s, node)
	if e.isNull() {
		restore()
		return 0, false
	}
	n := b.constantInt(e, clause)
	if n < 0 {
		b.refuse("%s must not be negative", clause)
	}
	restore()
	return min(n, maxRows), true
}
