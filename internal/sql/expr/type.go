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
	// Wide marks an integer that may pass 64 bits. Engines compute it in a wider type, where PostgreSQL itself would fail.
	Wide bool
	// Months bounds how many months an interval has. If that is 0, it is held as a plain count of microseconds.
	Months float64
	Bounds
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

// ArrayKind is the kind of array_agg's result. A query can select an array, but not compute with one.
const ArrayKind value.Kind = "an array"

// heldAs maps each kind that engines never see to the kind that they compute it in.
var heldAs = map[value.Kind]value.Kind{value.Interval: value.Bigint, ArrayKind: value.Text}

// TreeType returns the part of a type that a dialect sees.
func (t Type) TreeType() tree.Type {
	return tree.Type{Kind: cmp.Or(heldAs[t.Kind], t.Kind), Scale: t.Scale, Wide: t.Wide}
}

// HasLength reports whether the type's bounds are those of a length.
func (t Type) HasLength() bool {
	return t.Kind == value.Text || t.Kind == value.Bytea || t.Kind == ArrayKind
}

func (t Type) String() string {
	if t.Kind == "" {
		return "unknown"
	}
	return string(t.Kind)
}

// UnknownLength is the bound of text that is joined from many rows. Limits on length are not applied to such text.
const UnknownLength = 1 << 40

// OutputType returns the type in which an expression's values are delivered.
func (b *Builder) OutputType(t Type) value.Type {
	switch {
	case t.Kind == ArrayKind:
		return value.Of(value.Text)
	case t.Kind == value.Numeric || t.Kind.IsInteger() && t.Wide:
		if limit := b.Catalog.DigitLimit(); limit > 0 {
			return value.Decimal(limit, t.Scale)
		}
		return value.Of(value.Numeric)
	case t.Kind.IsInteger() && !t.FitsBits(t.Kind.Bits()):
		return value.Of(value.Bigint)
	default:
		return value.Of(t.Kind)
	}
}
