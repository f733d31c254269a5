package scan

import (
	"context"
	"slices"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// A provider says what it answers from: each statement on a snapshot has one more column, plan.Holds, which is computed in the same
// view of the data. So a standby that lags, or a restored backup, gives ErrBehind, and never a short answer.

// ErrBehind means that a copy lacks the snapshot that it was asked about. It is never an offence.
var ErrBehind = &reasons.Error{Reason: reasons.CopyBehind, Message: "it answers from an earlier snapshot than the one asked for"}

// Answer streams a provider's answer to a query. If the query meets an error in the data, the stream ends with a *plan.Fault.
func Answer(ctx context.Context, p provider.Provider, purpose provider.Purpose, query *plan.Plan) value.Stream {
	return func(sink value.Sink) error {
		err := answer(provider.Rendered(ctx), p, purpose, query)(sink)
		if provider.FaultOf(err) != provider.Rejected {
			return err
		}
		fault := query.FaultOf(plan.Code(provider.CodeOf(err)), err.Error())
		if fault == nil {
			return err
		}
		// An error makes no claim, and an earlier snapshot may have had a bad row that this one has not.
		if holds := query.Holds(); holds != nil {
			if _, err := Ask(ctx, p, purpose, holds, tree.Number(0)); err != nil {
				return err
			}
		}
		return fault
	}
}

func answer(ctx context.Context, p provider.Provider, purpose provider.Purpose, query *plan.Plan) value.Stream {
	return func(sink value.Sink) error {
		d, err := p.Dialect(ctx)
		if err != nil {
			return err
		}
		if sql, ok := query.Claiming[d]; ok {
			return Claimed(ctx, p, purpose, sql, query.Holds(), query.Shape.Columns)(sink)
		}
		sql, err := query.SQL.For(d)
		if err != nil {
			return err
		}
		// A statement that format 4 stored has no such column, so the next best thing is to ask just before.
		if holds := query.Holds(); holds != nil {
			if _, err := Ask(ctx, p, purpose, holds, tree.Number(0)); err != nil {
				return err
			}
		}
		return provider.Select(ctx, p, string(purpose)+sql, query.Shape.Columns)(sink)
	}
}

// Claimed streams the rows of a statement whose last column is holds, without that column. If holds is nil, there is no such column.
func Claimed(
	ctx context.Context, p provider.Provider, purpose provider.Purpose, sql string, holds *tree.Node, columns []value.Column,
) value.Stream {
	if holds == nil {
		return provider.Select(ctx, p, string(purpose)+sql, columns)
	}
	return func(sink value.Sink) error {
		claimed := false
		withClaim := append(slices.Clone(columns), value.Column{Type: value.Of(value.Boolean)})
		err := provider.Select(ctx, p, string(purpose)+sql, withClaim)(func(row value.Row) error {
			if claimed = row[len(columns)] == value.Bool(true); !claimed {
				return ErrBehind
			}
			return sink(row[:len(columns)])
		})
		if err != nil || claimed {
			return err
		}
		// No row means no claim, so the provider must say in one statement both that it has the snapshot and that there is no row.
		rows, err := Ask(ctx, p, purpose, holds, tree.Bare("(SELECT count(*) FROM ("+sql+") AS answer)"))
		if err == nil && rows != 0 {
			return ErrBehind
		}
		return err
	}
}

// Ask has a provider compute a whole number, and say in the same statement whether holds is true, unless that is nil.
// clauses may follow the outputs.
func Ask(
	ctx context.Context, p provider.Provider, purpose provider.Purpose, holds, number *tree.Node, clauses ...*tree.Node,
) (int64, error) {
	d, err := p.Dialect(ctx)
	if err != nil {
		return 0, err
	}
	outputs, kinds := []*tree.Node{number}, []value.Kind{value.Numeric}
	if holds != nil {
		outputs, kinds = append(outputs, holds), append(kinds, value.Boolean)
	}
	sql, err := d.Render(tree.Part(tree.Select, append([]*tree.Node{tree.Part(tree.List, outputs...)}, clauses...)...))
	if err != nil {
		return 0, err
	}
	row, err := provider.SelectRow(ctx, p, string(purpose)+sql, kinds...)
	if err == nil && holds != nil && row[1] != value.Bool(true) {
		err = ErrBehind
	}
	return row[0].Int64(), err
}

// Count is Ask for the number of a table's rows that meet a condition, which may be nil.
func Count(ctx context.Context, p provider.Provider, purpose provider.Purpose, t *manifest.Table, where *tree.Node) (int64, error) {
	from := tree.Part(tree.From, t.Remote.Node())
	return Ask(ctx, p, purpose, plan.Holds(t.Table), tree.Part(tree.CountRows), from, tree.Clause(tree.Where, where))
}
