package source

import (
	"context"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Typed is an input whose columns have types already, such as a table in a database.
// query is called once for each pass.
func Typed(name string, query func(context.Context, value.Receiver) error) Input {
	return typed{name, query}
}

type typed struct {
	label string
	query func(context.Context, value.Receiver) error
}

func (t typed) name() string { return t.label }

func (t typed) scan(ctx context.Context, _ Options, to visitor) error {
	return t.query(ctx, to.receiver)
}

// receiver is a value.Receiver. A row's number stands in for its line.
func (to visitor) receiver(columns []value.Column) (value.Sink, error) {
	cells, n := make([]cell, len(columns)), 0
	return func(row value.Row) error {
		for i, v := range row {
			cells[i] = cell{}
			if v.Valid {
				cells[i] = cell{v.Text, quoted}
			}
		}
		n++
		return to.record(n, cells)
	}, to.header(header{fields: columns})
}
