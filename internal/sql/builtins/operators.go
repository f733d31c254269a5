package builtins

import (
	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Prefix builds a unary operator.
func Prefix(b *expr.Builder, op string, x expr.Expr) expr.Expr {
	switch op {
	case "-":
		return b.Negate(x)
	case "+":
		return b.Expect(x, expr.Numbers, op)
	}
	b.Unsupported("the operator "+op, "")
	return expr.Expr{}
}

// Infix builds a binary operator, named as the parser spells it.
func Infix(b *expr.Builder, op string, x, y expr.Expr) expr.Expr {
	switch {
	case (op == "+" || op == "-") && (isTemporal(x) || isTemporal(y)):
		return temporalSum(b, op, x, y)
	case op == "*" && x.Kind == value.Interval:
		return b.MultiplyInterval(x, b.Expect(y, expr.Numbers, op))
	case op == "*" && y.Kind == value.Interval:
		return b.MultiplyInterval(y, b.Expect(x, expr.Numbers, op))
	case op == "/" && x.Kind == value.Interval:
		return b.MakeInterval(b.ScaleInterval(b.SplitInterval(x), b.Divide, b.Expect(y, expr.Numbers, op)))
	}
	switch op {
	case "=", "<>", "<", "<=", ">", ">=":
		return b.Compare(tree.Op(op), x, y)
	case "+":
		return b.Add(x, y)
	case "-":
		return b.Subtract(x, y)
	case "*":
		return b.Multiply(x, y)
	case "/":
		return b.Divide(x, y)
	case "%":
		return b.Modulo(x, y)
	case "^":
		return pow(b, x, y)
	case "||":
		return b.Concat(x, y)
	case "~", "~*", "!~", "!~*":
		return matchOperator(b, op, x, y)
	case "~~", "~~*", "!~~", "!~~*":
		return Like(b, op, x, y, `\`)
	}
	b.Unsupported("the operator "+op, "")
	return expr.Expr{}
}

// CompareRows compares two rows column by column, as in (a, b) < (c, d).
func CompareRows(b *expr.Builder, op tree.Op, left, right []expr.Expr) expr.Expr {
	if len(left) != len(right) || len(left) == 0 {
		b.Refuse("rows that are compared must have as many columns as each other")
	}
	if op == tree.NotEqual {
		return b.Not(CompareRows(b, tree.Equal, left, right))
	}
	if len(left) == 1 {
		return b.Compare(op, left[0], right[0])
	}
	rest := CompareRows(b, op, left[1:], right[1:])
	if op == tree.Equal || op == tree.Same {
		return b.And(b.Compare(op, left[0], right[0]), rest)
	}
	// The first pair that is not known to be equal decides.
	return b.Case(b.Equal(left[0], right[0]), rest, b.Compare(op, left[0], right[0]))
}

// NullIf is nullif(x, y).
func NullIf(b *expr.Builder, x, y expr.Expr) expr.Expr {
	if x.Enclosure != nil && y.Constant != nil && y.Kind.IsNumber() && y.Constant.Valid && y.Constant.Float64() == 0 {
		// This is nullif(x, 0) on a float sum, as in a divisor. Near zero, honest engines may differ on whether it is NULL.
		return b.Enclosed(func(s ...expr.Span) expr.Span {
			s[0].MaybeNull = s[0].MaybeNull || s[0].Contains(0)
			return s[0]
		}, func(args ...expr.Expr) expr.Expr { return b.Make(x.Type, tree.UnlessZero, args...) }, x)
	}
	t, args := b.Unify("nullif", x, y)
	if x.Kind.IsInteger() && y.Kind.IsInteger() || x.Kind.IsTime() || x.Kind == value.Numeric && y.Kind.IsExact() {
		t, args[0] = x.Type, x // PostgreSQL compares these without converting the result
	}
	t.Bounds = args[0].Bounds
	return b.Make(t, tree.NullIf, b.Compare(tree.Equal, x, y), args[0])
}

// Extreme builds greatest or least, by name. Both skip NULLs.
func Extreme(b *expr.Builder, name string, args []expr.Expr) expr.Expr {
	t, args := b.Unify(name, args...)
	b.Expect(args[0], expr.Orderable, name)
	if len(args) == 1 {
		return args[0]
	}
	// Only a constant can tighten the bounds, since any other argument may be NULL.
	for _, arg := range args {
		switch {
		case arg.Constant == nil || arg.IsNull() || t.HasLength():
		case name == "least":
			t.Hi = min(t.Hi, arg.Hi)
		default:
			t.Lo = max(t.Lo, arg.Lo)
		}
	}
	all := b.List(tree.List, args)
	filled := make([]expr.Expr, len(args))
	for i, arg := range args {
		filled[i] = b.Make(t, tree.ExtremumArg, arg, all)
	}
	return b.Make(t, tree.Op(name), filled...)
}
