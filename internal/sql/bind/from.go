package bind

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/parse"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// maxRows caps every bound on a number of rows. No engine would finish a query over more.
const maxRows = 1e12

// source is a bound item of FROM.
type source struct {
	node      *tree.Node
	relations []relation
	columns   []column
	rows      float64
	// order is the order of its rows, if it is a subquery or a function that has one.
	order []expr.SortKey
	// isLateral says that the item reads the items before it. isWorking says that it reads a recursive query's working table.
	isLateral, isWorking bool
}

func (b *binder) from(s *scope, items []*pg.Node) *tree.Node {
	var all source
	parts := make([]*tree.Node, len(items))
	s.rows, s.clause = 1, "FROM"
	for i, item := range items {
		s.preceding = all
		next := b.source(s, item)
		all, s.isOrdered = b.combineSources(all, next), len(items) == 1 && next.order != nil
		parts[i], s.rows = next.node, min(maxRows, s.rows*max(1, next.rows))
	}
	s.relations, s.columns = all.relations, all.columns
	return tree.Clause(tree.From, parts...)
}

func (b *binder) combineSources(left, right source) source {
	for _, r := range right.relations {
		if slices.ContainsFunc(left.relations, func(l relation) bool { return r.name != "" && strings.EqualFold(l.name, r.name) }) {
			b.Refuse("table %q is named twice: give one an alias", r.name)
		}
	}
	return source{relations: slices.Concat(left.relations, right.relations), columns: slices.Concat(left.columns, right.columns)}
}

func (b *binder) source(s *scope, node *pg.Node) source {
	defer b.descend()()
	switch n := node.GetNode().(type) {
	case *pg.Node_RangeVar:
		restore := b.Locate(n.RangeVar.GetLocation())
		named := b.namedTable(s, n.RangeVar)
		restore()
		return named
	case *pg.Node_JoinExpr:
		return b.joined(s, n.JoinExpr)
	case *pg.Node_RangeSubselect:
		table := b.subqueryInFrom(s, n.RangeSubselect.GetLateral(), func(inner *scope) query {
			return b.selectStmt(inner, n.RangeSubselect.GetSubquery().GetSelectStmt())
		})
		return b.aliased(table, "", n.RangeSubselect.GetAlias())
	case *pg.Node_RangeFunction:
		if f := n.RangeFunction; len(f.GetFunctions()) == 1 && f.GetFunctions()[0].GetList().GetItems()[0].GetFuncCall() != nil {
			return b.functionInFrom(s, f)
		}
	}
	b.unsupportedNode(node)
	return source{}
}

// subqueryInFrom binds a subquery or a function in FROM. If it is lateral, it sees the items before it.
func (b *binder) subqueryInFrom(s *scope, isLateral bool, bind func(*scope) query) source {
	inner, references := &scope{parent: s, needs: tree.Correlated}, s.ownReferences
	if isLateral {
		inner.needs, s.relations, s.columns = tree.Lateral, s.preceding.relations, s.preceding.columns
	}
	table := b.orderedTable(s, bind(&scope{parent: inner}))
	s.relations, s.columns = nil, nil
	if s.ownReferences > references {
		table.node, table.isLateral = tree.Part(tree.Lateral, table.node.Args...), true
	}
	return table
}

func (b *binder) functionInFrom(s *scope, f *pg.RangeFunction) source {
	call := f.GetFunctions()[0].GetList().GetItems()[0].GetFuncCall()
	restore := b.Locate(call.GetLocation())
	table := b.subqueryInFrom(s, true, func(inner *scope) query { return b.tableFunction(inner, call) })
	restore()
	name, ordinality := parse.LastName(call.GetFuncname()), len(table.columns)-1
	table.columns[0].name = cmp.Or(table.columns[0].name, f.GetAlias().GetAliasname(), name)
	if table.columns[ordinality].name = "ordinality"; !f.GetOrdinality() {
		table.columns = table.columns[:ordinality]
	}
	table = b.aliased(table, name, f.GetAlias())
	table.relations[0].isScalar = len(table.columns) == 1
	return table
}

