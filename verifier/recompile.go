package verifier

import (
	"context"
	"errors"
	"maps"
	"reflect"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/sql/compare"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// sentPlanOf returns the parts of a plan that a commit stores.
func sentPlanOf(p *plan.Plan) *record.SentPlan {
	if p == nil {
		return nil
	}
	m := &record.SentPlan{
		SQL: maps.Clone(p.SQL), Claiming: maps.Clone(p.Claiming), Ordered: p.Shape.Ordered, Inexact: p.Shape.Tolerance != nil,
		Total: p.Total, Faults: p.Faults, Columns: map[string][]int{},
	}
	for _, use := range p.Tables {
		m.Columns[use.Name.Name] = use.Columns
	}
	return m
}

// recompile rebuilds the plan of a committed query, which another release may have sent.
func (c *catalogs) recompile(ctx context.Context, commit *record.Commit) (out compiled, version *manifest.Version, err error) {
	out = compiled{query: commit.Query, catalog: commit.Catalog}
	catalog := commit.Catalog.Portable(commit.Query, &commit.Terms)
	if commit.Terms.Dataset != nil {
		if version, err = c.version(ctx, &commit.Terms); err != nil {
			return out, nil, err
		}
		out.version, catalog = version, version.Describe(catalog)
	}
	if !commit.Query.Native {
		today, _ := c.plan(commit.Query, &commit.Terms, catalog) // if it is refused today, the commit's own plan may be enough
		out.plan, err = planAsSent(commit, today, version)
	}
	return out, version, err
}

// ErrCannotCompare is an answer that can no longer be audited, because the query now has other columns.
var ErrCannotCompare = errors.New("the query was sent by another release of Spotcheck, and this one cannot tell how to compare its answer")

// planAsSent returns today's plan if it matches what was sent. Otherwise it builds a smaller plan from the commit, with only what an
// audit or a second provider needs. today is nil if the query is now refused.
func planAsSent(commit *record.Commit, today *plan.Plan, version *manifest.Version) (*plan.Plan, error) {
	sent, stored := commit.Answer, commit.SentPlan
	sameType := func(a, b value.Column) bool { return a.Type == b.Type }
	sameColumns := today != nil && slices.EqualFunc(today.Shape.Columns, sent.Result.Columns, sameType)
	standsIn := false
	switch {
	case sameColumns && today.SQL[sent.Dialect] == sent.SQL && (stored == nil || maps.Equal(today.SQL, stored.SQL)) &&
		reflect.DeepEqual(today.Shape.Finish, sent.Result.Finish):
		return today, nil
	case sameColumns && stored == nil:
		// An answer that was not due a check has only its own statement on record. Today's stands in for the other dialects.
		stored = sentPlanOf(today.ForAudit())
		stored.SQL[sent.Dialect] = sent.SQL
		delete(stored.Claiming, sent.Dialect)
		stored.Faults = nil
		standsIn = sent.Dialect != dialect.Reference || commit.Terms.Auditor != ""
	case stored == nil, stored.Inexact && (!sameColumns || today.Shape.Tolerance == nil):
		return nil, ErrCannotCompare
	}
	p := &plan.Plan{
		SQL: stored.SQL, Claiming: stored.Claiming, Total: stored.Total, Faults: stored.Faults,
		Unestimable: "a rendering from another release", StandsIn: standsIn,
		Shape: compare.Shape{Columns: sent.Result.Columns, Visible: sent.Result.Visible, Finish: sent.Result.Finish, Ordered: stored.Ordered},
	}
	if stored.Inexact {
		p.Shape.Tolerance = today.Shape.Tolerance
	}
	for _, name := range slices.Sorted(maps.Keys(stored.Columns)) {
		if version != nil {
			use := plan.TableUse{Name: tree.TableName{Name: name}, Table: version.Table(name).Table, Columns: stored.Columns[name]}
			p.Tables = append(p.Tables, use)
		}
	}
	return p, nil
}
