package compiler

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
)

// frame is the rows of a partition that an aggregate sees. GROUPS, and RANGE with an offset, are both turned into
// RANGE over one ascending integer that is never NULL, which every engine has.
type frame struct {
	// byRows counts rows. Otherwise a row's peers count as the row.
	byRows bool
	// start and end are offsets from the current row, negative before it.
	start, end int64
	// exclude is what follows EXCLUDE, if anything.
	exclude string
	// keyIsNull is set for a RANGE with an offset. On a row where it is true, an offset reaches just the row's peers.
	keyIsNull *expr
}

// unbounded is an offset that reaches the end of any partition.
const unbounded = math.MaxInt64

var wholePartition = &frame{byRows: true, start: -unbounded, end: unbounded}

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

func (f frame) isWhole() bool { return f.start == -unbounded && f.end == unbounded }

func (f frame) hasOffsets() bool {
	return f.start != 0 && f.start != -unbounded || f.end != 0 && f.end != unbounded
}

func (f frame) holdsCurrentRow() bool { return f.start <= 0 && f.end >= 0 }

func (f frame) mirrored() *frame {
	f.start, f.end = -f.end, -f.start
	return &f
}

// ofPeers is the frame with each offset taken as the current row.
func (f frame) ofPeers() *frame {
	if f.start != -unbounded {
		f.start = 0
	}
	if f.end != unbounded {
		f.end = 0
	}
	return &f
}

func (b *binder) frameClauses(f frame) []expr {
	edge := func(offset int64) *tree.Node {
		distance := strconv.FormatInt(max(offset, -offset), 10)
		if max(offset, -offset) == unbounded {
			distance = "UNBOUNDED"
		}
		return tree.Bare([]string{distance + " PRECEDING", "CURRENT ROW", distance + " FOLLOWING"}[cmp.Compare(offset, 0)+1])
	}
	mode := "RANGE"
	if f.byRows {
		mode = "ROWS"
	}
	clauses := []expr{part(tree.Part(tree.Frame, tree.Bare(mode), edge(f.start), edge(f.end)))}
	if f.exclude != "" {
		clauses = append(clauses, b.make(typ{}, tree.Exclude, part(tree.Bare(f.exclude))))
	}
	return clauses
}

// withFrame binds a window's frame.
func (b *binder) withFrame(s *scope, w window, def *pg.WindowDef) window {
	options := def.GetFrameOptions()
	f := &frame{byRows: options&frameRows != 0, exclude: exclusions[options&(excludeCurrentRow|excludeGroup|excludeTies)]}
	distance := func(node *pg.Node) int64 { return int64(b.constantInt(b.expr(s, node), "a frame's offset")) }
	switch hasOffsets := def.GetStartOffset() != nil || def.GetEndOffset() != nil; {
	case f.byRows && (f.exclude == "GROUP" || f.exclude == "TIES"):
		b.unsupported("EXCLUDE "+f.exclude+" with ROWS", "use RANGE or GROUPS")
	case hasOffsets && options&frameGroups != 0:
		w.order = []sortKey{{expr: b.rank("dense_rank", w), neverNull: true}}
	case hasOffsets && options&frameRange != 0:
		distance = b.measureRange(s, &w, f, def)
	}
	edge := func(node *pg.Node, isUnbounded, isPreceding bool) int64 {
		var n int64
		if isUnbounded {
			n = unbounded
		} else if node != nil {
			n = distance(node)
		}
		if n < 0 {
			b.refuse("a frame's offset must not be negative")
		}
		if isPreceding {
			return -n
		}
		return n
	}
	f.start = edge(def.GetStartOffset(), options&startUnbounded != 0, options&(startUnbounded|startPreceding) != 0)
	f.end = edge(def.GetEndOffset(), options&endUnbounded != 0, options&endPreceding != 0)
	if f.start > f.end {
		b.refuse("the frame ends before it starts")
	}
	return w.framed(f)
}

// measureRange orders a window by one integer, and returns how to read an offset in that integer's units.
func (b *binder) measureRange(s *scope, w *window, f *frame, def *pg.WindowDef) func(*pg.Node) int64 {
	if len(w.order) != 1 {
		b.refuse("RANGE with an offset needs exactly one ORDER BY column")
	}
	key := w.order[0]
	measure, distance := b.rangeUnits(s, key.expr, def)
	if key.descending {
		measure = b.negate(measure)
	}
	// NULL is put further out than any offset reaches.
	const farthest = 1 << 60
	if !measure.fitsBits(60) {
		b.refuse("judging by the data's range this key is too wide for RANGE with an offset: round it")
	}
	far := int64(3 * farthest)
	if key.nullsFirst {
		far = -far
	}
	w.order = []sortKey{{expr: b.coalesce([]expr{b.asBigint(measure), b.whole(far)}), neverNull: true}}
	f.keyIsNull = new(b.isNull(key.expr))
	return func(node *pg.Node) int64 { return min(distance(node), 2*farthest-1) }
}

