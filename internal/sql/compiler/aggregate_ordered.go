package compiler

import (
	"slices"
	"unicode/utf8"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// MySQL has no percentiles and no mode, and DuckDB's round and break ties in their own way.
// So the rows are ranked by window functions, and an ordinary aggregate then picks the one that is wanted.

// pick is x on the rows that pass a test. They must all have the same x.
func (a aggregation) pick(b *binder, test, x expr) expr {
	op := tree.Op("min")
	if x.kind == value.Boolean {
		op = "bool_and"
	}
	e := a.of(b.onlyIf(test, x)).apply(b, x.typ, op)
	e.stated = x.stated
	return e
}

func (b *binder) fraction(a aggregation) float64 {
	f := a.args[1]
	if f.constant == nil || f.isNull() || f.constant.Float64() < 0 || f.constant.Float64() > 1 {
		b.refuse("the fraction of a percentile must be a constant from 0 to 1")
	}
	return f.constant.Float64()
}

// ranked is the rank of x, from 1, and the count of its group. Both are floats, since PostgreSQL finds a percentile's position in floats.
func (b *binder) ranked(a aggregation, x expr) (rank, n expr) {
	group := a.peers(b)
	rank = b.rowNumber(group.by(sortKey{expr: x, descending: a.order[0].descending}))
	return b.toFloat(rank), b.toFloat(b.over(group, group.counter(), "count", x))
}

func (b *binder) percentileDisc(a aggregation) expr {
	rank, n := b.ranked(a, a.input)
	return a.pick(b, b.equal(rank, b.atLeast(b.ceil(b.multiply(b.float(b.fraction(a)), n)), 1)), a.input)
}

func (b *binder) percentileCont(a aggregation) expr {
	if x := a.input; x.kind == value.Interval {
		middle := b.percentileCont(a.of(b.spanOf(x)))
		return b.intervalOf(intervalParts{b.whole(0), b.toInteger(middle, value.Bigint)})
	}
	b.requireFinite(a.input, "percentile_cont")
	x := b.toFloat(a.input)
	rank, n := b.ranked(a, x)
	position, before := b.multiply(b.float(b.fraction(a)), b.plus(n, -1)), b.plus(rank, -1)
	below, above := a.pick(b, b.equal(before, b.floor(position)), x), a.pick(b, b.equal(before, b.ceil(position)), x)
	beyond := a.of(b.subtract(position, b.floor(position))).apply(b, double(between(0, 1)), "min")
	e := b.add(below, b.multiply(b.subtract(above, below), beyond))
	return knownWithin(e, x.lo-x.magnitude()*slop, x.hi+x.magnitude()*slop)
}

// mode is the first, in the order given, of the commonest values.
func (b *binder) mode(a aggregation) expr {
	x, group := a.input, a.peers(b)
	copies := group
	copies.partition = append(slices.Clone(group.partition), x)
	commonest := sortKey{expr: b.over(copies, group.counter(), "count", x), descending: true, neverNull: true}
	return a.pick(b, b.equal(b.rowNumber(group.by(commonest, sortKey{expr: x, descending: a.order[0].descending})), b.whole(1)), x)
}

// closedOrder is an aggregate's ORDER BY, and then its argument.
func (a aggregation) closedOrder() []sortKey {
	return append(slices.Clone(a.order), sortKey{expr: a.args[0]})
}

// joinedWith joins the texts that are not NULL. Each is given the separator in front, and the first is then cut off.
func (b *binder) joinedWith(a aggregation, piece expr, separator string) expr {
	t := text(unknownLength)
	if longest := a.rows() * (piece.hi + float64(len(separator))); longest < 1000 {
		t.hi = longest
	}
	a.input = piece
	x := b.concatenate(b.string(separator), a.once(b).input)
	var all expr
	if a.window != nil {
		all = a.of(x).apply(b, t, tree.JoinedOver)
	} else {
		var order []sortKey
		for _, key := range a.closedOrder() {
			if varies(key.expr) {
				key.expr = a.scope.stage(key.expr)
				order = append(order, b.withoutNulls(key)...)
			}
		}
		all = b.make(t, tree.Joined, a.scope.stage(x), b.ordering(order))
		all.stray = nil
	}
	return b.substring([]expr{all, b.whole(int64(utf8.RuneCountInString(separator)) + 1)})
}

// withoutNulls turns a key into two that are never NULL. Inside an aggregate, MariaDB sorts a NULL as whatever was there before it.
func (b *binder) withoutNulls(key sortKey) []sortKey {
	filled := b.coalesce([]expr{key.expr, b.example(key.kind)})
	return []sortKey{
		{expr: b.isNull(key.expr), descending: key.nullsFirst, neverNull: true},
		{expr: filled, descending: key.descending, neverNull: true},
	}
}

func (b *binder) stringAgg(a aggregation) expr {
	if a.args[1].isNull() {
		return b.joinedWith(a, a.input, "")
	}
	return b.joinedWith(a, a.input, b.constantText(a.args[1], "the separator of string_agg"))
}

// arrayAgg is the text in which PostgreSQL writes the array.
func (b *binder) arrayAgg(a aggregation) expr {
	element := a.filtered(b, b.coalesce([]expr{b.arrayElement(a.args[0]), b.string("NULL")}))
	e := b.join(b.string("{"), b.joinedWith(a, element, ","), b.string("}"))
	e.kind = array
	return e
}

func (b *binder) arrayElement(x expr) expr {
	written := b.output(x)
	if x.kind != value.Text && x.kind != value.Timestamp && x.kind != value.Timestamptz && x.kind != value.Interval {
		return written
	}
	return b.let(written, func(s expr) expr {
		escaped := b.replaced(b.replaced(s, `\`, `\\`), `"`, `\"`)
		escaped.hi = 2 * s.hi
		needsQuotes := b.matches(s, b.pattern(`^$|^[nN][uU][lL][lL]$|[{},"\\\s]`, false))
		return b.choose(needsQuotes, b.join(b.string(`"`), escaped, b.string(`"`)), s)
	})
}

// arrayAggregation binds the array_agg that a node must be.
func (b *binder) arrayAggregation(s *scope, node *pg.Node, use string) aggregation {
	call := node.GetFuncCall()
	if call == nil || lastName(call.GetFuncname()) != "array_agg" || call.GetOver() != nil {
		b.unsupported(use+" of this kind of array", "apply it straight to array_agg")
	}
	return b.aggregation(s, "array_agg", aggregates["array_agg"], call, nil)
}

// nthOfArray is (array_agg(x ORDER BY y))[n].
func (b *binder) nthOfArray(a aggregation, n int) expr {
	if a.distinct {
		b.unsupported("a subscript of array_agg with DISTINCT", "select the distinct values in a subquery")
	}
	group := a.peers(b)
	if a.filter != nil {
		group.partition = append(group.partition, *a.filter)
	}
	isNth := b.equal(b.rowNumber(group.by(a.closedOrder()...)), b.whole(int64(n)))
	return a.pick(b, isNth, b.expect(a.input, rankable, "a subscript of array_agg"))
}
