package compiler

import (
	"cmp"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// unwrap returns the message that a Node holds.
func unwrap(node *pg.Node) protoreflect.Message {
	m := node.ProtoReflect()
	if field := m.WhichOneof(m.Descriptor().Oneofs().Get(0)); field != nil {
		return m.Get(field).Message()
	}
	return m
}

type located interface{ GetLocation() int32 }

func location(node *pg.Node) int32 {
	if l, ok := unwrap(node).Interface().(located); ok {
		return l.GetLocation()
	}
	return nowhere
}

// Walk visits m and, for as long as visit says so, all that lies under it.
func Walk(m protoreflect.Message, visit func(protoreflect.ProtoMessage) (descend bool)) {
	if !visit(m.Interface()) {
		return
	}
	m.Range(func(field protoreflect.FieldDescriptor, v protoreflect.Value) bool {
		switch {
		case field.Message() == nil:
		case field.IsList():
			for i := range v.List().Len() {
				Walk(v.List().Get(i).Message(), visit)
			}
		default:
			Walk(v.Message(), visit)
		}
		return true
	})
}

// firstLocation is the earliest position anywhere under m, for nodes that have none of their own.
func firstLocation(m protoreflect.ProtoMessage) int32 {
	first := int32(nowhere)
	Walk(m.ProtoReflect(), func(m protoreflect.ProtoMessage) bool {
		if l, ok := m.(located); ok && l.GetLocation() > 0 && (first == nowhere || l.GetLocation() < first) {
			first = l.GetLocation()
		}
		return true
	})
	return first
}

// DefaultName is the name that PostgreSQL gives an output with no alias.
func DefaultName(node *pg.Node) string {
	const anonymous = "?column?"
	switch n := node.GetNode().(type) {
	case *pg.Node_ColumnRef:
		return lastName(n.ColumnRef.GetFields())
	case *pg.Node_FuncCall:
		return lastName(n.FuncCall.GetFuncname())
	case *pg.Node_TypeCast:
		if name := DefaultName(n.TypeCast.GetArg()); name != anonymous {
			return name
		}
		return lastName(n.TypeCast.GetTypeName().GetNames())
	case *pg.Node_CaseExpr:
		return "case"
	case *pg.Node_CoalesceExpr:
		return "coalesce"
	case *pg.Node_MinMaxExpr:
		return strings.ToLower(strings.TrimPrefix(n.MinMaxExpr.GetOp().String(), "IS_"))
	case *pg.Node_SqlvalueFunction:
		return clockWordOf(n.SqlvalueFunction)
	case *pg.Node_GroupingFunc:
		return "grouping"
	case *pg.Node_AIndirection:
		return DefaultName(n.AIndirection.GetArg())
	case *pg.Node_CollateClause:
		return DefaultName(n.CollateClause.GetArg())
	case *pg.Node_AExpr:
		if n.AExpr.GetKind() == pg.A_Expr_Kind_AEXPR_NULLIF {
			return "nullif"
		}
		return anonymous
	case *pg.Node_SubLink:
		return subqueryName(n.SubLink, anonymous)
	default:
		return anonymous
	}
}

func subqueryName(link *pg.SubLink, otherwise string) string {
	switch targets := link.GetSubselect().GetSelectStmt().GetTargetList(); {
	case link.GetSubLinkType() == pg.SubLinkType_EXISTS_SUBLINK:
		return "exists"
	case link.GetSubLinkType() == pg.SubLinkType_EXPR_SUBLINK && len(targets) == 1:
		return cmp.Or(targets[0].GetResTarget().GetName(), DefaultName(targets[0].GetResTarget().GetVal()), otherwise)
	default:
		return otherwise
	}
}
