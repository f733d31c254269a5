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

// withArray binds an operator with ANY or ALL over an array.
func (b *binder) withArray(s *scope, op string, e *pg.A_Expr) expr.Expr {
	x, isAll := b.expr(s, e.GetLexpr()), e.GetKind() == pg.A_Expr_Kind_AEXPR_OP_ALL
	elements, isWritten := b.elements(s, e.GetRexpr())
	switch {
	case !isWritten:
		return b.withComputedArray(op, isAll, x, b.Expect(b.expr(s, e.GetRexpr()), expr.Arrays, "ANY or ALL"))
	case len(elements) == 0:
		return b.Literal(expr.Boolean, value.Bool(isAll))
	case (op == "=" && !isAll || op == "<>" && isAll) && !x.IsReal():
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

func (b *binder) withComputedArray(op string, isAll bool, x, array expr.Expr) expr.Expr {
	if (op == "=" && !isAll || op == "<>" && isAll) && builtins.CanSeek(b.Builder, array, x) {
		return b.NotIf(isAll, builtins.IsAmong(b.Builder, array, x))
	}
	operands := b.List(tree.List, []expr.Expr{x, array})
	if holds := operands.Node.Contents(); holds.Aggregates || holds.Windows > 0 {
		b.Unsupported(op+" with ANY or ALL, on an aggregate, a GROUP BY key or a window function,", "compute it in a WITH query first")
	}
	unnest, _ := builtins.LookupSetFunction("unnest")
	q := b.rowsOfArray(unnest, array)
	test := b.NotIf(isAll, builtins.Infix(b.Builder, op, x, q.outputs[0].Expr))
	isOpen := b.Or(b.IsNull(array), b.hasRows(b.withCondition(q, b.IsNull(test))))
	e := b.Make(expr.Boolean, tree.Ternary, b.hasRows(b.withCondition(q, test)), isOpen)
	e.Ungrouped = operands.Ungrouped
	return b.NotIf(isAll, e)
}

// elements binds an array if it is written out: ARRAY[1, 2], or '{1,2}', perhaps with a cast. Every engine can work with those.
func (b *binder) elements(s *scope, node *pg.Node) (elements []expr.Expr, isWritten bool) {
	defer b.descend()()
	switch cast := node.GetTypeCast(); {
	case len(cast.GetTypeName().GetArrayBounds()) == 1:
		elements, isWritten = b.elements(s, cast.GetArg())
		for i := range elements {
			elements[i] = b.castTo(s, elements[i], cast.GetTypeName())
		}
		return elements, isWritten
	case node.GetAArrayExpr() != nil:
		elements = b.exprs(s, node.GetAArrayExpr().GetElements())
		if t := b.CommonType("ARRAY", elements); t.Kind == expr.ArrayKind {
			b.Unsupported("an array of several dimensions", "use one")
		}
		return elements, true
	case node.GetAConst() == nil && node.GetParamRef() == nil:
		return nil, false
	}
	e := b.expr(s, node)
	if e.Kind != "" {
		return nil, false
	}
	if e.Parameter > 0 {
		b.Parameters[e.Parameter-1].IsArray = true
	}
	if e.IsNull() || e.Parameter > 0 {
		return []expr.Expr{e}, true
	}
	return b.ElementsWritten(e.Constant.Text), true
}

// castToArray binds a cast to an array as a value.
func (b *binder) castToArray(s *scope, node *pg.Node) expr.Expr {
	cast := node.GetTypeCast()
	t := expr.ArrayOf(b.NamedType(parse.LastName(cast.GetTypeName().GetNames())))
	if cast.GetArg().GetAArrayExpr() == nil {
		if len(cast.GetTypeName().GetTypmods()) > 0 {
			b.Unsupported("a precision on the elements of an array", "leave it out")
		}
		return b.CastTo(b.expr(s, cast.GetArg()), t)
	}
	if elements, _ := b.elements(s, node); len(elements) > 0 {
		return b.Array(elements)
	}
	return b.CastTo(expr.Quoted(value.String("{}")), t)
}

// subscript binds one element of an array, or a member of a jsonb.
func (b *binder) subscript(s *scope, e *pg.A_Indirection) expr.Expr {
	b.Locate(parse.FirstLocation(e))
	var indexes []expr.Expr
	for _, step := range e.GetIndirection() {
		if index := step.GetAIndices(); index == nil || index.GetIsSlice() {
			b.Unsupported("a slice or a field selection", "take one element, or use unnest WITH ORDINALITY")
		}
		indexes = append(indexes, b.expr(s, step.GetAIndices().GetUidx()))
	}
	n, call := indexes[0], e.GetArg().GetFuncCall()
	if call != nil && len(indexes) == 1 && n.Constant != nil && n.Kind.IsInteger() && n.Lo >= 1 {
		name := parse.LastName(call.GetFuncname())
		if f, ok := builtins.LookupArrayMaker(name); ok {
			return f.Element(b.Builder, b.arguments(s, name, f.Signature, call), int(n.Lo))
		} else if isArrayAggregation(e.GetArg()) && !call.GetAggDistinct() {
			return builtins.NthOfArray(b.Builder, b.arrayAggregation(s, e.GetArg()), int(n.Lo))
		}
	}
	x := b.expr(s, e.GetArg())
	for _, index := range indexes {
		if x.Kind == expr.JSONBKind {
			x = b.JSONPart(tree.JSONStep, x, b.Cast(index, value.Text))
		} else {
			x = builtins.Subscript(b.Builder, b.Expect(x, expr.Arrays, "a subscript"), index)
		}
	}
	return x
}

// arrayOfSubquery binds ARRAY(SELECT ...).
func (b *binder) arrayOfSubquery(q query, inner *scope) expr.Expr {
	b.requireCorrelation(inner)
	s := &scope{rows: q.rows}
	table := b.orderedTable(s, q)
	f, _ := builtins.LookupAggregate("array_agg")
	array := f.Build(b.Builder, builtins.AggregateCall{Select: callingSelect{b, s}, Args: []expr.Expr{table.columns[0].Expr}})
	all := query{body: []*tree.Node{tree.Part(tree.From, table.node)}}
	return b.selected(all, b.Coalesce(array, expr.Quoted(value.String("{}"))))
}

// arrayFunction binds a function whose first argument is array_agg.
func (b *binder) arrayFunction(s *scope, name string, f builtins.ArrayReader, args []*pg.Node) expr.Expr {
	if len(args) != f.Arity {
		b.Refuse("%s takes %s, not %d", name, plan.Plural(f.Arity, "argument"), len(args))
	}
	return f.Build(b.Builder, b.arrayAggregation(s, args[0]), func() expr.Expr { return b.expr(s, args[1]) })
}

func isArrayAggregation(node *pg.Node) bool {
	call := node.GetFuncCall()
	return call != nil && parse.LastName(call.GetFuncname()) == "array_agg" && call.GetOver() == nil
}

// arrayAggregation binds a node for which isArrayAggregation holds.
func (b *binder) arrayAggregation(s *scope, node *pg.Node) builtins.AggregateCall {
	f, _ := builtins.LookupAggregate("array_agg")
	return b.aggregateCall(s, "array_agg", f, node.GetFuncCall(), nil)
}
