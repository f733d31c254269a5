package compiler

import (
	"cmp"
	"math"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// typ is what the binder knows of an expression's values.
type typ struct {
	// kind is PostgreSQL's. It is empty for NULL and quoted literals, until their use settles it.
	kind  value.Kind
	scale int
	// wide marks an integer that may pass 64 bits. It widens, where PostgreSQL would fail.
	wide bool
	bounds
}

var boolean = typ{kind: value.Boolean}

func integer(lo, hi float64) typ { return typ{kind: value.Integer, bounds: between(lo, hi)} }

func text(length float64) typ { return typ{kind: value.Text, bounds: bounds{hi: length}} }

func double(r bounds) typ { return typ{kind: value.Float, bounds: r} }

func decimal(scale int, r bounds) typ { return typ{kind: value.Numeric, scale: scale, bounds: r} }

func (t typ) String() string {
	if t.kind == "" {
		return "unknown"
	}
	return string(t.kind)
}

// expr is a typed expression, already rendered in every dialect.
type expr struct {
	typ
	sql fragment

	// constant is set for a literal.
	constant *value.Value
	// interval is set for an interval literal, which has no kind of its own.
	interval *interval
	// stated is whether PostgreSQL, too, would print a decimal with exactly scale places.
	stated bool
	// stray is a column that is neither grouped nor aggregated, should the query turn out to group.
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

// make builds the expression of type t that applies f to args.
func (b *binder) make(t typ, f form, args ...expr) expr {
	parts, stray := b.arguments(args)
	e := expr{typ: t, sql: f.fill(parts...), stray: stray}
	if t.kind == value.Text && b.catalog.Signed {
		b.longestText = max(b.longestText, min(t.hi, value.MaxRowBytes))
	}
	if t.kind.IsExact() {
		e.least = max(e.least, math.Pow10(-t.scale)*(1-slop))
		b.requireDigits(t.digits(), t.scale)
	}
	return e
}

// list is args with a separator, for use as one argument of a form.
func (b *binder) list(separator string, args []expr) expr {
	parts, stray := b.arguments(args)
	return expr{sql: join(separator, parts), stray: stray}
}

// arguments returns the SQL of args, and the first stray column among them.
func (b *binder) arguments(args []expr) (parts []fragment, stray *reference) {
	for _, arg := range args {
		b.requireExactlyKnown(arg, "this expression")
		parts, stray = append(parts, arg.sql), cmp.Or(stray, arg.stray)
	}
	return parts, stray
}

// raw is SQL that is no value, such as a type's name, for use as an argument of a form.
func raw(f fragment) expr { return expr{sql: f} }

func (b *binder) requireExactlyKnown(e expr, use string) {
	if e.encloses != nil {
		b.refuse("a float aggregate cannot feed %s, since honest engines round it differently: "+
			"aggregate a numeric instead, as in sum(x::numeric)", use)
	}
}

// requireDigits refuses a decimal that one of the engines could not hold exactly.
func (b *binder) requireDigits(whole, scale int) {
	if limit := b.catalog.digitLimit(); limit > 0 && (whole+scale > limit || scale > value.MaxScale) {
		b.refuse("judging by the data's range this needs %d digits before the point and %d after it, "+
			"and exact arithmetic ends at %d digits, %d of them after the point: "+
			"round an operand, or cast one to double precision", whole, scale, limit, value.MaxScale)
	}
}

// outputType is the type in which an expression's values are delivered.
func (b *binder) outputType(t typ) value.Type {
	switch {
	case t.kind == value.Numeric || t.wide:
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
