package compiler

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// typ is what the binder knows of an expression's values.
type typ struct {
	// kind is PostgreSQL's. It is empty for NULL and quoted literals, until their use settles it.
	kind  value.Kind
	scale int
	// wide marks an integer that may pass 64 bits. It widens, where PostgreSQL would fail.
	wide bool
	// months bounds how many months an interval has. If that is 0, it is held as a plain count of microseconds.
	months float64
	bounds
}

var boolean = typ{kind: value.Boolean}

func integer(lo, hi float64) typ { return typ{kind: value.Integer, bounds: between(lo, hi)} }

func text(length float64) typ { return typ{kind: value.Text, bounds: bounds{hi: length}} }

func double(r bounds) typ { return typ{kind: value.Float, bounds: r} }

func decimal(scale int, r bounds) typ { return typ{kind: value.Numeric, scale: scale, bounds: r} }

// rendered is the part of a type that a dialect sees.
func (t typ) rendered() tree.Type {
	return tree.Type{Kind: cmp.Or(heldAs[t.kind], t.kind), Scale: t.scale, Wide: t.wide}
}

// array is the kind of array_agg's result. It can be selected, and no more.
const array value.Kind = "an array"

// heldAs has the kinds that engines never see, with those that stand for them.
var heldAs = map[value.Kind]value.Kind{value.Interval: value.Bigint, array: value.Text}

// hasLength reports whether the type's bounds are those of a length.
func (t typ) hasLength() bool {
	return t.kind == value.Text || t.kind == value.Bytea || t.kind == array
}

func (t typ) String() string {
	if t.kind == "" {
		return "unknown"
	}
	return string(t.kind)
}

// expr is an expression's tree, with what the binder knows of it.
type expr struct {
	typ
	node *tree.Node

	// constant is set for a literal.
	constant *value.Value
	// standsFor is the number of the parameter whose place this takes, while the values are not known.
	standsFor int
	// parts is set for an interval that was just put together, to spare taking it apart.
	parts *intervalParts
	// stated is whether PostgreSQL, too, would print a decimal with exactly scale places.
	stated bool
	// stray is a column in it that is neither grouped nor aggregated. That is an error if the query turns out to group.
	stray *reference
	// encloses is set when the value depends on the order in which floats were added.
	encloses enclosure
	// key is the position, from 1, of the GROUP BY key that this is.
	key int
	// measure is set for a bare aggregate that a sample can estimate.
	measure *measure
}

type reference struct {
	name string
	at   int
}

func (e expr) isNull() bool { return e.constant != nil && !e.constant.Valid }

// make builds the expression of type t that applies op to args.
func (b *binder) make(t typ, op tree.Op, args ...expr) expr {
	e := expr{typ: t}
	nodes := make([]*tree.Node, len(args))
	for i, arg := range args {
		b.requireExactlyKnown(arg)
		nodes[i], e.stray = arg.node, cmp.Or(e.stray, arg.stray)
	}
	e.node = b.require(tree.New(op, t.rendered(), nodes...))
	if t.kind == value.Text && b.catalog.Signed && t.hi < unknownLength {
		b.longestText = max(b.longestText, min(t.hi, value.MaxRowBytes))
	}
	if t.kind.IsExact() {
		e.least = max(e.least, math.Pow10(-t.scale)*(1-slop))
		b.requireDigits(t.digits(), t.scale)
	}
	return e
}

// list gathers args into one argument.
func (b *binder) list(op tree.Op, args []expr) expr { return b.make(typ{}, op, args...) }

// part is a node that is no value, such as a subquery or a keyword, for use as an argument.
func part(n *tree.Node) expr { return expr{node: n} }

// unknownLength bounds a text that is joined from many rows. No limit can be held against it before it is computed.
const unknownLength = 1 << 40

// exactlyOr is the first expression, unless that needs more digits than the engines have.
func (b *binder) exactlyOr(exact, otherwise func() expr) (e expr) {
	err := caught(func() { e = exact() })
	if refusal, ok := errors.AsType[*Refusal](err); ok && refusal.outOfDigits {
		return otherwise()
	} else if err != nil {
		panic(bailout{err})
	}
	return e
}

// requireDigits refuses a decimal that one of the engines could not hold exactly.
func (b *binder) requireDigits(whole, scale int) {
	if limit := b.catalog.digitLimit(); limit > 0 && (whole+scale > limit || scale > value.MaxScale) {
		refusal := refusalAt(b.query, b.at, fmt.Sprintf("judging by the data's range this needs %d digits before the point and %d after it, "+
			"and exact arithmetic ends at %d digits, %d of them after the point: "+
			"round an operand, or cast one to double precision", whole, scale, limit, value.MaxScale))
		refusal.outOfDigits = true
		panic(bailout{refusal})
	}
}

// outputType is the type in which an expression's values are delivered.
func (b *binder) outputType(t typ) value.Type {
	switch {
	case t.kind == array:
		return value.Of(value.Text)
	case t.kind == value.Numeric || t.kind.IsInteger() && t.wide:
		if limit := b.catalog.digitLimit(); limit > 0 {
			return value.Decimal(limit, t.scale)
		}
		return value.Of(value.Numeric)
	case t.kind.IsInteger() && !t.fitsBits(t.kind.Bits()):
		return value.Of(value.Bigint)
	default:
		return value.Of(t.kind)
	}
}
