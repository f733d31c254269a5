package builtins

import (
	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

var arrayFunctions = map[string]Function{
	"cardinality":  unary(expr.Arrays, cardinality),
	"array_length": binary(expr.Arrays, expr.Integers, lengthInDimension),
	"array_upper":  binary(expr.Arrays, expr.Integers, lengthInDimension),
	"array_to_string": binary(expr.Arrays, expr.Texts, func(b *expr.Builder, a, separator expr.Expr) expr.Expr {
		b.RequireZoneless(a.Type)
		return b.MakeText(a.Hi*max(1, separator.Hi), tree.ArrayJoin, a, separator)
	}),
	"string_to_array": binary(expr.Texts, expr.Texts, func(b *expr.Builder, s, delimiter expr.Expr) expr.Expr {
		const mostPerCharacter = len(`"\\",`)
		return expr.As(textArray, b.MakeText((s.Hi+1)*float64(mostPerCharacter), tree.ArraySplit, s, delimiter))
	}),
	"array_position": binary(expr.Arrays, expr.Unchecked, func(b *expr.Builder, a, x expr.Expr) expr.Expr {
		return b.Make(expr.Integer(1, max(1, a.Hi)), tree.ArrayPosition, a, soughtIn(b, a, x, "array_position of"))
	}),
	"array_remove": binary(expr.Arrays, expr.Unchecked, func(b *expr.Builder, a, x expr.Expr) expr.Expr {
		return b.Make(a.Type, tree.ArrayRemove, a, soughtIn(b, a, x, "array_remove of"))
	}),
	"array_cat": binary(expr.Arrays, expr.Unchecked, concatArrays),
	"array_append": binary(expr.Arrays, expr.Unchecked, func(b *expr.Builder, a, x expr.Expr) expr.Expr {
		return concatArrays(b, a, b.Array([]expr.Expr{b.InferAs(x, a.Element())}))
	}),
}

var textArray = expr.ArrayOf(expr.Text(0))

// mostElements bounds an array's elements by its text, in which each has at least a comma after it.
func mostElements(a expr.Expr) float64 { return min(a.Hi/2, 1<<27) }

func cardinality(b *expr.Builder, a expr.Expr) expr.Expr {
	return b.Make(expr.Integer(0, mostElements(a)), tree.ArrayLength, a)
}

func lengthInDimension(b *expr.Builder, a, dimension expr.Expr) expr.Expr {
	return b.OnlyIf(b.Equal(dimension, b.Int(1)), NullIf(b, cardinality(b, a), b.Int(0)))
}

// Subscript is a[n].
func Subscript(b *expr.Builder, a, n expr.Expr) expr.Expr {
	n = b.TextPosition(b.Cast(b.Expect(n, expr.Numbers, "a subscript"), value.Integer))
	return b.FromElement(a.Type, b.Make(expr.AsHeld(a).Type, tree.ArrayElement, a, n))
}

// soughtIn returns the text that x would have among an array's elements.
func soughtIn(b *expr.Builder, a, x expr.Expr, use string) expr.Expr {
	if x.IsNull() {
		return b.Infer(expr.Null(), value.Text)
	}
	if b.RequirePlainElements(a.Type, use); !CanSeek(b, a, x) {
		b.Unsupported(use+" "+a.String()+" with "+x.String(), "cast the value to the type of the elements")
	}
	return b.OutputText(b.CastTo(x, b.CommonType(use, []expr.Expr{{Type: a.Element()}, x})))
}

// CanSeek reports whether x is among an array's elements exactly if its text is among theirs.
func CanSeek(b *expr.Builder, a, x expr.Expr) bool {
	element := a.Element()
	isPlainText := x.Kind == value.Text && b.IsOwnKey(x)
	return b.HasPlainElements(a.Type) && element.Kind != value.Bytea &&
		(x.Kind == "" || x.Kind == element.Kind && (x.Kind != value.Text || isPlainText) || x.Kind.IsInteger() && element.Kind.IsInteger())
}

// IsAmong is x = ANY (a), where CanSeek.
func IsAmong(b *expr.Builder, a, x expr.Expr) expr.Expr {
	return b.Make(expr.Boolean, tree.ArrayHas, a, soughtIn(b, a, x, "ANY of"))
}

func arrayOperator(b *expr.Builder, op string, x, y expr.Expr) expr.Expr {
	if op == "||" {
		asArray := func(e expr.Expr) expr.Expr {
			if e.Kind != "" && e.Kind != expr.ArrayKind {
				return b.Array([]expr.Expr{e})
			}
			return e
		}
		return concatArrays(b, asArray(x), asArray(y))
	}
	t, args := b.Unify(op, x, y)
	switch b.RequirePlainElements(t, "the operator "+op+" on"); op {
	case "@>":
		return b.Make(expr.Boolean, tree.ArrayContains, args...)
	case "<@":
		return b.Make(expr.Boolean, tree.ArrayContains, args[1], args[0])
	case "&&":
		return b.Make(expr.Boolean, tree.ArrayOverlaps, args...)
	}
	b.Unsupported("the operator "+op+" on arrays", "")
	return expr.Expr{}
}

// concatArrays is x || y. A NULL array counts as empty, unless both are.
func concatArrays(b *expr.Builder, x, y expr.Expr) expr.Expr {
	t, args := b.Unify("||", x, y)
	return expr.As(t, b.LetPair(expr.AsHeld(args[0]), expr.AsHeld(args[1]), func(x, y expr.Expr) expr.Expr {
		return joinedLists(b, x, y, ",")
	}))
}

// joinedLists joins two lists in brackets. One that is NULL or empty leaves the other as it is.
func joinedLists(b *expr.Builder, x, y expr.Expr, separator string) expr.Expr {
	hasElements := func(list expr.Expr) expr.Expr { return b.Less(b.Int(2), b.Length(list)) }
	both := b.ConcatAll(b.Left(x, b.Int(-1)), b.Text(separator), b.Substring([]expr.Expr{y, b.Int(2)}))
	return b.Case(b.And(hasElements(x), hasElements(y)), both, hasElements(x), x, b.Coalesce(y, x))
}
