package expr

import (
	"cmp"
	"errors"
	"math"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Builder makes the expressions of one pass over one query.
//
// Its methods return no errors. One that refuses the query panics, so a Builder must be used inside Catch.
type Builder struct {
	*Mode
	Catalog plan.Catalog
	// Dialects are those that the query will be written in.
	Dialects []dialect.Name
	// Offset is the position in the query's text that a refusal points at.
	Offset int

	// Observed has the hidden columns that the query must return for its enclosures to read.
	Observed []Expr
	// LongestText bounds the characters of any text that has been built.
	LongestText float64
	// Parameters has an entry for each parameter up to the highest that has been used.
	Parameters []plan.Parameter
	// Faults are the errors that the query may raise.
	Faults []plan.Fault
	// ReadsClock is whether Now has been called.
	ReadsClock bool

	query string
	// lets is how many calls of Let are in progress.
	lets int
	// zone is the session's, once it has been read from its file.
	zone *time.Location
}

// NewBuilder returns a Builder for one pass over a query. All passes over that query share one mode.
func NewBuilder(query string, catalog plan.Catalog, mode *Mode) *Builder {
	return &Builder{Mode: mode, Catalog: catalog, Dialects: catalog.Targets(), Offset: plan.NoOffset, query: query}
}

// Make builds the expression of type t that applies op to args.
func (b *Builder) Make(t Type, op tree.Op, args ...Expr) Expr {
	e := Expr{Type: t}
	nodes := make([]*tree.Node, len(args))
	for i, arg := range args {
		b.RequireExact(arg)
		nodes[i], e.Ungrouped = arg.Node, cmp.Or(e.Ungrouped, arg.Ungrouped)
		if t.Kind == value.Numeric {
			e.Type = e.roundedLike(arg.Type)
		} else if t.IsHeldAsText() {
			e.Letters, e.Collation = e.Letters.With(arg.Letters), b.combine(e.Collation, arg.Collation)
		}
	}
	e.Letters = e.Letters.With(lettersMadeBy[op])
	e.Node = b.Require(tree.New(op, t.TreeType(), nodes...))
	if t.IsHeldAsText() && b.Catalog.Signed && t.Hi < UnknownLength {
		b.LongestText = max(b.LongestText, min(t.Hi, value.MaxRowBytes))
	}
	if t.Kind.IsExact() {
		e.Least = max(e.Least, math.Pow10(-t.Scale)*(1-Slack))
		b.requireDigits(t.digits(), t.Scale)
	}
	return e
}

// lettersMadeBy has the characters that an operation can give though none of its arguments has them.
var lettersMadeBy = map[tree.Op]value.Letters{
	tree.ToText: "-.0123456789abcdef", tree.FloatToText: "+-.0123456789e", "to_char": "0123456789", "md5": "0123456789abcdef",
	"chr": value.AnyLetters, tree.JSONKind: value.LettersBetween('a', 'z'), tree.JSONQuote: jsonMarks,
	tree.ArrayInJSON: jsonMarks,
	tree.ArraySplit:  arrayMarks, tree.JSONElements: arrayMarks, tree.JSONKeys: arrayMarks, tree.ToJSONB: " .0",
}

var arrayMarks, jsonMarks = value.LettersOf(`{},"\`), value.LettersOf(`[],"\0123456789abcdeflnrtu`)

// List gathers args into one argument, under an operation that has no type.
func (b *Builder) List(op tree.Op, args []Expr) Expr { return b.Make(Type{}, op, args...) }

// ExactlyOr returns exact(), or otherwise() if that needs more digits than the engines have.
func (b *Builder) ExactlyOr(exact, otherwise func() Expr) (e Expr) {
	err := Catch(func() { e = exact() })
	if refusal, ok := errors.AsType[*plan.Refusal](err); ok && refusal.OutOfDigits {
		return otherwise()
	} else if err != nil {
		Abort(err)
	}
	return e
}

// requireDigits refuses a decimal that one of the engines could not hold exactly.
func (b *Builder) requireDigits(whole, scale int) {
	if limit := b.Catalog.DigitLimit(); limit > 0 && (whole+scale > limit || scale > value.MaxScale) {
		refusal := b.refusal("", "judging by the data's range this needs %d digits before the point and %d after it, "+
			"and exact arithmetic ends at %d digits, %d of them after the point: "+
			"round an operand, or cast one to double precision", whole, scale, limit, value.MaxScale)
		refusal.OutOfDigits = true
		Abort(refusal)
	}
}
