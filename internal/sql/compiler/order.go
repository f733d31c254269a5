package compiler

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

func (b *binder) orderBy(s *scope, q query, items []*pg.Node) []sortKey {
	names := make([]string, len(q.outputs))
	for i, out := range q.outputs {
		names[i] = out.name
	}
	var order []sortKey
	for _, item := range items {
		by := item.GetSortBy()
		restore := b.blame(location(by.GetNode()))
		if by.GetSortbyDir() == pg.SortByDir_SORTBY_USING {
			b.unsupported("ORDER BY with USING", "use ASC or DESC")
		}
		key := sortKey{descending: by.GetSortbyDir() == pg.SortByDir_SORTBY_DESC}
		key.nullsFirst = by.GetSortbyNulls() == pg.SortByNulls_SORTBY_NULLS_FIRST ||
			key.descending && by.GetSortbyNulls() != pg.SortByNulls_SORTBY_NULLS_LAST

		found := b.outputNamed(s, by.GetNode(), names)
		for _, at := range found {
			key.expr = q.outputs[found[0]].expr
			if !q.outputs[at].node.Equal(key.node) {
				b.refuse("%q in ORDER BY is ambiguous", names[at])
			}
		}
		if len(found) == 0 {
			key.expr = b.settle(b.expr(s, by.GetNode()), value.Text)
		}
		if (q.deduplicated || key.encloses != nil) && q.position(key.expr) < 0 {
			b.refuse("this ORDER BY expression must be in the select list too")
		}
		order = b.thenBy(order, key)
		restore()
	}
	return order
}

// position is where e stands among the outputs, or -1.
func (q query) position(e expr) int {
	return slices.IndexFunc(q.outputs, func(out column) bool { return out.node.Means(e.node) })
}

// thenBy adds a sort key, unless it could never decide anything.
func (b *binder) thenBy(order []sortKey, key sortKey) []sortKey {
	if key.constant != nil || slices.ContainsFunc(order, func(k sortKey) bool { return k.node.Equal(key.node) }) {
		return order
	}
	b.requireSortable(key.expr)
	return append(order, key)
}

// limit binds LIMIT and OFFSET, and makes whatever order matters a total one.
func (b *binder) limit(s *scope, q *query, stmt *pg.SelectStmt) {
	if n, ok := b.rowCount(s, stmt.GetLimitCount(), "LIMIT"); ok {
		q.limit, q.rows, q.single = &n, min(q.rows, float64(n)), q.single || n <= 1
	}
	q.offset, _ = b.rowCount(s, stmt.GetLimitOffset(), "OFFSET")
	switch {
	case q.aggregated && len(q.keys) == 0, !q.limited() && (!s.outermost || len(q.order) == 0):
		q.order = nil
		return
	case q.limited():
		restore := b.blame(firstLocation(&pg.List{Items: stmt.GetSortClause()}))
		for _, key := range q.order {
			b.requireExactlyKnown(key.expr, "a LIMIT")
		}
		restore()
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
