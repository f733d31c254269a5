package bind

import (
	"slices"
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/builtins"
	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/parse"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

func (b *binder) exprs(s *scope, nodes []*pg.Node) []expr.Expr {
	bound := make([]expr.Expr, len(nodes))
	for i, node := range nodes {
		bound[i] = b.expr(s, node)
	}
	return bound
}

func (b *binder) expr(s *scope, node *pg.Node) expr.Expr {
	defer b.descend()()
	restore := b.Locate(parse.Location(node))
	e := s.grouped(b.dispatch(s, node))
	if e.HasLength() && e.Hi > s.longest.Hi {
		s.longest = e
	}
	restore()
	return e
}

func (b *binder) dispatch(s *scope, node *pg.Node) expr.Expr {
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
		if len(n.TypeCast.GetTypeName().GetArrayBounds()) > 0 {
			return b.castToArray(s, node)
		}
		return b.typeCast(s, n.TypeCast)
	case *pg.Node_AArrayExpr:
		if len(n.AArrayExpr.GetElements()) == 0 {
			b.Refuse("cannot determine type of empty array: cast it, as in ARRAY[]::text[]")
		}
		return b.Array(b.exprs(s, n.AArrayExpr.GetElements()))
	case *pg.Node_FuncCall:
		return b.call(s, n.FuncCall)
	case *pg.Node_CaseExpr:
		return b.caseWhen(s, n.CaseExpr)
	case *pg.Node_CoalesceExpr:
		return b.coalesce(b.exprs(s, n.CoalesceExpr.GetArgs()))
	case *pg.Node_MinMaxExpr:
		return builtins.Extreme(b.Builder, parse.DefaultName(node), b.exprs(s, n.MinMaxExpr.GetArgs()))
	case *pg.Node_SubLink:
		return b.unmerged(s, b.subquery(s, n.SubLink))
	case *pg.Node_SqlvalueFunction:
		return b.clockWord(n.SqlvalueFunction)
	case *pg.Node_ParamRef:
		return b.parameter(int(n.ParamRef.GetNumber()))
	case *pg.Node_GroupingFunc:
		return b.grouping(s, n.GroupingFunc)
	case *pg.Node_AIndirection:
		return b.subscript(s, n.AIndirection)
	case *pg.Node_CollateClause:
		return b.Collate(b.expr(s, n.CollateClause.GetArg()), parse.LastName(n.CollateClause.GetCollname()))
	}
	b.unsupportedNode(node)
	return expr.Expr{}
}

// constructs has the name that users know each unsupported parse node by, and what to write instead.
var constructs = map[string][2]string{
	"RowExpr":          {"a row as a value", "select each column"},
	"NamedArgExpr":     {"a named argument", "pass it by position"},
	"RangeTableSample": {"TABLESAMPLE", "its rows change between runs, so use WHERE"},
	"RangeFunction":    {"this function in FROM", "use a table, VALUES, generate_series or unnest"},
}

func (b *binder) unsupportedNode(node *pg.Node) {
	b.Locate(parse.FirstLocation(node))
	name := parse.NodeName(node)
	if construct, ok := constructs[name]; ok {
		b.Unsupported(construct[0], construct[1])
	}
	b.Unsupported(name, "")
}

func (b *binder) constant(c *pg.A_Const) expr.Expr {
	switch v := c.GetVal().(type) {
	case nil:
		return expr.Null()
	case *pg.A_Const_Sval:
		return expr.Quoted(value.String(v.Sval.GetSval()))
	case *pg.A_Const_Boolval:
		return b.Literal(expr.Boolean, value.Bool(v.Boolval.GetBoolval()))
	case *pg.A_Const_Ival:
		return b.Int(int64(v.Ival.GetIval()))
	case *pg.A_Const_Fval:
		if n, err := strconv.ParseInt(v.Fval.GetFval(), 10, 64); err == nil {
			return b.Int(n)
		}
		return b.ParseLiteral(value.Numeric, v.Fval.GetFval())
	default:
		b.Unsupported("a bit string", `write a bytea, such as '\x0f'::bytea`)
		return expr.Expr{}
	}
}

