package bind

import (
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
)

// query is a bound SELECT.
type query struct {
	outputs  []column
	distinct bool
	// body is the clauses from FROM to HAVING.
	body  []*tree.Node
	order []expr.SortKey
	// yields is the order in which a subquery gives its rows, though order may be empty since no engine is bound to keep it.
	yields []expr.SortKey
	// limit is nil for no limit.
	limit  *int
	offset int
	// whole, if set, is the query's finished tree, as for a UNION. outputs then only describes its columns.
	whole *tree.Node
	// plain says that the query has no clauses but FROM and WHERE. selectsOuter says that its outputs read an outer query's columns.
	plain, selectsOuter bool

	// rows bounds the number of rows. single says that there is at most one.
	rows   float64
	single bool

	// from, where and keys describe a SELECT that a sample might estimate. Each clause is nil if there is none.
	from, where              *tree.Node
	keys                     []groupKey
	aggregated, deduplicated bool
	// unestimable names the part of the query that a sample cannot estimate, if there is one.
	unestimable string
}

func (q query) limited() bool { return q.limit != nil || q.offset > 0 }

func (q query) exprs() []expr.Expr {
	exprs := make([]expr.Expr, len(q.outputs))
	for i, out := range q.outputs {
		exprs[i] = out.Expr
	}
	return exprs
}

// reveal returns the position of e among the outputs. It adds e to them if it is not there.
func (q *query) reveal(e expr.Expr) int {
	at := slices.IndexFunc(q.outputs, func(out column) bool { return out.Node.Equal(e.Node) })
	if at < 0 {
		at, q.outputs = len(q.outputs), append(q.outputs, column{Expr: e})
	}
	return at
}

// leaves lists what the outputs' formulas need.
func (q query) leaves() (leaves []expr.Expr) {
	for _, out := range q.outputs {
		leaves = append(leaves, out.Formula.Leaves()...)
	}
	return leaves
}

// selecting returns a SELECT of outputs with the given clauses. A clause may be nil.
func selecting(op tree.Op, outputs []*tree.Node, clauses ...*tree.Node) *tree.Node {
	return tree.Part(op, append([]*tree.Node{tree.Part(tree.List, outputs...)}, clauses...)...)
}

// build returns the query's tree, with any further output columns. A whole query is always selected from, and so never takes those.
func (b *binder) build(q query, further ...*tree.Node) *tree.Node {
	if q.whole != nil {
		return q.whole
	}
	outputs := make([]*tree.Node, len(q.outputs))
	for i, out := range q.outputs {
		outputs[i] = tree.Part(tree.As, out.Node, tree.Numbered("c", i+1))
	}
	keys := make([]*tree.Node, len(q.order))
	for i, key := range q.order {
		keys[i] = b.SortNode(key)
	}
	op := tree.Select
	if q.distinct {
		op = tree.SelectDistinct
	}
	return selecting(op, append(outputs, further...), append(slices.Clone(q.body), tree.Clause(tree.OrderBy, keys...), q.limitClause())...)
}

// limitClause returns LIMIT and OFFSET. An offset always gets a limit, since not every engine takes an offset alone.
func (q query) limitClause() *tree.Node {
	limit := int(maxRows)
	if q.limit != nil {
		limit = *q.limit
	}
	switch {
	case q.offset > 0:
		return tree.Part(tree.LimitOffset, tree.Number(limit), tree.Number(q.offset))
	case q.limit != nil:
		return tree.Part(tree.Limit, tree.Number(limit))
	default:
		return nil
	}
}

// selectAll is SELECT * FROM (q).
func (b *binder) selectAll(q query) query {
	table := b.derivedTable(q)
	return query{outputs: table.columns, body: []*tree.Node{tree.Part(tree.From, table.node)}, rows: q.rows, single: q.single, plain: true}
}
