package compiler

import (
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

func (b *binder) selection(s *scope, stmt *pg.SelectStmt) query {
	defer b.descend()()
	restore := b.blame(firstLocation(stmt))
	b.selects++
	b.admit(stmt)
	s.at, s.isRecursive = firstLocation(&pg.List{Items: stmt.GetTargetList()}), stmt.GetWithClause().GetRecursive()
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

// admit refuses the clauses that portable SQL does not have.
func (b *binder) admit(stmt *pg.SelectStmt) {
	for _, node := range stmt.GetWithClause().GetCtes() {
		if cte := node.GetCommonTableExpr(); cte.GetCtequery().GetSelectStmt() == nil {
			b.blame(cte.GetLocation())
			b.refuseAs(ReadOnly, "a WITH query that changes data is not supported: only SELECT is allowed")
		}
	}
	switch {
	case stmt.GetIntoClause() != nil:
		b.refuseAs(ReadOnly, "SELECT INTO is not supported: a query only reads")
	case len(stmt.GetLockingClause()) > 0:
		b.refuseAs(ReadOnly, "FOR UPDATE or FOR SHARE is not supported: leave it out")
	}
}

func (b *binder) simpleSelect(s *scope, stmt *pg.SelectStmt) query {
	if b.staged[s.at] {
		s.staging = &layer{alias: b.alias()}
	}
	stmt, hasSeries := b.withSeriesInFrom(stmt)
	distinct := stmt.GetDistinctClause()
	isDistinctOn := len(distinct) > 0 && distinct[0].GetNode() != nil
	q := query{from: b.from(s, stmt.GetFromClause()), deduplicated: len(distinct) > 0 && !isDistinctOn}
	s.clause, s.windows = "WHERE", stmt.GetWindowClause()
	if stmt.GetWhereClause() != nil {
		q.where = tree.Part(tree.Where, asFilter(b.condition(s, stmt.GetWhereClause(), "WHERE").node))
	}
	targets := b.targets(s, stmt.GetTargetList())
	b.groupBy(s, stmt, targets)

	s.clause, s.longest = "", expr{}
	outer := s.outerReferences
	for _, t := range targets {
		q.outputs = append(q.outputs, column{name: t.name, expr: t.bind()})
	}
	q.selectsOuter = s.outerReferences > outer
	having := b.having(s, stmt.GetHavingClause())
	q.order = b.orderBy(s, q, stmt.GetSortClause())
	var on []expr
	if isDistinctOn {
		on = b.distinctKeys(s, q, distinct)
	}
	if hasSeries && (s.aggregated || s.windowed) {
		b.unsupported("generate_series or unnest in the select list of a query with aggregates or window functions", "put it in FROM")
	}
	if s.aggregated {
		b.requireGrouped(s, slices.Concat(q.exprs(), exprsOf(q.order), on, []expr{having}))
	}

	q = b.assemble(s, q, having, on)
	if q.deduplicated {
		return b.deduplicate(s, q, stmt.GetLimitCount() != nil || stmt.GetLimitOffset() != nil)
	}
	return q
}

func (b *binder) having(s *scope, node *pg.Node) expr {
	if node == nil {
		return expr{}
	}
	s.noWindows = "HAVING"
	e := b.condition(s, node, "HAVING")
	s.noWindows = ""
	if !s.aggregated {
		b.blame(location(node))
		b.unsupported("HAVING with no GROUP BY and no aggregate", "use WHERE")
	}
	return e
}

// assemble writes the clauses of a SELECT whose expressions are all bound. on is the keys of DISTINCT ON.
func (b *binder) assemble(s *scope, q query, having expr, on []expr) query {
	q.keys, q.rows, q.aggregated = s.keys, s.rows, s.aggregated
	q.single = (q.aggregated || q.from == nil) && len(s.keys) == 0 && s.sets == nil
	q.plain = q.from != nil && !q.aggregated && !q.deduplicated
	switch {
	case s.sets != nil:
		q.rows, q.unestimable = min(maxRows, max(1, q.rows)*float64(len(s.sets.sets))), "ROLLUP, CUBE or GROUPING SETS"
	case s.windowed:
		q.unestimable = "a window function"
	case having.node != nil:
		q.unestimable = "HAVING"
	}
	if q.single {
		q.rows, q.order = 1, nil
	}
	if s.breaksTies {
		b.requireSortable(s.longest)
	}
	q.body = b.groupedBody(s, q.from, q.where)
	if on != nil {
		q.outputs = append(q.outputs, column{expr: b.isFirstOf(q, on)})
	}
	filter := having.node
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

func (b *binder) distinctKeys(s *scope, q query, items []*pg.Node) (on []expr) {
	for _, item := range items {
		on = append(on, b.sortExpr(s, q, item, "DISTINCT ON"))
	}
	// ORDER BY may stop short of those expressions, but must name them all before it names any other.
	first := slices.IndexFunc(q.order, func(key sortKey) bool { return !holds(on, key.expr) })
	if first >= 0 && slices.ContainsFunc(on, func(e expr) bool { return varies(e) && !holds(exprsOf(q.order[:first]), e) }) {
		b.blame(location(items[0]))
		b.refuse("ORDER BY must start with the expressions of DISTINCT ON")
	}
	return on
}

// isFirstOf is true for the row that DISTINCT ON keeps. Ties are broken by the outputs.
func (b *binder) isFirstOf(q query, on []expr) expr {
	w := window{partition: on, order: q.order, rows: q.rows}
	for _, e := range q.exprs() {
		w.order = b.thenBy(slices.Clip(w.order), sortKey{expr: e})
	}
	return b.equal(b.rowNumber(w), b.whole(1))
}

// deduplicate gives DISTINCT a SELECT of its own: MariaDB gets it wrong beside GROUP BY, ORDER BY or OFFSET.
func (b *binder) deduplicate(s *scope, q query, limited bool) query {
	for _, out := range q.outputs {
		b.requireExactlyKnown(out.expr)
		b.requireSortable(out.expr)
	}
	ordered := limited || s.outermost && len(q.order) > 0
	if q.aggregated || ordered {
		b.requireCorrelation(s)
	}
	outer := q
	outer.order = nil
	if q.aggregated {
		outer = b.selectAll(outer)
	}
	outer.distinct = true
	if ordered {
		outer = b.selectAll(outer)
		for _, key := range q.order {
			key.expr = outer.outputs[q.position(key.expr)].expr
			outer.order = append(outer.order, key)
		}
	}
	outer.from, outer.where, outer.unestimable, outer.plain = q.from, q.where, "DISTINCT", false
	return outer
}

func (b *binder) condition(s *scope, node *pg.Node, clause string) expr {
	restore := b.blame(location(node))
	e := b.expect(b.expr(s, node), booleans, clause)
	restore()
	return e
}

// target is an item of the select list. It is bound once for GROUP BY, if named there, and once as an output.
type target struct {
	name string
	bind func() expr
}

func (b *binder) targets(s *scope, list []*pg.Node) []target {
	var targets []target
	for _, node := range list {
		item := node.GetResTarget()
		if ref := item.GetVal().GetColumnRef(); ref != nil && lastName(ref.GetFields()) == "" {
			targets = append(targets, b.star(s, ref)...)
			continue
		}
		name := item.GetName()
		if name == "" {
			name = DefaultName(item.GetVal())
		}
		targets = append(targets, target{name: name, bind: func() expr {
			e := b.expr(s, item.GetVal())
			if e.isNull() && !s.outermost {
				return e // a UNION may yet give it a type
			}
			return b.settle(e, value.Text)
		}})
	}
	if len(targets) == 0 || len(targets) > MaxOutputs {
		b.refuse("SELECT needs from 1 to %d columns", MaxOutputs)
	}
	return targets
}

func (b *binder) star(s *scope, ref *pg.ColumnRef) []target {
	qualifier, _ := b.splitReference(ref)
	columns, ok := s.visible(qualifier)
	if !ok {
		b.blame(ref.GetLocation())
		b.refuseAs(UndefinedTable, "table %q is not in FROM", qualifier)
	}
	targets := make([]target, len(columns))
	for i, c := range columns {
		targets[i] = target{name: c.name, bind: func() expr { return s.grouped(b.use(s, s, c)) }}
	}
	return targets
}

// outputNamed finds the outputs that an item of GROUP BY or ORDER BY means by position or by name.
func (b *binder) outputNamed(s *scope, node *pg.Node, names []string) (found []int) {
	if c := node.GetAConst(); c != nil {
		position := int(c.GetIval().GetIval())
		b.blame(c.GetLocation())
		if position < 1 || position > len(names) {
			b.refuse("a constant here must be the position of a column, from 1 to %d", len(names))
		}
		return []int{position - 1}
	}
	if fields := node.GetColumnRef().GetFields(); len(fields) == 1 {
		// Case is overlooked only where nothing has the name as it is written.
		wanted := lastName(fields)
		exact := slices.Contains(names, wanted) || slices.ContainsFunc(s.columns, func(c column) bool { return c.name == wanted })
		for i, name := range names {
			if name == wanted || !exact && strings.EqualFold(name, wanted) {
				found = append(found, i)
			}
		}
	}
	return found
}
