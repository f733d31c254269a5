package builtins

import (
	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/finish"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Prefix builds a unary operator.
func Prefix(b *expr.Builder, op string, x expr.Expr) expr.Expr {
	switch op {
	case "-":
		return likeOperand(b, b.WithFormula(b.CheckingRange(b.Negate(x), x), finish.Subtract, b.Int(0), x), x)
	case "+":
		return b.Expect(x, expr.Numbers, op)
	case "~":
		return bitwiseNot(b, b.Expect(x, expr.Integers, op))
	}
	b.Unsupported("the operator "+op, "")
	return expr.Expr{}
}

// likeOperand says that e is a real if x is.
func likeOperand(b *expr.Builder, e, x expr.Expr) expr.Expr {
	if x.IsReal() {
		return b.ToReal(e)
	}
	return e
}

// Infix builds a binary operator, named as the parser spells it.
func Infix(b *expr.Builder, op string, x, y expr.Expr) expr.Expr {
	switch op {
	case "=", "<>", "<", "<=", ">", ">=":
		return b.Compare(tree.Op(op), x, y)
	case "~", "~*", "!~", "!~*":
		return matchOperator(b, op, x, y)
	case "~~", "~~*", "!~~", "!~~*":
		return Like(b, op, x, y, `\`)
	}
	switch either := func(kind value.Kind) bool { return x.Kind == kind || y.Kind == kind }; {
	case x.Kind == expr.JSONKind || x.Kind == expr.JSONBKind && (op != "||" || y.Kind != value.Text), y.Kind == expr.JSONBKind && x.Kind == "":
		return jsonOperator(b, op, x, y)
	case either(expr.ArrayKind):
		return arrayOperator(b, op, x, y)
	case op == "||":
		return b.Concat(x, y)
	case either(value.Opaque):
		b.Expect(x, expr.Numbers, "the operator "+op)
		b.Expect(y, expr.Numbers, "the operator "+op)
	case (op == "+" || op == "-") && (isTemporal(x) || isTemporal(y)):
		return temporalSum(b, op, x, y)
	case op == "*" && x.Kind == value.Interval:
		return b.MultiplyInterval(x, b.Expect(y, expr.Numbers, op))
	case op == "*" && y.Kind == value.Interval:
		return b.MultiplyInterval(y, b.Expect(x, expr.Numbers, op))
	case op == "/" && x.Kind == value.Interval:
		y = b.Expect(y, expr.Numbers, op)
		return b.CheckingDivisor(b.ScaleInterval(x, b.Divide, y), x, y)
	}
	return numberOperator(b, op, x, y)
}

func numberOperator(b *expr.Builder, op string, x, y expr.Expr) expr.Expr {
	switch op {
	case "+":
		return arithmetic(b, finish.Add, b.Add, x, y)
	case "-":
		return arithmetic(b, finish.Subtract, b.Subtract, x, y)
	case "*":
		return arithmetic(b, finish.Multiply, b.Multiply, x, y)
	case "/":
		return b.CheckingDivisor(arithmetic(b, finish.Divide, b.Divide, x, y), x, y)
	case "%":
		return modulo(b, x, y)
	case "^":
		return checkedPower(b, x, y)
	case "&", "|", "#":
		return bitwise(b, tree.Op(op), x, y)
	case "<<", ">>":
		return shift(b, op, b.Expect(x, expr.Integers, op), b.Expect(y, expr.Integers, op))
	}
	b.Unsupported("the operator "+op, "")
	return expr.Expr{}
}

// arithmetic applies an operator as the user means it: it fails past its type's range, and two reals give a real.
func arithmetic(b *expr.Builder, op finish.Op, apply func(x, y expr.Expr) expr.Expr, x, y expr.Expr) expr.Expr {
	if x.Kind != "" || y.Kind != "" {
		x, y = b.InferAs(x, y.Type), b.InferAs(y, x.Type)
	}
	e := b.CheckingRange(apply(x, y), x, y)
	if x.IsReal() && y.IsReal() {
		return b.ToReal(e)
	}
	return b.WithFormula(e, op, x, y)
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
	if x.Kind.IsInteger() && y.Kind.IsInteger() || x.Kind.IsTime() || x.Kind == value.Numeric && y.Kind.IsExact() ||
		x.IsReal() {
		t, args[0] = x.Type, x // PostgreSQL compares these without converting the result
	}
	t.Bounds = args[0].Bounds
	if y.Kind == value.Text && y.Meaning.Class == "" && x.Kind == expr.CharKind { // which is compared, and so given, as text
		args[0] = b.ToText(x)
		t = args[0].Type
	}
	e := b.Make(t, tree.NullIf, b.Compare(tree.Equal, x, y), args[0])
	e.FixedScale, e.Formula = args[0].FixedScale, args[0].Formula
	return e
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
	return b.Extremum(args, func(held []expr.Expr) expr.Expr {
		if t.IsHeldAsText() {
			t = held[0].Type
			for _, e := range held {
				t.Hi = max(t.Hi, e.Hi)
			}
		}
		all, filled := b.List(tree.List, held), make([]expr.Expr, len(held))
		for i, e := range held {
			filled[i] = b.Make(t, tree.ExtremumArg, e, all)
		}
		return b.Make(t, tree.Op(name), filled...)
	})
}
