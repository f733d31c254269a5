package parquet

import (
	"context"
	"errors"
	"os"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/task"
	"github.com/spotcheck-dev/spotcheck/internal/worker"
)

type request struct {
	// NamesOnly asks for the columns' names, and no rows.
	NamesOnly bool
	// Excluded marks the columns that are not read. They hold NULL.
	Excluded []bool
}

var (
	decoders = &worker.Kind[request]{Name: "parquet"}
	turns    = worker.NewTurns()
)

func init() {
	registerCodecs()
	decoders.Serve(func(job worker.Job[request]) error {
		err := task.Recast(func() error { return decode(context.Background(), job) },
			func(p *task.Panic) error { return damaged("%s", p.Message) })
		if fault, ok := errors.AsType[*Error](err); ok {
			return &worker.Error{Class: worker.Refused, Column: fault.Column, Message: fault.Problem}
		} else if err != nil && !errors.Is(err, value.ErrRowTooLarge) {
			return &worker.Error{Class: worker.Interrupted, Message: err.Error()}
		}
		return err
	})
}

// Reader reads files.
type Reader struct {
	// Namespace is whose turn it takes.
	Namespace string
	// Excluded, if set, says which columns are not wanted. They are not read, and hold NULL.
	Excluded func([]value.Column) []bool
	// Note tells the user of a column that does not keep its type. It may be told more than once.
	Note func(string)
}

// Read sends the file's rows to receive. A column of Parquet's NULL type has the zero Type. A fault in the file is an *Error.
func (r Reader) Read(ctx context.Context, from *os.File, receive value.Receiver) error {
	var wanted request
	if r.Excluded != nil {
		err := r.run(ctx, from, request{NamesOnly: true}, func(names []value.Column) (value.Sink, error) {
			wanted.Excluded = r.Excluded(names)
			return value.Discard, nil
		})
		if err != nil {
			return err
		}
	}
	return r.run(ctx, from, wanted, receive)
}

// run tries a small worker, and then a large one.
func (r Reader) run(ctx context.Context, from *os.File, wanted request, receive value.Receiver) error {
	job := worker.Job[request]{Namespace: r.Namespace, Request: wanted, File: from, Note: r.Note, Receive: resumable(receive)}
	try := func(turns *worker.Turns) error {
		release, err := turns.Take(ctx, r.Namespace)
		if err != nil {
			return err
		}
		defer release()
		return decoders.Run(ctx, job)
	}
	err := try(turns)
	if class := worker.ClassOf(err); class == worker.OverMemory || class == worker.Crashed {
		job.IsLarge = true
		err = try(worker.Large.Turns)
	}
	switch failure, ok := errors.AsType[*worker.Error](err); {
	case !ok || failure.Class == worker.Interrupted:
		return err
	case failure.Class == worker.OverMemory:
		return &Error{Problem: "it is damaged, or its pages or values are too large: " + failure.Message +
			", which is the manager's --audit-memory. Write smaller pages, or exclude columns"}
	case failure.Class == worker.Crashed:
		return damaged("%s", failure.Message)
	default:
		return &Error{Column: failure.Column, Problem: failure.Message}
	}
}

// resumable returns a receiver that can be sent a result again from its start, and passes on only what is new.
func resumable(receive value.Receiver) value.Receiver {
	var sink value.Sink
	var delivered int64
	return func(columns []value.Column) (_ value.Sink, err error) {
		if sink == nil {
			sink, err = receive(columns)
		}
		var seen int64
		return func(row value.Row) error {
			if seen++; seen <= delivered {
				return nil
			}
			delivered++
			return sink(row)
		}, err
	}
}
