package compiler

import (
	"math"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// These are short ways to write the expressions that a function is made of.

func (b *binder) and(args ...expr) expr { return b.connect(tree.And, args) }
func (b *binder) or(args ...expr) expr  { return b.connect(tree.Or, args) }

func (b *binder) equal(x, y expr) expr   { return b.compare(tree.Equal, x, y) }
func (b *binder) less(x, y expr) expr    { return b.compare(tree.Less, x, y) }
func (b *binder) notLess(x, y expr) expr { return b.compare(tree.GreaterOrEqual, x, y) }

func (b *binder) isZero(x expr) expr     { return b.equal(x, b.whole(0)) }
func (b *binder) isNegative(x expr) expr { return b.less(x, b.whole(0)) }
func (b *binder) isNull(x expr) expr     { return b.make(boolean, tree.IsNull, x) }
func (b *binder) isKnown(x expr) expr    { return b.make(boolean, tree.IsNotNull, x) }

func (b *binder) isBetween(x, lo, hi expr) expr {
	return b.and(b.notLess(x, lo), b.compare(tree.LessOrEqual, x, hi))
}

func (b *binder) plus(x expr, n int64) expr  { return b.add(x, b.whole(n)) }
func (b *binder) times(x expr, n int64) expr { return b.multiply(x, b.whole(n)) }
func (b *binder) per(x expr, n int64) expr   { return b.divide(x, b.whole(n)) }
func (b *binder) rest(x expr, n int64) expr  { return b.modulo(x, b.whole(n)) }

// untypedNull is NULL as a user writes it.
func untypedNull() expr { return expr{constant: &value.Value{}, node: tree.Bare("NULL")} }

// onlyIf is NULL unless the condition is true.
func (b *binder) onlyIf(condition, e expr) expr { return b.make(e.typ, tree.OnlyIf, condition, e) }

// choose is CASE. It takes conditions and results in turn, and last the result for ELSE.
func (b *binder) choose(args ...expr) expr {
	var conditions, results []expr
	for pair := range slices.Chunk(args[:len(args)-1], 2) {
		conditions, results = append(conditions, pair[0]), append(results, pair[1])
	}
	return b.firstThatHolds(conditions, append(results, args[len(args)-1]))
}

// join is || over many texts.
func (b *binder) join(parts ...expr) expr {
	if len(parts) == 1 {
		return parts[0]
	}
	return b.concatenate(b.join(parts[:len(parts)/2]...), b.join(parts[len(parts)/2:]...))
}

// knownWithin narrows the bounds of e to what the caller knows of it, and the binder cannot work out.
func knownWithin(e expr, lo, hi float64) expr {
	r := between(lo, hi)
	e.lo, e.hi, e.nonFinite = r.lo, r.hi, math.IsInf(r.magnitude(), 0)
	return e
}

// nullOutside is e where it lies from lo to hi, and otherwise NULL.
func (b *binder) nullOutside(e, lo, hi expr) expr {
	if e.lo >= lo.hi && e.hi <= hi.lo && !e.nonFinite {
		return e
	}
	kept := b.let(e, func(e expr) expr { return b.onlyIf(b.isBetween(e, lo, hi), e) })
	kept.lo, kept.hi, kept.nonFinite = min(max(e.lo, lo.lo), hi.hi), max(min(e.hi, hi.hi), lo.lo), false
	return kept
}

// asBigint is a whole number that is known to fit 64 bits, in that representation.
func (b *binder) asBigint(e expr) expr {
	if e.kind.IsInteger() && !e.wide {
		return e
	}
	return b.represent(e, typ{kind: value.Bigint})
}
