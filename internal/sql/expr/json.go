package expr

import (
	"github.com/spotcheck-dev/spotcheck/internal/sql/jsonval"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// The types of JSON, with no bounds.
var (
	JSON  = TypeOf(value.OfClass(value.JSON))
	JSONB = TypeOf(value.OfClass(value.JSONB))
)

// longestNumber is how much longer a jsonb may be than the JSON that it is read from, for each number with an exponent.
const longestNumber = 200

func (b *Builder) jsonFromText(s Expr, to Type) Expr {
	op, t := tree.ToJSON, Text(s.Hi)
	if to.Kind == JSONBKind {
		op, t = tree.ToJSONB, Text(longestNumber*s.Hi)
		b.MayRaise(badEscape)
	}
	e := b.Let(s, func(s Expr) Expr {
		return b.FailsIfNull(b.Make(t, op, s), Fault(plan.InvalidText, "invalid input syntax for type json"), s)
	})
	if to.Kind == JSONBKind && s.Letters.MayHave('\\') {
		e.Letters = value.AnyLetters
	}
	return As(to, WithDefaultCollation(e))
}

var badEscape = Fault(plan.UntranslatableCharacter, "unsupported Unicode escape sequence")

// BuiltJSON returns JSON that the compiler has put together, and so is valid, as a value of either type.
func (b *Builder) BuiltJSON(s Expr, to Type) Expr {
	if s = WithDefaultCollation(AsHeld(s)); to.Kind == JSONBKind {
		s = b.Make(s.Type, tree.ToJSONB, s)
	}
	return As(to, s)
}

// IsJSON reports whether a JSON value is of a kind.
func (b *Builder) IsJSON(j Expr, kind jsonval.Kind) Expr {
	return b.Equal(b.JSONKind(j), b.Text(string(kind)))
}

// JSONKind is json_typeof.
func (b *Builder) JSONKind(j Expr) Expr {
	e := b.Make(Text(float64(len(jsonval.Boolean))), tree.JSONKind, j)
	e.Letters = lettersMadeBy[tree.JSONKind]
	return e
}

// JSONPart applies an operation that takes a part of a JSON value.
func (b *Builder) JSONPart(op tree.Op, j Expr, args ...Expr) Expr {
	if j.Kind == JSONKind && j.Letters.MayHave('\\') {
		b.MayRaise(badEscape)
	}
	e := b.Make(j.Type, op, append([]Expr{j}, args...)...)
	e.Letters, e.Collation = j.Letters.With(lettersMadeBy[op]), Collating{}
	return e
}

// Unescaped returns text that was taken from the strings of j, with the letters that their escapes can stand for.
func Unescaped(s, j Expr) Expr {
	if j.Letters.MayHave('\\') && j.Kind == JSONKind {
		s.Letters = value.AnyLetters
	} else if j.Letters.MayHave('\\') { // a jsonb escapes only control characters
		s.Letters = s.Letters.With(value.LettersBetween(2, ' '))
	}
	return AsHeld(s)
}

// JSONText is a JSON value as ->> gives it.
func (b *Builder) JSONText(j Expr) Expr { return Unescaped(b.JSONPart(tree.JSONUnquote, j), j) }

func (b *Builder) fromJSONB(j Expr, to value.Kind) Expr {
	kind, through := jsonval.Number, value.Numeric
	if to == value.Boolean {
		kind = jsonval.Boolean
	}
	if !to.IsInteger() {
		through = to
	}
	text := b.Let(j, func(j Expr) Expr {
		return b.Requiring(b.IsJSON(j, kind), AsHeld(j),
			Fault(plan.InvalidParameter, "cannot cast a jsonb that is no "+string(kind)+" to type "+string(to)))
	})
	text.Letters = value.LettersOf("-.0123456789")
	return b.Cast(b.Cast(text, through), to)
}
