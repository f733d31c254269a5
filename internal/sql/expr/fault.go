package expr

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Every operation has a total value, which is mostly NULL where PostgreSQL would fail. The functions here add the error: see tree.Guard.

// Fault is an error with PostgreSQL's SQLSTATE.
func Fault(code plan.Code, message string) plan.Fault {
	return plan.Fault{Code: code, Message: message}
}

// Limit is the error for a value that PostgreSQL takes and Spotcheck does not.
func Limit(what, alternative string) plan.Fault {
	return Fault(plan.NotSupported, what+" is not supported: "+alternative)
}

// DivisionByZero is the error of a zero divisor.
var DivisionByZero = Fault(plan.DivisionByZero, "division by zero")

func outOfRange(kind value.Kind) plan.Fault {
	return Fault(plan.OutOfRange, fmt.Sprint(kind, " out of range"))
}

// MayRaise adds a fault to the query's, and returns its number.
func (b *Builder) MayRaise(f plan.Fault) int {
	if !slices.Contains(b.Faults, f) {
		b.Faults = append(b.Faults, f)
	}
	return plan.FirstFault + slices.Index(b.Faults, f)
}

// FailsIf is e, but raises a fault on a row where bad is true.
func (b *Builder) FailsIf(bad, e Expr, f plan.Fault) Expr { return b.guard(bad, e, f, b.Text("")) }

// failsQuoting is FailsIf with a message that shows the offending text.
func (b *Builder) failsQuoting(bad, e Expr, f plan.Fault, offender Expr) Expr {
	const longest = 61 // one more than value.Quote shows
	f.Quotes = true
	return b.guard(bad, e, f, b.Concat(b.Left(offender, b.Int(longest)), b.Text(plan.EndOfOffender)))
}

// requiringOfText is Requiring with a message that shows the text.
func (b *Builder) requiringOfText(ok, s Expr, f plan.Fault) Expr {
	return b.failsQuoting(b.Not(ok), b.OnlyIf(ok, s), f, s)
}

func (b *Builder) guard(bad, e Expr, f plan.Fault, offender Expr) Expr {
	e.Node = tree.New(tree.Guard, e.Node.Type, e.Node, b.total(bad).Node, tree.Number(b.MayRaise(f)), b.total(offender).Node)
	e.Ungrouped = cmp.Or(e.Ungrouped, bad.Ungrouped)
	e.Constant, e.Parts, e.GroupKey, e.Measure = nil, nil, 0, nil
	return e
}

// total is e with none of its errors. It keeps a condition on a guarded value from doubling the statement at each level.
func (b *Builder) total(e Expr) Expr {
	if e.Node.Contents().Guards {
		e.Node = tree.New(tree.Total, e.Node.Type, e.Node)
	}
	return e
}

// AsComputed returns e as the engine happens to compute it. It is for the condition of a fault, which honest engines need not agree on.
func AsComputed(e Expr) Expr {
	e.Enclosure = nil
	return e
}

// WhereGiven is bad on the rows where none of args is NULL. On the others, a function gives NULL before it looks at anything.
func (b *Builder) WhereGiven(bad Expr, args ...Expr) Expr {
	for _, arg := range args {
		if arg.Constant == nil || arg.IsNull() {
			bad = b.And(bad, b.IsNotNull(AsComputed(b.Infer(arg, value.Text))))
		}
	}
	return bad
}

// FailsIfNull raises a fault where e is NULL though none of the args is.
func (b *Builder) FailsIfNull(e Expr, f plan.Fault, args ...Expr) Expr {
	if e.Constant != nil && !e.IsNull() {
		return e
	}
	return b.FailsIf(b.WhereGiven(b.IsNull(e), args...), e, f)
}

// Requiring is e where ok is true. Where it is false, it raises a fault, and its total value is NULL.
func (b *Builder) Requiring(ok, e Expr, f plan.Fault) Expr {
	return b.FailsIf(b.Not(ok), b.OnlyIf(ok, e), f)
}

// Within is NullOutside, but raises a fault in place of giving NULL.
func (b *Builder) Within(e, lo, hi Expr, f plan.Fault) Expr {
	return b.confined(e, lo, hi, func(ok, e Expr) Expr { return b.Requiring(ok, e, f) })
}

// FailsOutside is result, but raises a fault where x is not from lo to hi.
func (b *Builder) FailsOutside(x Expr, lo, hi float64, result Expr, f plan.Fault) Expr {
	if x.Lo >= lo && x.Hi <= hi && !x.NonFinite {
		return result
	}
	return b.FailsIf(b.Not(b.IsBetween(b.ToFloat(AsComputed(x)), b.Float(lo), b.Float(hi))), result, f)
}

// CheckingDivisor is result, but fails where the divisor y is zero.
func (b *Builder) CheckingDivisor(result, x, y Expr) Expr {
	if y = b.Infer(y, value.Numeric); y.Lo > 0 || y.Hi < 0 {
		return result
	}
	return b.FailsIf(b.WhereGiven(b.IsZero(AsComputed(y)), x), result, DivisionByZero)
}

// CheckingRange fails where the result of an operator on args is past its type's range. Its total value is the wider one.
func (b *Builder) CheckingRange(e Expr, args ...Expr) Expr {
	switch {
	case e.Kind.IsInteger() && !e.FitsBits(e.Kind.Bits()) && e.Constant != nil:
		b.RefuseAs(plan.OutOfRange, "%s out of range", e.Kind)
	case e.Kind.IsInteger() && !e.FitsBits(e.Kind.Bits()):
		most := int64(1)<<(e.Kind.Bits()-1) - 1
		return b.FailsIf(b.Not(b.IsBetween(AsComputed(e), b.Int(-most-1), b.Int(most))), e, outOfRange(e.Kind))
	case e.Kind == value.Float && math.IsInf(e.Magnitude(), 0):
		bad := b.Not(b.isFinite(e))
		for _, arg := range args {
			bad = b.And(bad, b.isFinite(b.ToFloat(b.Infer(arg, value.Float))))
		}
		return b.FailsIf(bad, e, Fault(plan.OutOfRange, "value out of range: overflow"))
	}
	return e
}

func (b *Builder) isFinite(x Expr) Expr {
	return b.IsBetween(AsComputed(x), b.Float(-math.MaxFloat64), b.Float(math.MaxFloat64))
}
