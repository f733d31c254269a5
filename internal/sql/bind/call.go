package bind

import (
	"cmp"
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"
	"google.golang.org/protobuf/proto"

	"github.com/spotcheck-dev/spotcheck/internal/sql/builtins"
	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/parse"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

func (b *binder) call(s *scope, c *pg.FuncCall) expr.Expr {
	name := parse.LastName(c.GetFuncname())
	if names := c.GetFuncname(); len(names) > 1 && names[0].GetString_().GetSval() != "pg_catalog" {
		b.Unsupported("function "+names[0].GetString_().GetSval()+"."+name, "")
	}
	if c.GetOver() != nil {
		return b.windowCall(s, name, c)
	}
	if f, ok := builtins.LookupAggregate(name); ok {
		return b.aggregate(s, name, f, c)
	}
	if f, ok := builtins.LookupArrayReader(name); ok && len(c.GetArgs()) > 0 && isArrayAggregation(c.GetArgs()[0]) {
		return b.arrayFunction(s, name, f, c.GetArgs())
	}
	if _, ok := builtins.LookupWindowFunction(name); ok {
		b.Refuse("window function %s needs OVER", name)
	}
	f, ok := builtins.LookupFunction(name)
	if !ok {
		b.RefuseAs(plan.UndefinedFunction, "function %s is not supported: %s", name, cmp.Or(builtins.Alternative(name),
			"docs/sql.md lists those that are"))
	}
	return f.Build(b.Builder, b.arguments(s, name, f.Signature, c))
}

// arguments binds and checks the arguments of a function that is not an aggregate.
func (b *binder) arguments(s *scope, name string, takes builtins.Signature, c *pg.FuncCall) []expr.Expr {
	if c.GetAggStar() || c.GetAggDistinct() || c.GetAggFilter() != nil || len(c.GetAggOrder()) > 0 || c.GetFuncVariadic() {
		b.Refuse("%s is not an aggregate", name)
	}
	var args []expr.Expr
	for _, node := range c.GetArgs() {
		named := node.GetNamedArgExpr()
		at := slices.Index(takes.Names, named.GetName())
		if at < 0 {
			args = append(args, b.argument(s, name, node))
			continue
		}
		for len(args) <= at {
			args = append(args, b.Int(0))
		}
		args[at] = b.expr(s, named.GetArg())
	}
	return takes.Check(b.Builder, name, args)
}

// argument binds an argument of a function. One that writes JSON may be given a table's whole row.
func (b *binder) argument(s *scope, function string, node *pg.Node) expr.Expr {
	ref := node.GetColumnRef()
	if ref == nil || !builtins.TakesRows(function) {
		return b.expr(s, node)
	}
	qualifier, name := splitReference(ref)
	r := s.relation(cmp.Or(name, qualifier))
	if r.name == "" || r.isScalar || name != "" && (qualifier != "" || len(matching(s.columns, name)) > 0) {
		return b.expr(s, node)
	}
	var (
		names []string
		cells []expr.Expr
	)
	for _, c := range r.columns {
		names, cells = append(names, c.name), append(cells, s.grouped(b.readColumn(s, s, c)))
	}
	row := builtins.RowAsJSON(b.Builder, names, cells)
	if key := r.columns[0].tableKey; r.isOptional && key == nil {
		b.Unsupported("the whole row of a subquery, or of a table with no key, on the optional side of an outer join", "use json_build_object")
	} else if r.isOptional {
		row.Node = b.OnlyIf(b.IsNotNull(s.grouped(key[0])), row).Node
	}
	return row
}

// aggregate binds a call of an aggregate with no OVER. A percentile of an array of fractions is an array of percentiles.
func (b *binder) aggregate(s *scope, name string, f builtins.Aggregate, c *pg.FuncCall) expr.Expr {
	if !f.WithinGroup || len(c.GetArgs()) != 1 || c.GetArgs()[0].GetAArrayExpr() == nil && !isArrayLiteral(c.GetArgs()[0]) {
		return f.Build(b.Builder, b.aggregateCall(s, name, f, c, nil))
	}
	fractions, _ := b.elements(s, c.GetArgs()[0])
	if len(fractions) == 0 {
		b.Unsupported("a percentile of no fractions", "")
	}
	single := proto.CloneOf(c)
	single.Args[0] = pg.MakeAConstIntNode(0, c.GetLocation())
	call := b.aggregateCall(s, name, f, single, nil)
	for i, fraction := range fractions {
		call.Args = []expr.Expr{call.Args[0], b.Expect(fraction, expr.Numbers, name)}
		fractions[i] = f.Build(b.Builder, call)
	}
	return b.OnlyIf(b.IsNotNull(fractions[0]), b.Array(fractions))
}

func isArrayLiteral(node *pg.Node) bool {
	return len(node.GetTypeCast().GetTypeName().GetArrayBounds()) > 0 || strings.HasPrefix(node.GetAConst().GetSval().GetSval(), "{")
}

const insideAggregate = "another aggregate"

// aggregateCall binds the arguments and clauses of an aggregate. w is nil unless it has OVER.
func (b *binder) aggregateCall(s *scope, name string, kind builtins.Aggregate, c *pg.FuncCall, w *expr.Window) builtins.AggregateCall {
	if s.clause != "" {
		b.RefuseAs(plan.GroupingError, "%s cannot be used in %s", name, s.clause)
	}
	switch {
	case kind.WithinGroup != c.GetAggWithinGroup() || kind.WithinGroup && (len(c.GetAggOrder()) != 1 || w != nil):
		b.Refuse("WITHIN GROUP goes with mode and the percentiles, and they need it, with no OVER: " +
			"write percentile_cont(0.5) WITHIN GROUP (ORDER BY x)")
	case w != nil && (c.GetAggDistinct() || len(c.GetAggOrder()) > 0):
		b.Unsupported("DISTINCT or ORDER BY inside an aggregate with OVER", "use GROUP BY, and join the result to the rows")
	case w == nil:
		s.clause, s.aggregated = insideAggregate, true
	}
	own, outer := s.ownReferences, s.outerReferences
	a := builtins.AggregateCall{Select: callingSelect{b, s}, Window: w, Distinct: c.GetAggDistinct()}
	for _, node := range c.GetArgs() {
		a.Args = append(a.Args, b.argument(s, name, node))
	}
	a.Order = b.sortKeys(s, c.GetAggOrder())
	if kind.WithinGroup {
		a.Args = slices.Insert(a.Args, 0, a.Order[0].Expr)
	} else if c.GetAggStar() && name == "count" {
		a.Args = []expr.Expr{b.Int(1)}
	}
	a.Args = kind.Check(b.Builder, name, a.Args)
	if filter := c.GetAggFilter(); filter != nil {
		a.Filter = new(b.Expect(b.expr(s, filter), expr.Booleans, "FILTER"))
	}
	if w == nil && s.ownReferences == own && s.outerReferences > outer {
		b.Unsupported("an aggregate of an outer query's columns alone", "compute it in that query")
	}
	s.clause = ""
	return a
}

// windowCall binds a call with OVER.
func (b *binder) windowCall(s *scope, name string, c *pg.FuncCall) expr.Expr {
	if place := cmp.Or(s.clause, s.noWindows); place != "" {
		b.Refuse("a window function cannot be used in %s", place)
	}
	s.noWindows, s.windowed = "another window function", true
	defer func() { s.noWindows = "" }()
	w := b.window(s, c.GetOver())
	if f, ok := builtins.LookupAggregate(name); ok {
		return f.Build(b.Builder, b.aggregateCall(s, name, f, c, &w))
	}
	f, ok := builtins.LookupWindowFunction(name)
	if !ok {
		b.Unsupported("window function "+name, builtins.Alternative(name))
	}
	return f.Build(b.Builder, callingSelect{b, s}, w, b.arguments(s, name, f.Signature, c))
}

// callingSelect implements builtins.Select for a scope.
type callingSelect struct {
	b *binder
	s *scope
}

func (c callingSelect) Rows() float64               { return c.s.rows }
func (c callingSelect) IsOutermost() bool           { return c.s.outermost }
func (c callingSelect) Group() expr.Window          { return c.b.groupWindow(c.s) }
func (c callingSelect) Stage(e expr.Expr) expr.Expr { return c.s.stage(e) }

func (c callingSelect) GroupingSet() (expr.Expr, bool) {
	if c.s.sets == nil {
		return expr.Expr{}, false
	}
	return c.s.sets.numbers.columns[0].Expr, true
}

func (c callingSelect) Arrival() []expr.SortKey { return c.s.arrival }

func (c callingSelect) TieBreak() []expr.SortKey {
	c.s.breaksTies = true
	t := expr.Type{Kind: value.Bigint}
	last := expr.SortKey{Expr: expr.Expr{Type: t, Node: tree.New(tree.TieBreak, t.TreeType())}, NeverNull: true}
	if c.b.aggregating[c.s.offset] { // groups arrive in no order
		return []expr.SortKey{last}
	}
	return append(slices.Clone(c.s.arrival), last)
}
