package expr

import (
	"errors"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// An array is held as PostgreSQL's text for it, and has one dimension.

// ArrayOf returns the type of an array, with no bounds.
func ArrayOf(element Type) Type {
	declared := element.Declared()
	if element.Kind == EndlessKind {
		declared = value.Of(element.Finite())
	}
	return TypeOf(value.ArrayOf(declared))
}

// RequirePlainElements refuses an array whose elements can be equal though their texts differ.
func (b *Builder) RequirePlainElements(t Type, use string) {
	if !b.HasPlainElements(t) {
		b.Unsupported(use+" "+t.String(), "unnest it")
	}
}

// HasPlainElements reports whether an array's elements are equal only if their texts are.
func (b *Builder) HasPlainElements(t Type) bool {
	kind := t.Element().Kind
	return !slices.Contains([]value.Kind{value.Numeric, value.Float, value.Interval, CharKind, CitextKind, JSONKind, JSONBKind}, kind) &&
		(kind != value.Text || t.Collation.of == nil || !t.Collation.of.IsBlind())
}

// ElementsWritten returns the elements of an array's literal, as untyped literals.
func (b *Builder) ElementsWritten(written string) []Expr {
	cells, err := value.SplitArray(written)
	if errors.Is(err, value.ErrNestedArray) {
		b.Unsupported("an array of several dimensions", "use one")
	} else if err != nil {
		b.RefuseAs(plan.InvalidText, "%s is not a valid array: %v", value.Quote(written), err)
	}
	elements := make([]Expr, len(cells))
	for i, cell := range cells {
		if elements[i] = Quoted(cell); !cell.Valid {
			elements[i] = Null()
		}
	}
	return elements
}

func (b *Builder) arrayLiteral(element Type, written string) string {
	var cells value.Row
	for _, e := range b.ElementsWritten(written) {
		cell, isConstant := constantOutput(b.InferAs(e, element))
		if !isConstant {
			b.Unsupported("this literal of "+element.String()+"[]", "write it as ARRAY[...]")
		}
		cells = append(cells, cell)
	}
	return value.JoinArray(cells)
}

// constantOutput returns the text that PostgreSQL writes for a constant.
func constantOutput(e Expr) (_ value.Value, isConstant bool) {
	switch {
	case e.IsNull():
		return value.Value{}, true
	case e.Parts != nil:
		span, isConstant := e.Parts.constant()
		return value.String(span.String()), isConstant
	case e.Constant == nil, e.Kind == EndlessKind, e.Kind == value.Interval:
		return value.Value{}, false
	case e.IsReal():
		return value.Single(e.Constant.Float64()), true
	default:
		return value.String(string(value.AppendOutput(nil, e.Kind, e.Constant.Text))), true
	}
}

// Array is ARRAY[elements].
func (b *Builder) Array(elements []Expr) Expr {
	t := b.CommonType("ARRAY", elements)
	if t.Kind == ArrayKind {
		b.Unsupported("an array of several dimensions", "use one")
	}
	cells, pieces, areConstant := make(value.Row, len(elements)), []Expr{b.Text("{")}, true
	for i, e := range elements {
		if e = b.InferAs(e, t); !e.Kind.IsExact() || !t.Kind.IsExact() { // an exact number keeps its own places
			e = b.CastTo(e, t)
		}
		var isConstant bool
		if cells[i], isConstant = constantOutput(e); isConstant {
			written := value.JoinArray(cells[i : i+1])
			pieces = append(pieces, b.Text(written[1:len(written)-1]), b.Text(","))
		} else {
			pieces, areConstant = append(pieces, b.ElementText(e), b.Text(",")), false
		}
	}
	if areConstant {
		return As(ArrayOf(t), b.Text(value.JoinArray(cells)))
	}
	return As(ArrayOf(t), b.ConcatAll(append(pieces[:len(pieces)-1], b.Text("}"))...))
}

// ElementText writes a value as it stands in an array's text.
func (b *Builder) ElementText(x Expr) Expr {
	if x.Kind == ArrayKind {
		b.Unsupported("an array of arrays", "use json_agg, or array_to_string")
	}
	written := b.inUTC(func() Expr { return b.MemberText(x) }) // arrays are compared as text
	if kind := x.Finite(); x.IsHeldAsText() || kind == value.Timestamp || kind == value.Timestamptz || kind == value.Interval {
		written = b.Let(written, func(s Expr) Expr {
			escaped := b.ReplaceConstant(b.ReplaceConstant(s, `\`, `\\`), `"`, `\"`)
			escaped.Hi = 2 * s.Hi
			needsQuotes := b.Matches(s, b.Pattern(`^$|^[nN][uU][lL][lL]$|[{},"\\\s]`, false))
			return b.Case(needsQuotes, b.ConcatAll(b.Text(`"`), escaped, b.Text(`"`)), s)
		})
	}
	return b.Coalesce(written, b.Text("NULL"))
}

// FromElement reads the text of one of an array's elements.
func (b *Builder) FromElement(array Type, s Expr) Expr {
	t := array.Element()
	switch {
	case t.IsHeldAsText():
		return As(t, s)
	case t.Kind.IsInteger():
		t.Bounds = AssumedBounds(value.Of(t.Kind))
		return b.Make(t, tree.FromText, s)
	case t.Kind == value.Interval, t.Kind == value.Bytea:
		b.Unsupported("taking an element out of "+array.String(), "publish a view that unnests it")
	}
	return b.inUTC(func() Expr { return b.CastTo(s, t) })
}

// castArray converts an array whose elements are written alike in both types.
func (b *Builder) castArray(e Expr, to Type) Expr {
	from, element := e.Element(), to.Element()
	isAlike := func(t Type) bool {
		return t.Kind != value.Boolean && t.Kind != CharKind && t.Kind != value.Opaque
	}
	switch {
	case e.Meaning == to.Meaning:
	case e.Constant != nil && !e.IsNull() && from.Kind == value.Text:
		return As(to, b.Text(b.arrayLiteral(element, e.Constant.Text)))
	case element.Kind == value.Text && isAlike(from), element.Kind == from.Kind && isCollatable(from):
		b.RequireZoneless(e.Type)
	case from.Kind.IsInteger() && (element.Kind == value.Numeric || element.Kind.IsInteger() && element.Kind.Bits() >= from.Kind.Bits()):
	default:
		b.Unsupported("a cast from "+e.String()+" to "+to.String(), "unnest it, and cast each element")
	}
	return As(to, e)
}
