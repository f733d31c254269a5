package compiler

import (
	"cmp"

	"github.com/google/uuid"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Parameter is the type that a query's use gives a parameter. Kind is empty if it gives none.
type Parameter struct {
	Kind    value.Kind
	IsArray bool
}

// MaxParameters is the highest number that a parameter may have.
const MaxParameters = 10_000

// parameter becomes a literal. Unless it was given a kind it is like a quoted one, and its use gives it a type.
func (b *binder) parameter(n int) expr {
	if n < 1 || n > MaxParameters || n > len(b.catalog.Parameters) && !b.catalog.Describing {
		b.refuseAs(UndefinedParameter, "there is no parameter $%d: the query has %s", n, counted(len(b.catalog.Parameters), "parameter"))
	}
	for len(b.parameters) < n {
		b.parameters = append(b.parameters, Parameter{})
	}
	var e expr
	switch {
	case b.catalog.Describing:
		e = untyped(value.Int(1))
		e.standsFor = n
	case !b.catalog.Parameters[n-1].Valid:
		e = untypedNull()
	case checkText(b.catalog.Parameters[n-1].Text) != nil:
		b.refuseAs(InvalidText, "parameter $%d is over %d bytes long, holds a NUL byte, or is not UTF-8", n, MaxQueryBytes)
	default:
		e = untyped(b.catalog.Parameters[n-1])
	}
	if kinds := b.catalog.ParameterKinds; n <= len(kinds) && kinds[n-1] != "" {
		return b.settle(e, kinds[n-1])
	}
	return e
}

// examples has a value of each kind. For one that is not listed, 1 is.
var examples = map[value.Kind]string{
	value.Date: "epoch", value.Timestamp: "epoch", value.Timestamptz: "epoch", value.TimeOfDay: "00:00", value.UUID: uuid.Nil.String(),
	value.Interval: "1 day",
}

func (b *binder) example(kind value.Kind) expr {
	return b.parseLiteral(kind, cmp.Or(examples[kind], "1"))
}

// standIn notes the kind that a parameter is first used as, and takes its place.
func (b *binder) standIn(n int, kind value.Kind) expr {
	b.parameters[n-1].Kind = cmp.Or(b.parameters[n-1].Kind, kind)
	e := b.example(kind)
	e.standsFor = n
	return e
}

// wordOr is constantText for an argument that must be one of a few words. A parameter whose value is not known is taken for the given one.
func (b *binder) wordOr(e expr, what, unknown string) string {
	if written := b.constantText(e, what); e.standsFor == 0 {
		return written
	}
	return unknown
}
