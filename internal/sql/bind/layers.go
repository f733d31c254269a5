package bind

import (
	"cmp"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Engines go wrong on window functions that are nested, mixed with aggregates, or inside expressions. They also cannot put an
// aggregate in a Let. A SELECT with any of these is written in layers, each a subquery in the FROM of the next.
// The first layer computes every part that has none of them, but for those that can fail: a CASE or a HAVING may yet spare them a row.
// Each later layer computes the window functions whose arguments have no other left in them.

// layer is one such subquery. Its columns are added as the SELECT above it needs them.
type layer struct {
	alias   *tree.Node
	columns []*tree.Node
}

// column adds n to the layer, and returns it as the layer above sees it.
func (l *layer) column(n *tree.Node) *tree.Node {
	at := slices.IndexFunc(l.columns, n.Equal)
	if at < 0 {
		at, l.columns = len(l.columns), append(l.columns, n)
	}
	return l.reference(at)
}

func (l *layer) reference(at int) *tree.Node {
	return tree.New(tree.Qualified, l.columns[at].Type, l.alias, tree.Numbered("v", at+1))
}

// table is the layer as an item of FROM. body is its own clauses.
func (l *layer) table(body []*tree.Node) *tree.Node {
	outputs := []*tree.Node{tree.Part(tree.As, tree.Number(1), tree.Numbered("v", 0))}
	if len(l.columns) > 0 {
		outputs = nil
	}
	for i, n := range l.columns {
		outputs = append(outputs, tree.Part(tree.As, n, tree.Numbered("v", i+1)))
	}
	return tree.Part(tree.Derived, selecting(tree.Select, outputs, body...), l.alias)
}

// lift moves the largest parts of roots that pass a test into a new layer, and returns the clauses of the SELECT above it.
func (b *binder) lift(roots, body []*tree.Node, lifts func(*tree.Node) bool) (*layer, []*tree.Node) {
	l := &layer{alias: b.alias()}
	rewrite(roots, func(n *tree.Node) *tree.Node {
		if lifts(n) {
			return l.column(n)
		}
		return nil
	})
	return l, []*tree.Node{tree.Part(tree.From, l.table(body))}
}

func rewrite(roots []*tree.Node, replace func(*tree.Node) *tree.Node) {
	rewriter := tree.Rewriter{Replace: replace}
	for i, root := range roots {
		roots[i] = rewriter.Rewrite(root)
	}
}

func hasWindows(roots []*tree.Node) bool {
	return slices.ContainsFunc(roots, func(n *tree.Node) bool { return n.Contents().Windows > 0 })
}

func needsLayers(roots ...*tree.Node) bool {
	return slices.ContainsFunc(roots, func(n *tree.Node) bool {
		holds := n.Contents()
		return holds.Windows > 0 || holds.Lets && holds.Aggregates
	})
}

// layered moves the window functions of roots into layers, and rewrites roots in place to read from those.
// body is the SELECT's clauses, and the result replaces it. filter, unless nil, is a condition that applies before any window.
func (b *binder) layered(roots, body []*tree.Node, filter *tree.Node) []*tree.Node {
	all := append(slices.Clone(roots), filter)
	first, body := b.lift(all, body, func(n *tree.Node) bool {
		holds := n.Contents()
		return n.IsValue() && holds.Varies && len(holds.Unbound) == 0 && !needsLayers(n) && !holds.Guards
	})
	copy(roots, all)
	body = append(body, tree.Clause(tree.Where, all[len(roots)]))
	first.breakTies(roots)
	for hasWindows(roots) {
		// All windows in a layer must sort alike. MariaDB wrongly gives two different windows one sort if a third is compatible with both.
		var sort *tree.Node
		_, body = b.lift(roots, body, func(n *tree.Node) bool {
			if !n.IsWindowFunction() || n.Contents().Windows > 1 {
				return n.Op == tree.Qualified
			}
			sort = cmp.Or(sort, sortOf(n))
			return sort.Equal(sortOf(n))
		})
	}
	return body
}

// sortOf is a window function's PARTITION BY and ORDER BY.
func sortOf(function *tree.Node) *tree.Node {
	clauses := slices.Clone(function.Args[len(function.Args)-1].Args)
	return tree.Part(tree.Over, slices.DeleteFunc(clauses, func(clause *tree.Node) bool {
		return clause == nil || clause.Op != tree.PartitionBy && clause.Op != tree.OrderBy
	})...)
}

// breakTies replaces each tree.TieBreak with a row number, ordered by all the layer's columns.
// Rows that still tie are identical to the query, so their order does not matter as long as every window uses the same one.
func (l *layer) breakTies(roots []*tree.Node) {
	keys := make([]*tree.Node, len(l.columns))
	for i := range keys {
		keys[i] = tree.Part(tree.AscNullsLast, l.reference(i))
	}
	number := tree.New("row_number", tree.Type{Kind: value.Bigint}, tree.Part(tree.Over, tree.Clause(tree.OrderBy, keys...)))
	rewrite(roots, func(n *tree.Node) *tree.Node {
		if n.Op == tree.TieBreak {
			return number
		}
		return nil
	})
}

// roots are the expressions that a query computes for each row of its result.
func (q query) roots() (roots []*tree.Node) {
	for _, out := range q.outputs {
		roots = append(roots, out.Node)
	}
	for _, key := range q.order {
		roots = append(roots, key.Node)
	}
	for _, leaf := range q.leaves() {
		roots = append(roots, leaf.Node)
	}
	return roots
}

// inLayers returns q with its window functions moved into layers.
func (b *binder) inLayers(q query, filter *tree.Node) query {
	b.RequireNoHiddenColumns()
	roots := q.roots()
	q.body, q.plain = b.layered(roots, q.body, filter), false
	q.outputs, q.order = slices.Clone(q.outputs), slices.Clone(q.order)
	next := func(e expr.Expr) expr.Expr {
		e.Node, e.Parts, roots = roots[0], nil, roots[1:]
		return e
	}
	for i := range q.outputs {
		q.outputs[i].Expr = next(q.outputs[i].Expr)
	}
	for i := range q.order {
		q.order[i].Expr = next(q.order[i].Expr)
		q.order[i].Formula = nil // its leaves are not in the layers
	}
	for i := range q.outputs {
		q.outputs[i].Formula = q.outputs[i].Formula.WithLeaves(next)
	}
	return q
}

// wrapped returns a SELECT from q that has the same outputs and the same order.
func (b *binder) wrapped(q query) query {
	b.RequireNoHiddenColumns()
	inner := q
	inner.outputs = slices.Clone(q.outputs)
	for _, key := range q.order {
		if inner.position(key.Expr) < 0 {
			inner.outputs = append(inner.outputs, column{Expr: key.Expr})
		}
	}
	if !q.limited() {
		inner.order = nil
	}
	outer := b.selectAll(inner)
	for _, key := range q.order {
		outer.order = append(outer.order, sortingBy(outer.outputs[inner.position(key.Expr)].Expr, key))
	}
	outer.outputs, outer.from, outer.where, outer.unestimable = outer.outputs[:len(q.outputs)], q.from, q.where, q.unestimable
	return outer
}

// filterRows returns the rows of q that pass a condition, which may have window functions.
func (b *binder) filterRows(q query, condition expr.Expr) query {
	q.outputs = append(slices.Clone(q.outputs), column{Expr: condition})
	return b.whereLast(b.inLayers(q, nil))
}

// whereLast returns the rows of q whose last output is true, without that output.
func (b *binder) whereLast(q query) query {
	last := len(q.outputs) - 1
	q = b.wrapped(q)
	q.body, q.outputs = append(q.body, tree.Part(tree.Where, q.outputs[last].Node)), q.outputs[:last]
	q.plain = false
	return q
}

// sortingBy returns a key that reads its value from a column of a subquery, and keeps its own direction and collation.
func sortingBy(column expr.Expr, key expr.SortKey) expr.SortKey {
	column.Type = key.Type
	key.Expr = column
	return key
}
