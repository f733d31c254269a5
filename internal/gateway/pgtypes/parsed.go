package pgtypes

import (
	"strconv"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Named returns the OID of a type that a statement names, or 0 if the type is not in All.
func Named(name *pg.TypeName) uint32 {
	names := name.GetNames()
	for _, t := range All {
		switch {
		case len(names) == 0 || t.Name != names[len(names)-1].GetString_().GetSval():
		case len(name.GetArrayBounds()) > 0:
			return t.ArrayOID
		default:
			return t.OID
		}
	}
	return 0
}

// Constant returns the text of a literal, ignoring any casts. ok is false if the node is not a literal.
func Constant(node *pg.Node) (v value.Value, ok bool) {
	for node.GetTypeCast() != nil {
		node = node.GetTypeCast().GetArg()
	}
	switch c := node.GetAConst(); {
	case c == nil || c.GetIsnull():
		return value.Value{}, c != nil
	case c.GetIval() != nil:
		return value.String(strconv.Itoa(int(c.GetIval().GetIval()))), true
	case c.GetBoolval() != nil:
		return value.Bool(c.GetBoolval().GetBoolval()), true
	default:
		return value.String(c.GetSval().GetSval() + c.GetFval().GetFval()), true
	}
}
