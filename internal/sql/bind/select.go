package bind

import (
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/parse"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

func (b *binder) selectStmt(s *scope, stmt *pg.SelectStmt) query {
	defer b.descend()()
	restore := b.Locate(parse.FirstLocation(stmt))
	b.selects++
	b.requireReadOnly(stmt)
	s.offset, s.isRecursive = parse.FirstLocation(&pg.List{Items: stmt.GetTargetList()}), stmt.GetWithClause().GetRecursive()
	for _, cte := range stmt.GetWithClause().GetCtes() {
		s.with = append(s.with, cte.GetCommonTableExpr())
	}
	var q query
	switch {
	case stmt.GetOp() != pg.SetOperation_SETOP_NONE:
		q = b.setOperation(s, stmt)
	case len(stmt.GetValuesLists()) > 0:
		q = b.values(s, stmt)
	default:
		q = b.simpleSelect(s, stmt)
	}
	b.limit(s, &q, stmt)
	restore()
	return q
}

// requireReadOnly refuses the clauses that write or lock.
func (b *binder) requireReadOnly(stmt *pg.SelectStmt) {
	for _, node := range stmt.GetWithClause().GetCtes() {
		if cte := node.GetCommonTableExpr(); cte.GetCtequery().GetSelectStmt() == nil {
			b.Locate(cte.GetLocation())
			b.RefuseAs(plan.ReadOnly, "a WITH query that changes data is not supported: only SELECT is allowed")
		}
	}
	switch {
	case stmt.GetIntoClause() != nil:
		b.RefuseAs(plan.ReadOnly, "SELECT INTO is not supported: a query only reads")
	case len(stmt.GetLockingClause()) > 0:
		b.RefuseAs(plan.ReadOnly, "FOR UPDATE or FOR SHARE is not supported: leave it out")
	}
}

func (b *binder) simpleSelect(s *scope, stmt *pg.SelectStmt) query {
	if b.staged[s.offset] {
		s.staging = &layer{alias: b.alias()}
	}
	stmt, hasSeries := b.withSeriesInFrom(stmt)
	distinct := stmt.GetDistinctClause()
	isDistinctOn := len(distinct) > 0 && distinct[0].GetNode() != nil
	q := query{from: b.from(s, stmt.GetFromClause()), deduplicated: len(distinct) > 0 && !isDistinctOn}
	s.clause, s.windows = "WHERE", stmt.GetWindowClause()
	if stmt.GetWhereClause() != nil {
		q.where = tree.Part(tree.Where, asFilter(b.condition(s, stmt.GetWhereClause(), "WHERE").Node))
	}
	targets := b.targets(s, stmt.GetTargetList())
	b.groupBy(s, stmt, targets)

	s.clause, s.longest = "", expr.Expr{}
	outer := s.outerReferences
	for i, t := range targets {
		q.outputs = append(q.outputs, column{name: t.name, Expr: b.output(s, t, i)})
	}
	q.selectsOuter = s.outerReferences > outer
	having := b.having(s, stmt.GetHavingClause())
	q.order = b.orderBy(s, q, stmt.GetSortClause())
	var on []expr.Expr
	if isDistinctOn {
		on = b.distinctKeys(s, q, distinct)
	}
	if hasSeries && (s.aggregated || s.windowed) {
		b.Unsupported("a function that makes rows, in the select list of a query with aggregates or window functions,", "put it in FROM")
	}
	if s.aggregated && s.breaksTies && s.arrival != nil && !b.aggregating[s.offset] {
		b.aggregating[s.offset] = true
		expr.Abort(expr.ErrRestart)
	}
	if s.isOrdered && stmt.GetSortClause() == nil && !s.aggregated && distinct == nil {
		q.order = s.arrival
	}
	if s.aggregated {
		b.requireGrouped(s, slices.Concat(q.exprs(), expr.ExprsOf(q.order), on, []expr.Expr{having}))
	}

	q = b.assemble(s, q, having, on)
	if q.deduplicated {
		return b.deduplicate(s, q, stmt.GetLimitCount() != nil || stmt.GetLimitOffset() != nil)
	}
	return q
}

func (b *binder) having(s *scope, node *pg.Node) expr.Expr {
	if node == nil {
		return expr.Expr{}
	}
	s.noWindows = "HAVING"
	e := b.condition(s, node, "HAVING")
	s.noWindows = ""
	if !s.aggregated {
		b.Locate(parse.Location(node))
		b.Unsupported("HAVING with no GROUP BY and no aggregate", "use WHERE")
	}
	return e
}

// assemble writes the clauses of a SELECT whose expressions are all bound. on is the keys of DISTINCT ON.
func (b *binder) assemble(s *scope, q query, having expr.Expr, on []expr.Expr) query {
	q.keys, q.rows, q.aggregated = s.keys, s.rows, s.aggregated
	q.single = (q.aggregated || q.from == nil) && len(s.keys) == 0 && s.sets == nil
	q.plain = q.from != nil && !q.aggregated && !q.deduplicated
	aggregates := func(e expr.Expr) bool { return e.Node.Contents().Aggregates }
	if q.single && q.aggregated && !aggregates(having) && !slices.ContainsFunc(q.outputs, func(c column) bool { return aggregates(c.Expr) }) {
		// Its aggregates were where they make no difference, as in a sort of its one row. An engine must still make one row.
		grouping := b.NotLess(b.Make(expr.Integer(0, maxRows), tree.CountRows), b.Int(0))
		if having.Node != nil {
			grouping = b.And(having, grouping)
		}
		having = grouping
	}
	switch {
	case s.sets != nil:
		q.rows, q.unestimable = min(maxRows, max(1, q.rows)*float64(len(s.sets.sets))), "ROLLUP, CUBE or GROUPING SETS"
	case s.windowed:
		q.unestimable = "a window function"
	case having.Node != nil:
		q.unestimable = "HAVING"
	}
	if q.single {
		q.rows, q.order = 1, nil
	}
	if s.breaksTies {
		b.RequireSortable(s.longest)
	}
	q.body = b.groupedBody(s, q.from, q.where)
	if on != nil {
		q.outputs = append(q.outputs, column{Expr: b.isFirstOf(s, q, on)})
	}
	filter := having.Node
	if !needsLayers(filter) && filter != nil {
		q.body, filter = append(q.body, tree.Part(tree.Having, filter)), nil
	}
	if filter != nil || needsLayers(q.roots()...) {
		b.requireCorrelation(s)
		q = b.inLayers(q, filter)
	}
	if on != nil {
		q = b.whereLast(q)
		q.unestimable = "DISTINCT"
	}
	return q
}

func (b *binder) distinctKeys(s *scope, q query, items []*pg.Node) (on []expr.Expr) {
	for _, item := range items {
		on = append(on, b.sortExpr(s, q, item, "DISTINCT ON"))
	}
	// ORDER BY may stop short of those expressions, but must name them all before it names any other.
	first := slices.IndexFunc(q.order, func(key expr.SortKey) bool { return !containsExpr(on, key.Expr) })
	if first >= 0 && slices.ContainsFunc(on, func(e expr.Expr) bool {
		return expr.Varies(e) && !containsExpr(expr.ExprsOf(q.order[:first]), e)
	}) {
		b.Locate(parse.Location(items[0]))
		b.Refuse("ORDER BY must start with the expressions of DISTINCT ON")
	}
	return on
}

// isFirstOf is true for the row that DISTINCT ON keeps. Ties are broken by the order of arrival, and then by the outputs.
func (b *binder) isFirstOf(s *scope, q query, on []expr.Expr) expr.Expr {
	w := expr.Window{Partition: on, Order: q.order, Rows: q.rows}
	if !s.aggregated {
		w = w.ThenBy(s.arrival...)
	}
	w.Order = b.thenByValues(w.Order, slices.Concat(q.exprs(), q.leaves())...)
	return b.Equal(b.RowNumber(w), b.Int(1))
}

// inOneSpelling gives the values that are equal one spelling, so that an engine's DISTINCT or UNION takes them for the same.
func (b *binder) inOneSpelling(q query) query {
	if !slices.ContainsFunc(q.exprs(), func(e expr.Expr) bool { return !b.IsOwnKey(e) }) {
		return q
	}
	b.RequireNoHiddenColumns()
	positions := make([]int, len(q.order))
	for i, key := range q.order {
		positions[i] = q.position(key.Expr)
	}
	q = b.wrapped(q)
	for i, out := range q.outputs {
		if !b.IsOwnKey(out.Expr) {
			q.outputs[i].Expr = b.Over(expr.Window{Partition: []expr.Expr{out.Expr}}, out.Type, "min", out.Expr)
		}
	}
	for i, at := range positions {
		q.order[i] = sortingBy(q.outputs[at].Expr, q.order[i])
	}
	return b.wrapped(b.inLayers(q, nil))
}

// deduplicate gives DISTINCT a SELECT of its own: MariaDB gets it wrong beside GROUP BY, ORDER BY or OFFSET.
func (b *binder) deduplicate(s *scope, q query, limited bool) query {
	for _, out := range q.outputs {
		b.RequireExact(out.Expr)
		b.RequireSortable(out.Expr)
	}
	ordered, from, where := limited || len(q.order) > 0, q.from, q.where
	if q.aggregated || ordered {
		b.requireCorrelation(s)
	}
	q = b.inOneSpelling(q)
	outer := q
	outer.order = nil
	if q.aggregated {
		outer = b.selectAll(outer)
	}
	outer.distinct = true
	if ordered {
		outer = b.selectAll(outer)
		for _, key := range q.order {
			outer.order = append(outer.order, sortingBy(outer.outputs[q.position(key.Expr)].Expr, key))
		}
	}
	outer.from, outer.where, outer.unestimable, outer.plain = from, where, "DISTINCT", false
	return outer
}

func (b *binder) condition(s *scope, node *pg.Node, clause string) expr.Expr {
	restore := b.Locate(parse.Location(node))
	e := b.Expect(b.expr(s, node), expr.Booleans, clause)
	restore()
	return e
}

// target is an item of the select list. It is bound once for GROUP BY, if named there, and once as an output.
type target struct {
	name string
	bind func() expr.Expr
}

func (b *binder) targets(s *scope, list []*pg.Node) []target {
	var targets []target
	for _, node := range list {
		item := node.GetResTarget()
		if ref := item.GetVal().GetColumnRef(); ref != nil && parse.LastName(ref.GetFields()) == "" {
			targets = append(targets, b.star(s, ref)...)
			continue
		}
		name := item.GetName()
		if name == "" {
			name = parse.DefaultName(item.GetVal())
		}
		targets = append(targets, target{name: name, bind: func() expr.Expr {
			e := b.expr(s, item.GetVal())
			if e.Kind == "" && (e.IsNull() || s.isSideOfSet) && !s.outermost {
				return e // a UNION may yet give it a type
			}
			return b.Infer(e, value.Text)
		}})
	}
	if len(targets) == 0 || len(targets) > maxOutputs {
		b.Refuse("SELECT needs from 1 to %d columns", maxOutputs)
	}
	return targets
}

func (b *binder) star(s *scope, ref *pg.ColumnRef) []target {
	qualifier, _ := splitReference(ref)
	columns, ok := s.visible(qualifier)
	if !ok {
		b.Locate(ref.GetLocation())
		b.RefuseAs(plan.UndefinedTable, "table %q is not in FROM", qualifier)
	}
	targets := make([]target, len(columns))
	for i, c := range columns {
		targets[i] = target{name: c.name, bind: func() expr.Expr { return s.grouped(b.readColumn(s, s, c)) }}
	}
	return targets
}

// outputNamed finds the outputs that an item of GROUP BY or ORDER BY means by position or by name.
func (b *binder) outputNamed(s *scope, node *pg.Node, names []string) (found []int) {
	if c := node.GetAConst(); c != nil {
		position := int(c.GetIval().GetIval())
		b.Locate(c.GetLocation())
		if position < 1 || position > len(names) {
			b.Refuse("a constant here must be the position of a column, from 1 to %d", len(names))
		}
		return []int{position - 1}
	}
	if fields := node.GetColumnRef().GetFields(); len(fields) == 1 {
		// Case is ignored only if no name matches exactly.
		wanted := parse.LastName(fields)
		exact := slices.Contains(names, wanted) || slices.ContainsFunc(s.columns, func(c column) bool { return c.name == wanted })
		for i, name := range names {
			if name == wanted || !exact && strings.EqualFold(name, wanted) {
				found = append(found, i)
			}
		}
	}
	return found
}