// parameter binds $n as a literal. Unless the client gave it a kind, it is untyped, and takes a kind from its use.
func (b *binder) parameter(n int) expr.Expr {
	if n < 1 || n > plan.MaxParameters || n > len(b.Catalog.Parameters) && !b.Catalog.Describing {
		b.RefuseAs(plan.UndefinedParameter, "there is no parameter $%d: the query has %s", n, plan.Plural(len(b.Catalog.Parameters), "parameter"))
	}
	for len(b.Parameters) < n {
		b.Parameters = append(b.Parameters, plan.Parameter{})
	}
	var e expr.Expr
	switch {
	case b.Catalog.Describing:
		e = expr.Quoted(value.Int(1))
		e.Parameter = n
	case !b.Catalog.Parameters[n-1].Valid:
		e = expr.Null()
	case parse.CheckText(b.Catalog.Parameters[n-1].Text) != nil:
		b.RefuseAs(plan.InvalidText, "parameter $%d is over %d bytes long, holds a NUL byte, or is not UTF-8", n, parse.MaxQueryBytes)
	default:
		e = expr.Quoted(b.Catalog.Parameters[n-1])
	}
	if kinds := b.Catalog.ParameterKinds; n <= len(kinds) && kinds[n-1] != "" {
		return b.Infer(e, kinds[n-1])
	}
	return e
}

// clockWords are the ways to read the clock that need no brackets. current_time is given without its zone.
var clockWords = map[string]value.Kind{
	"current_date": value.Date, "current_timestamp": value.Timestamptz, "localtimestamp": value.Timestamp,
	"current_time": value.TimeOfDay, "localtime": value.TimeOfDay,
}

func (b *binder) clockWord(f *pg.SQLValueFunction) expr.Expr {
	kind, ok := clockWords[parse.ClockWord(f)]
	if !ok {
		b.Unsupported(strings.ToUpper(parse.ClockWord(f)), "it differs between providers, so write a literal")
	}
	now := b.Now()
	if places := f.GetTypmod(); places >= 0 {
		now = b.ToPrecision(now, int(places))
	}
	return b.Cast(now, kind)
}

func (b *binder) typeCast(s *scope, c *pg.TypeCast) expr.Expr {
	// (n || ' days')::interval is how many people write n days.
	if joined := c.GetArg().GetAExpr(); parse.LastName(c.GetTypeName().GetNames()) == "interval" && joined != nil &&
		parse.LastName(joined.GetName()) == "||" {
		count := joined.GetLexpr()
		if cast := count.GetTypeCast(); cast != nil && parse.LastName(cast.GetTypeName().GetNames()) == "text" {
			count = cast.GetArg()
		}
		unit := b.ParseInterval("1 " + b.ConstantText(b.expr(s, joined.GetRexpr()), "the unit of an interval"))
		return b.MultiplyInterval(unit, b.Expect(b.expr(s, count), expr.Numbers, "an interval"))
	}
	return b.castTo(s, b.expr(s, c.GetArg()), c.GetTypeName())
}

func (b *binder) castTo(s *scope, e expr.Expr, typeName *pg.TypeName) expr.Expr {
	var modifiers []int
	for _, m := range typeName.GetTypmods() {
		modifiers = append(modifiers, b.ConstantInt(b.expr(s, m), "a type's modifier"))
	}
	return b.CastToNamed(e, parse.LastName(typeName.GetNames()), modifiers)
}

func (b *binder) caseWhen(s *scope, c *pg.CaseExpr) expr.Expr {
	var conditions, results []expr.Expr
	for _, node := range c.GetArgs() {
		when := node.GetCaseWhen()
		condition := b.expr(s, when.GetExpr())
		if c.GetArg() != nil {
			condition = b.Compare(tree.Equal, b.expr(s, c.GetArg()), condition)
		}
		conditions = append(conditions, b.Expect(condition, expr.Booleans, "WHEN"))
		results = append(results, b.expr(s, when.GetResult()))
	}
	otherwise := expr.Null()
	if c.GetDefresult() != nil {
		otherwise = b.expr(s, c.GetDefresult())
	}
	results = append(results, otherwise)
	return b.chosen(b.CaseOf(slices.Clone(conditions), results), conditions, results)
}

func (b *binder) coalesce(args []expr.Expr) expr.Expr {
	var conditions []expr.Expr
	for _, arg := range args[:len(args)-1] {
		conditions = append(conditions, b.IsNotNull(expr.AsComputed(b.Infer(arg, value.Text))))
	}
	return b.chosen(b.Coalesce(args...), conditions, args)
}

// chosen says that e is one of results, so that it keeps what is known of their places.
func (b *binder) chosen(e expr.Expr, conditions, results []expr.Expr) expr.Expr {
	e.FixedScale = haveOneScale(e.Type, results)
	return b.WithChoice(e, conditions, results)
}
