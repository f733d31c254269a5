package expr

import (
	"cmp"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/sql/finish"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// PostgreSQL gives each quotient its own number of places, and other engines have decimals of a fixed scale. So engines compute a
// quotient to Mode.Places, which serves to compare, sort and add it up. Where it goes to the user, they also return its exact parts,
// and the manager computes it from those.

// Rounding says how a numeric that an engine computes differs from PostgreSQL's.
type Rounding int

// The roundings, from the least to the most.
const (
	Exact Rounding = iota
	// Padded is exact, but has zeros at its end that PostgreSQL would not show.
	Padded
	// Rounded comes from something that was rounded to Mode.Places. Tiny does too, and that may have left it no digit at all.
	Rounded
	Tiny
	// Rough was computed in floats, and has 14 or 15 digits.
	Rough
)

// Formula is a finish.Formula whose cells are still expressions.
type Formula struct {
	op   finish.Op
	args []*Formula
	leaf Expr
	size int
}

// maxFormula limits a formula's operations. A column that is used twice in each of several subqueries would double them each time.
const maxFormula = 200

// WithFormula says that e is an operation on args. It leaves e as it is unless that tells the manager more than e's own value does.
func (b *Builder) WithFormula(e Expr, op finish.Op, args ...Expr) Expr {
	e.Formula = nil
	hasFormula := func(arg Expr) bool { return arg.Formula != nil }
	if e.Kind != value.Numeric || e.Enclosure != nil || e.Rounding < Rounded && op != finish.Places && !slices.ContainsFunc(args, hasFormula) {
		return e
	}
	f := &Formula{op: op, size: 1}
	for _, arg := range args {
		part := b.formulaOf(b.Infer(arg, value.Numeric))
		if part == nil || f.size+part.size > maxFormula {
			return e
		}
		f.args, f.size = append(f.args, part), f.size+part.size
	}
	e.Formula = f
	return e
}

// Step is a part of a formula that no engine computes.
func (b *Builder) Step(op finish.Op, args ...Expr) Expr {
	return b.WithFormula(Expr{Type: Type{Kind: value.Numeric, Rounding: Rough}}, op, args...)
}

func (b *Builder) formulaOf(e Expr) *Formula {
	if e.Formula != nil || e.Rounding >= Rounded || e.Enclosure != nil {
		return e.Formula
	}
	// The engine's own value raises any errors, and a CASE may spare it rows that a leaf is not spared.
	leaf := &Formula{op: finish.Cell, leaf: b.total(e), size: 1}
	if e.Rounding == Padded {
		return &Formula{op: finish.Trimmed, args: []*Formula{leaf}, size: 2}
	}
	return leaf
}

// WithChoice says that e is the first of results whose condition is true, or else the last.
func (b *Builder) WithChoice(e Expr, conditions, results []Expr) Expr {
	if e.Enclosure != nil || !slices.ContainsFunc(results, func(r Expr) bool { return r.Formula != nil }) {
		return e
	}
	positions := make([]Expr, len(results))
	for i := range positions {
		positions[i] = b.Int(int64(i + 1))
	}
	if len(conditions) > 0 {
		positions[0] = b.CaseOf(slices.Clone(conditions), positions)
	}
	position := positions[0]
	e = b.WithFormula(e, finish.Choice, append([]Expr{position}, results...)...)
	for i := 1; e.Formula != nil && i < len(e.Formula.args); i++ {
		// A subquery keeps its errors even in a leaf, so it must not run where its result is not chosen.
		e.Formula.args[i] = e.Formula.args[i].WithLeaves(func(leaf Expr) Expr {
			if !leaf.Node.Contents().Subqueries {
				return leaf
			}
			return b.OnlyIf(b.Equal(b.total(position), b.Int(int64(i))), leaf)
		})
	}
	return e
}

// ShowingPlaces is an exact numeric of which PostgreSQL shows so many places.
func (b *Builder) ShowingPlaces(e, places Expr) Expr {
	e = AsExact(e)
	e = b.WithFormula(e, finish.Places, e, places)
	e.Rounding, e.FixedScale = Padded, false
	return e
}

// PlacesShown returns how many places PostgreSQL shows of a numeric, if an engine can tell.
func (b *Builder) PlacesShown(e Expr) (places Expr, known bool) {
	if e.Formula == nil {
		return b.Int(int64(e.Scale)), hasFixedScale(e)
	}
	part := func(i int) Expr {
		if arg := e.Formula.args[i]; arg.op != finish.Cell {
			return Expr{Formula: arg}
		}
		return e.Formula.args[i].leaf
	}
	switch op := e.Formula.op; op {
	case finish.Places:
		return part(1), true
	case finish.Abs:
		return b.PlacesShown(part(0))
	case finish.Add, finish.Subtract, finish.Multiply:
		x, knowsX := b.PlacesShown(part(0))
		y, knowsY := b.PlacesShown(part(1))
		if knowsX && knowsY && op == finish.Multiply {
			return b.Add(x, y), true
		} else if knowsX && knowsY {
			return b.Case(b.Less(x, y), y, x), true
		}
	}
	return Expr{}, false
}

// Leaves lists the expressions that an engine must return for the formula. A nil one has none.
func (f *Formula) Leaves() (leaves []Expr) {
	f.WithLeaves(func(leaf Expr) Expr {
		leaves = append(leaves, leaf)
		return leaf
	})
	return leaves
}

// WithLeaves returns the formula with each of its Leaves replaced, in order.
func (f *Formula) WithLeaves(replace func(Expr) Expr) *Formula {
	if f == nil {
		return nil
	}
	replaced := *f
	if f.op == finish.Cell && f.leaf.Constant == nil {
		replaced.leaf = replace(f.leaf)
	}
	replaced.args = nil
	for _, arg := range f.args {
		replaced.args = append(replaced.args, arg.WithLeaves(replace))
	}
	return &replaced
}

// Finished returns the formula as it is stored. column says where a leaf is in a provider's row.
func (f *Formula) Finished(column func(Expr) int) finish.Formula {
	switch {
	case f.op == finish.Cell && f.leaf.Constant != nil:
		return finish.Formula{Op: finish.Constant, Text: f.leaf.Constant.Text}
	case f.op == finish.Cell:
		return finish.Formula{Op: finish.Cell, Column: column(f.leaf)}
	}
	finished := finish.Formula{Op: f.op}
	for _, arg := range f.args {
		finished.Args = append(finished.Args, arg.Finished(column))
	}
	return finished
}

// RequireDigits makes sure that the engine's own value of e has 16 digits, for where the user sees that and no formula's.
func (b *Builder) RequireDigits(e Expr) {
	switch {
	case e.Kind != value.Numeric || e.Enclosure != nil:
	case e.Rounding == Rough:
		refusal := b.refusal("", "a logarithm, a power or a variance that goes through another step is not computed to 16 digits as a numeric: "+
			"round the result to at most %d places, or cast the argument to double precision", placesOfRough)
		refusal.OutOfDigits = true // a variance may be exact with fewer places
		Abort(refusal)
	case e.Rounding >= Rounded:
		b.checkDigitsAt(cmp.Or(e.RoundedAt, everySite))
	}
}

// roundedLike adds the roundings of a number that t is computed from.
func (t Type) roundedLike(from Type) Type {
	if t.Rounding = max(t.Rounding, from.Rounding); from.Rounding >= Rounded {
		t.RoundedAt |= from.RoundedAt
	}
	return t
}

// placesOfRough is the most places to which rounding a Rough number gives PostgreSQL's result.
const placesOfRough = 9

// roundedTo returns what is left of a rounding once a number is rounded to so many places.
func (r Rounding) roundedTo(places, scale int) Rounding {
	const spare = 6
	if r <= Padded || places <= placesOfRough || r < Rough && places <= scale-spare {
		return Exact
	}
	return r
}

// rounded marks e as the result of rounding to its scale. least is its least magnitude before that, and isZero says where it was zero.
func (b *Builder) rounded(e Expr, least float64, digits int, isZero func() Expr) Expr {
	e.Rounding, e.FixedScale = max(e.Rounding, Rounded), false
	if least < UnitOfScale(e.Scale) {
		e.Rounding = max(e.Rounding, Tiny)
	}
	site := b.site(b.Offset)
	if e.RoundedAt |= site; b.checked&site == 0 || e.Enclosure != nil || least >= UnitOfScale(e.Scale-digits+1) {
		return e
	}
	// A small number that ends in several zeros is taken to be exact.
	const zeros = 6
	isCut := b.And(b.Less(b.Abs(AsExact(e)), b.PowerOfTen(digits-1-e.Scale)), b.Compare(tree.NotEqual, AsExact(e), b.Trunc(e, e.Scale-zeros)))
	return b.FailsIf(b.Or(isCut, b.And(b.IsZero(AsExact(e)), b.Not(isZero()))), e,
		Limit("so small a quotient, where this query needs all its digits,", "round the result, or cast an operand to double precision"))
}

// RoundedRoot marks a root of x as one that was rounded to its scale.
func (b *Builder) RoundedRoot(root, x Expr) Expr {
	return b.rounded(root, root.Least, significantDigits, func() Expr { return b.IsZero(AsExact(x)) })
}

// RoundedTo cuts a numeric to fewer places than PostgreSQL would keep.
func (b *Builder) RoundedTo(x Expr, places int) Expr {
	return b.rounded(b.Round(x, places), 0, significantDigits, func() Expr { return b.IsZero(AsExact(x)) })
}

// AsExact returns a numeric as the engine has it, for a step that does not depend on its last digits.
func AsExact(e Expr) Expr {
	e.Rounding, e.Formula = Exact, nil
	return e
}
