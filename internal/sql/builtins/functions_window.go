package builtins

import (
	"math"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// WindowFunction is a function that needs OVER.
type WindowFunction struct {
	Signature
	Build func(b *expr.Builder, s Select, w expr.Window, args []expr.Expr) expr.Expr
}

var (
	oneValue        = takes(expr.Values)
	offsetAndOthers = takes(expr.Values, expr.Integers, expr.Unchecked).optionalLast(2)
)

var windowFunctions = map[string]WindowFunction{
	"row_number": {Build: func(b *expr.Builder, s Select, w expr.Window, _ []expr.Expr) expr.Expr {
		return b.RowNumber(w.ThenBy(s.TieBreak()...))
	}},
	"rank": {Build: func(b *expr.Builder, _ Select, w expr.Window, _ []expr.Expr) expr.Expr { return b.Rank("rank", w) }},
	"dense_rank": {Build: func(b *expr.Builder, _ Select, w expr.Window, _ []expr.Expr) expr.Expr {
		return b.Rank("dense_rank", w)
	}},

	"percent_rank": {Build: percentRank},
	"cume_dist":    {Build: cumulativeDistribution},
	"ntile":        {takes(expr.Integers), ntile},

	"lag":  {offsetAndOthers, neighbour(-1)},
	"lead": {offsetAndOthers, neighbour(+1)},
	"first_value": {oneValue, func(b *expr.Builder, s Select, w expr.Window, args []expr.Expr) expr.Expr {
		return nthInFrame(b, s, w, args[0], 1, false)
	}},
	"last_value": {oneValue, func(b *expr.Builder, s Select, w expr.Window, args []expr.Expr) expr.Expr {
		return nthInFrame(b, s, w, args[0], 1, true)
	}},
	"nth_value": {takes(expr.Values, expr.Integers), func(b *expr.Builder, s Select, w expr.Window, args []expr.Expr) expr.Expr {
		return nthInFrame(b, s, w, args[0], b.PositiveInt(args[1], "the row of nth_value"), false)
	}},
}

// LookupWindowFunction finds a window function by name. Aggregates, which can take OVER too, are not among them.
func LookupWindowFunction(name string) (WindowFunction, bool) {
	f, ok := windowFunctions[name]
	return f, ok
}

func percentRank(b *expr.Builder, _ Select, w expr.Window, _ []expr.Expr) expr.Expr {
	others := b.AtLeast(b.AddInt(b.CountRows(w.WholePartition()), -1), 1)
	return expr.AssumeWithin(b.Divide(b.ToFloat(b.AddInt(b.Rank("rank", w), -1)), others), 0, 1)
}

func cumulativeDistribution(b *expr.Builder, s Select, w expr.Window, _ []expr.Expr) expr.Expr {
	soFar := aggregateOver(b, s, w.WithFrame(&expr.Frame{Start: -expr.Unbounded}), w.CountType(), tree.CountRows)
	return expr.AssumeWithin(b.Divide(b.ToFloat(soFar), b.CountRows(w.WholePartition())), 0, 1)
}

// ntile gives the first buckets one more row each, until the remainder is used up.
func ntile(b *expr.Builder, s Select, w expr.Window, args []expr.Expr) expr.Expr {
	buckets := int64(b.PositiveInt(args[0], "the number of buckets"))
	before, rows := b.AddInt(b.RowNumber(w.ThenBy(s.TieBreak()...)), -1), b.CountRows(w.WholePartition())
	size, larger := b.DivInt(rows, buckets), b.ModInt(rows, buckets)
	bucket := b.Case(b.Less(before, b.Multiply(larger, b.AddInt(size, 1))),
		b.Divide(before, b.AddInt(size, 1)), b.Divide(b.Subtract(before, larger), size))
	e := expr.AssumeWithin(b.AddInt(bucket, 1), 1, float64(buckets))
	e.Kind = value.Integer
	return e
}

// neighbour builds lag, for a direction of -1, or lead, for +1.
func neighbour(direction int) func(*expr.Builder, Select, expr.Window, []expr.Expr) expr.Expr {
	return func(b *expr.Builder, s Select, w expr.Window, args []expr.Expr) expr.Expr {
		x, offset := args[0], direction
		if len(args) > 1 {
			offset *= b.ConstantInt(args[1], "the offset of lag or lead")
		}
		if offset == 0 {
			return x
		}
		w, op := w.ThenBy(s.TieBreak()...).WithFrame(nil), tree.Op("lead")
		if offset < 0 {
			op = "lag"
		}
		found := b.Over(w, x.Type, op, x, expr.Part(tree.Number(max(offset, -offset))))
		if len(args) < 3 {
			return found
		}
		// MariaDB's lag and lead take no default value.
		exists := b.IsBetween(b.AddInt(b.RowNumber(w), int64(offset)), b.Int(1), b.CountRows(w.WholePartition()))
		return b.Case(exists, found, args[2])
	}
}

// aggregateOver applies one of the engine's own aggregates to each frame.
func aggregateOver(b *expr.Builder, s Select, w expr.Window, t expr.Type, op tree.Op, args ...expr.Expr) expr.Expr {
	f := *w.Frame
	isOrdered := w.IsOrdered()
	switch {
	case f.ByRows && (f.Exclude == "GROUP" || f.Exclude == "TIES"):
		b.Unsupported("an aggregate with EXCLUDE "+f.Exclude+" and ROWS", "use RANGE or GROUPS")
	case op == tree.JoinedOver && (f.IsWhole() || !f.ByRows && !isOrdered) && f.Exclude == "":
		w = w.ThenBy(s.TieBreak()...).WithFrame(expr.WholeFrame)
	case op == tree.JoinedOver && !f.ByRows:
		b.Unsupported("string_agg or array_agg over a RANGE or GROUPS frame", "use ROWS")
	case f.Exclude == "" && (f.IsWhole() || !f.ByRows && !isOrdered && !f.HasOffsets()):
		w = w.WholePartition()
	case f.ByRows:
		w = w.ThenBy(s.TieBreak()...)
	case !isOrdered && f.HasOffsets():
		b.Refuse("RANGE with an offset needs an ORDER BY that is not a constant")
	}
	e := b.Over(w, t, op, args...)
	if f.HoldsCurrentRow() || f.StartAt != nil || f.EndAt != nil {
		return e
	}
	// MySQL ignores the frame when it knows that there is only one row.
	ofNoRows := expr.Null()
	if op == "count" || op == tree.CountRows {
		ofNoRows = b.Int(0)
	}
	e = b.Case(b.Less(b.Int(1), b.CountRows(w.WholePartition())), e, ofNoRows)
	if f.KeyIsNull != nil {
		return b.Case(*f.KeyIsNull, b.Over(w.WithFrame(f.WithoutOffsets()), t, op, args...), e)
	}
	return e
}

// nthInFrame is the value in a frame's row number n, or NULL if it has fewer.
func nthInFrame(b *expr.Builder, s Select, w expr.Window, x expr.Expr, n int, fromEnd bool) expr.Expr {
	f, peers := *w.Frame, w.Order
	if f.Exclude != "" || !f.ByRows && (f.HasOffsets() || n > 1 && f.Start == 0) {
		return nthByPosition(b, s, w, x, n, fromEnd)
	}
	isLongEnough := b.NotLess(aggregateOver(b, s, w, w.CountType(), tree.CountRows), b.Int(int64(n)))
	w = w.ThenBy(s.TieBreak()...)
	if fromEnd {
		w = w.Reversed()
	}
	if !f.ByRows {
		if w.Frame.Start == 0 { // the frame starts at the row's first peer
			w.Partition = slices.Concat(w.Partition, expr.ExprsOf(peers))
		}
		w = w.WithFrame(expr.WholeFrame)
	}
	nth := b.Over(w, x.Type, "first_value", x)
	if n > 1 {
		nth = b.Over(w, x.Type, "nth_value", x, expr.Part(tree.Number(n)))
	}
	if n == 1 && f.HoldsCurrentRow() {
		return nth
	}
	return b.OnlyIf(isLongEnough, nth)
}

// nthByPosition is nthInFrame for a frame whose ties an engine would order in its own way, or from which rows are excluded.
// It numbers the partition's rows, works out the number of the one that is wanted, and then takes that one.
func nthByPosition(b *expr.Builder, s Select, w expr.Window, x expr.Expr, n int, fromEnd bool) expr.Expr {
	numbered := w.ThenBy(s.TieBreak()...)
	own := b.RowNumber(numbered)
	// along counts from the end of the frame that is wanted.
	along := own
	if fromEnd {
		along = b.Negate(own)
	}
	ends := func(f expr.Frame) (first, last expr.Expr) {
		f.Exclude = ""
		return aggregateOver(b, s, w.WithFrame(&f), along.Type, "min", along), aggregateOver(b, s, w.WithFrame(&f), along.Type, "max", along)
	}
	first, last := ends(*w.Frame)
	wanted := b.AddInt(first, int64(n-1))
	if exclude := w.Frame.Exclude; exclude != "" {
		from, to := along, along
		if exclude != "CURRENT ROW" {
			from, to = ends(expr.Frame{})
		}
		// skipping moves the position past some rows, if it has reached them.
		skipping := func(from, to expr.Expr) {
			from = Extreme(b, "greatest", []expr.Expr{from, first})
			wanted = b.Add(wanted, b.Case(b.NotLess(wanted, from), b.AtLeast(b.AddInt(b.Subtract(to, from), 1), 0), b.Int(0)))
		}
		if exclude == "TIES" {
			skipping(from, b.AddInt(along, -1))
			from = b.AddInt(along, 1)
		}
		skipping(from, to)
	}
	isInFrame := b.NotLess(last, wanted)
	position := b.TextPosition(expr.AssumeWithin(b.Case(isInFrame, b.Abs(wanted), own), 1, math.MaxInt32))
	return b.OnlyIf(isInFrame, b.Over(numbered.WithFrame(expr.WholeFrame), x.Type, tree.ValueAt, x, position))
}
