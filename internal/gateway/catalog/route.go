package catalog

import (
	"regexp"
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/spotcheck-dev/spotcheck/internal/sql/builtins"
	"github.com/spotcheck-dev/spotcheck/internal/sql/parse"
)

// declared lists the names that the catalogue's SQL creates with a prefix. The prefixes keep them apart from DuckDB's own.
func declared(prefix string) map[string]bool {
	names := map[string]bool{}
	for _, match := range regexp.MustCompile(`(?:TABLE|VIEW|MACRO) `+prefix+`(\w+)`).FindAllStringSubmatch(sharedSQL+sessionSQL, -1) {
		names[match[1]] = true
	}
	return names
}

const catalogPrefix, schemaPrefix, functionPrefix = "catalog_", "schema_", "function_"

var catalogTables, schemaTables, ownFunctions = declared(catalogPrefix), declared(schemaPrefix), declared(functionPrefix)

// sessionFunctions are filled in from the session.
var sessionFunctions = strings.Fields("current_setting set_config current_database current_user session_user")

func last(names []*pg.Node) string { return names[len(names)-1].GetString_().GetSval() }

func isCatalogTable(table *pg.RangeVar) bool {
	schema := table.GetSchemaname()
	return schema == "pg_catalog" || schema == "information_schema" || schema == "" &&
		(catalogTables[table.GetRelname()] || slices.Contains(bareTables, table.GetRelname()))
}

// Handles reports whether a query is for the catalogue: either it names a catalogue table, or it names no table and
// asks about the session. A query of nothing but constants is a client's ping, and goes to the catalogue too.
func Handles(query *pg.SelectStmt) bool {
	var namesCatalog, namesOther, asksOfSession, computes bool
	parse.Walk(query.ProtoReflect(), func(m protoreflect.ProtoMessage) bool {
		switch n := m.(type) {
		case *pg.RangeVar:
			namesCatalog, namesOther = namesCatalog || isCatalogTable(n), namesOther || !isCatalogTable(n)
		case *pg.FuncCall:
			name := last(n.GetFuncname())
			asksOfSession = asksOfSession || (ownFunctions[name] || slices.Contains(sessionFunctions, name)) && !builtins.Has(name)
		case *pg.SQLValueFunction:
			asksOfSession = asksOfSession || n.GetOp() >= pg.SQLValueFunctionOp_SVFOP_CURRENT_ROLE
		case *pg.TypeName:
			asksOfSession = asksOfSession || strings.HasPrefix(last(n.GetNames()), "reg")
		}
		switch m.(type) {
		case *pg.SelectStmt, *pg.Node, *pg.ResTarget, *pg.A_Const, *pg.Integer, *pg.String:
		default:
			computes = true
		}
		return true
	})
	return namesCatalog || !namesOther && (asksOfSession || !computes)
}
