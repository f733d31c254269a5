package expr

import (
	"cmp"

	"github.com/google/uuid"

	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// examples has the text of a valid value of each kind for which "1" is not one.
var examples = map[value.Kind]string{
	value.Date: "epoch", value.Timestamp: "epoch", value.Timestamptz: "epoch", value.TimeOfDay: "00:00", value.UUID: uuid.Nil.String(),
	value.Interval: "1 day",
}

// Example is some valid literal of the given kind.
func (b *Builder) Example(kind value.Kind) Expr {
	return b.ParseLiteral(kind, cmp.Or(examples[kind], "1"))
}

// placeholder returns a literal to use for parameter n while its value is not known. It records the first kind that n is used as.
func (b *Builder) placeholder(n int, t Type) Expr {
	if p, used := &b.Parameters[n-1], t.Declared(); p.Kind == "" && used.IsArray {
		*p = plan.Parameter{Kind: used.Of, Class: used.Class, IsArray: true}
	} else if p.Kind == "" {
		p.Kind, p.Class = used.Kind, used.Class
	}
	var e Expr
	switch t.Kind {
	case ArrayKind:
		e = As(t, b.Text("{}"))
	case EnumKind, CharKind, CitextKind, JSONKind, JSONBKind, value.Opaque:
		e = As(t, b.Text("1"))
	default:
		e = b.Example(t.Kind)
	}
	e.Parameter = n
	return e
}

// ConstantTextOr is ConstantText, but returns unknown for a parameter whose value is not known yet.
// It suits an argument that must be one of a few words.
func (b *Builder) ConstantTextOr(e Expr, what, unknown string) string {
	if written := b.ConstantText(e, what); e.Parameter == 0 {
		return written
	}
	return unknown
}
