package verifier

import (
	"context"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// Describe compiles a query whose parameters have no values yet, to learn the types of its columns and parameters.
func (v *Verifier) Describe(ctx context.Context, q record.Query, t record.Terms) (*plan.Plan, error) {
	query, _, err := v.admit(ctx, &record.Commit{Query: q, Terms: t}, toDescribe)
	return query.plan, err
}

// Tables returns the tables of the terms' dataset, and what their sources say of them. Without a dataset there are none to list.
func (v *Verifier) Tables(ctx context.Context, t record.Terms) ([]manifest.Table, manifest.Abouts, error) {
	if t.Dataset == nil {
		return nil, nil, nil
	}
	version, err := v.catalogs.version(ctx, &t)
	if err != nil {
		return nil, nil, err
	}
	about, err := manifest.ReadAbouts(ctx, v.config.Store, *t.Dataset)
	return version.Tables, about, err
}

// Preview is what would become of a query.
type Preview struct {
	Statements []Statement
	// Columns are those that an audit would read. Unestimable is what keeps a sample from testing the answer, if anything does.
	Columns     []string
	Unestimable string
}

// Statement is what one provider would be sent, or else the Problem that keeps it from being asked.
type Statement struct {
	Provider     string
	Dialect      dialect.Name
	SQL, Problem string
}

// Preview compiles a query. It sends that to no provider, and records nothing.
func (v *Verifier) Preview(ctx context.Context, q record.Query, t record.Terms) (p Preview, err error) {
	query, _, err := v.admit(ctx, &record.Commit{Query: q, Terms: t}, toRun)
	if err != nil {
		return p, err
	}
	if query.plan.Probe == nil {
		p.Unestimable = query.plan.Unestimable
	}
	for _, use := range query.plan.Tables {
		for _, at := range use.Columns {
			p.Columns = append(p.Columns, use.Name.Name+"."+use.Label(use.Table.Columns[at]))
		}
	}
	for _, name := range t.Providers {
		s := Statement{Provider: name}
		link, err := v.eligible(ctx, q.Contract, &t, name)
		if err == nil {
			s.Dialect, err = link.Dialect(ctx)
		}
		if err == nil {
			s.SQL, err = query.sql(s.Dialect)
		}
		if err != nil {
			s.Problem = oneLine(err)
		} else if claiming, ok := query.plan.Claiming[s.Dialect]; ok {
			s.SQL = claiming
		}
		p.Statements = append(p.Statements, s)
	}
	return p, nil
}
