package compiler

import (
	"errors"
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// maxRows stands for "many": no engine finishes a query over more.
const maxRows = 1e12

// source is a bound item of FROM.
type source struct {
	node      *tree.Node
	relations []relation
	columns   []column
	rows      float64
}

func (b *binder) from(s *scope, items []*pg.Node) *tree.Node {
	var all source
	parts := make([]*tree.Node, len(items))
	s.rows = 1
	for i, item := range items {
		next := b.source(s, item)
		all = b.beside(all, next)
		parts[i], s.rows = next.node, min(maxRows, s.rows*max(1, next.rows))
	}
	s.relations, s.columns = all.relations, all.columns
	return tree.Clause(tree.From, parts...)
}

func (b *binder) beside(left, right source) source {
	for _, r := range right.relations {
		if slices.ContainsFunc(left.relations, func(l relation) bool { return r.name != "" && strings.EqualFold(l.name, r.name) }) {
			b.refuse("table %q is named twice: give one an alias", r.name)
		}
	}
	return source{relations: slices.Concat(left.relations, right.relations), columns: slices.Concat(left.columns, right.columns)}
}

func (b *binder) source(s *scope, node *pg.Node) source {
	defer b.descend()()
	switch n := node.GetNode().(type) {
	case *pg.Node_RangeVar:
		restore := b.blame(n.RangeVar.GetLocation())
		named := b.named(s, n.RangeVar)
		restore()
		return named
	case *pg.Node_JoinExpr:
		return b.join(s, n.JoinExpr)
	case *pg.Node_RangeSubselect:
		if n.RangeSubselect.GetLateral() {
			b.unsupported("LATERAL", "use a join, or a subquery in SELECT")
		}
		q := b.selection(&scope{parent: s, sealed: true}, n.RangeSubselect.GetSubquery().GetSelectStmt())
		return b.aliased(b.derived(q), "", n.RangeSubselect.GetAlias())
	case *pg.Node_RangeFunction:
		call := n.RangeFunction.GetFunctions()[0].GetList().GetItems()[0].GetFuncCall()
		if call != nil {
			b.blame(call.GetLocation())
			b.unsupported("function "+lastName(call.GetFuncname())+" in FROM", "name a table")
		}
	}
	b.unsupportedNode(node)
	return source{}
}

func (b *binder) named(s *scope, r *pg.RangeVar) source {
	for at := s; at != nil && r.GetSchemaname() == ""; at = at.parent {
		for i, cte := range at.with {
			if strings.EqualFold(cte.GetCtename(), r.GetRelname()) {
				// Each use is bound afresh, seeing only the WITH queries before it.
				earlier := &scope{parent: at.parent, sealed: true, with: at.with[:i]}
				q := b.selection(&scope{parent: earlier}, cte.GetCtequery().GetSelectStmt())
				return b.aliased(b.aliased(b.derived(q), "", &pg.Alias{Colnames: cte.GetAliascolnames()}), r.GetRelname(), r.GetAlias())
			}
		}
	}
	return b.aliased(b.stored(tree.TableName{Schema: r.GetSchemaname(), Name: r.GetRelname()}), r.GetRelname(), r.GetAlias())
}

func (b *binder) alias() *tree.Node {
	b.aliases++
	return numbered("t", b.aliases)
}

func (b *binder) lookup(name tree.TableName) *TableUse {
	table, err := b.catalog.Lookup(name)
	if refusal := (*Refusal)(nil); errors.As(err, &refusal) {
		b.refuse("%s", refusal.Reason)
	} else if err != nil {
		panic(bailout{err})
	}
	at := slices.IndexFunc(b.tables, func(use *TableUse) bool { return use.Remote == table.Remote })
	if at < 0 {
		at, b.tables = len(b.tables), append(b.tables, &TableUse{Name: name, Table: table})
	}
	return b.tables[at]
}

func (b *binder) stored(name tree.TableName) source {
	use, alias := b.lookup(name), b.alias()
	b.scans++
	table := source{node: use.Remote.Node(), rows: float64(use.Rows)}
	var normalised []*tree.Node
	for i, c := range use.Table.Columns {
		t, columnName := typ{kind: c.Type.Kind, scale: c.Type.Scale}, tree.Name(c.Name)
		e := expr{typ: t, node: tree.New(tree.Qualified, t.rendered(), alias, columnName), stated: c.Type.Precision > 0}
		if b.catalog.Signed {
			e.bounds = boundsOf(use.Stats[i])
		} else {
			e.bounds, table.rows = assumedBounds(c.Type), maxRows
			e.least = max(e.least, unit(e.scale))
			normalised = append(normalised, tree.Part(tree.As, tree.New(tree.Normalise, t.rendered(), columnName), columnName))
		}
		table.columns = append(table.columns, column{name: use.Label(c), expr: e, table: use, position: i})
	}
	if b.catalog.Signed {
		table.node = tree.Part(tree.As, table.node, alias)
	} else {
		table.node = tree.Part(tree.Derived, selecting(tree.Select, normalised, tree.Part(tree.From, table.node)), alias)
	}
	return table
}

// derived makes a query a table.
func (b *binder) derived(q query) source {
	alias := b.alias()
	table := source{node: tree.Part(tree.Derived, q.build(), alias), rows: q.rows}
	for i, out := range q.outputs {
		out.expr = b.settle(out.expr, value.Text)
		node := tree.New(tree.Qualified, out.rendered(), alias, numbered("c", i+1))
		table.columns = append(table.columns, column{name: out.name, expr: expr{typ: out.typ, stated: out.stated, node: node}})
	}
	return table
}

func (b *binder) aliased(table source, name string, alias *pg.Alias) source {
	if alias.GetAliasname() != "" {
		name = alias.GetAliasname()
	}
	if len(alias.GetColnames()) > len(table.columns) {
		b.refuse("%q has %d columns, but %d are named", name, len(table.columns), len(alias.GetColnames()))
	}
	for i, renamed := range alias.GetColnames() {
		table.columns[i].name = renamed.GetString_().GetSval()
	}
	table.relations = []relation{{name: name, columns: table.columns}}
	return table
}

var joins = map[pg.JoinType]tree.Op{
	pg.JoinType_JOIN_INNER: tree.InnerJoin, pg.JoinType_JOIN_LEFT: tree.LeftJoin, pg.JoinType_JOIN_RIGHT: tree.RightJoin,
}

func (b *binder) join(s *scope, j *pg.JoinExpr) source {
	left, right := b.source(s, j.GetLarg()), b.source(s, j.GetRarg())
	op, ok := joins[j.GetJointype()]
	b.blame(firstLocation(j.GetRarg()))
	switch {
	case !ok:
		b.unsupported("FULL JOIN", "MySQL has none, so take the UNION ALL of a LEFT JOIN and the unmatched rows")
	case j.GetIsNatural():
		b.unsupported("NATURAL JOIN", "use ON or USING")
	case j.GetAlias() != nil || j.GetJoinUsingAlias() != nil:
		b.unsupported("an alias for a join", "use a subquery")
	}
	joined := b.beside(left, right)
	joined.rows = min(maxRows, max(1, left.rows)*max(1, right.rows))
	s.relations, s.columns, s.clause = joined.relations, joined.columns, "JOIN"

	condition := b.literal(boolean, value.Bool(true))
	if j.GetQuals() != nil {
		subqueries := b.selects
		condition = b.expect(b.expr(s, j.GetQuals()), booleans, "ON")
		if op != tree.InnerJoin && (b.selects > subqueries || s.outerReferences > 0) {
			b.unsupported("a subquery or an outer query's column in the ON of an outer join", "filter the joined table in a subquery in FROM")
		}
	}
	if len(j.GetUsingClause()) > 0 {
		condition, joined.columns = b.using(s, j, left.columns, right.columns)
	}
	joined.node = tree.Part(op, left.node, right.node, condition.node)
	s.relations, s.columns = nil, nil
	return joined
}

// using returns the condition of a USING join, and its columns: the shared ones first, once each.
func (b *binder) using(s *scope, j *pg.JoinExpr, left, right []column) (expr, []column) {
	var (
		conditions []expr
		shared     []column
		merged     []string
	)
	for _, node := range j.GetUsingClause() {
		name := node.GetString_().GetSval()
		l, r := matching(left, name), matching(right, name)
		if len(l) != 1 || len(r) != 1 {
			b.refuse("column %q of USING must be in each table once", name)
		}
		x, y := b.use(s, s, l[0]), b.use(s, s, r[0])
		conditions = append(conditions, b.compare(tree.Equal, x, y))
		_, sides := b.unify("USING", l[0].expr, r[0].expr)
		if j.GetJointype() == pg.JoinType_JOIN_RIGHT {
			sides[0] = sides[1]
		}
		shared, merged = append(shared, column{name: name, expr: sides[0]}), append(merged, l[0].name, r[0].name)
	}
	rest := slices.DeleteFunc(slices.Concat(left, right), func(c column) bool { return slices.Contains(merged, c.name) })
	return b.connect(tree.And, conditions), append(shared, rest...)
}
