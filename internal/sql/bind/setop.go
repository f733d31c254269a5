package bind

import (
	"slices"
	"strconv"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/parse"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

var setOperations = map[pg.SetOperation]string{
	pg.SetOperation_SETOP_UNION: "UNION", pg.SetOperation_SETOP_INTERSECT: "INTERSECT", pg.SetOperation_SETOP_EXCEPT: "EXCEPT",
}

func (b *binder) setOperation(s *scope, stmt *pg.SelectStmt) query {
	name := setOperations[stmt.GetOp()]
	s.needs = tree.Correlated
	side := func(stmt *pg.SelectStmt) query { return b.selectStmt(&scope{parent: s, isSideOfSet: true}, stmt) }
	sides := []query{side(stmt.GetLarg()), side(stmt.GetRarg())}
	b.Locate(parse.FirstLocation(stmt.GetRarg()))
	left, right, types := b.unifySides(name, sides)
	for _, t := range types {
		if name != "UNION" || !stmt.GetAll() {
			b.RequireSortable(t.Expr)
		}
	}
	var q query
	switch {
	case name != "UNION":
		q = b.intersectOrExcept(left, right, types, name == "INTERSECT", stmt.GetAll())
	case stmt.GetAll():
		q = b.union(tree.UnionAll, types, left, right)
	case slices.ContainsFunc(left.exprs(), func(e expr.Expr) bool { return !b.IsOwnKey(e) }):
		q = b.inOneSpelling(b.union(tree.UnionAll, types, left, right))
		q.distinct = true
		q = b.selectAll(q)
	default:
		q = b.union(tree.Union, types, left, right)
	}
	return b.orderByOutputs(s, q, stmt, "the ORDER BY of "+name)
}

// orderByOutputs binds an ORDER BY that sees only a query's outputs.
func (b *binder) orderByOutputs(s *scope, q query, stmt *pg.SelectStmt, clause string) query {
	s.columns, s.clause = q.outputs, clause
	q.order = b.orderBy(s, q, stmt.GetSortClause())
	return q
}

// unifySides gives two queries the same types, and returns those as columns.
func (b *binder) unifySides(use string, sides []query) (left, right query, types []column) {
	if len(sides[0].outputs) != len(sides[1].outputs) {
		b.Refuse("each side of %s must have as many columns as the other", use)
	}
	// Each side is selected from, so that its own ORDER BY, LIMIT and DISTINCT see its own types.
	left, right = b.selectAll(sides[0]), b.selectAll(sides[1])
	for i := range left.outputs {
		pair := []expr.Expr{left.outputs[i].Expr, right.outputs[i].Expr}
		for j, side := range sides {
			if side.outputs[i].IsNull() || side.outputs[i].Kind == "" {
				pair[j] = side.outputs[i].Expr
			}
		}
		t, pair := b.Unify(use, pair...)
		left.outputs[i].Expr, right.outputs[i].Expr = pair[0], pair[1]
		types = append(types, column{name: left.outputs[i].name, Expr: expr.Expr{Type: t, FixedScale: haveOneScale(t, pair)}})
	}
	return left, right, types
}

// haveOneScale reports whether PostgreSQL shows each of the values with all the places of their common type.
func haveOneScale(t expr.Type, values []expr.Expr) bool {
	return !slices.ContainsFunc(values, func(e expr.Expr) bool { return !e.IsNull() && (!e.FixedScale || e.Scale != t.Scale) })
}

// union selects from the union of queries whose outputs have the given types.
func (b *binder) union(op tree.Op, types []column, parts ...query) query {
	all := query{outputs: types}
	nodes := make([]*tree.Node, len(parts))
	for i, q := range parts {
		q.outputs = slices.Clone(q.outputs)
		for at, out := range q.outputs {
			if out.Constant != nil && out.IsHeldAsText() && len(q.order) == 0 {
				q.outputs[at].Node = tree.New(tree.TypedText, out.Node.Type, out.Node)
			}
		}
		nodes[i], all.rows = b.build(q), min(maxRows, all.rows+q.rows)
	}
	all.whole = tree.Part(op, nodes...)
	return b.selectAll(all)
}

// intersectOrExcept writes INTERSECT or EXCEPT as a GROUP BY over the rows of both sides, which engines run more reliably.
// With ALL, each row is first numbered among its duplicates, so that duplicates match one for one.
func (b *binder) intersectOrExcept(left, right query, types []column, onBoth, all bool) query {
	width := len(types)
	tag := func(q query, side int64) query {
		if all {
			copies := expr.Window{Partition: q.exprs(), Rows: q.rows}
			q.outputs = append(q.outputs, column{Expr: b.RowNumber(copies)})
			q = b.inLayers(q, nil)
		}
		q.outputs = append(q.outputs, column{Expr: b.Int(side)})
		return q
	}
	left, right = tag(left, 0), tag(right, 1)
	types = append(types, left.outputs[width:]...)
	q := b.inOneSpelling(b.union(tree.UnionAll, types, left, right))
	keys, side := q.roots()[:len(types)-1], q.outputs[len(types)-1].Expr
	kept := b.IsZero(b.Make(side.Type, "max", side))
	if onBoth {
		kept = b.Less(b.Make(side.Type, "min", side), b.Make(side.Type, "max", side))
	}
	q.body = append(q.body, tree.Part(tree.GroupBy, keys...), tree.Part(tree.Having, kept.Node))
	q.outputs, q.rows = q.outputs[:width], left.rows
	return b.selectAll(q)
}

func (b *binder) values(s *scope, stmt *pg.SelectStmt) query {
	s.clause, s.needs = "VALUES", tree.Correlated
	rows := make([][]expr.Expr, len(stmt.GetValuesLists()))
	for i, row := range stmt.GetValuesLists() {
		rows[i] = b.exprs(s, row.GetList().GetItems())
		if len(rows[i]) != len(rows[0]) {
			b.Locate(parse.FirstLocation(row))
			b.Refuse("each row of VALUES must have as many columns as the first")
		}
	}
	if stmt.GetSortClause() != nil || len(rows) == 1 {
		return b.orderByOutputs(s, b.rowsOf(rows), stmt, "the ORDER BY of VALUES")
	}
	q := b.numberedRows(rows)
	q.outputs = q.outputs[:len(q.outputs)-1]
	return q
}

// numberedRows is rowsOf with a last column that counts them from 1, and by which they are ordered.
func (b *binder) numberedRows(rows [][]expr.Expr) query {
	for i := range rows {
		rows[i] = append(rows[i], b.Literal(expr.Type{Kind: value.Bigint}, value.Int(int64(i+1))))
	}
	return byLastOutput(b.rowsOf(rows))
}

func byLastOutput(q query) query {
	q.order = []expr.SortKey{{Expr: q.outputs[len(q.outputs)-1].Expr, NeverNull: true}}
	return q
}

// rowsOf is a query that has the given rows.
func (b *binder) rowsOf(rows [][]expr.Expr) query {
	b.selects++
	parts, types := make([]query, len(rows)), make([]column, len(rows[0]))
	for at := range types {
		cells := make([]expr.Expr, len(rows))
		for i, row := range rows {
			cells[i] = row[at]
		}
		t, cells := b.Unify("VALUES", cells...)
		types[at] = column{name: "column" + strconv.Itoa(at+1), Expr: expr.Expr{Type: t}}
		for i, cell := range cells {
			parts[i].outputs, parts[i].rows = append(parts[i].outputs, column{Expr: cell}), 1
		}
	}
	q := b.union(tree.UnionAll, types, parts...)
	q.single = len(rows) == 1
	return q
}
