package expr

import (
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/sql/finish"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Column reads a column of a stored table. stats is nil if the table is not signed.
func (b *Builder) Column(table *tree.Node, c value.Column, stats *value.Stats) Expr {
	e := Expr{Type: TypeOf(c.Type), FixedScale: c.Type.Precision > 0}
	e.Node = tree.New(tree.Qualified, tree.Type{Kind: c.Type.Kind, Scale: c.Type.Scale}, table, tree.Name(c.Name))
	letters := value.AnyLetters
	if stats != nil {
		e.Bounds, letters = BoundsOf(*stats), stats.Alphabet()
	} else {
		e.Bounds = AssumedBounds(c.Type)
		e.Least = max(e.Least, UnitOfScale(e.Scale))
	}
	if e.IsHeldAsText() {
		e.Letters, e.Node = letters, tree.New(tree.Qualified, e.TreeType(), e.Node.Args...)
	}
	if isCollatable(e.Type) || e.Kind == ArrayKind && isCollatable(e.Element()) {
		e.Collation = b.collationOfColumn(c.Type.Collation)
	}
	switch {
	case c.Type.IsArray:
		return e
	case c.Type.Class == value.Packed:
		return b.storedInterval(e)
	case c.Type.Class == value.Scaled:
		return b.scaled(e)
	case c.Type.Class == value.Uneven:
		e.Meaning, e.FixedScale, e.Rounding = value.Meaning{}, false, Padded
		return e
	default:
		return e
	}
}

// scaled splits a value.Scaled numeric into its value and its count of places.
func (b *Builder) scaled(held Expr) Expr {
	held.Meaning = value.Meaning{}
	e := b.Trunc(held, held.Scale-2)
	extra := b.Abs(b.Subtract(held, e))
	extra.Bounds = Bounds{Hi: UnitOfScale(e.Scale)}
	places := b.AsBigint(AssumeWithin(b.Multiply(extra, b.PowerOfTen(held.Scale)), 0, float64(e.Scale)))
	return b.ShowingPlaces(e, places)
}

// OutputType returns the type in which a provider returns an expression's values.
func (b *Builder) OutputType(t Type) value.Type {
	switch held := t.TreeType(); {
	case t.Kind == value.Opaque && t.Meaning.Class == "":
		return value.Of(value.Opaque)
	case held.Kind == value.Numeric || held.Wide:
		if limit := b.Catalog.DigitLimit(); limit > 0 {
			return value.Decimal(limit, t.Scale)
		}
		return value.Of(value.Numeric)
	case held.Kind.IsInteger() && !t.FitsBits(held.Kind.Bits()):
		return value.Of(value.Bigint)
	default:
		return value.Of(held.Kind)
	}
}

// Finishing says how the manager makes the user's cell from the one that a provider returns for t. It leaves out any formula.
func (b *Builder) Finishing(t Type) finish.Output {
	switch {
	case t.Packed:
		return finish.Output{Type: t.Declared(), Form: finish.Packed}
	case t.Kind == value.Interval:
		return finish.Output{Type: t.Declared(), Form: finish.Justified}
	case t.Kind == EndlessKind:
		of := t.Meaning.Of
		return finish.Output{Type: value.Type{Kind: of, Meaning: value.Meaning{Class: value.Endless, Of: of}}, Form: finish.Endless}
	case t.IsReal():
		return finish.Output{Type: t.Declared(), Form: finish.Real}
	case t.Kind == value.Numeric && t.Rounding != Exact:
		return finish.Output{Type: t.Declared(), Form: finish.Numeric}
	case t.Kind.IsInteger(), t.IsHeldAsText() && t.Meaning != value.Meaning{} && t.Meaning.Class != value.Varchar, t.Kind == ArrayKind:
		shown := t.Declared()
		shown.Labels = ""
		return finish.Output{Type: shown}
	default:
		return finish.Output{Type: b.OutputType(t)}
	}
}

func isCollatable(t Type) bool {
	return slices.Contains([]value.Kind{value.Text, CharKind, CitextKind}, t.Kind)
}
