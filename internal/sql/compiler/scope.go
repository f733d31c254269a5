package compiler

import (
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
)

// scope is one SELECT while it is being bound.
type scope struct {
	parent *scope
	// sealed hides the parent's columns: MariaDB has no correlated derived tables.
	sealed    bool
	outermost bool
	with      []*pg.CommonTableExpr

	relations []relation
	// columns are what * and an unqualified name see.
	columns []column
	// rows bounds how many rows FROM yields.
	rows float64

	// clause names the part being bound, if it is one that admits no aggregate.
	clause     string
	keys       []groupKey
	aggregated bool
	staging    *staging
	// stray is an ungrouped column that a subquery used.
	stray *reference

	ownReferences, outerReferences int
}

type relation struct {
	name    string
	columns []column
}

type column struct {
	name string
	expr
	// table is set if this is column number position of a stored table.
	table    *TableUse
	position int
}

// groupKey is a GROUP BY expression as the rows see it, and as the groups do.
type groupKey struct{ ofRow, ofGroup expr }

func (s *scope) keyNodes() (keys []*tree.Node) {
	for _, key := range s.keys {
		keys = append(keys, key.ofRow.node)
	}
	return keys
}

// grouped replaces an expression that is a GROUP BY key, outside any aggregate, with that key.
func (s *scope) grouped(e expr) expr {
	if s.clause != "" || e.constant != nil || e.interval != nil {
		return e
	}
	for _, key := range s.keys {
		if key.ofRow.node.Means(e.node) && key.ofRow.kind == e.kind {
			return key.ofGroup
		}
	}
	return e
}

// matching returns the columns that have a name: in that very case if there are any, and otherwise in any case.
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
	at := slices.IndexFunc(s.relations, func(r relation) bool { return strings.EqualFold(r.name, qualifier) })
	if at < 0 {
		return nil, false
	}
	return s.relations[at].columns, true
}

// splitReference returns the table's name, if any, and the column's, which is empty for *.
func (b *binder) splitReference(ref *pg.ColumnRef) (qualifier, name string) {
	fields := ref.GetFields()
	if len(fields) > 1 {
		qualifier = lastName(fields[:len(fields)-1])
	}
	return qualifier, lastName(fields)
}

func (b *binder) columnRef(from *scope, ref *pg.ColumnRef) expr {
	qualifier, name := b.splitReference(ref)
	if name == "" {
		b.unsupported("* inside an expression", "name a column")
	}
	sealed, knownTable := false, false
	for s := from; s != nil; s = s.parent {
		columns, ok := s.visible(qualifier)
		knownTable = knownTable || ok
		switch found := matching(columns, name); {
		case len(found) > 1:
			b.refuse("column %q is ambiguous: qualify it with its table", name)
		case len(found) == 1 && sealed:
			b.refuse("column %q belongs to an outer query, which a subquery in FROM, a WITH query, a UNION "+
				"or a query with a percentile cannot see: use a join", name)
		case len(found) == 1:
			return b.use(from, s, found[0])
		}
		sealed = sealed || s.sealed
	}
	if !knownTable {
		b.refuse("table %q is not in FROM", qualifier)
	}
	b.refuse("column %q does not exist", name)
	return expr{}
}

// use reads column c of scope owner from scope from, which is the owner or lies inside it.
func (b *binder) use(from, owner *scope, c column) expr {
	if c.table != nil && !slices.Contains(c.table.Columns, c.position) {
		b.requireAlike(c.table.Table, c.position)
		c.table.Columns = append(c.table.Columns, c.position)
	}
	owner.ownReferences++
	for s := from; s != owner; s = s.parent {
		s.outerReferences++
	}
	e, ref := c.expr, &reference{name: c.name, at: b.at}
	if from == owner {
		e.stray = ref
	} else if owner.clause == "" && (owner.grouped(e).key == 0 || owner.staging != nil) {
		owner.stray = ref
	}
	return e
}
