package value

import (
	"cmp"
	"fmt"
)

// Meaning is what a source means by a column, beyond the kind that engines hold it as. The zero value adds nothing to the kind.
type Meaning struct {
	Class Class `json:"class,omitempty"`
	// Name is the source's name for an enum or an opaque type.
	Name string `json:"name,omitempty"`
	// Labels has an enum's labels in their order, written as an array.
	Labels string `json:"labels,omitempty"`
	// Length is the n of char(n), or 0 if values differ in length.
	Length int `json:"length,omitempty"`
	// IsArray says that each value is an array, held as PostgreSQL's text for it. The other fields then describe its elements.
	IsArray bool `json:"array,omitempty"`
	// Of is the kind of an array's elements, or of an Endless time.
	Of Kind `json:"of,omitempty"`
	// Collation names an entry among the dataset's collations. Text that has none is as under C.UTF-8.
	Collation string `json:"collation,omitempty"`
}

// Class is a family of types that engines hold as another kind.
type Class string

// The classes that are held as text, in the form that PostgreSQL writes.
const (
	Varchar Class = "character varying"
	Char    Class = "character"
	Citext  Class = "citext"
	Enum    Class = "enum"
	JSON    Class = "json"
	JSONB   Class = "jsonb"
	// Other is a type whose meaning Spotcheck does not know, such as inet or a range.
	Other Class = "other"
)

// The classes that are held as numbers.
const (
	// Real is held as the double precision number that equals it.
	Real Class = "real"
	// Packed is an interval: see Span.Packed.
	Packed Class = "interval"
	// Endless is a date or a timestamp that may be infinite. It is held as the microseconds since 1970, or as ±Forever.
	Endless Class = "endless"
	// Scaled is a numeric whose values differ in how many places they show. It is held with two more places, which have that count.
	Scaled Class = "scaled"
	// Uneven is such a numeric that has no room for those places.
	Uneven Class = "uneven"
)

// Forever is how an Endless time holds infinity.
const Forever = 4_000_000_000_000_000_000

// FitsMeaning reports whether t's kind is the one that its meaning is held as.
func (t Type) FitsMeaning() bool {
	switch {
	case t.IsArray:
		return t.Kind == Text
	case t.Class == Real:
		return t.Kind == Float
	case t.Class == Packed, t.Class == Scaled, t.Class == Uneven:
		return t.Kind == Numeric
	case t.Class == Endless:
		return t.Kind == Bigint && t.Of.IsTime()
	default:
		return t.Kind == Text || t.Meaning == Meaning{}
	}
}

// Shown returns the type that a client sees for a table's column. It differs from t where values are held in a form of Spotcheck's own.
func (t Type) Shown() Type {
	switch {
	case t.IsArray:
		return t
	case t.Class == Packed:
		return Of(Interval)
	case t.Class == Endless:
		return Of(t.Of)
	case t.Class == Scaled, t.Class == Uneven:
		return Of(Numeric)
	default:
		return t
	}
}

// HoldsInstants reports whether the values are arrays or ranges whose text depends on the session's zone.
func (m Meaning) HoldsInstants() bool {
	return m.Of == Timestamptz && m.Class != Endless || m.Name == "tstzrange" || m.Name == "tstzmultirange"
}

// Element returns the type of an array's elements.
func (t Type) Element() Type {
	t.Kind, t.IsArray, t.Of = t.Of, false, ""
	return t
}

// ArrayOf returns the type of an array of t.
func ArrayOf(t Type) Type {
	t.IsArray, t.Of = true, t.Kind
	return Type{Kind: Text, Meaning: t.Meaning}
}

// Describe names the type as its source would.
func (t Type) Describe() string {
	switch t = t.Shown(); {
	case t.IsArray:
		return t.Element().Describe() + "[]"
	case t.Class == Char && t.Length > 0:
		return fmt.Sprintf("character(%d)", t.Length)
	case t.Class == Varchar:
		return string(Text)
	default:
		return cmp.Or(t.Name, string(t.Class), t.String())
	}
}
