// Package evaluator computes answers from authenticated rows, with DuckDB. The rows are Parquet files in scratch space, which the
// manager writes and workers read.
//
// It may import storage/scratch, task, worker and the packages under sql.
package evaluator

import (
	"context"
	"errors"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/sql/duckdb"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/scratch"
	"github.com/spotcheck-dev/spotcheck/internal/worker"
)

// Query is a statement, and the tables that it reads.
type Query struct {
	Namespace string
	Tables    []*Table
	SQL       string
	Columns   []value.Column
	// Cautious turns most optimizers off, so that the two ways of evaluating seldom make the same mistake.
	Cautious bool
	// Timeout does not count the wait for a turn.
	Timeout time.Duration
}

// Evaluator runs queries.
type Evaluator interface {
	// Select calls use with the query's rows. If they fail part way, it may call use again, which must then start afresh.
	Select(ctx context.Context, q Query, use func(value.Stream) error) error
}

// IsLasting reports whether a query failed in a way that it would fail again, within the same limits.
func IsLasting(err error) bool {
	class := worker.ClassOf(err)
	return class != 0 && class != worker.Interrupted
}

// request is a Query, as the engine takes it.
type request struct {
	Tables   []files
	SQL      string
	Cautious bool
	// Folder holds the files. SpillDir, if set, takes up to SpillBytes.
	Folder, SpillDir string
	SpillBytes       int64
}

type files struct {
	Name    string
	Columns []value.Column
	Paths   []string
	IsSmall bool
}

func (q Query) request() request {
	r := request{SQL: q.SQL, Cautious: q.Cautious, Folder: scratch.Folder()}
	for _, t := range q.Tables {
		table := files{Name: t.Name, Columns: t.Columns, IsSmall: t.isSmall()}
		for _, part := range t.parts {
			table.Paths = append(table.Paths, part.Path)
		}
		r.Tables = append(r.Tables, table)
	}
	return r
}

// open returns a session that has the request's tables. If it is to be used again, it copies the small ones into memory.
func (r request) open(ctx context.Context, engine *duckdb.Engine, isReused bool) (*duckdb.Session, error) {
	s, err := engine.Connect(ctx)
	if err != nil {
		return nil, err
	}
	for _, t := range r.Tables {
		lifetime := duckdb.View
		if isReused && t.IsSmall {
			lifetime = duckdb.Temporary
		}
		if err = s.FromFiles(ctx, lifetime, t.Name, t.Columns, t.Paths); err == nil {
			continue
		}
		// The files are ours, so this says nothing of the query, unless they are too much for the worker.
		if s.Close(); ctx.Err() == nil && worker.ClassOf(duckdb.Classify(err, 0)) != worker.OverMemory {
			err = &worker.Error{Class: worker.Interrupted, Message: "the rows cannot be read back: " + err.Error()}
		}
		return nil, err
	}
	return s, nil
}

// Local evaluates in this process, with no limit on memory or time. It is for experiments and simulations, whose SQL is their own.
type Local struct{ plain, cautious *duckdb.Engine }

// NewLocal returns an evaluator that the caller must Close.
func NewLocal() (*Local, error) {
	plain, err := duckdb.Open(duckdb.Options{ReadsFrom: scratch.Folder()})
	if err != nil {
		return nil, err
	}
	cautious, err := duckdb.Open(duckdb.Options{ReadsFrom: scratch.Folder(), Cautious: true})
	if err != nil {
		return nil, errors.Join(err, plain.Close())
	}
	return &Local{plain, cautious}, nil
}

// Select implements Evaluator.
func (l *Local) Select(ctx context.Context, q Query, use func(value.Stream) error) error {
	engine := l.plain
	if q.Cautious {
		engine = l.cautious
	}
	return use(func(sink value.Sink) error {
		s, err := q.request().open(ctx, engine, false)
		if err == nil {
			defer s.Close()
			err = s.Select(ctx, q.SQL, q.Columns)(sink)
		}
		return duckdb.Classify(err, duckdb.DefaultMemory)
	})
}

// Close releases the engines.
func (l *Local) Close() error { return errors.Join(l.plain.Close(), l.cautious.Close()) }
