package expr

import (
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Comparable converts args to keys that an engine can compare with op.
func (b *Builder) Comparable(op tree.Op, args ...Expr) []Expr {
	return b.keys(op, b.operandType(string(op), args), args)
}

// isFarFromTiny reports whether any number near e has all its digits at that scale. The few digits of a tiny one then settle nothing.
func isFarFromTiny(e Expr, scale int) bool {
	least := UnitOfScale(scale - significantDigits + 1)
	return e.Kind.IsNumber() && (e.Lo >= least || e.Hi <= -least)
}

func (b *Builder) keys(op tree.Op, common Type, args []Expr) []Expr {
	args = slices.Clone(args)
	for i, arg := range args {
		if b.RequireExact(arg); arg.Rounding == Tiny && (len(args) != 2 || !isFarFromTiny(args[1-i], arg.Scale)) {
			b.RequireDigits(arg)
		}
		switch kind := common.Kind; {
		case kind == value.Interval:
			args[i] = b.IntervalLength(b.Infer(arg, kind))
		case kind.IsTime() && arg.Kind != kind && arg.Kind.IsTime() && arg.Constant == nil && !b.crossesZones(arg.Kind, kind):
			args[i] = b.Make(Type{Kind: kind, Bounds: arg.Bounds}, tree.Promote, arg)
		case kind == CharKind && common.Meaning.Length > 0 && arg.Constant != nil:
			args[i] = b.paddedIfItFits(b.InferAs(arg, common), common.Meaning.Length)
		}
	}
	if common.Kind == value.Interval {
		common = b.CommonType(string(op), args)
	}
	key := b.OrderKey
	if op == tree.Equal || op == tree.NotEqual || op == tree.Same {
		key = b.EqualityKey
	}
	_, args = b.convert(common, args)
	for i := range args {
		args[i] = key(args[i])
	}
	return args
}

// paddedIfItFits lets a constant be compared with a char(n) as it is held, so that an index can be used.
func (b *Builder) paddedIfItFits(s Expr, n int) Expr {
	if trimmed := b.ToText(s); !s.IsNull() && trimmed.Hi <= float64(n) {
		return b.toChar(trimmed, n)
	}
	return s
}

// Compare applies a comparison, such as tree.Less, to x and y.
func (b *Builder) Compare(op tree.Op, x, y Expr) Expr {
	return b.Make(Boolean, op, b.Comparable(op, x, y)...)
}

// Equal is x = y.
func (b *Builder) Equal(x, y Expr) Expr { return b.Compare(tree.Equal, x, y) }

// Less is x < y.
func (b *Builder) Less(x, y Expr) Expr { return b.Compare(tree.Less, x, y) }

// NotLess is x >= y.
func (b *Builder) NotLess(x, y Expr) Expr { return b.Compare(tree.GreaterOrEqual, x, y) }

// IsZero is x = 0.
func (b *Builder) IsZero(x Expr) Expr { return b.Equal(x, b.Int(0)) }

// IsNegative is x < 0.
func (b *Builder) IsNegative(x Expr) Expr { return b.Less(x, b.Int(0)) }

// IsNull is x IS NULL.
func (b *Builder) IsNull(x Expr) Expr { return b.Make(Boolean, tree.IsNull, x) }

// IsNotNull is x IS NOT NULL.
func (b *Builder) IsNotNull(x Expr) Expr { return b.Make(Boolean, tree.IsNotNull, x) }

// IsBetween is x BETWEEN lo AND hi.
func (b *Builder) IsBetween(x, lo, hi Expr) Expr {
	return b.And(b.NotLess(x, lo), b.Compare(tree.LessOrEqual, x, hi))
}

// In is x IN (items).
func (b *Builder) In(x Expr, items []Expr) Expr {
	args := append([]Expr{x}, items...)
	common := b.operandType("IN", args)
	if x.IsReal() && len(items) > 1 { // PostgreSQL makes one array of a list
		common = b.CommonType("IN", args)
	}
	args = b.keys(tree.Equal, common, args)
	if len(items) > 1 && !slices.ContainsFunc(args[1:], func(e Expr) bool { return e.Constant == nil }) {
		return b.Make(Boolean, tree.In, args[0], b.List(tree.List, args[1:]))
	}
	// MariaDB and DuckDB both go wrong on lists with subqueries, so any list but one of constants becomes OR.
	equalities := make([]Expr, len(items))
	for i, item := range args[1:] {
		equalities[i] = b.Make(Boolean, tree.Equal, args[0], item)
	}
	return b.Or(equalities...)
}

// Not is NOT x.
func (b *Builder) Not(x Expr) Expr {
	x = b.Expect(x, Booleans, "NOT")
	if x.Constant != nil && !x.IsNull() { // MariaDB would fold it into a column's position
		return b.Literal(Boolean, value.Bool(*x.Constant == value.Bool(false)))
	}
	return b.Make(Boolean, tree.Not, x)
}

// NotIf is NOT x if negated is set, and otherwise x.
func (b *Builder) NotIf(negated bool, x Expr) Expr {
	if negated {
		return b.Not(x)
	}
	return x
}

func (b *Builder) logical(op tree.Op, args []Expr) Expr {
	for i := range args {
		args[i] = b.Expect(args[i], Booleans, string(op))
	}
	return b.Make(Boolean, op, args...)
}

// And is true where all args are.
func (b *Builder) And(args ...Expr) Expr { return b.logical(tree.And, args) }

// Or is true where any of args is.
func (b *Builder) Or(args ...Expr) Expr { return b.logical(tree.Or, args) }
