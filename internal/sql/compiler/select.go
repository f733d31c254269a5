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
	for _, cte := range stmt.GetWithClause().GetCtes() {
		s.with = append(s.with, cte.GetCommonTableExpr())
	}
	var q query
	if stmt.GetOp() == pg.SetOperation_SETOP_NONE {
		q = b.simpleSelect(s, stmt)
	} else {
		q = b.union(s, stmt)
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
			b.unsupported("a WITH query that changes data", "only SELECT is allowed")
		}
	}
	switch {
	case stmt.GetIntoClause() != nil:
		b.unsupported("SELECT INTO", "a query only reads")
	case len(stmt.GetLockingClause()) > 0:
		b.unsupported("FOR UPDATE or FOR SHARE", "leave it out")
	case len(stmt.GetValuesLists()) > 0:
		b.unsupported("VALUES", "use SELECT with UNION ALL")
	case len(stmt.GetWindowClause()) > 0:
		b.unsupported("WINDOW", "use GROUP BY, or a subquery")
	case stmt.GetWithClause().GetRecursive():
		b.unsupported("WITH RECURSIVE", "")
	case len(stmt.GetDistinctClause()) > 0 && stmt.GetDistinctClause()[0].GetNode() != nil:
		b.blame(location(stmt.GetDistinctClause()[0]))
		b.unsupported("DISTINCT ON", "use GROUP BY, with min or max")
	case stmt.GetLimitOption() == pg.LimitOption_LIMIT_OPTION_WITH_TIES:
		b.unsupported("WITH TIES", "use LIMIT")
	case stmt.GetOp() == pg.SetOperation_SETOP_INTERSECT:
		b.blame(firstLocation(stmt.GetRarg()))
		b.unsupported("INTERSECT", "use EXISTS")
	case stmt.GetOp() == pg.SetOperation_SETOP_EXCEPT:
		b.blame(firstLocation(stmt.GetRarg()))
		b.unsupported("EXCEPT", "use NOT EXISTS")
	}
}

func (b *binder) simpleSelect(s *scope, stmt *pg.SelectStmt) query {
	if hasPercentile(stmt) {
		s.staging, s.sealed = &staging{alias: b.alias()}, true
	}
	q := query{from: b.from(s, stmt.GetFromClause()), deduplicated: len(stmt.GetDistinctClause()) > 0}
	s.clause = "WHERE"
	if stmt.GetWhereClause() != nil {
		q.where = tree.Part(tree.Where, b.condition(s, stmt.GetWhereClause(), "WHERE").node)
	}
	targets := b.targets(s, stmt.GetTargetList())
	groupBy := b.groupBy(s, stmt.GetGroupClause(), targets)

	s.clause = ""
	for _, t := range targets {
		q.outputs = append(q.outputs, column{name: t.name, expr: t.bind()})
	}
	var having expr
	q.thinned = stmt.GetHavingClause() != nil
	if q.thinned {
		having = b.condition(s, stmt.GetHavingClause(), "HAVING")
	}
	q.order = b.orderBy(s, q, stmt.GetSortClause())

	q.keys, q.rows, q.aggregated = s.keys, s.rows, s.aggregated || q.thinned || len(s.keys) > 0
	if q.thinned && !s.aggregated && len(s.keys) == 0 {
		b.blame(location(stmt.GetHavingClause()))
		b.unsupported("HAVING with no GROUP BY and no aggregate", "use WHERE")
	}
	if q.aggregated {
		b.requireGrouped(s, q, having)
	}
	q.single = q.aggregated && len(s.keys) == 0 || q.from == nil
	if q.single {
		q.rows, q.order = 1, nil
	}

	q.body = []*tree.Node{q.from, q.where}
	if s.staging != nil {
		staged := tree.Part(tree.Derived, selecting(tree.Select, s.staging.columns, q.body...), s.staging.alias)
		q.body = []*tree.Node{tree.Part(tree.From, staged)}
	}
	q.body = append(q.body, groupBy, tree.Clause(tree.Having, having.node))
	if q.deduplicated {
		return b.deduplicate(s, q, stmt.GetLimitCount() != nil || stmt.GetLimitOffset() != nil)
	}
	return q
}

