package compiler

import (
	"slices"
	"strconv"

	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// query is a bound SELECT.
type query struct {
	outputs  []column
	distinct bool
	// body is the clauses from FROM to HAVING.
	body  []*tree.Node
	order []sortKey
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

func (q query) exprs() []expr {
	exprs := make([]expr, len(q.outputs))
	for i, out := range q.outputs {
		exprs[i] = out.expr
	}
	return exprs
}

// numbered makes up a name.
func numbered(prefix string, n int) *tree.Node { return tree.Bare(prefix + strconv.Itoa(n)) }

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
		outputs[i] = tree.Part(tree.As, out.node, numbered("c", i+1))
	}
	keys := make([]*tree.Node, len(q.order))
	for i, key := range q.order {
		keys[i] = key.build()
	}
	op := tree.Select
	if q.distinct {
		op = tree.SelectDistinct
	}
	return selecting(op, outputs, append(slices.Clone(q.body), tree.Clause(tree.OrderBy, keys...), q.page())...)
}

// page always has a limit beside an offset, since not every engine takes an offset alone.
func (q query) page() *tree.Node {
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
	table := b.derived(q)
	return query{outputs: table.columns, body: []*tree.Node{tree.Part(tree.From, table.node)}, rows: q.rows, single: q.single, plain: true}
}

type sortKey struct {
	expr
	descending, nullsFirst bool
	// neverNull lets it be written as one bare key on every engine.
	neverNull bool
}

func (k sortKey) build() *tree.Node { return tree.Part(k.op(), k.node) }

func (k sortKey) op() tree.Op {
	switch {
	case k.neverNull && k.descending:
		return tree.Descending
	case k.neverNull:
		return tree.Ascending
	case k.descending && k.nullsFirst:
		return tree.DescNullsFirst
	case k.descending:
		return tree.DescNullsLast
	case k.nullsFirst:
		return tree.AscNullsFirst
	default:
		return tree.AscNullsLast
	}
}

// sortable settles a value that the user sorts or groups by.
func (b *binder) sortable(e expr, use string) expr {
	if e.kind == array {
		b.unsupported("an array in "+use, "use string_agg")
	}
	return b.settle(e, value.Text)
}

func (b *binder) requireSortable(e expr) {
	if !e.hasLength() {
		return
	}
	limit, engine := b.catalog.tightest(func(l dialect.Limits) int { return l.SortedLength })
	if limit > 0 && e.hi > float64(limit) {
		b.refuseFor(engine, "%s cannot sort or group values longer than %d characters exactly: use left(x, %[2]d)", engine, limit)
	}
}

// notConstant keeps a literal from being read as a column's position, or as being of no type.
func (b *binder) notConstant(e expr) expr {
	if e.constant == nil {
		return e
	}
	return b.make(e.typ, "coalesce", e, e)
}
