package audit

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/evaluator"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/scratch"
	"github.com/spotcheck-dev/spotcheck/internal/worker"
)

// Extract is some columns of a table, with the ids. It has all the table's rows, or only those of the named Sample.
type Extract struct {
	Version record.View
	Table   *manifest.Table
	Columns []int
	Sample  string
}

// empty returns a table for the extract's rows, under the name that a plan has for it.
func (e Extract) empty() *evaluator.Table {
	return &evaluator.Table{Namespace: e.Version.Namespace, Name: e.Table.Remote.Name, Columns: e.Table.Bounded(e.Columns)}
}

// Load takes rows that have the extract's columns, and then the id. The caller must Close the table.
func (e Extract) Load(rows value.Stream) (*evaluator.Table, error) {
	table := e.empty()
	if err := table.Load(func(sink value.Sink) error { return rows(e.Table.Bounding(sink)) }); err != nil {
		table.Close()
		return nil, err
	}
	return table, nil
}

func closeAll(tables []*evaluator.Table) {
	for _, t := range tables {
		t.Close()
	}
}

// LimitsUnder returns what one evaluation may take. The deadline is meant for providers, so the time has bounds of its own.
func LimitsUnder(t *record.Terms) protocol.Limits {
	const leastTime, mostTime = 30 * time.Second, time.Hour
	return protocol.Limits{
		Memory: worker.Large.Memory, Scratch: cmp.Or(scratch.Limit(), math.MaxInt64), Time: min(max(t.AuditDeadline, leastTime), mostTime),
	}
}

func (c *Case) query(tables []*evaluator.Table, sql string, columns []value.Column) evaluator.Query {
	return evaluator.Query{
		Namespace: c.Commit.Query.Contract.Namespace, Tables: tables, SQL: sql, Columns: columns, Timeout: LimitsUnder(&c.Commit.Terms).Time,
	}
}

// Select runs a statement on one table. use is called as by an evaluator.Evaluator.
func (c *Case) Select(ctx context.Context, on *evaluator.Table, sql string, columns []value.Column, use func(value.Stream) error) error {
	return c.Evaluator.Select(ctx, c.query([]*evaluator.Table{on}, sql, columns), use)
}
