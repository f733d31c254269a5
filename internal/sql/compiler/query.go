package compiler

import (
	"strconv"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// query is a bound SELECT.
type query struct {
	outputs  []column
	distinct bool
	// body runs from FROM to HAVING.
	body  fragment
	order []sortKey
	// limit is nil for no limit.
	limit  *int
	offset int
	// union, if set, is the whole text, and outputs only describe it.
	union fragment

	// rows bounds the result, and single says that it is surely no more than one row.
	rows   float64
	single bool

	// table, filter and keys describe a SELECT that a sample might estimate.
	table  fragment
	filter fragment
	keys   []groupKey
	// These say whether it has aggregates, HAVING and DISTINCT.
	aggregated, thinned, deduplicated bool
}

func (q query) limited() bool { return q.limit != nil || q.offset > 0 }

func (q query) render() fragment {
	if !q.union.empty() {
		return q.union
	}
	outputs := make([]fragment, len(q.outputs))
	for i, out := range q.outputs {
		outputs[i] = fill("$1 AS c$2", out.sql, number(i+1))
	}
	keys := make([]fragment, len(q.order))
	for i, key := range q.order {
		keys[i] = key.render()
	}
	head, tail := "SELECT ", ""
	if q.distinct {
		head += "DISTINCT "
	}
	if q.limit != nil {
		tail = " LIMIT " + strconv.Itoa(*q.limit)
	} else if q.offset > 0 {
		tail = " LIMIT " + strconv.Itoa(maxRows) // MySQL has no OFFSET without it
	}
	if q.offset > 0 {
		tail += " OFFSET " + strconv.Itoa(q.offset)
	}
	return fill(head+"$1$2$3"+tail, join(", ", outputs), q.body, clause("ORDER BY", join(", ", keys)))
}

// selectAll is SELECT * FROM (q).
func (b *binder) selectAll(q query) query {
	table := b.derived(q)
	return query{outputs: table.columns, body: clause("FROM", table.sql), rows: q.rows, single: q.single}
}

type sortKey struct {
	expr
	descending, nullsFirst bool
}

func (k sortKey) render() fragment {
	// MySQL 8.0 takes a bare t.c2 for the output named c2, if that output comes from t.
	direction, nulls, mysql := "", " NULLS LAST", "COALESCE($1)"
	if k.descending {
		direction = " DESC"
	}
	if k.nullsFirst {
		nulls = " NULLS FIRST"
	}
	if k.descending == k.nullsFirst { // MySQL takes NULL as the least value
		mysql = "$1 IS NULL" + direction + ", " + mysql
	}
	return form{all: "$1" + direction + nulls, mysql: mysql + direction}.fill(k.sql)
}

// MaxSortedLength is the longest text or bytea that may be sorted or grouped. MySQL looks only at
// the first max_sort_length bytes, which Spotcheck's sessions raise to cover this much.
const MaxSortedLength = 16_000

func (b *binder) requireSortable(e expr) {
	if (e.kind == value.Text || e.kind == value.Bytea) && e.hi > MaxSortedLength && b.catalog.onMySQL() {
		b.refuse("MySQL cannot sort or group values longer than %d characters exactly: use left(x, %d)", MaxSortedLength, MaxSortedLength)
	}
}

// notConstant keeps a literal from being read as a column's position.
func (b *binder) notConstant(e expr) expr {
	if e.constant == nil {
		return e
	}
	return b.make(e.typ, form{all: "COALESCE($1, $1)"}, e)
}
