package compiler

import (
	"cmp"
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// window is what follows OVER.
type window struct {
	partition []expr
	order     []sortKey
	// frame is nil for a function that takes none.
	frame *frame
	// rows bounds the size of a partition.
	rows float64
}

func (w window) counter() typ { return typ{kind: value.Bigint, bounds: bounds{hi: w.rows}} }

func (w window) isOrdered() bool { return slices.ContainsFunc(exprsOf(w.order), varies) }

func varies(e expr) bool { return e.node.Contents().Varies }

// whole is the window's partition, in no order.
func (w window) whole() window { return window{partition: w.partition, rows: w.rows} }

func (w window) framed(f *frame) window {
	w.frame = f
	return w
}

func (w window) by(keys ...sortKey) window {
	w.order = slices.Concat(w.order, keys)
	return w
}

// reversed has the same frames, with their rows in the opposite order.
func (w window) reversed() window {
	w.order = slices.Clone(w.order)
	for i, key := range w.order {
		w.order[i].descending, w.order[i].nullsFirst = !key.descending, !key.nullsFirst
	}
	return w.framed(w.frame.mirrored())
}

// tieBreak is the last sort key of a window in which the order of ties would show.
func tieBreak(s *scope) sortKey {
	s.breaksTies = true
	t := typ{kind: value.Bigint}
	return sortKey{expr: expr{typ: t, node: tree.New(tree.TieBreak, t.rendered())}, neverNull: true}
}

// over calls a window function, or an aggregate as one.
func (b *binder) over(w window, t typ, op tree.Op, args ...expr) expr {
	if len(args) > 0 {
		args = append([]expr{b.notConstant(args[0])}, args[1:]...)
	}
	var partition []expr
	for _, key := range w.partition {
		if varies(key) {
			b.requireSortable(key)
			partition = append(partition, key)
		}
	}
	order := slices.DeleteFunc(slices.Clone(w.order), func(key sortKey) bool { return !varies(key.expr) })
	clauses := []expr{b.clause(tree.PartitionBy, partition), b.ordering(order)}
	if w.frame != nil {
		clauses = append(clauses, b.frameClauses(*w.frame)...)
	}
	return b.make(t, op, append(slices.Clone(args), b.list(tree.Over, clauses))...)
}

// clause is list, or nothing if there are no args.
func (b *binder) clause(op tree.Op, args []expr) expr {
	if len(args) == 0 {
		return part(nil)
	}
	return b.list(op, args)
}

func (b *binder) ordering(order []sortKey) expr {
	keys := make([]expr, len(order))
	for i, key := range order {
		b.requireSortable(key.expr)
		keys[i] = b.make(typ{}, key.op(), key.expr)
	}
	return b.clause(tree.OrderBy, keys)
}

func (b *binder) rowNumber(w window) expr {
	return knownWithin(b.over(w.framed(nil), w.counter(), "row_number"), 1, max(1, w.rows))
}

// rank is rank or dense_rank. MariaDB takes neither without an order.
func (b *binder) rank(op tree.Op, w window) expr {
	if !w.isOrdered() {
		return b.literal(w.counter(), value.Int(1))
	}
	return knownWithin(b.over(w.framed(nil), w.counter(), op), 1, max(1, w.rows))
}

func (b *binder) countRows(w window) expr { return b.over(w, w.counter(), tree.CountRows) }

// window binds what follows OVER.
func (b *binder) window(s *scope, over *pg.WindowDef) window {
	def := b.resolveWindow(s, over, len(s.windows))
	w := window{rows: s.rows}
	if s.sets != nil {
		w.rows = min(maxRows, s.rows*float64(len(s.sets.sets)))
	}
	for _, node := range def.GetPartitionClause() {
		w.partition = append(w.partition, b.sortable(b.expr(s, node), "PARTITION BY"))
	}
	w.order = b.sortKeys(s, def.GetOrderClause())
	return b.withFrame(s, w, def)
}

// resolveWindow fills in what a window takes from a named one. Only the first so many of the WINDOW clause are in sight.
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
		b.refuse("window %q does not exist", name)
	}
	base := b.resolveWindow(s, s.windows[at].GetWindowDef(), at)
	switch {
	case isAlone:
		return base
	case len(def.GetPartitionClause()) > 0, len(def.GetOrderClause()) > 0 && len(base.GetOrderClause()) > 0,
		base.GetFrameOptions()&frameIsWritten != 0:
		b.refuse("a window that builds on %q can only add to it: an ORDER BY if that has none, and a frame", name)
	}
	return &pg.WindowDef{
		PartitionClause: base.GetPartitionClause(), OrderClause: slices.Concat(base.GetOrderClause(), def.GetOrderClause()),
		FrameOptions: def.GetFrameOptions(), StartOffset: def.GetStartOffset(), EndOffset: def.GetEndOffset(),
	}
}

// windowCall binds a call with OVER.
func (b *binder) windowCall(s *scope, name string, c *pg.FuncCall) expr {
	if place := cmp.Or(s.clause, s.noWindows); place != "" {
		b.refuse("a window function cannot be used in %s", place)
	}
	s.noWindows, s.windowed = "another window function", true
	defer func() { s.noWindows = "" }()
	w := b.window(s, c.GetOver())
	if _, ok := aggregates[name]; ok {
		return b.aggregate(s, name, c, &w)
	}
	f, ok := windowFunctions[name]
	if !ok {
		b.unsupported("window function "+name, alternatives[name])
	}
	return f.bind(b, s, w, b.arguments(s, name, f.signature, c))
}
