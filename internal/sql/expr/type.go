package expr

import (
	"cmp"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Type is what the binder knows of an expression's values.
type Type struct {
	// Kind is PostgreSQL's. It is empty for NULL and quoted literals, until their use settles it.
	Kind  value.Kind
	Scale int
	// Wide marks an integer that may pass 64 bits. It widens, where PostgreSQL would fail.
	Wide bool
	// Months bounds how many months an interval has. If that is 0, it is held as a plain count of microseconds.
	Months float64
	Bounds
}

var Boolean = Type{Kind: value.Boolean}

func Integer(lo, hi float64) Type { return Type{Kind: value.Integer, Bounds: Between(lo, hi)} }

func Text(length float64) Type { return Type{Kind: value.Text, Bounds: Bounds{Hi: length}} }

func Float(r Bounds) Type { return Type{Kind: value.Float, Bounds: r} }

func decimal(scale int, r Bounds) Type { return Type{Kind: value.Numeric, Scale: scale, Bounds: r} }

// ArrayKind is the kind of array_agg's result. It can be selected, and no more.
const ArrayKind value.Kind = "an array"

// heldAs has the kinds that engines never see, with those that stand for them.
var heldAs = map[value.Kind]value.Kind{value.Interval: value.Bigint, ArrayKind: value.Text}

// TreeType is the part of a type that a dialect sees.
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

// UnknownLength bounds a text that is joined from many rows. No limit can be held against it before it is computed.
const UnknownLength = 1 << 40

// OutputType is the type in which an expression's values are delivered.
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
