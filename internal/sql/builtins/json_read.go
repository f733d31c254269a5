package builtins

import (
	"maps"

	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/jsonval"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

var (
	jsons  = expr.Class{Name: "json", Kinds: []value.Kind{expr.JSONKind}}
	jsonbs = expr.Class{Name: "jsonb", Kinds: []value.Kind{expr.JSONBKind}}

	jsonFunctions = func() map[string]Function {
		all := jsonFunctionsOf(jsons, expr.JSON)
		maps.Copy(all, jsonFunctionsOf(jsonbs, expr.JSONB))
		all["row_to_json"], all["array_to_json"] = unary(jsons, asJSON), all["to_json"]
		return all
	}()
)

func jsonFunctionsOf(c expr.Class, t expr.Type) map[string]Function {
	path := takes(c, expr.Texts).repeatingLast()
	return map[string]Function{
		c.Name + "_typeof":       unary(c, (*expr.Builder).JSONKind),
		c.Name + "_array_length": unary(c, func(b *expr.Builder, j expr.Expr) expr.Expr { return cardinality(b, arrayElements(b, j)) }),
		c.Name + "_extract_path": {path, func(b *expr.Builder, args []expr.Expr) expr.Expr { return follow(b, args[0], args[1:]) }},
		c.Name + "_extract_path_text": {path, func(b *expr.Builder, args []expr.Expr) expr.Expr {
			return b.JSONText(follow(b, args[0], args[1:]))
		}},
		c.Name + "_build_object": {takes(expr.Values).optionalLast(1).repeatingLast(), buildObject(t)},
		c.Name + "_build_array":  {takes(expr.Values).optionalLast(1).repeatingLast(), buildArray(t)},
		"to_" + c.Name:           unary(expr.Values, func(b *expr.Builder, x expr.Expr) expr.Expr { return b.BuiltJSON(inJSON(b, x), t) }),
	}
}

func requiringKind(b *expr.Builder, j expr.Expr, kind jsonval.Kind, message string) expr.Expr {
	return b.Let(j, func(j expr.Expr) expr.Expr {
		return b.Requiring(b.IsJSON(j, kind), j, expr.Fault(plan.InvalidParameter, message))
	})
}

func jsonOperator(b *expr.Builder, op string, j, y expr.Expr) expr.Expr {
	switch j = b.InferAs(j, y.Type); op {
	case "->":
		return Member(b, j, y)
	case "->>":
		return b.JSONText(Member(b, j, y))
	case "#>":
		return follow(b, j, constantTexts(b, y, "a path"))
	case "#>>":
		return b.JSONText(follow(b, j, constantTexts(b, y, "a path")))
	}
	switch j = b.Expect(j, jsonbs, "the operator "+op); op {
	case "@>":
		return b.Make(expr.Boolean, tree.JSONContains, j, b.Expect(y, jsonbs, op))
	case "<@":
		return b.Make(expr.Boolean, tree.JSONContains, b.Expect(y, jsonbs, op), j)
	case "?":
		return b.Make(expr.Boolean, tree.JSONHas, j, b.Expect(y, expr.Texts, op))
	case "?|", "?&":
		return hasKeys(b, j, constantTexts(b, y, "the keys"), op == "?&")
	case "||":
		return concatJSONB(b, j, b.Expect(y, jsonbs, op))
	}
	b.Unsupported("the operator "+op+" on jsonb", "build the value anew with jsonb_build_object")
	return expr.Expr{}
}

// Member is j -> y, for a key or a position.
func Member(b *expr.Builder, j, y expr.Expr) expr.Expr {
	if !y.Kind.IsInteger() {
		return b.JSONPart(tree.JSONField, j, b.Expect(y, expr.Texts, "->"))
	}
	if j.Kind == expr.JSONBKind { // which holds a scalar as an array of one
		j = expr.As(j.Type, b.Let(expr.AsHeld(j), func(j expr.Expr) expr.Expr {
			return b.Case(b.Or(b.IsJSON(j, jsonval.Array), b.IsJSON(j, jsonval.Object)), j, inBrackets(b, j))
		}))
	}
	return b.JSONPart(tree.JSONElement, j, b.TextPosition(y))
}

func inBrackets(b *expr.Builder, s expr.Expr) expr.Expr {
	return b.ConcatAll(b.Text("["), s, b.Text("]"))
}

func follow(b *expr.Builder, j expr.Expr, path []expr.Expr) expr.Expr {
	for _, step := range path {
		j = b.JSONPart(tree.JSONStep, j, b.Infer(step, value.Text))
	}
	return j
}

func constantTexts(b *expr.Builder, array expr.Expr, what string) []expr.Expr {
	array = b.InferAs(array, textArray)
	if array.Kind != expr.ArrayKind || array.Constant == nil || array.IsNull() {
		b.Unsupported(what+" in anything but a constant array", "use -> or ? for each key")
	}
	return b.ElementsWritten(array.Constant.Text)
}

func hasKeys(b *expr.Builder, j expr.Expr, keys []expr.Expr, needsAll bool) expr.Expr {
	return b.Let(j, func(j expr.Expr) expr.Expr {
		tests := []expr.Expr{b.OnlyIf(b.IsNotNull(j), b.Literal(expr.Boolean, value.Bool(needsAll)))}
		for _, key := range keys {
			if !key.IsNull() {
				tests = append(tests, b.Make(expr.Boolean, tree.JSONHas, j, b.Infer(key, value.Text)))
			}
		}
		if needsAll {
			return b.And(tests...)
		}
		return b.Or(tests...)
	})
}

// concatJSONB is x || y. Two objects are merged. Anything else is joined as arrays.
func concatJSONB(b *expr.Builder, x, y expr.Expr) expr.Expr {
	return b.BuiltJSON(b.LetPair(expr.AsHeld(x), expr.AsHeld(y), func(x, y expr.Expr) expr.Expr {
		asArray := func(j expr.Expr) expr.Expr { return b.Case(b.IsJSON(j, jsonval.Array), j, inBrackets(b, j)) }
		areObjects := b.And(b.IsJSON(x, jsonval.Object), b.IsJSON(y, jsonval.Object))
		joined := b.Case(areObjects, joinedLists(b, x, y, ","), b.LetPair(asArray(x), asArray(y), func(x, y expr.Expr) expr.Expr {
			return joinedLists(b, x, y, ",")
		}))
		return b.OnlyIf(b.And(b.IsNotNull(x), b.IsNotNull(y)), joined)
	}), expr.JSONB)
}