func (b *binder) namedTable(s *scope, r *pg.RangeVar) source {
	name := r.GetRelname()
	for at := s; at != nil && r.GetSchemaname() == ""; at = at.parent {
		if at.working != nil && strings.EqualFold(at.working.name, name) {
			return b.aliased(b.readWorkingTable(s, at.working), name, r.GetAlias())
		}
		for i, cte := range at.with {
			if strings.EqualFold(cte.GetCtename(), name) {
				table := b.orderedTable(s, b.withQuery(at, i))
				return b.aliased(b.aliased(table, "", &pg.Alias{Colnames: cte.GetAliascolnames()}), name, r.GetAlias())
			}
		}
	}
	return b.aliased(b.storedTable(tree.TableName{Schema: r.GetSchemaname(), Name: name}), name, r.GetAlias())
}

// withQuery binds one of a scope's WITH queries, which sees only those before it. Each use is bound again.
func (b *binder) withQuery(s *scope, i int) query {
	cte, earlier := s.with[i], &scope{parent: s.parent, hidesParent: true, with: s.with[:i], isRecursive: s.isRecursive}
	stmt := cte.GetCtequery().GetSelectStmt()
	if s.isRecursive && namesTable(stmt, cte.GetCtename()) {
		return b.recursive(earlier, cte)
	}
	return b.selectStmt(&scope{parent: earlier}, stmt)
}

func (b *binder) alias() *tree.Node {
	b.aliases++
	return tree.Numbered("t", b.aliases)
}

func (b *binder) lookup(name tree.TableName) *plan.TableUse {
	table, err := b.Catalog.Lookup(name)
	if refusal := (*plan.Refusal)(nil); errors.As(err, &refusal) {
		b.RefuseAs(plan.UndefinedTable, "%s", refusal.Reason)
	} else if err != nil {
		expr.Abort(err)
	}
	at := slices.IndexFunc(b.tables, func(use *plan.TableUse) bool { return use.Remote == table.Remote })
	if at < 0 {
		at, b.tables = len(b.tables), append(b.tables, &plan.TableUse{Name: name, Table: table})
	}
	return b.tables[at]
}

func (b *binder) storedTable(name tree.TableName) source {
	use, alias := b.lookup(name), b.alias()
	b.scans, b.scanned = b.scans+1, nil
	table := source{node: use.Remote.Node(), rows: float64(use.Rows)}
	var normalised []*tree.Node
	for i, c := range use.Table.Columns {
		var e expr.Expr
		if b.Catalog.Signed {
			e = b.Column(alias, c, &use.Stats[i])
		} else {
			e, table.rows = b.Column(alias, c, nil), maxRows
			normalised = append(normalised, tree.Part(tree.As, tree.New(tree.Normalise, e.TreeType(), tree.Name(c.Name)), tree.Name(c.Name)))
		}
		b.scanned = append(b.scanned, e.Node)
		table.columns = append(table.columns, column{name: use.Label(c), Expr: e, table: use, position: i})
	}
	var key []expr.Expr
	for _, at := range use.Key {
		key = append(key, table.columns[at].Expr)
	}
	for i := range table.columns {
		table.columns[i].tableKey = key
	}
	if b.Catalog.Signed {
		table.node = atSnapshot(use.Table, alias)
	} else {
		table.node = tree.Part(tree.Derived, selecting(tree.Select, normalised, tree.Part(tree.From, table.node)), alias)
	}
	return table
}

