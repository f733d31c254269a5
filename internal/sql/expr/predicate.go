package expr

import (
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

func (b *Builder) Comparable(use string, args ...Expr) []Expr {
	for _, arg := range args {
		b.RequireExact(arg)
	}
	kind := b.CommonKind(use, args)
	args = slices.Clone(args)
	for i, arg := range args {
		switch {
		case kind == value.Interval:
			args[i] = b.IntervalSpan(b.Infer(arg, kind))
		case kind.IsTime() && arg.Kind != kind && arg.Kind != "" && arg.Constant == nil:
			args[i] = b.Make(Type{Kind: kind, Bounds: arg.Bounds}, tree.Promote, arg)
		}
	}
	_, args = b.Unify(use, args...)
	return args
}

func (b *Builder) Compare(op tree.Op, x, y Expr) Expr {
	return b.Make(Boolean, op, b.Comparable(string(op), x, y)...)
}

func (b *Builder) Equal(x, y Expr) Expr   { return b.Compare(tree.Equal, x, y) }
func (b *Builder) Less(x, y Expr) Expr    { return b.Compare(tree.Less, x, y) }
func (b *Builder) NotLess(x, y Expr) Expr { return b.Compare(tree.GreaterOrEqual, x, y) }

func (b *Builder) IsZero(x Expr) Expr     { return b.Equal(x, b.Int(0)) }
func (b *Builder) IsNegative(x Expr) Expr { return b.Less(x, b.Int(0)) }
func (b *Builder) IsNull(x Expr) Expr     { return b.Make(Boolean, tree.IsNull, x) }
func (b *Builder) IsNotNull(x Expr) Expr  { return b.Make(Boolean, tree.IsNotNull, x) }

func (b *Builder) IsBetween(x, lo, hi Expr) Expr {
	return b.And(b.NotLess(x, lo), b.Compare(tree.LessOrEqual, x, hi))
}

func (b *Builder) In(x Expr, items []Expr) Expr {
	args := b.Comparable("IN", append([]Expr{x}, items...)...)
	if len(items) > 1 && !slices.ContainsFunc(args[1:], func(e Expr) bool { return e.Constant == nil }) {
		return b.Make(Boolean, tree.In, args[0], b.List(tree.List, args[1:]))
	}
	// MariaDB and DuckDB both go wrong on lists with subqueries, so IN is kept for lists of constants.
	equalities := make([]Expr, len(items))
	for i, item := range args[1:] {
		equalities[i] = b.Compare(tree.Equal, args[0], item)
	}
	return b.Logical(tree.Or, equalities)
}

func (b *Builder) Not(x Expr) Expr {
	x = b.Expect(x, Booleans, "NOT")
	if x.Constant != nil && !x.IsNull() { // MariaDB would fold it into a column's position
		return b.Literal(Boolean, value.Bool(*x.Constant == value.Bool(false)))
	}
	return b.Make(Boolean, tree.Not, x)
}

func (b *Builder) NotIf(negated bool, x Expr) Expr {
	if negated {
		return b.Not(x)
	}
	return x
}

func (b *Builder) Logical(op tree.Op, args []Expr) Expr {
	for i := range args {
		args[i] = b.Expect(args[i], Booleans, string(op))
	}
	return b.Make(Boolean, op, args...)
}

// These are short ways to write the expressions that a function is made of.

func (b *Builder) And(args ...Expr) Expr { return b.Logical(tree.And, args) }
func (b *Builder) Or(args ...Expr) Expr  { return b.Logical(tree.Or, args) }
