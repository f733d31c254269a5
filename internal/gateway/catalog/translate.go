package catalog

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgtype"
	pg "github.com/pganalyze/pg_query_go/v6"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/spotcheck-dev/spotcheck/internal/gateway/pgtypes"
	"github.com/spotcheck-dev/spotcheck/internal/sql/parse"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// translator rewrites a query from PostgreSQL's SQL to DuckDB's. It allows only the tables and functions that it knows.
type translator struct {
	login     Login
	settings  func() []Setting
	arguments []value.Value
	// isDescribing is set if the arguments are not known yet. Each is then NULL.
	isDescribing bool

	// translate fills these in: the result's column names, the parameters' types, and the calls of set_config.
	names         []string
	parameters    []uint32
	changes       []Change
	readsSettings bool

	withQueries []string
	// argumentBytes counts each argument as often as the query uses it.
	argumentBytes int
	refusal       error
}

func (t *translator) refuse(code plan.Code, format string, args ...any) {
	if t.refusal == nil {
		t.refusal = &plan.Refusal{Code: code, Reason: fmt.Sprintf(format, args...)}
	}
}

func (t *translator) translate(root *pg.Node) (string, error) {
	var nodes []*pg.Node
	parse.Walk(root.ProtoReflect(), func(m protoreflect.ProtoMessage) bool {
		switch n := m.(type) {
		case *pg.Node:
			nodes = append(nodes, n)
		case *pg.CommonTableExpr:
			t.withQueries = append(t.withQueries, n.GetCtename())
			n.Ctename = withPrefix + n.GetCtename()
		case *pg.TypeCast:
			if parameter := n.GetArg().GetParamRef(); parameter != nil {
				t.noteParameter(parameter, pgtypes.Named(n.GetTypeName()))
			}
		case *pg.SelectStmt:
			nameOutputs(n)
			fillInOutputs(n)
		case *pg.IntoClause, *pg.LockingClause, *pg.InsertStmt, *pg.UpdateStmt, *pg.DeleteStmt, *pg.MergeStmt:
			t.refuse(plan.ReadOnly, "the catalogue is read-only")
		}
		return true
	})
	t.noteOutputs(root.GetSelectStmt())
	for _, node := range slices.Backward(nodes) { // children before their parents
		if replacement := t.replacement(node); replacement != nil {
			node.Node = replacement.GetNode()
		}
	}
	if t.refusal != nil {
		return "", t.refusal
	}
	return parse.Deparse(root)
}

// nameOutputs names the outputs that are computed, as PostgreSQL would, before their expressions are changed.
func nameOutputs(query *pg.SelectStmt) {
	for _, node := range query.GetTargetList() {
		if output := node.GetResTarget(); output.GetName() == "" && output.GetVal().GetColumnRef() == nil {
			output.Name = parse.DefaultName(output.GetVal())
		}
	}
}

// classes has the OIDs of the catalogue's own tables that have rows.
var classes = map[string]int64{
	"pg_class": 1259, "pg_type": 1247, "pg_namespace": 2615, "pg_constraint": 2606, "pg_am": 2601, "pg_collation": 3456,
}

// fillInOutputs replaces the outputs that DuckDB lacks: the hidden column tableoid, and a series as rows.
func fillInOutputs(query *pg.SelectStmt) {
	for _, node := range query.GetTargetList() {
		output := node.GetResTarget()
		if fields := output.GetVal().GetColumnRef().GetFields(); len(fields) > 0 && last(fields) == "tableoid" {
			class := classes[tableNamed(query, fields[:len(fields)-1])]
			output.Name, output.Val = cmp.Or(output.GetName(), "tableoid"), call("as_oid", pg.MakeAConstIntNode(class, -1))
		} else if f := output.GetVal().GetFuncCall(); f != nil && last(f.GetFuncname()) == "generate_series" {
			output.Val = call("unnest", output.GetVal())
		}
	}
}