// orderedTable is derivedTable for a query that the user wrote. Its order is also that in which the scope's rows arrive.
func (b *binder) orderedTable(s *scope, q query) source {
	width := len(q.outputs)
	q.outputs = slices.Clone(q.outputs)
	for _, key := range q.yields {
		if q.position(key.Expr) < 0 {
			key.Formula = nil
			q.outputs = append(q.outputs, column{Expr: key.Expr})
		}
	}
	table := b.derivedTable(q)
	for _, key := range q.yields {
		table.order = append(table.order, sortingBy(table.columns[q.position(key.Expr)].Expr, key))
	}
	table.columns, s.arrival = table.columns[:width], append(s.arrival, table.order...)
	return table
}

// derivedTable turns a query into an item of FROM. The leaves of its outputs' formulas become hidden columns.
func (b *binder) derivedTable(q query) source {
	alias, width := b.alias(), len(q.outputs)
	q.outputs = slices.Clone(q.outputs)
	formulas := make([]*expr.Formula, width)
	for i := range width {
		b.RequireExact(q.outputs[i].Expr)
		if q.outputs[i].Expr = b.Infer(q.outputs[i].Expr, value.Text); q.distinct || q.whole != nil {
			continue
		}
		formulas[i] = q.outputs[i].Formula.WithLeaves(func(leaf expr.Expr) expr.Expr {
			return outputAs(alias, q.reveal(leaf), leaf)
		})
	}
	isComputed := func(out column) bool { return out.Node.Op != tree.Qualified }
	if b.nullable > 0 && q.whole == nil && len(q.order) == 0 && !q.limited() && slices.ContainsFunc(q.outputs, isComputed) {
		q.body = append(slices.Clone(q.body), tree.Part(tree.Fence))
	}
	columns := columnsOf(alias, q.outputs[:width])
	for i := range columns {
		columns[i].Formula = formulas[i]
	}
	return source{node: tree.Part(tree.Derived, b.build(q), alias), rows: q.rows, columns: columns}
}

// outputAs returns the output at a position as an outer query reads it.
func outputAs(alias *tree.Node, at int, out expr.Expr) expr.Expr {
	node := tree.New(tree.Qualified, out.TreeType(), alias, tree.Numbered("c", at+1))
	return expr.Expr{Type: out.AsOutput(), FixedScale: out.FixedScale, Node: node}
}

// columnsOf returns a query's outputs as an outer query reads them, under an alias.
func columnsOf(alias *tree.Node, outputs []column) []column {
	columns := make([]column, len(outputs))
	for i, out := range outputs {
		columns[i] = column{name: out.name, Expr: outputAs(alias, i, out.Expr)}
	}
	return columns
}

func (b *binder) aliased(table source, name string, alias *pg.Alias) source {
	if alias.GetAliasname() != "" {
		name = alias.GetAliasname()
	}
	if len(alias.GetColnames()) > len(table.columns) {
		b.Refuse("%q has %d columns, but %d are named", name, len(table.columns), len(alias.GetColnames()))
	}
	for i, renamed := range alias.GetColnames() {
		table.columns[i].name = renamed.GetString_().GetSval()
	}
	table.relations = []relation{{name: name, columns: table.columns, isOptional: b.nullable > 0}}
	return table
}

// atSnapshot returns the item of FROM that reads a signed table's rows as of its snapshot.
func atSnapshot(t plan.Table, alias *tree.Node) *tree.Node {
	if t.Snapshot == 0 {
		return tree.Part(tree.As, t.Remote.Node(), alias)
	}
	visible := tree.Part(tree.LessOrEqual, tree.Name(tree.IDColumn), tree.Number(int(t.Rows)))
	if t.MarksDeadRows {
		visible = tree.Part(tree.And, visible, tree.Part(tree.Greater, tree.Name(tree.DiedColumn), tree.Number(int(t.Snapshot))))
	}
	rows := selecting(tree.Select, []*tree.Node{tree.Bare("*")}, tree.Part(tree.From, t.Remote.Node()), tree.Part(tree.Where, visible))
	return tree.Part(tree.Derived, rows, alias)
}
