// Package compiler turns one SELECT, in PostgreSQL's dialect with byte-order collation in UTC, into a typed tree and a plan
// for checking its answer. What cannot be made to mean the same on every engine is refused. docs/sql.md is the user's side of it.
//
// It writes no SQL itself: sql/dialect does that. It may import only the other packages under sql.
package compiler

import (
	"errors"
	"slices"
	"unicode/utf8"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/sql/compare"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Plan is a compiled query.
type Plan struct {
	SQL    dialect.Statement
	Shape  compare.Shape
	Tables []TableUse
	// LongestText bounds the bytes of any text that the query computes. It is 0 for tables that have no statistics.
	LongestText int64
	// ReadsClock is whether the query depends on Catalog.Now.
	ReadsClock bool
	// Parameters has what each parameter is used as, if the catalog was Describing.
	Parameters []Parameter

	// Witness selects the whole signed rows that the answer rests on, each followed by its id and MAC.
	// It is nil unless the query reads one signed table once.
	Witness dialect.Statement
	// Matching, in the reference dialect, selects the ids of those rows.
	Matching string
	// Ranges all hold of each of those rows.
	Ranges []Range
	// Probe is how a sample tests the answer. If it is nil, Unestimable names what stands in the way.
	Probe       *Probe
	Unestimable string
}

// TableUse is a table that a query reads, and the positions of the columns that it touches.
type TableUse struct {
	Table
	Name    tree.TableName
	Columns []int
}

// Compile checks a query against a catalog and renders it. A fault in the query is a *Refusal.
func Compile(sql string, catalog Catalog) (*Plan, error) {
	stmt, err := parse(sql)
	if err != nil {
		return nil, err
	}
	learned := &hindsight{staged: map[int32]bool{}}
	for {
		b := &binder{query: sql, catalog: catalog, dialects: catalog.targets(), at: nowhere, hindsight: learned}
		plan, err := b.compile(stmt)
		if refusal, ok := errors.AsType[*Refusal](err); ok && refusal.outOfDigits && !learned.capsResults {
			learned.capsResults = true
		} else if !errors.Is(err, errStartAgain) {
			return plan, err
		}
	}
}

func (b *binder) compile(stmt *pg.SelectStmt) (plan *Plan, err error) {
	err = caught(func() { plan = b.plan(b.selection(&scope{outermost: true}, stmt)) })
	return plan, err
}

func (b *binder) plan(q query) *Plan {
	if given := len(b.catalog.Parameters); len(b.parameters) < given {
		b.refuse("the query has %s, but uses %d", counted(given, "parameter"), len(b.parameters))
	}
	q = b.withIntervalsAsText(q)
	p := &Plan{Shape: compare.Shape{Visible: len(q.outputs), Ordered: len(q.order) > 0}, ReadsClock: b.readsClock, Parameters: b.parameters}
	if b.catalog.Signed {
		b.planChecks(p, &q)
	}
	if len(b.observed) > 0 {
		b.planTolerance(&p.Shape, &q)
	}
	for _, out := range q.outputs {
		p.Shape.Columns = append(p.Shape.Columns, value.Column{Name: out.name, Type: b.outputType(out.typ)})
	}
	for _, use := range b.tables {
		slices.Sort(use.Columns)
		p.Tables = append(p.Tables, *use)
	}
	p.SQL, p.LongestText = b.statement(q.build()), int64(b.longestText)*utf8.UTFMax
	return p
}

// statement writes a tree in each engine's dialect. A query that one of them cannot write is refused.
func (b *binder) statement(root *tree.Node) dialect.Statement {
	s := dialect.Statement{}
	for _, d := range b.dialects {
		s[d] = b.render(d, root)
	}
	return s
}

func (b *binder) render(d dialect.Name, root *tree.Node) string {
	sql, err := d.Render(root)
	if err != nil {
		b.refuseFor(d.Traits().Engine, "%v", err)
	}
	return sql
}

// planTolerance adds the hidden columns by which rows with float aggregates are paired up and bounded.
func (b *binder) planTolerance(shape *compare.Shape, q *query) {
	reveal := func(e expr) int {
		if q.position(e) < 0 {
			q.outputs = append(q.outputs, column{expr: e})
		}
		return q.position(e)
	}
	for _, key := range q.keys {
		reveal(key.ofGroup)
	}
	tolerance := &compare.Tolerance{}
	for _, key := range q.order {
		tolerance.Order = append(tolerance.Order, compare.SortKey{
			Column: reveal(key.expr), Descending: key.descending, NullsFirst: key.nullsFirst,
		})
	}
	firstObserved := len(q.outputs)
	for i, out := range q.outputs {
		if out.encloses == nil {
			tolerance.Exact = append(tolerance.Exact, i)
			continue
		}
		tolerance.Inexact = append(tolerance.Inexact, compare.Inexact{Column: i, Admits: func(honest value.Row, v value.Value) bool {
			return out.encloses(honest[firstObserved:]).loosened().admits(v)
		}})
	}
	for _, e := range b.observed {
		q.outputs = append(q.outputs, column{expr: e})
	}
	shape.Tolerance = tolerance
}
