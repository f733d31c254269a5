package bind

import (
	"regexp"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/builtins"
	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/parse"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// withArray binds an operator with ANY or ALL over an array.
func (b *binder) withArray(s *scope, op string, e *pg.A_Expr) expr.Expr {
	x, elements := b.expr(s, e.GetLexpr()), b.elements(s, e.GetRexpr())
	isAll := e.GetKind() == pg.A_Expr_Kind_AEXPR_OP_ALL
	switch {
	case len(elements) == 0:
		return b.Literal(expr.Boolean, value.Bool(isAll))
	case op == "=" && !isAll, op == "<>" && isAll:
		return b.NotIf(isAll, b.In(x, elements))
	}
	for i, element := range elements {
		elements[i] = builtins.Infix(b.Builder, op, x, element)
	}
	if isAll {
		return b.And(elements...)
	}
	return b.Or(elements...)
}

// elements binds an array that is written out: ARRAY[1, 2], or '{1,2}', perhaps with a cast.
func (b *binder) elements(s *scope, node *pg.Node) []expr.Expr {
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
	if e.Kind != "" {
		b.Unsupported("an array that is not written out", "use ARRAY[...], '{...}' or a subquery")
	}
	if e.Parameter > 0 {
		b.Parameters[e.Parameter-1].IsArray = true
	}
	if e.IsNull() || e.Parameter > 0 {
		return []expr.Expr{e}
	}
	return b.arrayLiteral(e.Constant.Text)
}

var (
	arrayElement = regexp.MustCompile(`(?s)^\s*(?:"((?:[^"\\]|\\.)*)"|((?:[^"\\{},]|\\.)+?))\s*(,|$)`)
	arrayEscape  = regexp.MustCompile(`(?s)\\(.)`)
)

func (b *binder) arrayLiteral(written string) (elements []expr.Expr) {
	rest, opens := strings.CutPrefix(strings.TrimSpace(written), "{")
	rest, closes := strings.CutSuffix(rest, "}")
	for more := strings.TrimSpace(rest) != "" || !opens || !closes; more; {
		match := arrayElement.FindStringSubmatch(rest)
		if match == nil || !opens || !closes {
			b.Refuse(`%s is not a valid array: write it as '{1,2}' or '{"a b",c}'`, value.Quote(written))
		}
		element := expr.Quoted(value.String(arrayEscape.ReplaceAllString(match[1]+match[2], "$1")))
		if strings.EqualFold(match[2], "null") {
			element = expr.Null()
		}
		elements, rest, more = append(elements, element), rest[len(match[0]):], match[3] == ","
	}
	return elements
}

// subscript binds one element of the array that a function returns.
func (b *binder) subscript(s *scope, e *pg.A_Indirection) expr.Expr {
	b.Locate(parse.FirstLocation(e))
	index, call := e.GetIndirection()[0].GetAIndices(), e.GetArg().GetFuncCall()
	if len(e.GetIndirection()) != 1 || index == nil || index.GetIsSlice() || call == nil {
		b.Unsupported("this subscript or field selection", "take one element of array_agg, regexp_match or string_to_array")
	}
	n := b.PositiveInt(b.expr(s, index.GetUidx()), "a subscript")
	name := parse.LastName(call.GetFuncname())
	if f, ok := builtins.LookupArrayMaker(name); ok {
		return f.Element(b.Builder, b.arguments(s, name, f.Signature, call), n)
	}
	return builtins.NthOfArray(b.Builder, b.arrayAggregation(s, e.GetArg(), "a subscript"), n)
}

// arrayFunction binds a function whose first argument is array_agg.
func (b *binder) arrayFunction(s *scope, name string, f builtins.ArrayReader, args []*pg.Node) expr.Expr {
	if len(args) != f.Arity {
		b.Refuse("%s takes %s, not %d", name, plan.Plural(f.Arity, "argument"), len(args))
	}
	return f.Build(b.Builder, b.arrayAggregation(s, args[0], name), func() expr.Expr { return b.expr(s, args[1]) })
}

// arrayAggregation binds a node that must be a call of array_agg.
func (b *binder) arrayAggregation(s *scope, node *pg.Node, use string) builtins.AggregateCall {
	call := node.GetFuncCall()
	if call == nil || parse.LastName(call.GetFuncname()) != "array_agg" || call.GetOver() != nil {
		b.Unsupported(use+" of this kind of array", "apply it straight to array_agg")
	}
	f, _ := builtins.LookupAggregate("array_agg")
	return b.aggregateCall(s, "array_agg", f, call, nil)
}
