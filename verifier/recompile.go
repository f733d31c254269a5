package verifier

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/dataset"
	"github.com/spotcheck-dev/spotcheck/internal/sql/compare"
	"github.com/spotcheck-dev/spotcheck/internal/sql/compiler"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// meaningOf is what a commit keeps of its plan.
func meaningOf(plan *compiler.Plan) *record.Meaning {
	if plan == nil {
		return nil
	}
	m := &record.Meaning{SQL: plan.SQL, Ordered: plan.Shape.Ordered, Inexact: plan.Shape.Tolerance != nil, Columns: map[string][]int{}}
	for _, use := range plan.Tables {
		m.Columns[use.Name.Name] = use.Columns
	}
	return m
}

// recompile makes the plan of a committed query again, as the release that sent it meant it.
func (c *catalogs) recompile(ctx context.Context, commit *record.Commit) (out compiled, version *dataset.Version, err error) {
	out = compiled{query: commit.Query, catalog: commit.Catalog}
	catalog := commit.Catalog.Portable(commit.Query, &commit.Terms)
	if commit.Terms.Dataset != nil {
		if version, err = c.version(ctx, &commit.Terms); err != nil {
			return out, nil, err
		}
		catalog.Lookup = version.Lookup
	}
	if !commit.Query.Native {
		today, _ := c.plan(commit.Query, &commit.Terms, catalog) // a query that is refused today may still have its meaning
		out.plan, err = planAsSent(commit, today, version)
	}
	return out, version, err
}

var errCannotCompare = errors.New("the query was sent by another release of Spotcheck, and this one cannot tell how to compare its answer")

// planAsSent is today's plan if that is what was sent. Otherwise it has only what an audit or a second provider needs.
// today is nil if the query is now refused.
func planAsSent(commit *record.Commit, today *compiler.Plan, version *dataset.Version) (*compiler.Plan, error) {
	sent, meaning := commit.Answer, commit.Meaning
	sameType := func(a, b value.Column) bool { return a.Type == b.Type }
	sameColumns := today != nil && slices.EqualFunc(today.Shape.Columns, sent.Result.Columns, sameType)
	switch {
	case sameColumns && today.SQL[sent.Dialect] == sent.SQL && (meaning == nil || maps.Equal(today.SQL, meaning.SQL)):
		return today, nil
	case sameColumns && meaning == nil:
		// Only the statement that was sent is on record. For the other dialects, today's stands for the same query.
		meaning = meaningOf(today)
		meaning.SQL[sent.Dialect] = sent.SQL
	case meaning == nil, meaning.Inexact && (!sameColumns || today.Shape.Tolerance == nil):
		return nil, errCannotCompare
	}
	plan := &compiler.Plan{
		SQL: meaning.SQL, Unestimable: "a rendering from another release",
		Shape: compare.Shape{Columns: sent.Result.Columns, Visible: sent.Result.Visible, Ordered: meaning.Ordered},
	}
	if meaning.Inexact {
		plan.Shape.Tolerance = today.Shape.Tolerance
	}
	for _, name := range slices.Sorted(maps.Keys(meaning.Columns)) {
		if version != nil {
			use := compiler.TableUse{Name: tree.TableName{Name: name}, Table: version.Table(name).Table, Columns: meaning.Columns[name]}
			plan.Tables = append(plan.Tables, use)
		}
	}
	return plan, nil
}
