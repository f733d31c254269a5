package verifier

import (
	"context"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// Describe compiles a query whose parameters have no values yet, to learn the types of its columns and parameters.
func (v *Verifier) Describe(ctx context.Context, q record.Query, t record.Terms) (*plan.Plan, error) {
	query, _, err := v.admit(ctx, &record.Commit{Query: q, Terms: t}, toDescribe)
	return query.plan, err
}

// Tables returns the tables of the terms' dataset. Without a dataset there are none to list.
func (v *Verifier) Tables(ctx context.Context, t record.Terms) ([]manifest.Table, error) {
	if t.Dataset == nil {
		return nil, nil
	}
	version, err := v.catalogs.version(ctx, &t)
	if err != nil {
		return nil, err
	}
	return version.Tables, nil
}
