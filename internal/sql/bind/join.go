package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/parse"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

var joins = map[pg.JoinType]tree.Op{
	pg.JoinType_JOIN_INNER: tree.InnerJoin, pg.JoinType_JOIN_LEFT: tree.LeftJoin, pg.JoinType_JOIN_RIGHT: tree.RightJoin,
	pg.JoinType_JOIN_FULL: tree.FullJoin,
}

func (b *binder) joined(s *scope, j *pg.JoinExpr) source {
	op, preceding := joins[j.GetJointype()], s.preceding
	left := b.joinSide(s, j.GetLarg(), op == tree.RightJoin || op == tree.FullJoin)
	if op == tree.InnerJoin || op == tree.LeftJoin {
		s.preceding = b.combineSources(preceding, left)
	}
	right := b.joinSide(s, j.GetRarg(), op == tree.LeftJoin || op == tree.FullJoin)
	s.preceding = preceding
	b.Locate(parse.FirstLocation(j.GetRarg()))
	b.Require(tree.Part(op))
	switch {
	case j.GetJoinUsingAlias() != nil:
		b.Unsupported("an alias for USING", "name the columns alone")
	case right.isWorking && op != tree.InnerJoin && op != tree.RightJoin, left.isWorking && op != tree.InnerJoin && op != tree.LeftJoin:
		b.Refuse("a recursive query cannot name itself on the side of an outer join that may be NULL")
	}
	joined := b.combineSources(left, right)
	joined.rows, joined.isWorking = min(maxRows, max(1, left.rows)*max(1, right.rows)), left.isWorking || right.isWorking
	if op == tree.FullJoin {
		joined.rows = min(maxRows, joined.rows+1)
	}
	s.relations, s.columns, s.clause = joined.relations, joined.columns, "JOIN"

	s.inOuterJoin = op != tree.InnerJoin
	condition, readsMore := b.joinCondition(s, j.GetQuals())
	s.inOuterJoin = false
	if names := sharedNames(j, left, right); len(names) > 0 {
		condition, joined.columns = b.using(s, op, names, left.columns, right.columns)
	}
	switch {
	case condition.Constant != nil && *condition.Constant == value.Bool(true):
	case op == tree.LeftJoin && right.isLateral:
		right.node, condition = b.filtered(right.node, condition)
	case op == tree.FullJoin && readsMore:
		b.Unsupported("a subquery or an outer query's column in the ON of a FULL JOIN", "filter the joined table in a subquery in FROM")
	case op == tree.FullJoin && !equates(condition.Node, left, right):
		b.Unsupported("FULL JOIN with no equality between its two sides", expr.Workaround(tree.FullJoin))
	}
	joined.node = tree.Part(op, left.node, right.node, condition.Node)
	s.relations, s.columns, s.clause = nil, nil, "FROM"
	if j.GetAlias() != nil {
		return b.aliased(joined, "", j.GetAlias())
	}
	return joined
}

func (b *binder) joinSide(s *scope, node *pg.Node, isNullable bool) source {
	if isNullable {
		b.nullable++
		defer func() { b.nullable-- }()
	}
	return b.source(s, node)
}

// joinCondition binds ON. readsMore says that it has a subquery, or reads an outer query's column.
func (b *binder) joinCondition(s *scope, on *pg.Node) (condition expr.Expr, readsMore bool) {
	if on == nil {
		return b.Literal(expr.Boolean, value.Bool(true)), false
	}
	subqueries, outer := b.selects, s.outerReferences
	condition = b.Expect(b.expr(s, on), expr.Booleans, "ON")
	return condition, b.selects > subqueries || s.outerReferences > outer
}

// filtered moves a join's condition into its lateral side, which DuckDB needs, and returns what is left of the condition.
func (b *binder) filtered(lateral *tree.Node, condition expr.Expr) (*tree.Node, expr.Expr) {
	all := selecting(tree.Select, []*tree.Node{tree.Bare("*")},
		tree.Part(tree.From, tree.Part(tree.Derived, lateral.Args...)), tree.Part(tree.Where, condition.Node))
	return tree.Part(tree.Lateral, all, lateral.Args[1]), b.Literal(expr.Boolean, value.Bool(true))
}

// equates reports whether a condition requires an expression of one side to equal one of the other.
// PostgreSQL needs that in a FULL JOIN.
func equates(condition *tree.Node, left, right source) bool {
	reads := func(n *tree.Node, side source) bool {
		return n.Has(func(n *tree.Node) bool {
			return n.Op == tree.Qualified && side.node.Has(n.Args[0].Equal)
		})
	}
	isOf := func(n *tree.Node, side, other source) bool { return reads(n, side) && !reads(n, other) }
	switch x := condition.Args; condition.Op {
	case tree.And:
		return slices.ContainsFunc(x, func(n *tree.Node) bool { return equates(n, left, right) })
	case tree.Equal:
		return isOf(x[0], left, right) && isOf(x[1], right, left) || isOf(x[0], right, left) && isOf(x[1], left, right)
	default:
		return false
	}
}

// sharedNames are the columns of USING, or of a natural join.
func sharedNames(j *pg.JoinExpr, left, right source) (names []string) {
	for _, node := range j.GetUsingClause() {
		names = append(names, node.GetString_().GetSval())
	}
	for _, c := range left.columns {
		if j.GetIsNatural() && len(matching(right.columns, c.name)) > 0 {
			names = append(names, c.name)
		}
	}
	return names
}

// using returns the condition of a USING join, and its columns: the shared ones first, once each.
func (b *binder) using(s *scope, op tree.Op, names []string, left, right []column) (expr.Expr, []column) {
	var (
		conditions []expr.Expr
		shared     []column
		merged     []string
	)
	for _, name := range names {
		l, r := matching(left, name), matching(right, name)
		if len(l) != 1 || len(r) != 1 {
			b.Refuse("column %q of USING must be in each table once", name)
		}
		conditions = append(conditions, b.Equal(b.readColumn(s, s, l[0]), b.readColumn(s, s, r[0])))
		_, sides := b.Unify("USING", l[0].Expr, r[0].Expr)
		switch op {
		case tree.RightJoin:
			sides[0] = sides[1]
		case tree.FullJoin:
			sides[0] = b.Coalesce(sides...)
		}
		shared, merged = append(shared, column{name: name, Expr: sides[0]}), append(merged, l[0].name, r[0].name)
	}
	rest := slices.DeleteFunc(slices.Concat(left, right), func(c column) bool { return slices.Contains(merged, c.name) })
	return b.And(conditions...), append(shared, rest...)
}
