package builtins

import (
	"slices"
	"unicode/utf8"

	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// MySQL has no percentiles and no mode. DuckDB has them, but rounds and breaks ties differently from PostgreSQL.
// So the rows are ranked by window functions, and an ordinary aggregate then picks the one that is wanted.

// pick aggregates to the value of x on the rows that pass a test. Those rows must all have the same x.
func (a aggregation) pick(b *expr.Builder, test, x expr.Expr) expr.Expr {
	op := tree.Op("min")
	if x.Kind == value.Boolean {
		op = "bool_and"
	}
	e := a.withInput(b.OnlyIf(test, x)).apply(b, x.Type, op)
	e.FixedScale = x.FixedScale
	return e
}

func percentileFraction(b *expr.Builder, a aggregation) float64 {
	f := a.Args[1]
	if f.Constant == nil || f.IsNull() || f.Constant.Float64() < 0 || f.Constant.Float64() > 1 {
		b.Refuse("the fraction of a percentile must be a constant from 0 to 1")
	}
	return f.Constant.Float64()
}

// rankAndCount returns the rank of x, from 1, and the count of its group.
// Both are floats, since PostgreSQL computes a percentile's position in floats.
func rankAndCount(b *expr.Builder, a aggregation, x expr.Expr) (rank, n expr.Expr) {
	group := a.group()
	rank = b.RowNumber(group.ThenBy(a.byInput(b, x)...))
	return b.ToFloat(rank), b.ToFloat(b.Over(group, group.CountType(), "count", x))
}

// byInput is the order of WITHIN GROUP, with NULLs last, and no tie between different values.
func (a aggregation) byInput(b *expr.Builder, x expr.Expr) []expr.SortKey {
	order := []expr.SortKey{{Expr: x, Descending: a.Order[0].Descending}}
	if b.IsOwnKey(x) {
		return order
	}
	return append(order, expr.SortKey{Expr: x, BreaksTies: true})
}

func percentileDisc(b *expr.Builder, a aggregation) expr.Expr {
	rank, n := rankAndCount(b, a, a.input)
	return a.pick(b, b.Equal(rank, b.AtLeast(ceil(b, b.Multiply(b.Float(percentileFraction(b, a)), n)), 1)), a.input)
}

func percentileCont(b *expr.Builder, a aggregation) expr.Expr {
	if x := a.input; x.Kind == value.Interval {
		below, above, beyond := neighbours(b, a, x)
		return b.CombineIntervals(b.ScaleInterval(b.CombineIntervals(above, b.Subtract, below), b.Multiply, beyond), b.Add, below)
	}
	requireFinite(b, a.input, "percentile_cont")
	x := b.Cast(a.input, value.Float)
	below, above, beyond := neighbours(b, a, x)
	e := b.Add(below, b.Multiply(b.Subtract(above, below), beyond))
	return expr.AssumeWithin(e, x.Lo-x.Magnitude()*expr.Slack, x.Hi+x.Magnitude()*expr.Slack)
}

// neighbours returns the two values between which a percentile lies, and how far from the first it is, from 0 to 1.
func neighbours(b *expr.Builder, a aggregation, x expr.Expr) (below, above, beyond expr.Expr) {
	rank, n := rankAndCount(b, a, x)
	position, before := b.Multiply(b.Float(percentileFraction(b, a)), b.AddInt(n, -1)), b.AddInt(rank, -1)
	below, above = a.pick(b, b.Equal(before, floor(b, position)), x), a.pick(b, b.Equal(before, ceil(b, position)), x)
	return below, above, a.withInput(b.Subtract(position, floor(b, position))).apply(b, expr.Float(expr.Between(0, 1)), "min")
}

// mode is the commonest value. Of several, it is the first in the call's order.
func mode(b *expr.Builder, a aggregation) expr.Expr {
	x, group := a.input, a.group()
	copies := group
	copies.Partition = append(slices.Clone(group.Partition), x)
	commonest := expr.SortKey{Expr: b.Over(copies, group.CountType(), "count", x), Descending: true, NeverNull: true}
	return a.pick(b, b.Equal(b.RowNumber(group.ThenBy(commonest).ThenBy(a.byInput(b, x)...)), b.Int(1)), x)
}

// totalOrder returns the call's ORDER BY, and then keys that break its ties. With DISTINCT, PostgreSQL sorts by the values.
func (a aggregation) totalOrder() []expr.SortKey {
	order := slices.Clone(a.Order)
	if x := a.Args[0]; a.Distinct && x.Kind != expr.JSONBKind && x.Kind != expr.ArrayKind && x.Kind != value.Opaque {
		order = append(order, expr.SortKey{Expr: x})
	} else if len(order) == 0 {
		order = slices.Clone(a.Select.Arrival())
	}
	for _, arg := range a.Args {
		order = append(order, expr.SortKey{Expr: arg, BreaksTies: true})
	}
	return order
}

// joinedWith joins the pieces that are not NULL. It puts the separator before each, and then cuts off the first separator.
func joinedWith(b *expr.Builder, a aggregation, piece expr.Expr, separator string) expr.Expr {
	t := expr.Text(expr.UnknownLength)
	if longest := a.rows() * (piece.Hi + float64(len(separator))); longest < 1000 {
		t.Hi = longest
	}
	if a.Distinct { // the values decide which pieces are repeats, and a piece may stand for NULL
		copies := a.group()
		copies.Partition = append(copies.Partition, a.Args[0], b.IsNull(piece))
		piece = b.OnlyIf(b.Equal(b.RowNumber(copies.ThenBy(expr.SortKey{Expr: piece, BreaksTies: true})), b.Int(1)), piece)
	}
	x := b.Concat(b.Text(separator), piece)
	var all expr.Expr
	if a.Window != nil {
		all = a.withInput(x).apply(b, t, tree.JoinedOver)
	} else {
		var order []expr.SortKey
		var sorted []*tree.Node
		for _, key := range a.totalOrder() {
			if key.Expr = b.SortedBy(key); expr.Varies(key.Expr) && !slices.ContainsFunc(sorted, key.Node.Equal) {
				sorted, key.Expr = append(sorted, key.Node), a.Select.Stage(key.Expr)
				order = append(order, withoutNulls(b, key)...)
			}
		}
		all = b.Make(t, tree.Joined, a.Select.Stage(x), b.Ordering(order))
		all.Ungrouped = nil
	}
	return b.Substring([]expr.Expr{all, b.Int(int64(utf8.RuneCountInString(separator)) + 1)})
}

// withoutNulls turns a key into two that are never NULL. Inside an aggregate, MariaDB sorts a NULL key as the value that came before it.
func withoutNulls(b *expr.Builder, key expr.SortKey) []expr.SortKey {
	filled := b.Coalesce(key.Expr, b.Example(key.Kind))
	return []expr.SortKey{
		{Expr: b.IsNull(key.Expr), Descending: key.NullsFirst, NeverNull: true},
		{Expr: filled, Descending: key.Descending, NeverNull: true},
	}
}

func stringAgg(b *expr.Builder, a aggregation) expr.Expr {
	if a.Args[1].IsNull() {
		return joinedWith(b, a, a.input, "")
	}
	return joinedWith(b, a, a.input, b.ConstantText(a.Args[1], "the separator of string_agg"))
}
