package expr

import (
	"cmp"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Type is what the compiler knows of an expression's values.
type Type struct {
	// Kind is empty for an untyped literal, which is NULL or a quoted string, until Infer gives it a kind.
	Kind  value.Kind
	Scale int
	// Wide marks an integer that may pass 64 bits. Engines compute it in a wider type.
	Wide bool
	// Rounding says how far a numeric may be from PostgreSQL's.
	Rounding Rounding
	// RoundedAt has the places in the query where it was rounded.
	RoundedAt Sites
	// Packed says that an interval is held as value.Span.Packed, and Months and Days then bound its parts.
	// Any other is held as its microseconds, and has the days and the time that a difference of timestamps has.
	Packed       bool
	Months, Days float64
	// Meaning has the details of the kinds below, and marks a real or a varchar.
	Meaning value.Meaning
	// Letters and Collation are for what is held as text.
	Letters   value.Letters
	Collation Collating
	Bounds
}

// The kinds that engines never see.
const (
	CharKind   = value.Kind(value.Char)
	CitextKind = value.Kind(value.Citext)
	EnumKind   = value.Kind(value.Enum)
	JSONKind   = value.Kind(value.JSON)
	JSONBKind  = value.Kind(value.JSONB)
	ArrayKind  = value.Kind("array")
	// EndlessKind is a date or a timestamp that may be infinite. Meaning.Of says which.
	EndlessKind = value.Kind(value.Endless)
)

// heldAs maps each of those to the kind that engines compute it in.
var heldAs = map[value.Kind]value.Kind{
	value.Interval: value.Bigint, EndlessKind: value.Bigint, value.Opaque: value.Text,
	CharKind: value.Text, CitextKind: value.Text, EnumKind: value.Text, JSONKind: value.Text, JSONBKind: value.Text, ArrayKind: value.Text,
}

// Boolean is the type of a condition.
var Boolean = Type{Kind: value.Boolean}

// Integer returns the type of an integer from lo to hi.
func Integer(lo, hi float64) Type { return Type{Kind: value.Integer, Bounds: Between(lo, hi)} }

// Text returns the type of text of at most length characters.
func Text(length float64) Type { return Type{Kind: value.Text, Bounds: Bounds{Hi: length}} }

// Float returns the type of a double precision number within r.
func Float(r Bounds) Type { return Type{Kind: value.Float, Bounds: r} }

func decimal(scale int, r Bounds) Type { return Type{Kind: value.Numeric, Scale: scale, Bounds: r} }

// TypeOf returns the type, with no bounds, of the values that a query sees in a column.
func TypeOf(column value.Type) Type {
	t := Type{Kind: column.Kind, Scale: column.Scale, Meaning: column.Meaning}
	switch t.Meaning.Collation = ""; {
	case column.IsArray:
		t.Kind = ArrayKind
	case column.Class == value.Other:
		t.Kind = value.Opaque
	case column.Class == value.Packed:
		t = Type{Kind: value.Interval}
	case heldAs[value.Kind(column.Class)] != "":
		t.Kind = value.Kind(column.Class)
	}
	return t
}

// Declared is the inverse of TypeOf, but for a numeric's digits.
func (t Type) Declared() value.Type {
	if t.Kind == value.Interval {
		return value.Of(value.Interval)
	}
	return value.Type{Kind: t.TreeType().Kind, Meaning: t.Meaning}
}

// Element returns the type of an array's elements.
func (t Type) Element() Type {
	element := TypeOf(t.Declared().Element())
	if element.IsHeldAsText() {
		element.Letters, element.Collation, element.Hi = t.Letters, t.Collation, t.Hi
	}
	return element
}

// TreeType returns the part of a type that a dialect sees.
func (t Type) TreeType() tree.Type {
	return tree.Type{Kind: cmp.Or(heldAs[t.Kind], t.Kind), Scale: t.Scale, Wide: t.Wide || t.Packed}
}

// IsHeldAsText reports whether engines see text.
func (t Type) IsHeldAsText() bool { return t.TreeType().Kind == value.Text }

// HasLength reports whether the type's bounds are those of a length.
func (t Type) HasLength() bool { return t.IsHeldAsText() || t.Kind == value.Bytea }

// IsReal reports whether a float has single precision.
func (t Type) IsReal() bool { return t.Kind == value.Float && t.Meaning.Class == value.Real }

// Finite returns the kind, or for one that may be infinite, that of its other values.
func (t Type) Finite() value.Kind {
	if t.Kind == EndlessKind {
		return t.Meaning.Of
	}
	return t.Kind
}

func (t Type) String() string {
	if t.Meaning.Class == "" && !t.Meaning.IsArray {
		return cmp.Or(string(t.Kind), "unknown")
	}
	return t.Declared().Describe()
}

// UnknownLength is the bound of text that is joined from many rows. Limits on length are not applied to such text.
const UnknownLength = 1 << 40

// AsHeld returns the text that engines hold a value as.
func AsHeld(e Expr) Expr {
	e.Kind, e.Meaning, e.GroupKey, e.Measure = value.Text, value.Meaning{}, 0, nil
	return e
}

// As returns text as a value of a type that is held as text.
func As(t Type, text Expr) Expr {
	text.Kind, text.Meaning, text.GroupKey, text.Measure = t.Kind, t.Meaning, 0, nil
	return text
}
