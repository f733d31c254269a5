package parse

import (
	"cmp"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
)

// unwrap returns the message that a Node holds.
func unwrap(node *pg.Node) protoreflect.Message {
	m := node.ProtoReflect()
	if field := m.WhichOneof(m.Descriptor().Oneofs().Get(0)); field != nil {
		return m.Get(field).Message()
	}
	return m
}

// NodeName is the parser's name for the kind of a node, such as RowExpr.
func NodeName(node *pg.Node) string { return string(unwrap(node).Descriptor().Name()) }

type located interface{ GetLocation() int32 }

// Location returns a node's byte offset in the query, or plan.NoOffset.
func Location(node *pg.Node) int32 {
	if l, ok := unwrap(node).Interface().(located); ok {
		return l.GetLocation()
	}
	return plan.NoOffset
}

// Walk visits m and its descendants, parents first. It skips the children of a message for which visit returns false.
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

// FirstLocation returns the lowest offset of m and its descendants. It suits nodes that have no position of their own.
func FirstLocation(m protoreflect.ProtoMessage) int32 {
	first := int32(plan.NoOffset)
	Walk(m.ProtoReflect(), func(m protoreflect.ProtoMessage) bool {
		if l, ok := m.(located); ok && l.GetLocation() > 0 && (first == plan.NoOffset || l.GetLocation() < first) {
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
		return LastName(n.ColumnRef.GetFields())
	case *pg.Node_FuncCall:
		return LastName(n.FuncCall.GetFuncname())
	case *pg.Node_TypeCast:
		if name := DefaultName(n.TypeCast.GetArg()); name != anonymous {
			return name
		}
		return LastName(n.TypeCast.GetTypeName().GetNames())
	case *pg.Node_CaseExpr:
		return "case"
	case *pg.Node_CoalesceExpr:
		return "coalesce"
	case *pg.Node_MinMaxExpr:
		return strings.ToLower(strings.TrimPrefix(n.MinMaxExpr.GetOp().String(), "IS_"))
	case *pg.Node_SqlvalueFunction:
		return ClockWord(n.SqlvalueFunction)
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

// LastName returns the last part of a qualified name. It is empty for *.
func LastName(names []*pg.Node) string { return names[len(names)-1].GetString_().GetSval() }

// ClockWord returns the keyword, in lower case, of a function that takes no brackets, such as current_date.
func ClockWord(f *pg.SQLValueFunction) string {
	return strings.ToLower(strings.TrimSuffix(strings.TrimPrefix(f.GetOp().String(), "SVFOP_"), "_N"))
}
