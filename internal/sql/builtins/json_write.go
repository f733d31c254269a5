package builtins

import (
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/jsonval"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// JSON is put together as text, with the spaces that PostgreSQL gives it.

// inJSON writes a value as to_json does. NULL stays NULL.
func inJSON(b *expr.Builder, x expr.Expr) expr.Expr {
	switch kind := x.Finite(); {
	case kind == expr.JSONKind, kind == expr.JSONBKind, kind == value.Boolean:
		return b.ToText(x)
	case kind.IsNumber():
		return b.MemberText(x)
	case kind == expr.ArrayKind:
		return arrayInJSON(b, x)
	case kind == value.Timestamp, kind == value.Timestamptz:
		return quoted(b, b.TimestampInJSON(x))
	case kind == value.Opaque && !slices.Contains(writtenAsStrings, x.Meaning.Name):
		b.RefuseOpaque("the JSON", x.Type)
	}
	return quoted(b, b.OutputText(x))
}

// writtenAsStrings are the opaque types that to_json is known to give as their text. A composite, or a type with a cast to json, is not.
var writtenAsStrings = strings.Fields("inet cidr macaddr daterange tsrange tstzrange int4range int8range numrange xml bit varbit point")

func quoted(b *expr.Builder, s expr.Expr) expr.Expr {
	if s.Constant != nil && !s.IsNull() {
		return b.Text(jsonval.Quote(s.Constant.Text))
	}
	const longestEscape = len(`\u0001`)
	return b.MakeText(s.Hi*float64(longestEscape)+2, tree.JSONQuote, expr.WithDefaultCollation(s))
}

func arrayInJSON(b *expr.Builder, a expr.Expr) expr.Expr {
	element := a.Element()
	if !element.Kind.IsInteger() && (!element.IsHeldAsText() || element.Kind == expr.JSONKind || element.Kind == expr.JSONBKind) &&
		element.Kind != value.Date && element.Kind != value.UUID {
		b.Unsupported("the JSON of "+a.String(), "use json_agg over unnest")
	}
	if element.Kind.IsInteger() {
		return b.ReplaceConstant(b.ReplaceConstant(b.ReplaceConstant(expr.AsHeld(a), "{", "["), "}", "]"), "NULL", "null")
	}
	return b.Make(expr.Text(6*a.Hi), tree.ArrayInJSON, expr.WithDefaultCollation(a))
}

func orNull(b *expr.Builder, x expr.Expr) expr.Expr { return b.Coalesce(inJSON(b, x), b.Text("null")) }

func keyInJSON(b *expr.Builder, key expr.Expr) expr.Expr {
	if kind := key.Kind; kind == expr.JSONKind || kind == expr.JSONBKind || kind == expr.ArrayKind {
		b.RefuseAs(plan.InvalidParameter, "key value must be scalar, not array, composite, or json")
	}
	written := inJSON(b, key)
	if key.Kind.IsNumber() || key.Kind == value.Boolean {
		written = b.ConcatAll(b.Text(`"`), written, b.Text(`"`))
	}
	if key.Constant != nil && !key.IsNull() {
		return written
	}
	return b.FailsIf(b.IsNull(key), b.Coalesce(written, b.Text(`""`)),
		expr.Fault(plan.InvalidParameter, "the key of a JSON object must not be null"))
}

// listed puts pieces between brackets, with a separator.
func listed(b *expr.Builder, brackets, separator string, pieces []expr.Expr) expr.Expr {
	all := []expr.Expr{b.Text(brackets[:1])}
	for i, piece := range pieces {
		if i > 0 {
			all = append(all, b.Text(separator))
		}
		all = append(all, piece)
	}
	return b.ConcatAll(append(all, b.Text(brackets[1:]))...)
}

func buildObject(t expr.Type) func(*expr.Builder, []expr.Expr) expr.Expr {
	return func(b *expr.Builder, args []expr.Expr) expr.Expr {
		if len(args)%2 != 0 {
			b.RefuseAs(plan.InvalidParameter, "argument list must have even number of elements")
		}
		var fields []expr.Expr
		for pair := range slices.Chunk(args, 2) {
			fields = append(fields, b.ConcatAll(keyInJSON(b, pair[0]), b.Text(" : "), orNull(b, pair[1])))
		}
		return b.BuiltJSON(listed(b, "{}", ", ", fields), t)
	}
}

func buildArray(t expr.Type) func(*expr.Builder, []expr.Expr) expr.Expr {
	return func(b *expr.Builder, args []expr.Expr) expr.Expr {
		for i, arg := range args {
			args[i] = orNull(b, arg)
		}
		return b.BuiltJSON(listed(b, "[]", ", ", args), t)
	}
}

// RowAsJSON is a table's whole row, for a function that writes JSON.
func RowAsJSON(b *expr.Builder, names []string, cells []expr.Expr) expr.Expr {
	fields := make([]expr.Expr, len(cells))
	for i, cell := range cells {
		fields[i] = b.Concat(b.Text(jsonval.Quote(names[i])+":"), orNull(b, cell))
	}
	row := b.BuiltJSON(listed(b, "{}", ",", fields), expr.JSON)
	row.IsRow = true
	return row
}

// TakesRows reports whether a function's argument may be a whole row.
func TakesRows(name string) bool {
	return strings.HasSuffix(name, "to_json") || name == "to_jsonb" || strings.HasPrefix(name, "json") &&
		(strings.Contains(name, "_build_") || strings.HasSuffix(name, "_agg"))
}

func jsonAgg(t expr.Type) func(*expr.Builder, aggregation) expr.Expr {
	return func(b *expr.Builder, a aggregation) expr.Expr {
		x, separator := a.Args[0], ", "
		if x.IsRow || x.Kind == expr.ArrayKind {
			separator = ", \n "
		}
		return b.BuiltJSON(inBrackets(b, joinedWith(b, a, a.filtered(b, orNull(b, x)), separator)), t)
	}
}

func jsonObjectAgg(t expr.Type) func(*expr.Builder, aggregation) expr.Expr {
	return func(b *expr.Builder, a aggregation) expr.Expr {
		if a.Distinct {
			b.Unsupported("DISTINCT in an aggregate of keys and values", "select the distinct pairs in a subquery")
		}
		field := b.ConcatAll(keyInJSON(b, a.Args[0]), b.Text(" : "), orNull(b, a.Args[1]))
		return b.BuiltJSON(b.ConcatAll(b.Text("{ "), joinedWith(b, a, a.filtered(b, field), ", "), b.Text(" }")), t)
	}
}