// deduplicate gives DISTINCT a SELECT of its own: MariaDB gets it wrong beside GROUP BY, ORDER BY or OFFSET.
func (b *binder) deduplicate(s *scope, q query, limited bool) query {
	for _, out := range q.outputs {
		b.requireExactlyKnown(out.expr, "DISTINCT")
		b.requireSortable(out.expr)
	}
	ordered := limited || s.outermost && len(q.order) > 0
	if s.outerReferences > 0 && (q.aggregated || ordered) {
		b.unsupported("DISTINCT with aggregates or LIMIT in a correlated subquery", "leave DISTINCT out, or use a join")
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
	outer.from, outer.where, outer.deduplicated = q.from, q.where, true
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
			name = defaultName(item.GetVal())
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
		b.refuse("table %q is not in FROM", qualifier)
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

func (b *binder) groupBy(s *scope, items []*pg.Node, targets []target) *tree.Node {
	s.clause = "GROUP BY"
	names := make([]string, len(targets))
	for i, t := range targets {
		names[i] = t.name
	}
	var nodes []*tree.Node
	for _, item := range items {
		var key expr
		// A name means an input column first, and only then an output.
		if found := b.outputNamed(s, item, names); len(found) > 0 && len(matching(s.columns, defaultName(item))) == 0 {
			key = targets[found[0]].bind()
		} else {
			key = b.expr(s, item)
		}
		key = b.notConstant(b.settle(key, value.Text))
		if slices.ContainsFunc(s.keys, func(k groupKey) bool { return k.ofRow.node.Equal(key.node) }) {
			continue
		}
		b.requireSortable(key)
		staged := s.stage(key)
		selected := tree.New(tree.GroupKey, key.rendered(), staged.node).StandingFor(key.node)
		ofGroup := expr{typ: key.typ, stated: key.stated, key: len(s.keys) + 1, node: selected}
		s.keys, nodes = append(s.keys, groupKey{ofRow: key, ofGroup: ofGroup}), append(nodes, staged.node)
	}
	return tree.Clause(tree.GroupBy, nodes...)
}

func (b *binder) requireGrouped(s *scope, q query, having expr) {
	strays := []*reference{s.stray, having.stray}
	for _, out := range q.outputs {
		strays = append(strays, out.stray)
	}
	for _, key := range q.order {
		strays = append(strays, key.stray)
	}
	for _, stray := range strays {
		if stray != nil {
			b.at = stray.at
			b.refuse("column %q must be in GROUP BY or inside an aggregate", stray.name)
		}
	}
}

func (b *binder) union(s *scope, stmt *pg.SelectStmt) query {
	s.sealed = true
	sides := []query{b.selection(&scope{parent: s}, stmt.GetLarg()), b.selection(&scope{parent: s}, stmt.GetRarg())}
	b.blame(firstLocation(stmt.GetRarg()))
	if len(sides[0].outputs) != len(sides[1].outputs) {
		b.refuse("each side of a UNION must have as many columns as the other")
	}
	// Each side is selected from, so that its own ORDER BY, LIMIT and DISTINCT see its own types.
	left, right := b.selectAll(sides[0]), b.selectAll(sides[1])
	united := query{rows: min(maxRows, left.rows+right.rows)}
	for i := range left.outputs {
		pair := []expr{left.outputs[i].expr, right.outputs[i].expr}
		for j, side := range sides {
			if side.outputs[i].isNull() {
				pair[j] = side.outputs[i].expr
			}
		}
		t, pair := b.unify("UNION", pair...)
		left.outputs[i].expr, right.outputs[i].expr = pair[0], pair[1]
		united.outputs = append(united.outputs, column{name: left.outputs[i].name, expr: expr{typ: t}})
		if !stmt.GetAll() {
			b.requireSortable(united.outputs[i].expr)
		}
	}
	op := tree.Union
	if stmt.GetAll() {
		op = tree.UnionAll
	}
	united.union = tree.Part(op, left.build(), right.build())
	q := b.selectAll(united)
	s.columns, s.clause = q.outputs, "the ORDER BY of a UNION"
	q.order = b.orderBy(s, q, stmt.GetSortClause())
	return q
}
