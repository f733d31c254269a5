// Package bind compiles one SELECT, in PostgreSQL's dialect and in UTC, into a plan.Plan.
// It resolves names and scopes, and builds the clauses of the query. What cannot be made to mean the same on every engine is refused.
// docs/sql.md is the user's side of it.
//
// It gets parse trees from sql/parse, types from sql/expr and functions from sql/builtins, and sql/dialect writes the SQL.
// It may import those, and the packages that they may.
package bind

import (
	"errors"
	"slices"
	"unicode/utf8"

	"github.com/spotcheck-dev/spotcheck/internal/sql/compare"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/finish"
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
	state := &passState{staged: map[int32]bool{}, aggregating: map[int32]bool{}}
	for {
		var compiled *plan.Plan
		b := &binder{Builder: expr.NewBuilder(sql, catalog, &state.mode), passState: state}
		err := expr.Catch(func() { compiled = b.buildPlan(b.selectStmt(&scope{outermost: true}, stmt)) })
		refusal, _ := errors.AsType[*plan.Refusal](err)
		if !errors.Is(err, expr.ErrRestart) && (refusal == nil || !refusal.OutOfDigits || !state.mode.Economise()) {
			return compiled, err
		}
	}
}

func (b *binder) buildPlan(q query) *plan.Plan {
	if given := len(b.Catalog.Parameters); len(b.Parameters) < given {
		b.Refuse("the query has %s, but uses %d", plan.Plural(given, "parameter"), len(b.Parameters))
	}
	p := &plan.Plan{
		Shape: compare.Shape{Visible: len(q.outputs), Ordered: len(q.order) > 0}, ReadsClock: b.ReadsClock, Parameters: b.Parameters,
	}
	p.Shape.Finish = b.planFinishing(&q)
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
	p.SQL, p.LongestText = b.statement(b.build(q)), int64(b.LongestText)*utf8.UTFMax
	if holds := p.Holds(); holds != nil {
		p.Claiming = b.statement(b.build(q, holds))
	}
	if p.Faults = b.Faults; p.Faults != nil {
		p.Total = &plan.Rendering{SQL: b.totalStatement(b.build(q))}
		if holds := p.Holds(); holds != nil {
			p.Total.Claiming = b.totalStatement(b.build(q, holds))
		}
	}
	return p
}

// statement writes a tree in each engine's dialect. A query that one of them cannot write is refused.
func (b *binder) statement(root *tree.Node) dialect.Statement {
	return b.inDialects(dialect.Name.Render, root, b.Dialects...)
}

// totalStatement is statement for the rendering that raises no error.
func (b *binder) totalStatement(root *tree.Node) dialect.Statement {
	return b.inDialects(dialect.Name.RenderTotal, root, b.Dialects...)
}

func (b *binder) inDialects(render func(dialect.Name, *tree.Node) (string, error), root *tree.Node, all ...dialect.Name) dialect.Statement {
	s := dialect.Statement{}
	for _, d := range all {
		sql, err := render(d, root)
		if err != nil {
			b.RefuseFor(d.Traits().Engine, "%v", err)
		}
		s[d] = sql
	}
	return s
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
			Column: reveal(b.SortedBy(key)), Descending: key.Descending, NullsFirst: key.NullsFirst,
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

// planFinishing says how the manager makes the user's cells, and adds the hidden columns that their formulas need.
func (b *binder) planFinishing(q *query) (finishing []finish.Output) {
	const mostColumns = 1600 // PostgreSQL returns little more
	for i, out := range slices.Clone(q.outputs) {
		o := b.Finishing(out.Type)
		if out.Formula == nil || q.distinct || len(q.outputs)+len(out.Formula.Leaves()) > mostColumns {
			b.RequireDigits(out.Expr)
		} else {
			o = finish.Output{Type: value.Of(value.Numeric), Form: finish.Numeric, Formula: new(out.Formula.Finished(q.reveal))}
		}
		if o.Column = i; o.Form != "" || o.Type != b.OutputType(out.Type) {
			finishing = append(finishing, o)
		}
	}
	return finishing
}
