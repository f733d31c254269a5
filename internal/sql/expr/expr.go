// Package expr is the typed expression, with bounds on its values, and the Builder that makes one.
//
// The Builder holds the rules of types: literals, coercion, casts, comparison and arithmetic, and the operations on text, dates and
// intervals that casts are made of. A new type goes here. A function that a query can name goes in sql/builtins.
//
// It never sees a parse tree. It may import sql/plan, sql/dialect, sql/pattern, sql/tree and sql/value.
package expr

import (
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Expr is an expression's tree, with what the binder knows of it.
type Expr struct {
	Type
	Node *tree.Node

	// Constant is set for a literal.
	Constant *value.Value
	// Parameter is the number of the parameter whose place this takes, while the values are not known.
	Parameter int
	// Parts is set for an interval that was just put together, to spare taking it apart.
	Parts *IntervalParts
	// FixedScale is whether PostgreSQL, too, would print a decimal with exactly scale places.
	FixedScale bool
	// Ungrouped is a column in it that is neither grouped nor aggregated. That is an error if the query turns out to group.
	Ungrouped *ColumnReference
	// Enclosure is set when the value depends on the order in which floats were added.
	Enclosure enclosure
	// GroupKey is the position, from 1, of the GROUP BY key that this is.
	GroupKey int
	// Measure is set for a bare aggregate that a sample can estimate.
	Measure *Measure
}

func (e Expr) IsNull() bool { return e.Constant != nil && !e.Constant.Valid }

type ColumnReference struct {
	Name   string
	Offset int
}

type Measure struct {
	Statistic plan.Statistic
	Input     Expr
	Fraction  float64
}

// Part is a node that is no value, such as a subquery or a keyword, for use as an argument.
func Part(n *tree.Node) Expr { return Expr{Node: n} }

func BothConstant(x, y Expr) bool {
	return x.Constant != nil && y.Constant != nil && !x.IsNull() && !y.IsNull()
}

func IsConstantZero(e Expr) bool { return e.Constant != nil && *e.Constant == value.Int(0) }

func Varies(e Expr) bool { return e.Node.Contents().Varies }