// tableNamed returns the table in a query's FROM that a column's qualifier means. With no qualifier, that is the first.
func tableNamed(query *pg.SelectStmt, qualifier []*pg.Node) (name string) {
	parse.Walk((&pg.List{Items: query.GetFromClause()}).ProtoReflect(), func(m protoreflect.ProtoMessage) bool {
		table, _ := m.(*pg.RangeVar)
		if table != nil && name == "" && (len(qualifier) == 0 || last(qualifier) == cmp.Or(table.GetAlias().GetAliasname(), table.GetRelname())) {
			name = table.GetRelname()
		}
		return true
	})
	return name
}

// noteOutputs keeps the names of the result, which DuckDB would make unique, and writes vectors as PostgreSQL does.
func (t *translator) noteOutputs(query *pg.SelectStmt) {
	for query.GetLarg() != nil {
		query = query.GetLarg()
	}
	for _, node := range query.GetTargetList() {
		output := node.GetResTarget()
		name := cmp.Or(output.GetName(), parse.DefaultName(output.GetVal()))
		if t.names = append(t.names, name); name == "" { // a star
			t.names = nil
			return
		}
		if isVector(output.GetVal()) {
			output.Name, output.Val = name, vectorText(output.GetVal())
		}
	}
}

func (t *translator) noteParameter(p *pg.ParamRef, oid uint32) {
	n := int(p.GetNumber())
	if n < 1 || n > plan.MaxParameters || n > len(t.arguments) && !t.isDescribing {
		t.refuse(plan.UndefinedParameter, "there is no parameter $%d", n)
		return
	}
	for len(t.parameters) < n {
		t.parameters = append(t.parameters, pgtype.TextOID)
	}
	t.parameters[n-1] = cmp.Or(oid, t.parameters[n-1])
}

func text(s string) *pg.Node { return pg.MakeAConstStrNode(s, -1) }

func null() *pg.Node { return &pg.Node{Node: &pg.Node_AConst{AConst: &pg.A_Const{Isnull: true}}} }

func call(name string, args ...*pg.Node) *pg.Node {
	return pg.MakeFuncCallNode([]*pg.Node{pg.MakeStrNode(name)}, args, -1)
}

// replacement returns the node to use instead of node, or nil to keep it. It may also change node in place.
func (t *translator) replacement(node *pg.Node) *pg.Node {
	switch n := node.GetNode().(type) {
	case *pg.Node_RangeVar:
		t.table(n.RangeVar)
	case *pg.Node_RangeFunction:
		if alias := n.RangeFunction.GetAlias(); alias != nil && len(alias.GetColnames()) == 0 {
			alias.Colnames = []*pg.Node{pg.MakeStrNode(alias.GetAliasname())}
		}
	case *pg.Node_ColumnRef:
		if fields := n.ColumnRef.GetFields(); len(fields) > 2 {
			n.ColumnRef.Fields = fields[len(fields)-2:]
		}
	case *pg.Node_ParamRef:
		t.noteParameter(n.ParamRef, 0)
		if at := int(n.ParamRef.GetNumber()) - 1; at >= 0 && at < len(t.arguments) && t.arguments[at].Valid {
			return t.argument(t.arguments[at].Text)
		}
		return null()
	case *pg.Node_CollateClause:
		return n.CollateClause.GetArg()
	case *pg.Node_SqlvalueFunction:
		return t.sessionWord(n.SqlvalueFunction.GetOp())
	case *pg.Node_FuncCall:
		return t.function(n.FuncCall)
	case *pg.Node_AExpr:
		return operator(n.AExpr)
	case *pg.Node_TypeCast:
		return cast(n.TypeCast)
	case *pg.Node_AIndirection:
		return subscript(n.AIndirection)
	}
	return nil
}

func (t *translator) argument(given string) *pg.Node {
	const most = 1 << 20
	if t.argumentBytes += len(given); t.argumentBytes > most {
		t.refuse("", "the parameters of a query of the catalogue may take %d MiB in all", most>>20)
		return null()
	}
	return text(strings.ReplaceAll(given, "\x00", ""))
}

