package catalog

import (
	"cmp"
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/gateway/pgtypes"
)

// This file rewrites the expressions whose syntax or semantics differ in DuckDB. Each function returns nil to keep the node.

func operator(e *pg.A_Expr) *pg.Node {
	op := last(e.GetName())
	e.Name = []*pg.Node{pg.MakeStrNode(op)}
	switch kind := e.GetKind(); {
	case kind == pg.A_Expr_Kind_AEXPR_OP_ANY || kind == pg.A_Expr_Kind_AEXPR_OP_ALL:
		if written := e.GetRexpr().GetAConst().GetSval(); written != nil {
			e.Rexpr = list(written.GetSval())
		}
		if kind == pg.A_Expr_Kind_AEXPR_OP_ANY && op == "=" { // DuckDB makes ANY a subquery, which an outer join's ON cannot hold
			return call("is_in_list", e.GetLexpr(), e.GetRexpr())
		}
	case kind == pg.A_Expr_Kind_AEXPR_LIKE || kind == pg.A_Expr_Kind_AEXPR_ILIKE: // DuckDB has no default escape character
		function := strings.NewReplacer("!", "not_", "~~*", "ilike_escape", "~~", "like_escape").Replace(op)
		return call(function, e.GetLexpr(), e.GetRexpr(), call("chr", pg.MakeAConstIntNode('\\', -1)))
	case kind == pg.A_Expr_Kind_AEXPR_OP && e.GetLexpr() != nil && strings.Trim(op, "!*") == "~": // DuckDB's ~ matches the whole text
		flags := "s"
		if strings.HasSuffix(op, "*") {
			flags += "i"
		}
		matches := call("regexp_matches", e.GetLexpr(), e.GetRexpr(), text(flags))
		if strings.HasPrefix(op, "!") {
			return pg.MakeBoolExprNode(pg.BoolExprType_NOT_EXPR, []*pg.Node{matches}, -1)
		}
		return matches
	}
	return nil
}

// list reads an array literal of plain words or numbers.
func list(written string) *pg.Node {
	var elements []*pg.Node
	for element := range strings.SplitSeq(strings.Trim(written, "{}"), ",") {
		if element = strings.TrimSpace(element); element != "" {
			elements = append(elements, text(strings.Trim(element, `"`)))
		}
	}
	return call("list_value", elements...)
}

// duckDBTypes replaces the types that DuckDB lacks, or defines differently.
var duckDBTypes = map[string]string{
	"oid": "uinteger", "name": "text", "char": "text", "bpchar": "text", "varchar": "text", "regproc": "text", "regprocedure": "text",
	"sql_identifier": "text", "character_data": "text", "yes_or_no": "text", "cardinal_number": "int4", "json": "text", "jsonb": "text",
}

// cast rewrites a cast. A cast to regclass or its like gives an OID if it is of a literal, as is usual in a condition.
// Otherwise it gives a name, as is usual in a select list.
func cast(c *pg.TypeCast) *pg.Node {
	name, isArray := last(c.GetTypeName().GetNames()), len(c.GetTypeName().GetArrayBounds()) > 0
	written, isConstant := pgtypes.Constant(c.GetArg())
	switch {
	case (name == "regclass" || name == "regtype" || name == "regnamespace") && !isArray && isConstant:
		return call(functionPrefix+"to_"+name, c.GetArg())
	case (name == "regclass" || name == "regtype" || name == "regnamespace") && !isArray:
		return call("name_or_oid_of_"+name, c.GetArg())
	case isArray && written.Valid:
		c.Arg = list(written.Text)
	case isVector(c.GetArg()) && !isArray:
		return vectorText(c.GetArg())
	case strings.HasPrefix(name, "reg"):
		name = "name"
	}
	if name = cmp.Or(duckDBTypes[name], name); name != "interval" {
		c.TypeName.Names = []*pg.Node{pg.MakeStrNode(name)}
	}
	if name == "text" {
		c.TypeName.Typmods = nil
	}
	return nil
}

// isVector reports whether a node is one of the columns that PostgreSQL counts from 0, and writes with spaces.
func isVector(node *pg.Node) bool {
	fields := node.GetColumnRef().GetFields()
	return len(fields) > 0 && slices.Contains([]string{"indkey", "indoption", "indclass", "indcollation"}, last(fields))
}

func vectorText(node *pg.Node) *pg.Node { return call("array_to_string", node, text(" ")) }

func subscript(e *pg.A_Indirection) *pg.Node {
	first := e.GetIndirection()[0]
	switch {
	case len(e.GetIndirection()) > 1 || first.GetAIndices().GetIsSlice() || first.GetAStar() != nil:
		return nil
	case first.GetString_() != nil:
		return call("struct_extract", e.GetArg(), text(first.GetString_().GetSval()))
	case isVector(e.GetArg()):
		return call("list_extract", e.GetArg(), call("add", first.GetAIndices().GetUidx(), pg.MakeAConstIntNode(1, -1)))
	default:
		return call("list_extract", e.GetArg(), first.GetAIndices().GetUidx())
	}
}
