// Package bind compiles one SELECT, in PostgreSQL's dialect with byte-order collation in UTC, into a plan.Plan.
// It resolves names and scopes, and builds the clauses of the query. What cannot be made to mean the same on every engine is refused.
// docs/sql.md is the user's side of it.
//
// It gets parse trees from sql/parse, types from sql/expr and functions from sql/builtins, and sql/dialect writes the SQL.
// It may import those, sql/plan, sql/compare, sql/tree and sql/value.
package bind

import (
	"errors"
	"slices"
	"unicode/utf8"

	"github.com/spotcheck-dev/spotcheck/internal/sql/compare"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/parse"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Compile checks a query against a catalog and renders it. A fault in the query is a *plan.Refusal.
func Compile(sql string, catalog plan.Catalog) (*plan.Plan, error) {
	stmt, err := parse.Select(sql)
	if err != nil {
		return nil, err
	}
	state := &passState{staged: map[int32]bool{}}
	for {
		var compiled *plan.Plan
		b := &binder{Builder: expr.NewBuilder(sql, catalog, &state.mode), passState: state}
		err := expr.Catch(func() { compiled = b.buildPlan(b.selectStmt(&scope{outermost: true}, stmt)) })
		if refusal, ok := errors.AsType[*plan.Refusal](err); ok && refusal.OutOfDigits && !state.mode.CapResults {
			state.mode.CapResults = true
		} else if !errors.Is(err, expr.ErrRestart) {
			return compiled, err
		}
	}
}

func (b *binder) buildPlan(q query) *plan.Plan {
	if given := len(b.Catalog.Parameters); len(b.Parameters) < given {
		b.Refuse("the query has %s, but uses %d", plan.Plural(given, "parameter"), len(b.Parameters))
	}
	q = b.withIntervalsAsText(q)
	p := &plan.Plan{
		Shape: compare.Shape{Visible: len(q.outputs), Ordered: len(q.order) > 0}, ReadsClock: b.ReadsClock, Parameters: b.Parameters,
	}
	if b.Catalog.Signed {
		b.planChecks(p, &q)
	}
	if len(b.Observed) > 0 {
		b.planTolerance(&p.Shape, &q)
	}
	for _, out := range q.outputs {
		p.Shape.Columns = append(p.Shape.Columns, value.Column{Name: out.name, Type: b.OutputType(out.Type)})
	}
	for _, use := range b.tables {
		slices.Sort(use.Columns)
		p.Tables = append(p.Tables, *use)
	}
	p.SQL, p.LongestText = b.statement(q.build()), int64(b.LongestText)*utf8.UTFMax
	if holds := p.Holds(); holds != nil {
		p.Claiming = b.statement(q.build(holds))
	}
	return p
}

// statement writes a tree in each engine's dialect. A query that one of them cannot write is refused.
func (b *binder) statement(root *tree.Node) dialect.Statement {
	s := dialect.Statement{}
	for _, d := range b.Dialects {
		s[d] = b.render(d, root)
	}
	return s
}

func (b *binder) render(d dialect.Name, root *tree.Node) string {
	sql, err := d.Render(root)
	if err != nil {
		b.RefuseFor(d.Traits().Engine, "%v", err)
	}
	return sql
}

// planTolerance adds the hidden columns that an answer with float aggregates needs: keys to pair its rows with another answer's, and
// values that bound its rounding error.
func (b *binder) planTolerance(shape *compare.Shape, q *query) {
	reveal := func(e expr.Expr) int {
		if q.position(e) < 0 {
			q.outputs = append(q.outputs, column{Expr: e})
		}
		return q.position(e)
	}
	for _, key := range q.keys {
		reveal(key.ofGroup)
	}
	tolerance := &compare.Tolerance{}
	for _, key := range q.order {
		tolerance.Order = append(tolerance.Order, compare.SortKey{
			Column: reveal(key.Expr), Descending: key.Descending, NullsFirst: key.NullsFirst,
		})
	}
	firstObserved := len(q.outputs)
	for i, out := range q.outputs {
		if out.Enclosure == nil {
			tolerance.Exact = append(tolerance.Exact, i)
			continue
		}
		tolerance.Inexact = append(tolerance.Inexact, compare.Inexact{Column: i, Admits: func(honest value.Row, v value.Value) bool {
			return out.Enclosure(honest[firstObserved:]).Loosened().Admits(v)
		}})
	}
	for _, e := range b.Observed {
		q.outputs = append(q.outputs, column{Expr: e})
	}
	shape.Tolerance = tolerance
}

// withIntervalsAsText converts each interval among the outputs from a packed integer to text.
func (b *binder) withIntervalsAsText(q query) query {
	if !slices.ContainsFunc(q.outputs, func(out column) bool { return out.Kind == value.Interval }) {
		return q
	}
	q = b.wrapped(q)
	q.unestimable = "an interval"
	for i, out := range q.outputs {
		if out.Kind == value.Interval {
			q.outputs[i].Node = b.IntervalText(out.Expr).Node
		}
	}
	return q
}
