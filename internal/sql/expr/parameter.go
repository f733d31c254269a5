package expr

import (
	"cmp"

	"github.com/google/uuid"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// examples has a value of each kind. For one that is not listed, 1 is.
var examples = map[value.Kind]string{
	value.Date: "epoch", value.Timestamp: "epoch", value.Timestamptz: "epoch", value.TimeOfDay: "00:00", value.UUID: uuid.Nil.String(),
	value.Interval: "1 day",
}

func (b *Builder) Example(kind value.Kind) Expr {
	return b.ParseLiteral(kind, cmp.Or(examples[kind], "1"))
}

// placeholder notes the kind that a parameter is first used as, and takes its place.
func (b *Builder) placeholder(n int, kind value.Kind) Expr {
	b.Parameters[n-1].Kind = cmp.Or(b.Parameters[n-1].Kind, kind)
	e := b.Example(kind)
	e.Parameter = n
	return e
}

// ConstantTextOr is ConstantText for an argument that must be one of a few words. A parameter whose value is not known is taken for the given one.
func (b *Builder) ConstantTextOr(e Expr, what, unknown string) string {
	if written := b.ConstantText(e, what); e.Parameter == 0 {
		return written
	}
	return unknown
}
