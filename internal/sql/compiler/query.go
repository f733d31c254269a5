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
	// union, if set, is the whole query, and outputs only describe it.
	union *tree.Node

	// rows bounds the result, and single says that it is surely no more than one row.
	rows   float64
	single bool

	// from, where and keys describe a SELECT that a sample might estimate. Each clause is nil if there is none.
	from, where *tree.Node
	keys        []groupKey
	// These say whether it has aggregates, HAVING and DISTINCT.
	aggregated, thinned, deduplicated bool
}

func (q query) limited() bool { return q.limit != nil || q.offset > 0 }

// numbered makes up a name.
func numbered(prefix string, n int) *tree.Node { return tree.Bare(prefix + strconv.Itoa(n)) }

// selecting is a SELECT of outputs, with the clauses that are not nil.
func selecting(op tree.Op, outputs []*tree.Node, clauses ...*tree.Node) *tree.Node {
	return tree.Part(op, append([]*tree.Node{tree.Part(tree.List, outputs...)}, clauses...)...)
}

func (q query) build() *tree.Node {
	if q.union != nil {
		return q.union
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
	return query{outputs: table.columns, body: []*tree.Node{tree.Part(tree.From, table.node)}, rows: q.rows, single: q.single}
}

type sortKey struct {
	expr
	descending, nullsFirst bool
}

func (k sortKey) build() *tree.Node {
	switch {
	case k.descending && k.nullsFirst:
		return tree.Part(tree.DescNullsFirst, k.node)
	case k.descending:
		return tree.Part(tree.DescNullsLast, k.node)
	case k.nullsFirst:
		return tree.Part(tree.AscNullsFirst, k.node)
	default:
		return tree.Part(tree.AscNullsLast, k.node)
	}
}

func (b *binder) requireSortable(e expr) {
	if e.kind != value.Text && e.kind != value.Bytea {
		return
	}
	limit, engine := b.catalog.tightest(func(l dialect.Limits) int { return l.SortedLength })
	if limit > 0 && e.hi > float64(limit) {
		b.refuse("%s cannot sort or group values longer than %d characters exactly: use left(x, %[2]d)", engine, limit)
	}
}

// notConstant keeps a literal from being read as a column's position.
func (b *binder) notConstant(e expr) expr {
	if e.constant == nil {
		return e
	}
	return b.make(e.typ, "coalesce", e, e)
}
