package compiler

import (
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
)

// binder resolves names, checks types and builds the tree, in one pass over the parse tree.
type binder struct {
	query   string
	catalog Catalog
	// dialects are the ones that the query is written in.
	dialects []dialect.Name
	*hindsight
	// at is the offset that a refusal blames.
	at int

	depth, lets             int
	aliases, selects, scans int
	// scanned has the columns of the table that was last read.
	scanned []*tree.Node
	tables  []*TableUse
	// observed are the hidden columns that enclosures read.
	observed []expr
	// longestText bounds the characters of any text that is computed.
	longestText float64
	// parameters reaches to the last one that is used.
	parameters []Parameter
	readsClock bool
	// nullable counts the outer joins on whose nullable side the binder is.
	nullable int
}

// descend bounds the binder's depth, and its work: each use of a WITH query is bound afresh.
func (b *binder) descend() (ascend func()) {
	const maxSteps = 200_000
	b.depth++
	b.steps++
	if b.depth > MaxDepth {
		b.refuse("the query nests more than %d deep", MaxDepth)
	}
	if b.steps > maxSteps {
		b.refuse("the query is too complex: it expands to more than %d terms", maxSteps)
	}
	return func() { b.depth-- }
}

func (b *binder) exprs(s *scope, nodes []*pg.Node) []expr {
	bound := make([]expr, len(nodes))
	for i, node := range nodes {
		bound[i] = b.expr(s, node)
	}
	return bound
}

func (b *binder) expr(s *scope, node *pg.Node) expr {
	defer b.descend()()
	restore := b.blame(location(node))
	e := s.grouped(b.dispatch(s, node))
	if e.hasLength() && e.hi > s.longest.hi {
		s.longest = e
	}
	restore()
	return e
}

func (b *binder) dispatch(s *scope, node *pg.Node) expr {
	switch n := node.GetNode().(type) {
	case *pg.Node_AConst:
		return b.constant(n.AConst)
	case *pg.Node_ColumnRef:
		return b.columnRef(s, n.ColumnRef)
	case *pg.Node_AExpr:
		return b.operator(s, n.AExpr)
	case *pg.Node_BoolExpr:
		return b.logic(s, n.BoolExpr)
	case *pg.Node_NullTest:
		return b.nullTest(s, n.NullTest)
	case *pg.Node_BooleanTest:
		return b.booleanTest(s, n.BooleanTest)
	case *pg.Node_TypeCast:
		return b.typeCast(s, n.TypeCast)
	case *pg.Node_FuncCall:
		return b.call(s, n.FuncCall)
	case *pg.Node_CaseExpr:
		return b.caseWhen(s, n.CaseExpr)
	case *pg.Node_CoalesceExpr:
		return b.coalesce(b.exprs(s, n.CoalesceExpr.GetArgs()))
	case *pg.Node_MinMaxExpr:
		return b.extreme(strings.ToLower(strings.TrimPrefix(n.MinMaxExpr.GetOp().String(), "IS_")), b.exprs(s, n.MinMaxExpr.GetArgs()))
	case *pg.Node_SubLink:
		return b.subquery(s, n.SubLink)
	case *pg.Node_SqlvalueFunction:
		return b.clockWord(n.SqlvalueFunction)
	case *pg.Node_ParamRef:
		return b.parameter(int(n.ParamRef.GetNumber()))
	case *pg.Node_GroupingFunc:
		return b.grouping(s, n.GroupingFunc)
	case *pg.Node_AIndirection:
		return b.subscript(s, n.AIndirection)
	case *pg.Node_CollateClause:
		if name := lastName(n.CollateClause.GetCollname()); name == "C" || name == "POSIX" || name == "default" {
			return b.expect(b.expr(s, n.CollateClause.GetArg()), texts, "COLLATE")
		}
	}
	b.unsupportedNode(node)
	return expr{}
}

// constructs names parse nodes as users know them, with an alternative where there is one.
var constructs = map[string][2]string{
	"A_ArrayExpr":      {"ARRAY as a value", "use it with ANY, ALL or unnest"},
	"RowExpr":          {"a row as a value", "select each column"},
	"CollateClause":    {"this collation", "text always compares by its bytes; sort by lower(x) to overlook case"},
	"NamedArgExpr":     {"a named argument", "pass it by position"},
	"RangeTableSample": {"TABLESAMPLE", "its rows change between runs, so use WHERE"},
	"RangeFunction":    {"this function in FROM", "use a table, VALUES, generate_series or unnest"},
}

func (b *binder) unsupportedNode(node *pg.Node) {
	b.blame(firstLocation(node))
	name := string(unwrap(node).Descriptor().Name())
	if construct, ok := constructs[name]; ok {
		b.unsupported(construct[0], construct[1])
	}
	b.unsupported(name, "")
}
