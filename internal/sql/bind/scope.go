package bind

import (
	"cmp"
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/parse"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
)

// scope is one SELECT while it is being bound.
type scope struct {
	parent *scope
	// offset is the position of the select list in the query's text. It identifies this SELECT from one pass to the next.
	offset int32
	// hidesParent says that the columns of outer queries cannot be read from here.
	hidesParent bool
	// needs, if set, is the operation that an engine must have for those columns to be read.
	needs     tree.Op
	outermost bool
	// isSideOfSet says that a set operation gives its untyped literals their types.
	isSideOfSet bool
	// with are the WITH queries that it defines, and isRecursive says whether they may name themselves.
	with        []*pg.CommonTableExpr
	isRecursive bool
	working     *workingTable
	windows     []*pg.Node

	// preceding holds the items of FROM that a LATERAL item would see.
	preceding source
	relations []relation
	// columns are what * and an unqualified name see.
	columns []column
	// arrival is the order in which FROM yields its rows, as far as its items set one. isOrdered says that that is the whole order.
	arrival   []expr.SortKey
	isOrdered bool
	// rows bounds how many rows FROM yields.
	rows float64

	// clause names the clause being bound, if that allows no aggregate.
	clause string
	// inOuterJoin is set while the ON of an outer join is bound.
	inOuterJoin bool
	keys        []groupKey
	aggregated  bool
	hasSets     bool
	sets        *groupingSets
	// written has the expressions of GROUP BY, in the order in which it names them. byTarget has those that name an output.
	written  []expr.Expr
	byTarget map[int]expr.Expr
	// staging, if set, is a subquery that computes the rows before they are grouped.
	staging *layer
	// noWindows names the clause being bound, if that allows aggregates but no window function.
	noWindows            string
	windowed, breaksTies bool
	// longest is the longest text that has been bound since GROUP BY.
	longest expr.Expr
	// ungrouped is a column that a subquery read, though it is not in GROUP BY.
	ungrouped *expr.ColumnReference

	// ownReferences counts reads of this scope's columns. outerReferences counts reads, from within it, of an outer scope's.
	ownReferences, outerReferences int
}

type relation struct {
	name    string
	columns []column
	// isScalar says that it is a function with one column, which its name then stands for.
	isScalar bool
	// isOptional says that an outer join may leave out its row.
	isOptional bool
}

type column struct {
	name string
	expr.Expr
	// table and position are set if this is a column of a stored table.
	table    *plan.TableUse
	position int
	// tableKey is the unique key of the column's table, if it has one.
	tableKey []expr.Expr
}

// grouped replaces an expression that is a GROUP BY key, outside any aggregate, with that key.
func (s *scope) grouped(e expr.Expr) expr.Expr {
	if s.clause != "" || e.Constant != nil {
		return e
	}
	for _, isMatch := range []func(*tree.Node) bool{e.Node.Equivalent, func(key *tree.Node) bool { return repeats(key, e.Node) }} {
		for _, key := range s.keys {
			if isMatch(key.ofRow.Node) && key.ofRow.Kind == e.Kind {
				key.ofGroup.Collation, key.ofGroup.Meaning = e.Collation, e.Meaning
				return key.ofGroup
			}
		}
	}
	return e
}

func repeats(key, n *tree.Node) bool { return key.Op == tree.Repeated && key.Args[0].Equivalent(n) }

// matching returns the columns with the given name. It ignores case only if none matches exactly.
func matching(columns []column, name string) []column {
	exact := slices.DeleteFunc(slices.Clone(columns), func(c column) bool { return c.name != name })
	if len(exact) > 0 {
		return exact
	}
	return slices.DeleteFunc(slices.Clone(columns), func(c column) bool { return !strings.EqualFold(c.name, name) })
}

// visible returns the columns of the named relation, or all of them for no name.
func (s *scope) visible(qualifier string) ([]column, bool) {
	if qualifier == "" {
		return s.columns, true
	}
	r := s.relation(qualifier)
	return r.columns, r.name != ""
}

// relation finds an item of FROM by its name. It is zero if there is none.
func (s *scope) relation(name string) relation {
	if at := slices.IndexFunc(s.relations, func(r relation) bool { return strings.EqualFold(r.name, name) }); at >= 0 {
		return s.relations[at]
	}
	return relation{}
}

// splitReference returns the table's name, if any, and the column's, which is empty for *.
func splitReference(ref *pg.ColumnRef) (qualifier, name string) {
	fields := ref.GetFields()
	if len(fields) > 1 {
		qualifier = parse.LastName(fields[:len(fields)-1])
	}
	return qualifier, parse.LastName(fields)
}

func (b *binder) columnRef(from *scope, ref *pg.ColumnRef) expr.Expr {
	qualifier, name := splitReference(ref)
	if name == "" {
		b.Unsupported("* inside an expression", "name a column")
	}
	sealed, knownTable, needs := false, false, tree.Op("")
	for s := from; s != nil; s = s.parent {
		columns, ok := s.visible(qualifier)
		knownTable = knownTable || ok
		found := matching(columns, name)
		if r := s.relation(name); len(found) == 0 && qualifier == "" && r.isScalar {
			found = r.columns
		}
		switch {
		case len(found) > 1:
			b.RefuseAs(plan.AmbiguousColumn, "column %q is ambiguous: qualify it with its table", name)
		case len(found) == 1 && sealed:
			b.Refuse("column %q belongs to an outer query, which a WITH query cannot see: use a subquery in FROM, or a join", name)
		case len(found) == 1:
			if needs != "" {
				b.Require(tree.Part(needs))
			}
			return b.readColumn(from, s, found[0])
		}
		sealed, needs = sealed || s.hidesParent, cmp.Or(s.needs, needs)
	}
	if _, isTable := from.visible(name); isTable && qualifier == "" {
		b.Unsupported("a whole row as a value", "select its columns, or give it to to_json")
	}
	if !knownTable {
		b.RefuseAs(plan.UndefinedTable, "table %q is not in FROM", qualifier)
	}
	b.RefuseAs(plan.UndefinedColumn, "column %q does not exist", name)
	return expr.Expr{}
}

// readColumn reads column c of scope owner from scope from, which is the owner or lies inside it.
func (b *binder) readColumn(from, owner *scope, c column) expr.Expr {
	if c.table != nil && !slices.Contains(c.table.Columns, c.position) {
		b.requireAlike(c.table.Table, c.position)
		c.table.Columns = append(c.table.Columns, c.position)
	}
	owner.ownReferences++
	for s := from; s != owner; s = s.parent {
		s.outerReferences++
	}
	if owner.clause == "" {
		b.groupByDependent(owner, c)
	}
	e, ref := c.Expr, &expr.ColumnReference{Name: c.name, Offset: b.Offset}
	switch key := owner.grouped(e).GroupKey; {
	case from == owner:
		e.Ungrouped = ref
	case key > 0:
		e.Node, e.Formula = owner.keys[key-1].fromWithin, nil
	case owner.clause == "":
		owner.ungrouped = ref
	}
	return e
}

// requireAlike refuses a column that honest copies would return differently.
func (b *binder) requireAlike(t plan.Table, position int) {
	name := t.Columns[position].Name
	if difference := t.Unlike[strings.ToLower(name)]; difference != "" {
		b.Refuse("column %q is %s, so honest copies would return it differently: "+
			"leave it out, or query a view that gives it one type at each", name, difference)
	}
}