func (b *binder) rangeUnits(s *scope, key expr, def *pg.WindowDef) (measure expr, distance func(*pg.Node) int64) {
	if key.kind.IsTime() {
		return b.epochMicroseconds(key), func(node *pg.Node) int64 {
			span := b.constantInterval(b.expr(s, node), "a frame's offset")
			if span.months != 0 {
				b.unsupported("RANGE with an offset of months or years", "give it in days")
			}
			return span.microseconds
		}
	}
	key = b.expect(key, exacts, "RANGE with an offset")
	offset := func(node *pg.Node) expr {
		e := b.expect(b.expr(s, node), exacts, "a frame's offset")
		if e.constant == nil || e.isNull() {
			b.refuse("a frame's offset must be a constant")
		}
		return e
	}
	scale := key.scale
	for _, node := range []*pg.Node{def.GetStartOffset(), def.GetEndOffset()} {
		if node != nil {
			scale = max(scale, offset(node).scale)
		}
	}
	if scale > 0 {
		key = b.multiply(key, b.powerOfTen(scale))
	}
	return key, func(node *pg.Node) int64 {
		units := offset(node).constant.Decimal().Shift(int32(scale)).BigInt() //nolint:gosec // a scale is small
		if !units.IsInt64() {
			b.refuse("the frame's offset is too large")
		}
		return units.Int64()
	}
}

// aggregateOver applies one of the engine's own aggregates to each frame.
func (b *binder) aggregateOver(s *scope, w window, t typ, op tree.Op, args ...expr) expr {
	f := *w.frame
	isOrdered := w.isOrdered()
	switch {
	case op == tree.JoinedOver && (f.isWhole() || !f.byRows && !isOrdered) && f.exclude == "":
		w = w.by(tieBreak(s)).framed(wholePartition)
	case op == tree.JoinedOver && !f.byRows:
		b.unsupported("string_agg or array_agg over a RANGE or GROUPS frame", "use ROWS")
	case f.exclude == "" && (f.isWhole() || !f.byRows && !isOrdered && !f.hasOffsets()):
		w = w.whole()
	case f.byRows:
		w = w.by(tieBreak(s))
	case !isOrdered && f.hasOffsets():
		b.refuse("RANGE with an offset needs an ORDER BY that is not a constant")
	}
	e := b.over(w, t, op, args...)
	if f.holdsCurrentRow() {
		return e
	}
	// MySQL overlooks the frame where it knows that there is only one row.
	ofNoRows := untypedNull()
	if op == "count" || op == tree.CountRows {
		ofNoRows = b.whole(0)
	}
	e = b.choose(b.less(b.whole(1), b.countRows(w.whole())), e, ofNoRows)
	if f.keyIsNull != nil {
		return b.choose(*f.keyIsNull, b.over(w.framed(f.ofPeers()), t, op, args...), e)
	}
	return e
}

// nthInFrame is the value in a frame's row number n, or NULL if it has fewer.
func (b *binder) nthInFrame(s *scope, w window, x expr, n int, fromEnd bool) expr {
	isLongEnough := b.notLess(b.aggregateOver(s, w, w.counter(), tree.CountRows), b.whole(int64(n)))
	f, peers := *w.frame, w.order
	if f.exclude != "" || !f.byRows && f.hasOffsets() {
		b.unsupported("first_value, last_value or nth_value with EXCLUDE, or an offset in RANGE or GROUPS", "use ROWS")
	}
	w = w.by(tieBreak(s))
	if fromEnd {
		w = w.reversed()
	}
	if !f.byRows {
		if w.frame.start == 0 { // the frame starts at the row's first peer
			if n > 1 {
				b.unsupported("nth_value in a RANGE that starts at the current row", "use ROWS")
			}
			w.partition = slices.Concat(w.partition, exprsOf(peers))
		}
		w = w.framed(wholePartition)
	}
	nth := b.over(w, x.typ, "first_value", x)
	if n > 1 {
		nth = b.over(w, x.typ, "nth_value", x, part(tree.Number(n)))
	}
	if n == 1 && f.holdsCurrentRow() {
		return nth
	}
	return b.onlyIf(isLongEnough, nth)
}

func exprsOf(keys []sortKey) []expr {
	exprs := make([]expr, len(keys))
	for i, key := range keys {
		exprs[i] = key.expr
	}
	return exprs
}
