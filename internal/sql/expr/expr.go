// Package expr is the typed expression, with bounds on its values, and the Builder that makes one.
//
// The Builder holds the rules of types: literals, coercion, casts, comparison and arithmetic, and the operations on text, dates and
// intervals that casts are made of. A new type goes here. A function that a query can name goes in sql/builtins.
//
// It never sees a parse tree. It may import sql/plan, and the packages under sql that plan may, and sql/finish and sql/pattern.
package expr

import (
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Expr is an expression's tree, with what the compiler knows of it.
type Expr struct {
	Type
	Node *tree.Node

	// Constant is set for a literal.
	Constant *value.Value
	// Parameter is n if this is a placeholder for $n, whose value is not known yet.
	Parameter int
	// Parts is set for an interval that was just built from its parts, so that it need not be split again.
	Parts *IntervalParts
	// FixedScale says that PostgreSQL would also print this numeric with exactly Scale places.
	FixedScale bool
	// Formula, if set, is how the manager can compute a numeric exactly as PostgreSQL does.
	Formula *Formula
	// IsRow says that this JSON is a table's whole row.
	IsRow bool
	// Ungrouped is a column in the expression that is neither grouped nor aggregated. That is an error if the query turns out to group.
	Ungrouped *ColumnReference
	// Enclosure is set when the value depends on the order in which floats were added.
	Enclosure enclosure
	// GroupKey is n if this is the query's nth GROUP BY key, counting from 1.
	GroupKey int
	// Measure is set if this is just an aggregate, and a sample can estimate it.
	Measure *Measure
}

// IsNull reports whether e is the constant NULL.
func (e Expr) IsNull() bool { return e.Constant != nil && !e.Constant.Valid }

// ColumnReference is a column's name, and its offset in the query's text.
type ColumnReference struct {
	Name   string
	Offset int
}

// Measure describes an aggregate that a sample can estimate. Fraction is set for a percentile.
type Measure struct {
	Statistic plan.Statistic
	Input     Expr
	Fraction  float64
}

// Part wraps a node that is not a value, such as a subquery or a keyword, for use as an argument of Make.
func Part(n *tree.Node) Expr { return Expr{Node: n} }

// BothConstant reports whether x and y are constants other than NULL.
func BothConstant(x, y Expr) bool {
	return x.Constant != nil && y.Constant != nil && !x.IsNull() && !y.IsNull()
}

// IsConstantZero reports whether e is the integer constant 0.
func IsConstantZero(e Expr) bool { return e.Constant != nil && *e.Constant == value.Int(0) }

// Varies reports whether e can differ from row to row.
func Varies(e Expr) bool { return e.Node.Contents().Varies }
