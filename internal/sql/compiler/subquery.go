package compiler

import (
	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// negations has, for each comparison, the one that is true where it is false.
var negations = map[tree.Op]tree.Op{
	tree.Equal: tree.NotEqual, tree.Less: tree.GreaterOrEqual, tree.Greater: tree.LessOrEqual,
	tree.NotEqual: tree.Equal, tree.GreaterOrEqual: tree.Less, tree.LessOrEqual: tree.Greater,
}

func (b *binder) subquery(s *scope, link *pg.SubLink) expr {
	inner, kind := &scope{parent: s}, link.GetSubLinkType()
	if kind == pg.SubLinkType_ARRAY_SUBLINK {
		b.unsupported("ARRAY with a subquery", "use array_agg inside the subquery")
	}
	q := b.selection(inner, link.GetSubselect().GetSelectStmt())
	if kind == pg.SubLinkType_EXISTS_SUBLINK {
		return b.exists(q, inner)
	}
	if width := max(1, len(link.GetTestexpr().GetRowExpr().GetArgs())); len(q.outputs) != width {
		b.refuse("this subquery must return %s, not %d", counted(width, "column"), len(q.outputs))
	}
	if kind == pg.SubLinkType_EXPR_SUBLINK {
		return b.scalar(q, inner)
	}
	op := tree.Equal
	if len(link.GetOperName()) > 0 {
		op = tree.Op(lastName(link.GetOperName()))
	}
	if negations[op] == "" {
		b.unsupported(string(op)+" with ANY or ALL over a subquery", "use EXISTS")
	}
	// x < ALL (...) is NOT x >= ANY (...).
	isAll := kind == pg.SubLinkType_ALL_SUBLINK
	if isAll {
		op = negations[op]
	}
	if row := link.GetTestexpr().GetRowExpr(); row != nil {
		return b.notIf(isAll, b.rowWithAny(op, b.exprs(s, row.GetArgs()), b.opened(q, inner)))
	}
	selects := b.selects
	x := b.expr(s, link.GetTestexpr())
	if op != tree.Equal {
		return b.notIf(isAll, b.withAny(op, x, b.opened(q, inner)))
	}
	// MariaDB can find a match where there is none, and a layer could not take the subquery along.
	if inner.outerReferences > 0 && (b.selects > selects || needsLayers(x.node)) {
		b.unsupported("a subquery, a window function or a computed function to the left of IN, with a correlated subquery to its right,",
			"use EXISTS")
	}
	return b.notIf(isAll, b.inSubquery(x, q, inner))
}

// opened is q as a SELECT whose outputs can be aggregated, and whose WHERE can be added to.
func (b *binder) opened(q query, inner *scope) query {
	if !q.plain || q.selectsOuter {
		b.requireCorrelation(inner)
		q = b.selectAll(q)
	}
	return q
}

// narrowed is an opened query with one more condition.
func (b *binder) narrowed(q query, condition expr) query {
	if len(q.body) > 1 && q.body[1] != nil {
		condition = b.make(boolean, tree.And, part(q.body[1].Args[0]), condition)
	}
	q.body = []*tree.Node{q.body[0], tree.Part(tree.Where, condition.node)}
	return q
}

func (b *binder) exists(q query, inner *scope) expr {
	switch {
	case q.offset == 0 && q.limit != nil && *q.limit > 0:
		q.limit, q.order = nil, nil
	case q.limited():
		q = b.opened(q, inner)
	}
	return b.hasRows(q)
}

func (b *binder) hasRows(q query) expr { return b.make(boolean, tree.Exists, q.asOperand()) }

// scalar is NULL where the subquery has more than one row. PostgreSQL fails there, but only if its plan reaches it.
func (b *binder) scalar(q query, inner *scope) expr {
	x := b.settle(q.outputs[0].expr, value.Text)
	if !q.single {
		q = b.opened(q, inner)
		only := b.equal(b.make(integer(0, 1), tree.CountRows), b.whole(1))
		x = b.onlyIf(only, b.make(x.typ, tree.AnyValue, b.notConstant(b.settle(q.outputs[0].expr, value.Text))))
	}
	return b.selected(q, x)
}

// selected is a subquery of one row, with x as its output.
func (b *binder) selected(q query, x expr) expr {
	q.outputs = []column{{expr: x}}
	return b.make(x.typ, tree.Scalar, q.asOperand())
}

func (b *binder) inSubquery(x expr, q query, inner *scope) expr {
	// MySQL takes a LIMIT under IN only from a derived table. An interval is unpacked by a Let, which no aggregate may be in.
	if q.limited() || q.outputs[0].kind == value.Interval {
		q = b.opened(q, inner)
	}
	sides := b.comparable("IN", x, b.settle(q.outputs[0].expr, value.Text))
	q.outputs[0].expr = sides[1]
	values := q.asOperand()
	q.outputs[0].expr = b.isNull(sides[1])
	return b.make(boolean, tree.InSubquery, sides[0], values, q.asOperand())
}

// withAny compares x with the least and the greatest of a subquery's values. x stays outside it, since it may be an aggregate.
func (b *binder) withAny(op tree.Op, x expr, q query) expr {
	y := b.expect(q.outputs[0].expr, orderable, string(op)+" with ANY or ALL")
	withExtreme := func(aggregate tree.Op) expr { return b.compare(op, x, b.selected(q, b.make(y.typ, aggregate, y))) }
	var holds expr
	switch op {
	case tree.Less, tree.LessOrEqual:
		holds = withExtreme("max")
	case tree.Greater, tree.GreaterOrEqual:
		holds = withExtreme("min")
	default:
		holds = b.or(withExtreme("min"), withExtreme("max"))
	}
	isOpen := b.or(b.and(b.isNull(b.settle(x, y.kind)), b.hasRows(q)), b.hasRows(b.narrowed(q, b.isNull(y))))
	return b.make(boolean, tree.Ternary, holds, isOpen)
}

func (b *binder) rowWithAny(op tree.Op, row []expr, q query) expr {
	comparison := b.compareRows(op, row, q.exprs())
	if holds := b.list(tree.List, row).node.Contents(); holds.Aggregates || holds.Windows > 0 {
		b.unsupported("comparing a row of aggregates, GROUP BY keys or window functions with a subquery", "compute them in a WITH query first")
	}
	e := b.make(boolean, tree.Ternary, b.hasRows(b.narrowed(q, comparison)), b.hasRows(b.narrowed(q, b.isNull(comparison))))
	e.stray = b.list(tree.List, row).stray
	return e
}

func (q query) asOperand() expr { return part(tree.Part(tree.Subquery, q.build())) }

// asFilter simplifies a condition for a place where NULL counts as false, so that an engine can plan its subqueries as joins.
func asFilter(condition *tree.Node) *tree.Node {
	switch condition.Op {
	case tree.And:
		args := make([]*tree.Node, len(condition.Args))
		for i, arg := range condition.Args {
			args[i] = asFilter(arg)
		}
		return tree.New(tree.And, condition.Type, args...)
	case tree.InSubquery:
		return tree.New(tree.Among, condition.Type, condition.Args[:2]...)
	case tree.Ternary:
		return condition.Args[0]
	default:
		return condition
	}
}
