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
	switch e.GetKind() {
	case pg.A_Expr_Kind_AEXPR_OP:
		if e.GetLexpr() == nil {
			return b.prefix(op, b.expr(s, e.GetRexpr()))
		}
		return b.infix(op, b.expr(s, e.GetLexpr()), b.expr(s, e.GetRexpr()))
	case pg.A_Expr_Kind_AEXPR_DISTINCT:
		return b.not(b.same(b.expr(s, e.GetLexpr()), b.expr(s, e.GetRexpr())))
	case pg.A_Expr_Kind_AEXPR_NOT_DISTINCT:
		return b.same(b.expr(s, e.GetLexpr()), b.expr(s, e.GetRexpr()))
	case pg.A_Expr_Kind_AEXPR_NULLIF:
		return b.nullIf(b.expr(s, e.GetLexpr()), b.expr(s, e.GetRexpr()))
	case pg.A_Expr_Kind_AEXPR_IN:
		return b.notIf(op == "<>", b.in(b.expr(s, e.GetLexpr()), b.exprs(s, e.GetRexpr().GetList().GetItems())))
	case pg.A_Expr_Kind_AEXPR_BETWEEN, pg.A_Expr_Kind_AEXPR_NOT_BETWEEN:
		x, ends := b.expr(s, e.GetLexpr()), b.exprs(s, e.GetRexpr().GetList().GetItems())
		within := b.connect(tree.And, []expr{b.compare(tree.GreaterOrEqual, x, ends[0]), b.compare(tree.LessOrEqual, x, ends[1])})
		return b.notIf(e.GetKind() == pg.A_Expr_Kind_AEXPR_NOT_BETWEEN, within)
	case pg.A_Expr_Kind_AEXPR_LIKE, pg.A_Expr_Kind_AEXPR_ILIKE:
		return b.notIf(strings.HasPrefix(op, "!"), b.like(s, e))
	case pg.A_Expr_Kind_AEXPR_OP_ANY, pg.A_Expr_Kind_AEXPR_OP_ALL:
		b.unsupported("ANY or ALL over an array", "use IN")
	case pg.A_Expr_Kind_AEXPR_SIMILAR:
		b.unsupported("SIMILAR TO", "use LIKE")
	default:
		b.unsupported(op, "")
	}
	return expr{}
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
	if (op == "+" || op == "-") && (x.kind.IsTime() || y.kind.IsTime() || x.interval != nil || y.interval != nil) {
		return b.shiftTime(op, x, y)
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
		return b.power(b.expect(x, numbers, op), y)
	case "||":
		return b.concatenate(x, y)
	case "~", "~*", "!~", "!~*":
		b.unsupported("a regular expression", "use LIKE")
	}
	b.unsupported("the operator "+op, "")
	return expr{}
}

func (b *binder) comparable(use string, args ...expr) []expr {
	for _, arg := range args {
		b.requireExactlyKnown(arg, "a comparison")
	}
	_, args = b.unify(use, args...)
	return args
}

func (b *binder) compare(op tree.Op, x, y expr) expr {
	return b.make(boolean, op, b.comparable(string(op), x, y)...)
}

func (b *binder) same(x, y expr) expr {
	return b.make(boolean, tree.Same, b.comparable("IS DISTINCT FROM", x, y)...)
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
	x := b.settle(b.expr(s, e.GetArg()), value.Text)
	return b.notIf(e.GetNulltesttype() == pg.NullTestType_IS_NOT_NULL, b.make(boolean, tree.IsNull, x))
}

func (b *binder) booleanTest(s *scope, e *pg.BooleanTest) expr {
	// The parser names each test as its Op is spelt.
	test := strings.NewReplacer("_", " ", "UNKNOWN", "NULL").Replace(e.GetBooltesttype().String())
	return b.make(boolean, tree.Op(test), b.expect(b.expr(s, e.GetArg()), booleans, test))
}

func (b *binder) like(s *scope, e *pg.A_Expr) expr {
	x, pattern, escape := b.expect(b.expr(s, e.GetLexpr()), texts, "LIKE"), e.GetRexpr(), `\`
	if call := pattern.GetFuncCall(); call != nil && lastName(call.GetFuncname()) == "like_escape" && len(call.GetArgs()) == 2 {
		pattern = call.GetArgs()[0]
		escape = b.oneCharacter(b.settle(b.expr(s, call.GetArgs()[1]), value.Text), "the escape").constant.Text
	}
	written := b.constantText(b.expr(s, pattern), "a LIKE pattern (for a computed one, use strpos or starts_with)")

	// Engines differ on backslashes and on what may be escaped, so the pattern is written anew with !.
	var rewritten strings.Builder
	escaped := false
	for _, r := range written {
		if !escaped && string(r) == escape {
			escaped = true
			continue
		}
		if r == '!' || escaped && (r == '%' || r == '_') {
			rewritten.WriteByte('!')
		}
		rewritten.WriteRune(r)
		escaped = false
	}
	if escaped {
		b.refuse("a LIKE pattern must not end with its escape character")
	}
	matcher := b.string(rewritten.String())
	if e.GetKind() == pg.A_Expr_Kind_AEXPR_ILIKE {
		x, matcher = b.lower(x), b.lower(matcher)
	}
	return b.make(boolean, tree.Like, x, matcher)
}
