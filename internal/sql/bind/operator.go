package bind

import (
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/builtins"
	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/parse"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

func (b *binder) operator(s *scope, e *pg.A_Expr) expr.Expr {
	op := parse.LastName(e.GetName())
	if e.GetLexpr() == nil {
		return builtins.Prefix(b.Builder, op, b.expr(s, e.GetRexpr()))
	}
	if e.GetLexpr().GetRowExpr() != nil {
		return b.rowOperator(s, tree.Op(op), e)
	}
	switch kind := e.GetKind(); kind {
	case pg.A_Expr_Kind_AEXPR_OP:
		return builtins.Infix(b.Builder, op, b.expr(s, e.GetLexpr()), b.expr(s, e.GetRexpr()))
	case pg.A_Expr_Kind_AEXPR_DISTINCT, pg.A_Expr_Kind_AEXPR_NOT_DISTINCT:
		return b.NotIf(kind == pg.A_Expr_Kind_AEXPR_DISTINCT, b.Compare(tree.Same, b.expr(s, e.GetLexpr()), b.expr(s, e.GetRexpr())))
	case pg.A_Expr_Kind_AEXPR_NULLIF:
		return builtins.NullIf(b.Builder, b.expr(s, e.GetLexpr()), b.expr(s, e.GetRexpr()))
	case pg.A_Expr_Kind_AEXPR_IN:
		return b.NotIf(op == "<>", b.In(b.expr(s, e.GetLexpr()), b.exprs(s, e.GetRexpr().GetList().GetItems())))
	case pg.A_Expr_Kind_AEXPR_LIKE, pg.A_Expr_Kind_AEXPR_ILIKE:
		pattern, escape := b.withEscape(s, e.GetRexpr(), "like_escape")
		return builtins.Like(b.Builder, op, b.expr(s, e.GetLexpr()), pattern, escape)
	case pg.A_Expr_Kind_AEXPR_SIMILAR:
		pattern, escape := b.withEscape(s, e.GetRexpr(), "similar_to_escape")
		return b.NotIf(op == "!~", builtins.Similar(b.Builder, b.expr(s, e.GetLexpr()), pattern, escape))
	case pg.A_Expr_Kind_AEXPR_OP_ANY, pg.A_Expr_Kind_AEXPR_OP_ALL:
		return b.withArray(s, op, e)
	default: // the parser names each BETWEEN as it is written
		x, ends := b.expr(s, e.GetLexpr()), b.exprs(s, e.GetRexpr().GetList().GetItems())
		within := b.IsBetween(x, ends[0], ends[1])
		if strings.HasSuffix(op, "SYMMETRIC") {
			within = b.Or(within, b.IsBetween(x, ends[1], ends[0]))
		}
		return b.NotIf(strings.HasPrefix(op, "NOT"), within)
	}
}

func (b *binder) logic(s *scope, e *pg.BoolExpr) expr.Expr {
	args := b.exprs(s, e.GetArgs())
	switch e.GetBoolop() {
	case pg.BoolExprType_AND_EXPR:
		return b.And(args...)
	case pg.BoolExprType_OR_EXPR:
		return b.Or(args...)
	default:
		return b.Not(args[0])
	}
}

func (b *binder) nullTest(s *scope, e *pg.NullTest) expr.Expr {
	nodes := []*pg.Node{e.GetArg()}
	if row := e.GetArg().GetRowExpr(); len(row.GetArgs()) > 0 { // a row passes if each of its columns does
		nodes = row.GetArgs()
	}
	tests := b.exprs(s, nodes)
	for i, x := range tests {
		tests[i] = b.NotIf(e.GetNulltesttype() == pg.NullTestType_IS_NOT_NULL, b.IsNull(b.Infer(x, value.Text)))
	}
	if len(tests) == 1 {
		return tests[0]
	}
	return b.And(tests...)
}

func (b *binder) booleanTest(s *scope, e *pg.BooleanTest) expr.Expr {
	// The parser names each test as its Op is spelt.
	test := strings.NewReplacer("_", " ", "UNKNOWN", "NULL").Replace(e.GetBooltesttype().String())
	return b.Make(expr.Boolean, tree.Op(test), b.Expect(b.expr(s, e.GetArg()), expr.Booleans, test))
}

// withEscape takes the pattern and the escape character out of the call in which the parser puts ESCAPE.
func (b *binder) withEscape(s *scope, node *pg.Node, function string) (pattern expr.Expr, escape string) {
	call := node.GetFuncCall()
	if call == nil || parse.LastName(call.GetFuncname()) != function || len(call.GetArgs()) == 0 {
		return b.expr(s, node), `\`
	}
	args := append(b.exprs(s, call.GetArgs()), b.Text(`\`))
	escape = b.ConstantText(args[1], "the escape")
	if len([]rune(escape)) > 1 {
		b.Refuse("the escape must be one character")
	}
	return args[0], escape
}

// rowOperator binds an operator whose left side is a row, such as (a, b).
func (b *binder) rowOperator(s *scope, op tree.Op, e *pg.A_Expr) expr.Expr {
	left := b.exprs(s, e.GetLexpr().GetRowExpr().GetArgs())
	with := func(op tree.Op, other *pg.Node) expr.Expr {
		return builtins.CompareRows(b.Builder, op, left, b.row(s, other))
	}
	switch kind, right := e.GetKind(), e.GetRexpr(); {
	case kind == pg.A_Expr_Kind_AEXPR_OP && negations[op] != "":
		return with(op, right)
	case kind == pg.A_Expr_Kind_AEXPR_DISTINCT, kind == pg.A_Expr_Kind_AEXPR_NOT_DISTINCT:
		return b.NotIf(kind == pg.A_Expr_Kind_AEXPR_DISTINCT, with(tree.Same, right))
	case kind == pg.A_Expr_Kind_AEXPR_IN:
		var matches []expr.Expr
		for _, item := range right.GetList().GetItems() {
			matches = append(matches, with(tree.Equal, item))
		}
		return b.NotIf(op == tree.NotEqual, b.Or(matches...))
	case kind == pg.A_Expr_Kind_AEXPR_BETWEEN, kind == pg.A_Expr_Kind_AEXPR_NOT_BETWEEN:
		ends := right.GetList().GetItems()
		return b.NotIf(kind == pg.A_Expr_Kind_AEXPR_NOT_BETWEEN, b.And(with(tree.GreaterOrEqual, ends[0]), with(tree.LessOrEqual, ends[1])))
	default:
		b.Unsupported(string(op)+" on a row", "compare each column")
		return expr.Expr{}
	}
}

// row binds the other side of a comparison of rows.
func (b *binder) row(s *scope, node *pg.Node) []expr.Expr {
	if link := node.GetSubLink(); link.GetSubLinkType() == pg.SubLinkType_EXPR_SUBLINK {
		inner := &scope{parent: s}
		q := b.selectStmt(inner, link.GetSubselect().GetSelectStmt())
		cells := make([]expr.Expr, len(q.outputs))
		for i := range cells {
			one := q
			one.outputs = q.outputs[i : i+1]
			if q.distinct || !q.single {
				one = b.asPlain(q, inner)
				one.outputs = one.outputs[i : i+1]
			}
			cells[i] = b.scalar(one, inner)
		}
		return cells
	}
	if node.GetRowExpr() == nil {
		b.Refuse("a row can only be compared with another row")
	}
	return b.exprs(s, node.GetRowExpr().GetArgs())
}
