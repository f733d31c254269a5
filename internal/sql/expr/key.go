package expr

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/collation"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Engines compare what they hold: numbers, times, and text by its bytes. A key is such a value, made to compare as the source's would.

func asKey(e Expr) Expr {
	if e.IsHeldAsText() {
		e = AsHeld(e)
		e.Collation = Collating{collation.Bytes, ofKey}
	}
	return e
}

// withoutEquality are the opaque types whose values PostgreSQL cannot compare, or may take for equal though their texts differ.
var withoutEquality = strings.Fields("point line lseg box path polygon circle xml jsonpath numrange nummultirange geometry geography")

// EqualityKey returns a value that is the same wherever e's are equal, and only there.
func (b *Builder) EqualityKey(e Expr) Expr {
	switch e.Kind {
	case value.Interval, EndlessKind:
		return b.OrderKey(e)
	case value.Text, CharKind, CitextKind:
		if e.Collation.origin != ofConflict && b.collationOf(e.Type).IsBlind() {
			return b.OrderKey(e)
		} else if e.Meaning.Length == 0 {
			e = b.comparedText(e)
		}
	case JSONBKind:
		if e.Letters.MayHave('.') {
			e = b.withoutTrailingZeros(e)
		}
	case JSONKind:
		b.RefuseAs(plan.UndefinedFunction, "could not identify an equality operator for type json: cast it to jsonb")
	case ArrayKind:
		b.RequirePlainElements(e.Type, "comparing or grouping")
	case value.Opaque:
		if slices.Contains(withoutEquality, e.Meaning.Name) {
			b.Unsupported("comparing or grouping "+e.String(), "cast it to text")
		}
	}
	return asKey(e)
}

// IsOwnKey reports whether values of e's type are equal only if they are the same.
func (b *Builder) IsOwnKey(e Expr) bool { return b.EqualityKey(e).Node.Equal(e.Node) }

// withoutTrailingZeros writes 1.50 as 1.5 in a jsonb. Its strings are matched only to be kept.
func (b *Builder) withoutTrailingZeros(e Expr) Expr {
	return b.ReplaceBetween(e, b.Pattern(`("(?:[^"\\]|\\.)*")|(\.[0-9]*[1-9])0*|\.0+`, false).String(), "")
}

func (b *Builder) comparedText(e Expr) Expr {
	if e.Kind == CitextKind { // whose case is that of the database, whatever its own collation
		return collatedAs(e, b.Lower(WithDefaultCollation(AsHeld(e))))
	}
	return b.ToText(e)
}

// OrderKey returns a value that sorts as e does, and ties only where e's are equal.
func (b *Builder) OrderKey(e Expr) Expr {
	switch e.Kind {
	case value.Interval:
		return b.IntervalLength(e)
	case EndlessKind:
		return asMicroseconds(e)
	case value.Text, CharKind, CitextKind:
		compared := b.comparedText(e)
		if e.Constant != nil { // its key must come from the same tables as that of whatever it is compared with
			e.Constant = nil
			compared.Letters = b.comparedText(e).Letters
		}
		return asKey(b.textKey(compared))
	case EnumKind:
		return asKey(b.enumKey(e))
	case JSONKind, JSONBKind:
		b.Unsupported("the order of "+e.String(), "take a field out with ->>")
	case ArrayKind:
		b.Unsupported("the order of arrays", "use an element, or array_to_string")
	case value.Opaque:
		b.RefuseOpaque("the order", e.Type)
	}
	return e
}

// RefuseOpaque refuses what would need the meaning of a type that Spotcheck does not know.
func (b *Builder) RefuseOpaque(use string, t Type) {
	b.Unsupported(use+" of "+t.String(), "such a value can be selected, grouped and cast to text; for more, publish a view that computes it")
}

// Extremum applies a function that gives the least or the greatest of what engines hold, so that it follows the source's order.
func (b *Builder) Extremum(args []Expr, pick func(held []Expr) Expr) Expr {
	const mark = "\x01" // which is below all else in a key
	t := args[0].Type
	isPlain := func(e Expr) bool { return b.OrderKey(e).Node.Equal(e.Node) }
	if !t.IsHeldAsText() || !slices.ContainsFunc(args, func(e Expr) bool { return !isPlain(e) }) {
		return pick(args)
	}
	if t.Letters != value.AnyLetters && t.Letters.MayHave(rune(mark[0])) {
		b.Unsupported("the least or greatest of texts that hold U+0001", `cast them to text, and add COLLATE "C"`)
	}
	keyed := make([]Expr, len(args))
	for i, arg := range args {
		keyed[i] = b.ConcatAll(b.OrderKey(arg), b.Text(mark), asKey(arg))
	}
	e := b.SplitAt(pick(keyed), mark, 2)
	e.Type = t
	return e
}

func labelsOf(t Type) value.Row {
	labels, _ := value.SplitArray(t.Meaning.Labels) // it was written by JoinArray
	return labels
}

func invalidLabel(t Type) plan.Fault {
	return Fault(plan.InvalidText, "invalid input value for enum "+t.Meaning.Name)
}

// enumKey is the label's position, in digits.
func (b *Builder) enumKey(e Expr) Expr {
	labels := labelsOf(e.Type)
	rank := func(at int) Expr { return b.Text(fmt.Sprintf("%0*d", len(fmt.Sprint(len(labels))), at)) }
	if e.Constant != nil && !e.IsNull() {
		return rank(slices.Index(labels, *e.Constant))
	}
	var branches []Expr
	for at, label := range labels {
		branches = append(branches, b.Equal(asKey(e), b.Text(label.Text)), rank(at))
	}
	if branches == nil {
		return asKey(e)
	}
	return b.Case(append(branches, Null())...)
}

func (b *Builder) enumFromText(s Expr, to Type) Expr {
	return As(to, b.Let(WithDefaultCollation(s), func(s Expr) Expr {
		isLabel := b.OnlyIf(b.IsNotNull(s), b.Literal(Boolean, value.Bool(false)))
		for _, label := range labelsOf(to) {
			isLabel = b.Or(isLabel, b.Equal(s, b.Text(label.Text)))
		}
		return b.requiringOfText(isLabel, s, invalidLabel(to))
	}))
}
