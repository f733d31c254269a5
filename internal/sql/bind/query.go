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
	// limit is nil for no limit.
	limit  *int
	offset int
	// whole, if set, is the whole query, and outputs only describe it.
	whole *tree.Node
	// plain says that it has no more than FROM and WHERE, and selectsOuter that its outputs read an outer query's columns.
	plain, selectsOuter bool

	// rows bounds the result, and single says that it is surely no more than one row.
	rows   float64
	single bool

	// from, where and keys describe a SELECT that a sample might estimate. Each clause is nil if there is none.
	from, where              *tree.Node
	keys                     []groupKey
	aggregated, deduplicated bool
	// unestimable names a part of it that keeps a sample from estimating it.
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

// selecting is a SELECT of outputs, with the clauses that are not nil.
func selecting(op tree.Op, outputs []*tree.Node, clauses ...*tree.Node) *tree.Node {
	return tree.Part(op, append([]*tree.Node{tree.Part(tree.List, outputs...)}, clauses...)...)
}

func (q query) build() *tree.Node {
	if q.whole != nil {
		return q.whole
	}
	outputs := make([]*tree.Node, len(q.outputs))
	for i, out := range q.outputs {
		outputs[i] = tree.Part(tree.As, out.Node, tree.Numbered("c", i+1))
	}
	keys := make([]*tree.Node, len(q.order))
	for i, key := range q.order {
		keys[i] = key.SortNode()
	}
	op := tree.Select
	if q.distinct {
		op = tree.SelectDistinct
	}
	return selecting(op, outputs, append(slices.Clone(q.body), tree.Clause(tree.OrderBy, keys...), q.limitClause())...)
}

// limitClause always has a limit beside an offset, since not every engine takes an offset alone.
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
