package bind

import (
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// window binds what follows OVER.
func (b *binder) window(s *scope, over *pg.WindowDef) expr.Window {
	def := b.resolveWindow(s, over, len(s.windows))
	w := expr.Window{Rows: s.rows}
	if s.sets != nil {
		w.Rows = min(maxRows, s.rows*float64(len(s.sets.sets)))
	}
	for _, node := range def.GetPartitionClause() {
		w.Partition = append(w.Partition, b.Infer(b.expr(s, node), value.Text))
	}
	w.Order = b.sortKeys(s, def.GetOrderClause())
	return b.withFrame(s, w, def)
}

// resolveWindow fills in what a window inherits from a named one. It can refer only to the first visible windows of the WINDOW clause.
func (b *binder) resolveWindow(s *scope, def *pg.WindowDef, visible int) *pg.WindowDef {
	name, isAlone := def.GetRefname(), false
	if visible == len(s.windows) && def.GetName() != "" { // OVER w, with no brackets
		name, isAlone = def.GetName(), true
	}
	if name == "" {
		return def
	}
	at := slices.IndexFunc(s.windows[:visible], func(n *pg.Node) bool { return strings.EqualFold(n.GetWindowDef().GetName(), name) })
	if at < 0 {
		b.Refuse("window %q does not exist", name)
	}
	base := b.resolveWindow(s, s.windows[at].GetWindowDef(), at)
	switch {
	case isAlone:
		return base
	case len(def.GetPartitionClause()) > 0, len(def.GetOrderClause()) > 0 && len(base.GetOrderClause()) > 0,
		base.GetFrameOptions()&frameIsWritten != 0:
		b.Refuse("a window that builds on %q can only add to it: an ORDER BY if that has none, and a frame", name)
	}
	return &pg.WindowDef{
		PartitionClause: base.GetPartitionClause(), OrderClause: slices.Concat(base.GetOrderClause(), def.GetOrderClause()),
		FrameOptions: def.GetFrameOptions(), StartOffset: def.GetStartOffset(), EndOffset: def.GetEndOffset(),
	}
}

// The bits of a parsed window's frame options.
const (
	frameIsWritten = 1 << iota
	frameRange
	frameRows
	frameGroups
	_
	startUnbounded
	_
	_
	endUnbounded
	_
	_
	startPreceding
	endPreceding
	startFollowing
	endFollowing
	excludeCurrentRow
	excludeGroup
	excludeTies
)

var exclusions = map[int32]string{excludeCurrentRow: "CURRENT ROW", excludeGroup: "GROUP", excludeTies: "TIES"}

// withFrame binds a window's frame.
func (b *binder) withFrame(s *scope, w expr.Window, def *pg.WindowDef) expr.Window {
	options := def.GetFrameOptions()
	f := &expr.Frame{ByRows: options&frameRows != 0, Exclude: exclusions[options&(excludeCurrentRow|excludeGroup|excludeTies)]}
	distance := func(node *pg.Node) int64 { return int64(b.ConstantInt(b.expr(s, node), "a frame's offset")) }
	switch hasOffsets := def.GetStartOffset() != nil || def.GetEndOffset() != nil; {
	case hasOffsets && options&frameGroups != 0:
		w.Order = []expr.SortKey{{Expr: b.Rank("dense_rank", w), NeverNull: true}}
	case hasOffsets && options&frameRange != 0 && b.countsMonths(s, w, def):
		return b.withMonthsInRange(s, w, f, def)
	case hasOffsets && options&frameRange != 0:
		distance = b.measureRange(s, &w, f, def)
	}
	edge := func(node *pg.Node, isUnbounded, isPreceding bool) int64 {
		var n int64
		if isUnbounded {
			n = expr.Unbounded
		} else if node != nil {
			n = distance(node)
		}
		if n < 0 {
			b.Refuse("a frame's offset must not be negative")
		}
		if isPreceding {
			return -n
		}
		return n
	}
	f.Start = edge(def.GetStartOffset(), options&startUnbounded != 0, options&(startUnbounded|startPreceding) != 0)
	f.End = edge(def.GetEndOffset(), options&endUnbounded != 0, options&endPreceding != 0)
	if f.Start > f.End {
		b.Refuse("the frame ends before it starts")
	}
	return w.WithFrame(f)
}

// countsMonths reports whether an offset of a RANGE over times has months.
func (b *binder) countsMonths(s *scope, w expr.Window, def *pg.WindowDef) bool {
	return len(w.Order) == 1 && w.Order[0].Finite().IsTime() &&
		slices.ContainsFunc([]*pg.Node{def.GetStartOffset(), def.GetEndOffset()}, func(node *pg.Node) bool {
			return node != nil && b.ConstantInterval(b.expr(s, node), "a frame's offset").Months != 0
		})
}

// withMonthsInRange binds a RANGE whose ends are at a distance that differs from row to row.
// A month before the 31st may be earlier than a month before the 30th, and PostgreSQL never moves an end of the frame back.
func (b *binder) withMonthsInRange(s *scope, w expr.Window, f *expr.Frame, def *pg.WindowDef) expr.Window {
	key, options := w.Order[0], def.GetFrameOptions()
	b.requireFixedDays(key.Expr)
	key.Expr = b.Cast(b.Finite(key.Expr), value.Timestamp)
	w.Order = []expr.SortKey{key}
	furthest := tree.Op("max")
	if key.Descending {
		furthest = "min"
	}
	edge := func(node *pg.Node, isUnbounded, isPreceding bool) (int64, *expr.Expr) {
		side, word := int64(1), "FOLLOWING"
		if isPreceding {
			side, word = -1, "PRECEDING"
		}
		if isUnbounded {
			return side * expr.Unbounded, nil
		} else if node == nil {
			return 0, nil
		}
		span := b.ConstantInterval(b.expr(s, node), "a frame's offset")
		if min(span.Months, span.Days, span.Microseconds) < 0 {
			b.Refuse("a frame's offset must not be negative")
		}
		by := b.IntervalOf(span)
		if isPreceding != key.Descending {
			by = b.Negate(by)
		}
		end := b.EpochMicroseconds(b.AddInterval(key.Expr, by))
		end = b.Over(w.WithFrame(&expr.Frame{Start: -expr.Unbounded}), end.Type, furthest, end)
		distance := b.Coalesce(b.Abs(b.Subtract(end, b.EpochMicroseconds(key.Expr))), b.Int(0))
		return side, new(b.Make(expr.Type{}, tree.MonthsAway, b.Text(span.String()), distance, expr.Part(tree.Bare(word))))
	}
	f.Start, f.StartAt = edge(def.GetStartOffset(), options&startUnbounded != 0, options&(startUnbounded|startPreceding) != 0)
	f.End, f.EndAt = edge(def.GetEndOffset(), options&endUnbounded != 0, options&endPreceding != 0)
	return w.WithFrame(f)
}

// measureRange rewrites the order of a RANGE window as one integer key. It returns a function that reads an offset in that key's units.
func (b *binder) measureRange(s *scope, w *expr.Window, f *expr.Frame, def *pg.WindowDef) func(*pg.Node) int64 {
	if len(w.Order) != 1 {
		b.Refuse("RANGE with an offset needs exactly one ORDER BY column")
	}
	key := w.Order[0]
	measure, distance := b.rangeUnits(s, key.Expr, def)
	if key.Descending {
		measure = b.Negate(measure)
	}
	// A NULL key becomes a number too far away for any offset to reach.
	const farthest = 1 << 60
	if !measure.FitsBits(60) {
		b.Refuse("judging by the data's range this key is too wide for RANGE with an offset: round it")
	}
	far := int64(3 * farthest)
	if key.NullsFirst {
		far = -far
	}
	w.Order = []expr.SortKey{{Expr: b.Coalesce(b.AsBigint(measure), b.Int(far)), NeverNull: true}}
	f.KeyIsNull = new(b.IsNull(key.Expr))
	return func(node *pg.Node) int64 { return min(distance(node), 2*farthest-1) }
}

func (b *binder) rangeUnits(s *scope, key expr.Expr, def *pg.WindowDef) (measure expr.Expr, distance func(*pg.Node) int64) {
	if key.Finite().IsTime() {
		return b.EpochMicroseconds(b.Finite(key)), func(node *pg.Node) int64 {
			offset := b.expr(s, node)
			if b.ConstantInterval(offset, "a frame's offset").Days != 0 {
				b.requireFixedDays(key)
			}
			_, microseconds := b.FixedInterval(offset, "a frame's offset")
			return microseconds
		}
	}
	key = b.Expect(key, expr.ExactNumbers, "RANGE with an offset")
	offset := func(node *pg.Node) expr.Expr {
		e := b.Expect(b.expr(s, node), expr.ExactNumbers, "a frame's offset")
		if e.Constant == nil || e.IsNull() {
			b.Refuse("a frame's offset must be a constant")
		}
		return e
	}
	scale := key.Scale
	for _, node := range []*pg.Node{def.GetStartOffset(), def.GetEndOffset()} {
		if node != nil {
			scale = max(scale, offset(node).Scale)
		}
	}
	if scale > 0 {
		key = b.Multiply(key, b.PowerOfTen(scale))
	}
	return key, func(node *pg.Node) int64 {
		units := offset(node).Constant.Decimal().Shift(int32(scale)).BigInt() //nolint:gosec // a scale is small
		if !units.IsInt64() {
			b.Refuse("the frame's offset is too large")
		}
		return units.Int64()
	}
}

// requireFixedDays refuses a frame of days or months over instants, in a zone whose days may differ in length.
func (b *binder) requireFixedDays(key expr.Expr) {
	if b.IsZoned(key.Finite()) {
		b.Unsupported("a RANGE of days or months over timestamptz in a session that is not in UTC",
			"give the offset in hours, or order by the column cast to timestamp")
	}
}
