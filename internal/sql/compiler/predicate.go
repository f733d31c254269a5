package compiler

import (
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

func (b *binder) operator(s *scope, e *pg.A_Expr) expr {
	op := lastName(e.GetName())
	if e.GetLexpr() == nil {
		return b.prefix(op, b.expr(s, e.GetRexpr()))
	}
	if e.GetLexpr().GetRowExpr() != nil {
		return b.rowOperator(s, tree.Op(op), e)
	}
	switch kind := e.GetKind(); kind {
	case pg.A_Expr_Kind_AEXPR_OP:
		return b.infix(op, b.expr(s, e.GetLexpr()), b.expr(s, e.GetRexpr()))
	case pg.A_Expr_Kind_AEXPR_DISTINCT, pg.A_Expr_Kind_AEXPR_NOT_DISTINCT:
		return b.notIf(kind == pg.A_Expr_Kind_AEXPR_DISTINCT, b.compare(tree.Same, b.expr(s, e.GetLexpr()), b.expr(s, e.GetRexpr())))
	case pg.A_Expr_Kind_AEXPR_NULLIF:
		return b.nullIf(b.expr(s, e.GetLexpr()), b.expr(s, e.GetRexpr()))
	case pg.A_Expr_Kind_AEXPR_IN:
		return b.notIf(op == "<>", b.in(b.expr(s, e.GetLexpr()), b.exprs(s, e.GetRexpr().GetList().GetItems())))
	case pg.A_Expr_Kind_AEXPR_LIKE, pg.A_Expr_Kind_AEXPR_ILIKE:
		pattern, escape := b.withEscape(s, e.GetRexpr(), "like_escape")
		return b.like(op, b.expr(s, e.GetLexpr()), pattern, escape)
	case pg.A_Expr_Kind_AEXPR_SIMILAR:
		pattern, escape := b.withEscape(s, e.GetRexpr(), "similar_to_escape")
		return b.notIf(op == "!~", b.similar(b.expr(s, e.GetLexpr()), pattern, escape))
	case pg.A_Expr_Kind_AEXPR_OP_ANY, pg.A_Expr_Kind_AEXPR_OP_ALL:
		return b.withArray(s, op, e)
	default: // the parser names each BETWEEN as it is written
		x, ends := b.expr(s, e.GetLexpr()), b.exprs(s, e.GetRexpr().GetList().GetItems())
		within := b.isBetween(x, ends[0], ends[1])
		if strings.HasSuffix(op, "SYMMETRIC") {
			within = b.or(within, b.isBetween(x, ends[1], ends[0]))
		}
		return b.notIf(strings.HasPrefix(op, "NOT"), within)
	}
}

func (b *binder) prefix(op string, x expr) expr {
	switch op {
	case "-":
		return b.negate(x)
	case "+":
		return b.expect(x, numbers, op)
	}
	b.unsupported("the operator "+op, "")
	return expr{}
}

func (b *binder) infix(op string, x, y expr) expr {
	switch {
	case (op == "+" || op == "-") && (isTemporal(x) || isTemporal(y)):
		return b.temporalSum(op, x, y)
	case op == "*" && x.kind == value.Interval:
		return b.multipliedInterval(x, b.expect(y, numbers, op))
	case op == "*" && y.kind == value.Interval:
		return b.multipliedInterval(y, b.expect(x, numbers, op))
	case op == "/" && x.kind == value.Interval:
		return b.intervalOf(b.scaled(b.partsOf(x), (*binder).divide, b.expect(y, numbers, op)))
	}
	switch op {
	case "=", "<>", "<", "<=", ">", ">=":
		return b.compare(tree.Op(op), x, y)
	case "+":
		return b.add(x, y)
	case "-":
		return b.subtract(x, y)
	case "*":
		return b.multiply(x, y)
	case "/":
		return b.divide(x, y)
	case "%":
		return b.modulo(x, y)
	case "^":
		return b.power(x, y)
	case "||":
		return b.concatenate(x, y)
	case "~", "~*", "!~", "!~*":
		return b.matchOperator(op, x, y)
	case "~~", "~~*", "!~~", "!~~*":
		return b.like(op, x, y, `\`)
	}
	b.unsupported("the operator "+op, "")
	return expr{}
}

func (b *binder) comparable(use string, args ...expr) []expr {
	for _, arg := range args {
		b.requireExactlyKnown(arg)
	}
	kind := b.commonKind(use, args)
	args = slices.Clone(args)
	for i, arg := range args {
		switch {
		case kind == value.Interval:
			args[i] = b.spanOf(b.settle(arg, kind))
		case kind.IsTime() && arg.kind != kind && arg.kind != "" && arg.constant == nil:
			args[i] = b.make(typ{kind: kind, bounds: arg.bounds}, tree.Promote, arg)
		}
	}
	_, args = b.unify(use, args...)
	return args
}

func (b *binder) compare(op tree.Op, x, y expr) expr {
	return b.make(boolean, op, b.comparable(string(op), x, y)...)
}

func (b *binder) in(x expr, items []expr) expr {
	args := b.comparable("IN", append([]expr{x}, items...)...)
	if len(items) > 1 && !slices.ContainsFunc(args[1:], func(e expr) bool { return e.constant == nil }) {
		return b.make(boolean, tree.In, args[0], b.list(tree.List, args[1:]))
	}
	// MariaDB and DuckDB both go wrong on lists with subqueries, so IN is kept for lists of constants.
	equalities := make([]expr, len(items))
	for i, item := range args[1:] {
		equalities[i] = b.compare(tree.Equal, args[0], item)
	}
	return b.connect(tree.Or, equalities)
}

func (b *binder) not(x expr) expr {
	x = b.expect(x, booleans, "NOT")
	if x.constant != nil && !x.isNull() { // MariaDB would fold it into a column's position
		return b.literal(boolean, value.Bool(*x.constant == value.Bool(false)))
	}
	return b.make(boolean, tree.Not, x)
}

func (b *binder) notIf(negated bool, x expr) expr {
	if negated {
		return b.not(x)
	}
	return x
}

func (b *binder) connect(op tree.Op, args []expr) expr {
	for i := range args {
		args[i] = b.expect(args[i], booleans, string(op))
	}
	return b.make(boolean, op, args...)
}

func (b *binder) logic(s *scope, e *pg.BoolExpr) expr {
	args := b.exprs(s, e.GetArgs())
	switch e.GetBoolop() {
	case pg.BoolExprType_AND_EXPR:
		return b.connect(tree.And, args)
	case pg.BoolExprType_OR_EXPR:
		return b.connect(tree.Or, args)
	default:
		return b.not(args[0])
	}
}

func (b *binder) nullTest(s *scope, e *pg.NullTest) expr {
	nodes := []*pg.Node{e.GetArg()}
	if row := e.GetArg().GetRowExpr(); len(row.GetArgs()) > 0 { // a row passes if each of its columns does
		nodes = row.GetArgs()
	}
	tests := b.exprs(s, nodes)
	for i, x := range tests {
		tests[i] = b.notIf(e.GetNulltesttype() == pg.NullTestType_IS_NOT_NULL, b.isNull(b.settle(x, value.Text)))
	}
	if len(tests) == 1 {
		return tests[0]
	}
	return b.and(tests...)
}

func (b *binder) booleanTest(s *scope, e *pg.BooleanTest) expr {
	// The parser names each test as its Op is spelt.
	test := strings.NewReplacer("_", " ", "UNKNOWN", "NULL").Replace(e.GetBooltesttype().String())
	return b.make(boolean, tree.Op(test), b.expect(b.expr(s, e.GetArg()), booleans, test))
}
