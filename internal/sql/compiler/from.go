package compiler

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// maxRows stands for "many": no engine finishes a query over more.
const maxRows = 1e12

// source is a bound item of FROM.
type source struct {
	sql       fragment
	relations []relation
	columns   []column
	rows      float64
}

func (b *binder) from(s *scope, items []*pg.Node) fragment {
	var all source
	parts := make([]fragment, len(items))
	s.rows = 1
	for i, item := range items {
		next := b.source(s, item)
		all = b.beside(all, next)
		parts[i], s.rows = next.sql, min(maxRows, s.rows*max(1, next.rows))
	}
	s.relations, s.columns = all.relations, all.columns
	return join(", ", parts)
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
	return b.aliased(b.stored(TableName{Schema: r.GetSchemaname(), Name: r.GetRelname()}), r.GetRelname(), r.GetAlias())
}

func (b *binder) alias() string {
	b.aliases++
	return "t" + strconv.Itoa(b.aliases)
}

func (b *binder) lookup(name TableName) *TableUse {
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

func (b *binder) stored(name TableName) source {
	use, alias := b.lookup(name), b.alias()
	b.scans++
	table := source{sql: each(use.Remote.In), rows: float64(use.Rows)}
	var normalised []fragment
	for i, c := range use.Table.Columns {
		e := expr{typ: typ{kind: c.Type.Kind, scale: c.Type.Scale}, sql: fill(alias+".$1", identifier(c.Name)), stated: c.Type.Precision > 0}
		if b.catalog.Signed {
			e.bounds = boundsOf(use.Stats[i])
		} else {
			e.bounds, table.rows = assumedBounds(c.Type), maxRows
			e.least = max(e.least, unit(e.scale))
			normalised = append(normalised, fill("$1 AS $2", normalise(e.typ, identifier(c.Name)), identifier(c.Name)))
		}
		table.columns = append(table.columns, column{name: strings.ToLower(c.Name), expr: e, table: use, position: i})
	}
	if !b.catalog.Signed {
		table.sql = fill("(SELECT $1 FROM $2)", join(", ", normalised), table.sql)
	}
	table.sql = fill("$1 AS "+alias, table.sql)
	return table
}

// normalise gives a column of a provider's own table the collation and width of a signed one.
func normalise(t typ, name fragment) fragment {
	switch t.kind {
	case value.Text, value.Opaque:
		return form{
			duckdb: "CAST($1 AS VARCHAR)", postgres: "CAST($1 AS text) COLLATE $2", mysql: "CONVERT($1 USING utf8mb4) COLLATE $2",
		}.fill(name, each(Dialect.Collation))
	case value.UUID:
		return form{all: "CAST($1 AS UUID)", mysql: "CONVERT(LOWER($1) USING utf8mb4) COLLATE $2"}.fill(name, each(Dialect.Collation))
	case value.Boolean:
		return form{all: "$1", mysql: "($1 <> 0)"}.fill(name)
	case value.Float, value.Timestamp, value.Timestamptz:
		return fill("CAST($1 AS $2)", name, typeName(t))
	default:
		return name
	}
}

// derived makes a query a table.
func (b *binder) derived(q query) source {
	alias := b.alias()
	table := source{sql: fill("($1) AS "+alias, q.render()), rows: q.rows}
	for i, out := range q.outputs {
		out.expr = b.settle(out.expr, value.Text)
		table.columns = append(table.columns, column{name: out.name, expr: expr{typ: out.typ, stated: out.stated, sql: fill(alias+".c$1", number(i+1))}})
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

var joinKeywords = map[pg.JoinType]string{pg.JoinType_JOIN_INNER: "JOIN", pg.JoinType_JOIN_LEFT: "LEFT JOIN", pg.JoinType_JOIN_RIGHT: "RIGHT JOIN"}

func (b *binder) join(s *scope, j *pg.JoinExpr) source {
	left, right := b.source(s, j.GetLarg()), b.source(s, j.GetRarg())
	keyword, ok := joinKeywords[j.GetJointype()]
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
		if condition = b.expect(b.expr(s, j.GetQuals()), booleans, "ON"); keyword != "JOIN" && (b.selects > subqueries || s.outerReferences > 0) {
			b.unsupported("a subquery or an outer query's column in the ON of an outer join", "filter the joined table in a subquery in FROM")
		}
	}
	if len(j.GetUsingClause()) > 0 {
		condition, joined.columns = b.using(s, j, left.columns, right.columns)
	}
	joined.sql = fill("($1 "+keyword+" $2 ON $3)", left.sql, right.sql, condition.sql)
	s.relations, s.columns = nil, nil
	return joined
}

// using returns the condition of a USING join, and its columns: the shared ones first, once each.
func (b *binder) using(s *scope, j *pg.JoinExpr, left, right []column) (expr, []column) {
	var (
		conditions []expr
		shared     []column
	)
	for _, node := range j.GetUsingClause() {
		name := node.GetString_().GetSval()
		l, r := matching(left, name), matching(right, name)
		if len(l) != 1 || len(r) != 1 {
			b.refuse("column %q of USING must be in each table once", name)
		}
		x, y := b.use(s, s, l[0]), b.use(s, s, r[0])
		conditions = append(conditions, b.compare("=", x, y))
		_, sides := b.unify("USING", l[0].expr, r[0].expr)
		if j.GetJointype() == pg.JoinType_JOIN_RIGHT {
			sides[0] = sides[1]
		}
		shared = append(shared, column{name: name, expr: sides[0]})
	}
	rest := slices.DeleteFunc(slices.Concat(left, right), func(c column) bool { return len(matching(shared, c.name)) > 0 })
	return b.connect("AND", conditions), append(shared, rest...)
}
