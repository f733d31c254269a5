package builtins

import (
	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/jsonval"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
)

// SetFunction is a function that makes a row of each element of an array.
type SetFunction struct {
	Signature
	// Columns names its columns. It is nil if its one column is named after the function or its alias.
	Columns []string
	// Array builds that array from the argument.
	Array func(b *expr.Builder, x expr.Expr) expr.Expr
	// Row builds the columns from the argument and the text of an element.
	Row func(b *expr.Builder, x, element expr.Expr) []expr.Expr
}

var setFunctions = map[string]SetFunction{
	"unnest": {
		Signature: takes(expr.Arrays), Array: func(_ *expr.Builder, a expr.Expr) expr.Expr { return a },
		Row: func(b *expr.Builder, a, element expr.Expr) []expr.Expr {
			return []expr.Expr{b.FromElement(a.Type, element)}
		},
	},
	"json_array_elements": jsonElements(jsons, asJSON), "json_array_elements_text": jsonElements(jsons, (*expr.Builder).JSONText),
	"jsonb_array_elements": jsonElements(jsonbs, asJSON), "jsonb_array_elements_text": jsonElements(jsonbs, (*expr.Builder).JSONText),
	"json_object_keys": objectKeys(jsons), "jsonb_object_keys": objectKeys(jsonbs),
	"jsonb_each": jsonFields(asJSON), "jsonb_each_text": jsonFields((*expr.Builder).JSONText),
}

// LookupSetFunction finds a function that makes rows by name.
func LookupSetFunction(name string) (SetFunction, bool) {
	f, ok := setFunctions[name]
	return f, ok
}

// MostRows bounds the rows that are made of an array.
func MostRows(a expr.Expr) float64 { return max(1, mostElements(a)) }

func asJSON(_ *expr.Builder, j expr.Expr) expr.Expr { return j }

func jsonElements(of expr.Class, convert func(*expr.Builder, expr.Expr) expr.Expr) SetFunction {
	return SetFunction{takes(of), []string{"value"}, arrayElements, func(b *expr.Builder, j, element expr.Expr) []expr.Expr {
		element.Type = j.Type
		return []expr.Expr{convert(b, element)}
	}}
}

func arrayElements(b *expr.Builder, j expr.Expr) expr.Expr {
	return expr.As(textArray, b.JSONPart(tree.JSONElements, requiringKind(b, j, jsonval.Array, "cannot extract elements from a non-array")))
}

func keysOf(b *expr.Builder, j expr.Expr) expr.Expr {
	keys := b.JSONPart(tree.JSONKeys, requiringKind(b, j, jsonval.Object, "cannot take the keys of a non-object"))
	return expr.As(textArray, expr.Unescaped(keys, j))
}

func objectKeys(of expr.Class) SetFunction {
	return SetFunction{takes(of), nil, keysOf, func(_ *expr.Builder, _, key expr.Expr) []expr.Expr { return []expr.Expr{key} }}
}

func jsonFields(convert func(*expr.Builder, expr.Expr) expr.Expr) SetFunction {
	return SetFunction{takes(jsonbs), []string{"key", "value"}, keysOf, func(b *expr.Builder, j, key expr.Expr) []expr.Expr {
		return []expr.Expr{key, convert(b, b.JSONPart(tree.JSONField, j, key))}
	}}
}