func (t *translator) table(table *pg.RangeVar) {
	name, schema := table.GetRelname(), table.GetSchemaname()
	switch {
	case schema == "" && slices.Contains(t.withQueries, name):
		table.Alias = cmp.Or(table.GetAlias(), &pg.Alias{Aliasname: name})
		table.Relname = withPrefix + name
		return
	case schema == "information_schema" && schemaTables[name]:
		table.Relname = schemaPrefix + name
	case (schema == "pg_catalog" || schema == "") && catalogTables[name]:
		table.Relname, t.readsSettings = catalogPrefix+name, t.readsSettings || name == "pg_settings"
	case isCatalogTable(table):
		t.refuse(plan.UndefinedTable, "relation \"%s.%s\" is not in the gateway's catalogue", schema, name)
	default:
		t.refuse("", "a query of the catalogue cannot read table %q too", name)
	}
	table.Catalogname, table.Schemaname, table.Alias = "", "", cmp.Or(table.GetAlias(), &pg.Alias{Aliasname: name})
}

// withPrefix is added to the names of WITH queries, so that a name used outside its scope cannot refer to one of DuckDB's own tables.
const withPrefix = "with_"

func (t *translator) sessionWord(word pg.SQLValueFunctionOp) *pg.Node {
	switch {
	case word == pg.SQLValueFunctionOp_SVFOP_CURRENT_SCHEMA:
		return text("public")
	case word == pg.SQLValueFunctionOp_SVFOP_CURRENT_CATALOG:
		return text(t.login.Database)
	case word >= pg.SQLValueFunctionOp_SVFOP_CURRENT_ROLE:
		return text(t.login.User)
	default:
		return nil
	}
}

// plainFunctions are the functions that DuckDB also has, with much the same behaviour.
var plainFunctions = slices.Concat(aggregateFunctions, strings.Fields(`row_number rank dense_rank
	lower upper length char_length substr substring position strpos replace translate trim ltrim rtrim left right split_part concat concat_ws
	starts_with regexp_replace abs round floor ceil mod now unnest generate_series generate_subscripts array_to_string array_position`))

var aggregateFunctions = strings.Fields("count sum min max avg bool_and bool_or string_agg array_agg")

func (t *translator) function(f *pg.FuncCall) *pg.Node {
	switch name := last(f.GetFuncname()); {
	case name == "current_database":
		return text(t.login.Database)
	case name == "current_user" || name == "session_user":
		return text(t.login.User)
	case name == "current_setting" || name == "set_config":
		return t.setting(name, f.GetArgs())
	case name == "current_schemas" && t.login.HidesPublic:
		return call("schemas_without_public", f.GetArgs()...)
	case ownFunctions[name]:
		f.Funcname, f.Funcformat = []*pg.Node{pg.MakeStrNode(functionPrefix + name)}, pg.CoercionForm_COERCE_EXPLICIT_CALL
	case !slices.Contains(plainFunctions, name):
		t.refuse(plan.UndefinedFunction, "function %s is not in the gateway's catalogue", name)
	case f.GetFuncformat() != pg.CoercionForm_COERCE_SQL_SYNTAX:
		f.Funcname = []*pg.Node{pg.MakeStrNode(name)}
	}
	return nil
}

// setting evaluates a call of current_setting or set_config, whose arguments must be constants.
func (t *translator) setting(function string, nodes []*pg.Node) *pg.Node {
	args := make([]value.Value, max(3, len(nodes)))
	for i, node := range nodes {
		var isConstant bool
		if args[i], isConstant = pgtypes.Constant(node); !isConstant { // pg_dump has such a call, in a query with no rows
			return call("error", text("the arguments of "+function+" must be constants"))
		}
	}
	isTrue := func(v value.Value) bool { return strings.HasPrefix(v.Text, "t") }
	if function == "set_config" {
		t.changes = append(t.changes, Change{Setting{args[0].Text, args[1].Text}, isTrue(args[2])})
		return text(args[1].Text)
	}
	for _, s := range t.settings() {
		if strings.EqualFold(s.Name, args[0].Text) {
			return text(s.Value)
		}
	}
	if args[0].Valid && !isTrue(args[1]) {
		t.refuse("42704", "unrecognized configuration parameter %s", value.Quote(args[0].Text))
	}
	return null()
}
