package compiler

import (
	"regexp"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// rowOperator binds an operator whose left side is a row, such as (a, b).
func (b *binder) rowOperator(s *scope, op tree.Op, e *pg.A_Expr) expr {
	left := b.exprs(s, e.GetLexpr().GetRowExpr().GetArgs())
	with := func(op tree.Op, other *pg.Node) expr { return b.compareRows(op, left, b.row(s, other)) }
	switch kind, right := e.GetKind(), e.GetRexpr(); {
	case kind == pg.A_Expr_Kind_AEXPR_OP && negations[op] != "":
		return with(op, right)
	case kind == pg.A_Expr_Kind_AEXPR_DISTINCT, kind == pg.A_Expr_Kind_AEXPR_NOT_DISTINCT:
		return b.notIf(kind == pg.A_Expr_Kind_AEXPR_DISTINCT, with(tree.Same, right))
	case kind == pg.A_Expr_Kind_AEXPR_IN:
		var matches []expr
		for _, item := range right.GetList().GetItems() {
			matches = append(matches, with(tree.Equal, item))
		}
		return b.notIf(op == tree.NotEqual, b.or(matches...))
	case kind == pg.A_Expr_Kind_AEXPR_BETWEEN, kind == pg.A_Expr_Kind_AEXPR_NOT_BETWEEN:
		ends := right.GetList().GetItems()
		return b.notIf(kind == pg.A_Expr_Kind_AEXPR_NOT_BETWEEN, b.and(with(tree.GreaterOrEqual, ends[0]), with(tree.LessOrEqual, ends[1])))
	default:
		b.unsupported(string(op)+" on a row", "compare each column")
		return expr{}
	}
}

// row binds the other side of a comparison of rows.
func (b *binder) row(s *scope, node *pg.Node) []expr {
	if link := node.GetSubLink(); link.GetSubLinkType() == pg.SubLinkType_EXPR_SUBLINK {
		inner := &scope{parent: s}
		q := b.selection(inner, link.GetSubselect().GetSelectStmt())
		cells := make([]expr, len(q.outputs))
		for i := range cells {
			one := q
			one.outputs = q.outputs[i : i+1]
			if q.distinct || !q.single {
				one = b.opened(q, inner)
				one.outputs = one.outputs[i : i+1]
			}
			cells[i] = b.scalar(one, inner)
		}
		return cells
	}
	if node.GetRowExpr() == nil {
		b.refuse("a row can only be compared with another row")
	}
	return b.exprs(s, node.GetRowExpr().GetArgs())
}

func (b *binder) compareRows(op tree.Op, left, right []expr) expr {
	if len(left) != len(right) || len(left) == 0 {
		b.refuse("rows that are compared must have as many columns as each other")
	}
	if op == tree.NotEqual {
		return b.not(b.compareRows(tree.Equal, left, right))
	}
	if len(left) == 1 {
		return b.compare(op, left[0], right[0])
	}
	rest := b.compareRows(op, left[1:], right[1:])
	if op == tree.Equal || op == tree.Same {
		return b.and(b.compare(op, left[0], right[0]), rest)
	}
	// The first pair that is not known to be equal decides.
	return b.choose(b.equal(left[0], right[0]), rest, b.compare(op, left[0], right[0]))
}

// withArray binds an operator with ANY or ALL over an array.
func (b *binder) withArray(s *scope, op string, e *pg.A_Expr) expr {
	x, elements := b.expr(s, e.GetLexpr()), b.elements(s, e.GetRexpr())
	isAll := e.GetKind() == pg.A_Expr_Kind_AEXPR_OP_ALL
	switch {
	case len(elements) == 0:
		return b.literal(boolean, value.Bool(isAll))
	case op == "=" && !isAll, op == "<>" && isAll:
		return b.notIf(isAll, b.in(x, elements))
	}
	for i, element := range elements {
		elements[i] = b.infix(op, x, element)
	}
	if isAll {
		return b.and(elements...)
	}
	return b.or(elements...)
}

// elements binds an array that is written out: ARRAY[1, 2], or '{1,2}', perhaps with a cast.
func (b *binder) elements(s *scope, node *pg.Node) []expr {
	defer b.descend()()
	if cast := node.GetTypeCast(); len(cast.GetTypeName().GetArrayBounds()) == 1 {
		elements := b.elements(s, cast.GetArg())
		for i := range elements {
			elements[i] = b.castTo(s, elements[i], cast.GetTypeName())
		}
		return elements
	}
	if array := node.GetAArrayExpr(); array != nil {
		return b.exprs(s, array.GetElements())
	}
	e := b.expr(s, node)
	if e.kind != "" {
		b.unsupported("an array that is not written out", "use ARRAY[...], '{...}' or a subquery")
	}
	if e.standsFor > 0 {
		b.parameters[e.standsFor-1].IsArray = true
	}
	if e.isNull() || e.standsFor > 0 {
		return []expr{e}
	}
	return b.arrayLiteral(e.constant.Text)
}

var (
	arrayElement = regexp.MustCompile(`(?s)^\s*(?:"((?:[^"\\]|\\.)*)"|((?:[^"\\{},]|\\.)+?))\s*(,|$)`)
	arrayEscape  = regexp.MustCompile(`(?s)\\(.)`)
)

func (b *binder) arrayLiteral(written string) (elements []expr) {
	rest, opens := strings.CutPrefix(strings.TrimSpace(written), "{")
	rest, closes := strings.CutSuffix(rest, "}")
	for more := strings.TrimSpace(rest) != "" || !opens || !closes; more; {
		match := arrayElement.FindStringSubmatch(rest)
		if match == nil || !opens || !closes {
			b.refuse(`%s is not a valid array: write it as '{1,2}' or '{"a b",c}'`, value.Quote(written))
		}
		element := untyped(value.String(arrayEscape.ReplaceAllString(match[1]+match[2], "$1")))
		if strings.EqualFold(match[2], "null") {
			element = untypedNull()
		}
		elements, rest, more = append(elements, element), rest[len(match[0]):], match[3] == ","
	}
	return elements
}
