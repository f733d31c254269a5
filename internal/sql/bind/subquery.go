package bind

import (
	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/builtins"
	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/parse"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// negations has, for each comparison, the one that is true where it is false.
var negations = map[tree.Op]tree.Op{
	tree.Equal: tree.NotEqual, tree.Less: tree.GreaterOrEqual, tree.Greater: tree.LessOrEqual,
	tree.NotEqual: tree.Equal, tree.GreaterOrEqual: tree.Less, tree.LessOrEqual: tree.Greater,
}

func (b *binder) subquery(s *scope, link *pg.SubLink) expr.Expr {
	inner, kind := &scope{parent: s}, link.GetSubLinkType()
	statement := link.GetSubselect().GetSelectStmt()
	if kind == pg.SubLinkType_EXISTS_SUBLINK && len(statement.GetTargetList()) == 0 && len(statement.GetFromClause()) > 0 {
		statement.TargetList = []*pg.Node{pg.MakeResTargetNodeWithVal(pg.MakeAConstIntNode(1, 0), 0)} // only PostgreSQL can select nothing
	}
	q := b.selectStmt(inner, statement)
	if kind == pg.SubLinkType_EXISTS_SUBLINK {
		return b.exists(q, inner)
	}
	if width := max(1, len(link.GetTestexpr().GetRowExpr().GetArgs())); len(q.outputs) != width {
		b.Refuse("this subquery must return %s, not %d", plan.Plural(width, "column"), len(q.outputs))
	}
	if kind == pg.SubLinkType_EXPR_SUBLINK {
		return b.scalar(q, inner)
	}
	if kind == pg.SubLinkType_ARRAY_SUBLINK {
		return b.arrayOfSubquery(q, inner)
	}
	op := tree.Equal
	if len(link.GetOperName()) > 0 {
		op = tree.Op(parse.LastName(link.GetOperName()))
	}
	if negations[op] == "" {
		b.Unsupported(string(op)+" with ANY or ALL over a subquery", "use EXISTS")
	}
	// x < ALL (...) is NOT x >= ANY (...).
	isAll := kind == pg.SubLinkType_ALL_SUBLINK
	if isAll {
		op = negations[op]
	}
	if row := link.GetTestexpr().GetRowExpr(); row != nil {
		return b.NotIf(isAll, b.rowWithAny(op, b.exprs(s, row.GetArgs()), b.asPlain(q, inner)))
	}
	selects := b.selects
	x := b.expr(s, link.GetTestexpr())
	if op != tree.Equal {
		return b.NotIf(isAll, b.withAny(op, x, b.asPlain(q, inner)))
	}
	// In this case MariaDB can find a match where there is none. Nor can a correlated subquery be moved into a layer.
	if inner.outerReferences > 0 && (b.selects > selects || needsLayers(x.Node)) {
		b.Unsupported("a subquery, a window function or a computed function to the left of IN, with a correlated subquery to its right,",
			"use EXISTS")
	}
	return b.NotIf(isAll, b.inSubquery(x, q, inner))
}

// unmerged keeps MySQL from merging EXISTS or IN into an outer join, where it then drops the condition.
func (b *binder) unmerged(s *scope, e expr.Expr) expr.Expr {
	if !s.inOuterJoin || e.Kind != value.Boolean {
		return e
	}
	return b.Make(expr.Boolean, "coalesce", e, b.Literal(expr.Boolean, value.Value{}))
}

// asPlain returns q as a SELECT whose outputs can be aggregated, and whose WHERE can be added to.
func (b *binder) asPlain(q query, inner *scope) query {
	if !q.plain || q.selectsOuter {
		b.requireCorrelation(inner)
		q = b.selectAll(q)
	}
	return q
}

// withCondition adds a condition to the WHERE of a query that asPlain returned.
func (b *binder) withCondition(q query, condition expr.Expr) query {
	if len(q.body) > 1 && q.body[1] != nil {
		condition = b.Make(expr.Boolean, tree.And, expr.Part(q.body[1].Args[0]), condition)
	}
	q.body = []*tree.Node{q.body[0], tree.Part(tree.Where, condition.Node)}
	return q
}

func (b *binder) exists(q query, inner *scope) expr.Expr {
	switch {
	case q.offset == 0 && q.limit != nil && *q.limit > 0:
		q.limit, q.order = nil, nil
	case q.limited():
		q = b.asPlain(q, inner)
	}
	return b.hasRows(q)
}

func (b *binder) hasRows(q query) expr.Expr { return b.Make(expr.Boolean, tree.Exists, b.asOperand(q)) }

// scalar binds a subquery as a value.
func (b *binder) scalar(q query, inner *scope) expr.Expr {
	x := b.Infer(q.outputs[0].Expr, value.Text)
	if !q.single {
		q = b.asPlain(q, inner)
		atMostOne := b.Less(b.Make(expr.Integer(0, q.rows), tree.CountRows), b.Int(2))
		hasFixedScale := x.FixedScale
		x = b.Requiring(atMostOne, b.Make(x.Type, tree.AnyValue, b.NotConstant(b.Infer(q.outputs[0].Expr, value.Text))),
			expr.Fault(plan.TooManyRows, "more than one row returned by a subquery used as an expression"))
		x.FixedScale = hasFixedScale
	}
	return b.selected(q, x)
}

// selected is a subquery of one row, with x as its output.
func (b *binder) selected(q query, x expr.Expr) expr.Expr {
	q.outputs = []column{{Expr: x}}
	e := b.Make(x.AsOutput(), tree.Scalar, b.asOperand(q))
	e.FixedScale = x.FixedScale
	return e
}

func (b *binder) inSubquery(x expr.Expr, q query, inner *scope) expr.Expr {
	// MySQL takes a LIMIT under IN only from a derived table. A key may need a Let, which cannot hold an aggregate.
	if q.limited() || q.outputs[0].Kind == value.Interval || q.outputs[0].Kind == expr.CitextKind {
		q = b.asPlain(q, inner)
	}
	sides := b.Comparable(tree.Equal, x, b.Infer(q.outputs[0].Expr, value.Text))
	q.outputs[0].Expr = sides[1]
	values := b.asOperand(q)
	q.outputs[0].Expr = b.IsNull(sides[1])
	return b.Make(expr.Boolean, tree.InSubquery, sides[0], values, b.asOperand(q))
}

// withAny compares x with the least and the greatest of a subquery's values. x stays outside it, since it may be an aggregate.
func (b *binder) withAny(op tree.Op, x expr.Expr, q query) expr.Expr {
	keys := b.Comparable(op, x, q.outputs[0].Expr)
	x, y := keys[0], b.Expect(keys[1], expr.Orderable, string(op)+" with ANY or ALL")
	withExtreme := func(aggregate tree.Op) expr.Expr {
		return b.Compare(op, x, b.selected(q, b.Make(y.Type, aggregate, y)))
	}
	var holds expr.Expr
	switch op {
	case tree.Less, tree.LessOrEqual:
		holds = withExtreme("max")
	case tree.Greater, tree.GreaterOrEqual:
		holds = withExtreme("min")
	default:
		holds = b.Or(withExtreme("min"), withExtreme("max"))
	}
	isOpen := b.Or(b.And(b.IsNull(x), b.hasRows(q)), b.hasRows(b.withCondition(q, b.IsNull(y))))
	return b.Make(expr.Boolean, tree.Ternary, holds, isOpen)
}

func (b *binder) rowWithAny(op tree.Op, row []expr.Expr, q query) expr.Expr {
	comparison := builtins.CompareRows(b.Builder, op, row, q.exprs())
	if holds := b.List(tree.List, row).Node.Contents(); holds.Aggregates || holds.Windows > 0 {
		b.Unsupported("comparing a row of aggregates, GROUP BY keys or window functions with a subquery", "compute them in a WITH query first")
	}
	e := b.Make(expr.Boolean, tree.Ternary, b.hasRows(b.withCondition(q, comparison)), b.hasRows(b.withCondition(q, b.IsNull(comparison))))
	e.Ungrouped = b.List(tree.List, row).Ungrouped
	return e
}

func (b *binder) asOperand(q query) expr.Expr { return expr.Part(tree.Part(tree.Subquery, b.build(q))) }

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
