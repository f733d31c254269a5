package compiler

import (
	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

func (b *binder) subquery(s *scope, link *pg.SubLink) expr {
	if s.staging != nil && (s.clause == insideAggregate || s.clause == "GROUP BY") {
		b.unsupported("a subquery in the aggregates or keys of a query with a percentile", "compute it in a subquery in FROM")
	}
	inner := &scope{parent: s}
	q := b.selection(inner, link.GetSubselect().GetSelectStmt())
	if link.GetSubLinkType() == pg.SubLinkType_EXISTS_SUBLINK {
		if q.limited() {
			b.unsupported("LIMIT or OFFSET under EXISTS", "leave it out")
		}
		return b.make(boolean, tree.Exists, q.asOperand())
	}
	if len(q.outputs) != 1 {
		b.refuse("this subquery must return one column, not %d", len(q.outputs))
	}
	op := "="
	if len(link.GetOperName()) > 0 {
		op = lastName(link.GetOperName())
	}
	switch kind := link.GetSubLinkType(); {
	case kind == pg.SubLinkType_EXPR_SUBLINK:
		if !q.single {
			b.refuse("a subquery used as a value must be sure to return at most one row: use an aggregate, or LIMIT 1")
		}
		return b.make(q.outputs[0].typ, tree.Scalar, q.asOperand())
	case kind == pg.SubLinkType_ANY_SUBLINK && op == "=", kind == pg.SubLinkType_ALL_SUBLINK && op == "<>":
		selects := b.selects
		x := b.expr(s, link.GetTestexpr())
		if b.selects > selects && inner.outerReferences > 0 { // MariaDB can find a match where there is none
			b.unsupported("a subquery to the left of IN with a correlated one to its right", "use EXISTS")
		}
		return b.notIf(op == "<>", b.inSubquery(x, q, inner))
	case kind == pg.SubLinkType_ARRAY_SUBLINK:
		b.unsupported("ARRAY", "")
	}
	b.unsupported(op+" with ANY or ALL", "use IN, EXISTS, or compare with min or max")
	return expr{}
}

func (b *binder) inSubquery(x expr, q query, inner *scope) expr {
	if q.limited() { // MySQL takes a LIMIT under IN only from a derived table
		if inner.outerReferences > 0 {
			b.unsupported("LIMIT in a correlated subquery under IN", "use = with LIMIT 1, or EXISTS")
		}
		q = b.selectAll(q)
	}
	sides := b.comparable("IN", x, b.settle(q.outputs[0].expr, value.Text))
	q.outputs[0].expr = sides[1]
	values := q.asOperand()
	q.outputs[0].expr = b.make(boolean, tree.IsNull, sides[1])
	return b.make(boolean, tree.InSubquery, sides[0], values, q.asOperand())
}

func (q query) asOperand() expr { return part(tree.Part(tree.Subquery, q.build())) }
