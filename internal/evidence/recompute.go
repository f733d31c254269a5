package evidence

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/signed"
	"github.com/spotcheck-dev/spotcheck/internal/evaluator"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/adapter"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/results"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// recompute works the answer out from the bundle's columns. As in an audit, one evaluation clears the provider, and only two convict it.
func (a *arbiter) recompute(ctx context.Context) (isDecided bool, err error) {
	folder, err := os.MkdirTemp("", "spotcheck-answers-")
	if err != nil {
		return false, err
	}
	defer os.RemoveAll(folder)
	kept, err := store.OpenFolder(folder)
	if err != nil {
		return false, err
	}
	keeper, shape := results.Keeper{Store: kept, Folder: "answers/", MaxBytes: math.MaxInt64}, &a.plan.Shape
	claimed, err := keeper.Keep(ctx, shape, a.claimed)
	if err != nil {
		return false, err
	}
	right, err := a.evaluateTwice(ctx, keeper)
	if err == nil && a.PostgreSQL != nil {
		right, err = a.alsoOnPostgreSQL(ctx, keeper, right)
	}
	if err != nil {
		return false, err
	}
	for _, answer := range right {
		switch same, err := shape.Matches(results.Rows(ctx, kept, answer), a.claimed); {
		case err != nil:
			return false, err
		case same && a.Proof.Offence == record.WrongAnswer:
			return false, errors.New("the answer that the provider signed is right")
		case same:
			a.Unshown = append(a.Unshown, "the offence: the answer that it signed is right, and the bundle has no signed read")
			return false, nil
		}
	}
	for _, other := range right[1:] {
		if same, err := shape.Agree(results.Rows(ctx, kept, right[0]), results.Rows(ctx, kept, other)); err != nil || !same {
			return false, cmp.Or(err, errors.New("the evaluations of the query differ from each other, so there is no one right answer"))
		}
	}
	a.Shown = append(a.Shown, "two evaluations of the query on those columns agree with each other, and not with its answer")
	a.uphold(record.WrongAnswer, results.Contrast(claimed, right[0], "the rows that it signed for give"))
	return true, nil
}

func (a *arbiter) evaluateTwice(ctx context.Context, keeper results.Keeper) (right []record.Result, err error) {
	const timeout = 24 * time.Hour
	q := evaluator.Query{SQL: a.plan.ForAudit().SQL[dialect.Reference], Columns: a.plan.Shape.Columns, Timeout: timeout}
	for i, use := range a.plan.Tables {
		columns, rows := a.rowsOf(i)
		table := &evaluator.Table{Name: use.Remote.Name, Columns: columns}
		defer table.Close()
		if err := table.Load(rows); err != nil {
			return nil, err
		}
		q.Tables = append(q.Tables, table)
	}
	right = make([]record.Result, 2)
	for i := range right {
		q.Cautious = i == 1
		err := a.Evaluator.Select(ctx, q, func(rows value.Stream) (err error) {
			right[i], err = keeper.Keep(ctx, &a.plan.Shape, rows)
			return err
		})
		if err != nil {
			return nil, fmt.Errorf("the answer cannot be computed: %w", err)
		}
	}
	return right, nil
}

// alsoOnPostgreSQL loads the columns into the arbiter's database, and adds what the very statement that was signed gives there.
func (a *arbiter) alsoOnPostgreSQL(ctx context.Context, keeper results.Keeper, right []record.Result) (_ []record.Result, err error) {
	d, err := a.PostgreSQL.Dialect(ctx)
	if err != nil {
		return nil, fmt.Errorf("--database: %w", err)
	} else if d != dialect.PostgreSQL || a.said.Dialect != d {
		return nil, fmt.Errorf("--database runs PostgreSQL's SQL on a PostgreSQL: the provider signed SQL for %s, and yours is %s",
			a.said.Dialect, d)
	}
	for i, use := range a.plan.Tables {
		name := use.Remote.Name
		if adapter.HasTable(ctx, a.PostgreSQL, d, name) {
			return nil, fmt.Errorf("--database already has a table %s, which this would replace: use an empty database", value.Quote(name))
		}
		columns, rows := a.rowsOf(i)
		table := provider.Table{Name: name, Columns: columns, Stats: make([]value.Stats, len(columns)), Indexes: [][]int{{len(use.Columns)}}}
		if err := a.PostgreSQL.Load(ctx, table, rows); err != nil {
			return nil, fmt.Errorf("--database: %w", err)
		}
		defer func() { err = errors.Join(err, a.PostgreSQL.Drop(context.WithoutCancel(ctx), name)) }()
	}
	sql, columns := signed.Statement(a.plan, d)
	answer, err := keeper.Keep(ctx, &a.plan.Shape, func(sink value.Sink) error {
		return provider.Select(ctx, a.PostgreSQL, provider.Tagged(a.said.Query, sql), columns)(func(row value.Row) error {
			return sink(row[:len(a.plan.Shape.Columns)])
		})
	})
	if err == nil {
		a.Shown = append(a.Shown, "your PostgreSQL ran the very SQL that was signed, and gave "+results.Summary(answer))
		return append(right, answer), nil
	} else if fault := a.plan.FaultOf(plan.Code(provider.CodeOf(err)), err.Error()); fault != nil {
		a.Shown = append(a.Shown, "on your PostgreSQL the very SQL that was signed has no answer: "+fault.Message)
		return right, nil
	}
	return nil, fmt.Errorf("--database: %w", err)
}
