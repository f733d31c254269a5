package compiler

import (
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// windowFunction is a function that needs OVER.
type windowFunction struct {
	signature
	bind func(b *binder, s *scope, w window, args []expr) expr
}

var (
	oneValue        = signature{params: []class{known}}
	offsetAndOthers = signature{params: []class{known, integers, unsettled}, optional: 2}
)

// windowFunctions is filled in by init, since binding one of them can lead back to it.
var windowFunctions map[string]windowFunction

func init() {
	windowFunctions = map[string]windowFunction{
		"row_number": {bind: func(b *binder, s *scope, w window, _ []expr) expr { return b.rowNumber(w.by(tieBreak(s))) }},
		"rank":       {bind: func(b *binder, _ *scope, w window, _ []expr) expr { return b.rank("rank", w) }},
		"dense_rank": {bind: func(b *binder, _ *scope, w window, _ []expr) expr {
			return b.rank("dense_rank", w)
		}},

		"percent_rank": {bind: (*binder).percentRank},
		"cume_dist":    {bind: (*binder).cumulativeDistribution},
		"ntile":        {signature{params: []class{integers}}, (*binder).ntile},

		"lag":         {offsetAndOthers, neighbour(-1)},
		"lead":        {offsetAndOthers, neighbour(+1)},
		"first_value": {oneValue, func(b *binder, s *scope, w window, args []expr) expr { return b.nthInFrame(s, w, args[0], 1, false) }},
		"last_value":  {oneValue, func(b *binder, s *scope, w window, args []expr) expr { return b.nthInFrame(s, w, args[0], 1, true) }},
		"nth_value": {signature{params: []class{known, integers}}, func(b *binder, s *scope, w window, args []expr) expr {
			return b.nthInFrame(s, w, args[0], b.positiveInt(args[1], "the row of nth_value"), false)
		}},
	}
}

func (b *binder) percentRank(_ *scope, w window, _ []expr) expr {
	others := b.atLeast(b.plus(b.countRows(w.whole()), -1), 1)
	return knownWithin(b.divide(b.toFloat(b.plus(b.rank("rank", w), -1)), others), 0, 1)
}

func (b *binder) cumulativeDistribution(s *scope, w window, _ []expr) expr {
	soFar := b.aggregateOver(s, w.framed(&frame{start: -unbounded}), w.counter(), tree.CountRows)
	return knownWithin(b.divide(b.toFloat(soFar), b.countRows(w.whole())), 0, 1)
}

// ntile gives the first buckets one more row each, until the remainder is used up.
func (b *binder) ntile(s *scope, w window, args []expr) expr {
	buckets := int64(b.positiveInt(args[0], "the number of buckets"))
	before, rows := b.plus(b.rowNumber(w.by(tieBreak(s))), -1), b.countRows(w.whole())
	size, larger := b.per(rows, buckets), b.rest(rows, buckets)
	bucket := b.choose(b.less(before, b.multiply(larger, b.plus(size, 1))),
		b.divide(before, b.plus(size, 1)), b.divide(b.subtract(before, larger), size))
	e := knownWithin(b.plus(bucket, 1), 1, float64(buckets))
	e.kind = value.Integer
	return e
}

// neighbour is lag or lead.
func neighbour(direction int) func(*binder, *scope, window, []expr) expr {
	return func(b *binder, s *scope, w window, args []expr) expr {
		x, offset := args[0], direction
		if len(args) > 1 {
			offset *= b.constantInt(args[1], "the offset of lag or lead")
		}
		if offset == 0 {
			return x
		}
		w, op := w.by(tieBreak(s)).framed(nil), tree.Op("lead")
		if offset < 0 {
			op = "lag"
		}
		found := b.over(w, x.typ, op, x, part(tree.Number(max(offset, -offset))))
		if len(args) < 3 {
			return found
		}
		// MariaDB takes no default.
		exists := b.isBetween(b.plus(b.rowNumber(w), int64(offset)), b.whole(1), b.countRows(w.whole()))
		return b.choose(exists, found, args[2])
	}
}
