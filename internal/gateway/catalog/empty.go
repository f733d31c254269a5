package catalog

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/spotcheck-dev/spotcheck/internal/sql/parse"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// A contract has tables and nothing else. pg_dump and its like ask after every other kind of object, each release with other columns
// and functions. A query that must have a row of an empty table has no rows, so it is answered without being run.

// bareTables are empty, and do not even have columns.
var bareTables = strings.Fields(`pg_amop pg_amproc pg_cast pg_conversion pg_db_role_setting pg_default_acl pg_event_trigger
pg_foreign_data_wrapper pg_largeobject_metadata pg_operator pg_opfamily pg_seclabel pg_seclabels pg_shseclabel pg_stats
pg_subscription_rel pg_transform pg_ts_config pg_ts_dict pg_ts_parser pg_ts_template pg_user_mappings`)

var emptyTables = func() (names []string) {
	for _, match := range regexp.MustCompile(`TABLE `+catalogPrefix+`(\w+) \(`).FindAllStringSubmatch(sharedSQL, -1) {
		names = append(names, match[1])
	}
	return append(names, bareTables...)
}()

// emptyResult returns the columns of a query that can have no rows, and nil for any other.
func emptyResult(query *pg.SelectStmt) (columns []value.Column) {
	if query.GetWithClause() != nil || query.GetIntoClause() != nil || query.GetHavingClause() != nil {
		return nil
	}
	if query.GetLarg() != nil {
		if emptyResult(query.GetRarg()) == nil {
			return nil
		}
		return emptyResult(query.GetLarg())
	}
	if !slices.ContainsFunc(query.GetFromClause(), isEmpty) || aggregates(query.GetTargetList()) {
		return nil
	}
	for _, node := range query.GetTargetList() {
		name := cmp.Or(node.GetResTarget().GetName(), parse.DefaultName(node.GetResTarget().GetVal()))
		if name == "" { // a star
			return nil
		}
		columns = append(columns, value.Column{Name: name, Type: value.Of(value.Text)})
	}
	return columns
}

func isEmpty(from *pg.Node) bool {
	table, join := from.GetRangeVar(), from.GetJoinExpr()
	switch {
	case table != nil:
		return isCatalogTable(table) && slices.Contains(emptyTables, table.GetRelname())
	case join.GetJointype() == pg.JoinType_JOIN_INNER:
		return isEmpty(join.GetLarg()) || isEmpty(join.GetRarg())
	default:
		return join.GetJointype() == pg.JoinType_JOIN_LEFT && isEmpty(join.GetLarg())
	}
}

func aggregates(outputs []*pg.Node) (found bool) {
	parse.Walk((&pg.List{Items: outputs}).ProtoReflect(), func(m protoreflect.ProtoMessage) bool {
		if call, ok := m.(*pg.FuncCall); ok {
			name := last(call.GetFuncname())
			found = found || slices.Contains(aggregateFunctions, name) || strings.HasSuffix(name, "_agg")
		}
		_, isSubquery := m.(*pg.SubLink)
		return !isSubquery
	})
	return found
}
