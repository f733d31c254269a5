package source

import (
	"context"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Query reads a source whose columns already have types. It may return NULL for the columns that the options exclude.
// It calls note to tell the user about a choice that it made.
type Query func(ctx context.Context, o Options, note func(string), receive value.Receiver) error

// Typed returns an input for a source such as a database table. query is called once for each pass.
func Typed(name string, query Query) Input { return typed{name, query} }

type typed struct {
	label string
	query Query
}

func (t typed) name() string { return t.label }

func (t typed) scan(ctx context.Context, o Options, to visitor) error {
	return t.query(ctx, o, to.note, to.receiver(header{}))
}

// receiver adapts the visitor to a typed source. The source's columns become h's fields, and row numbers serve as line numbers.
func (to visitor) receiver(h header) value.Receiver {
	return func(columns []value.Column) (value.Sink, error) {
		cells, n := make([]cell, len(columns)), 0
		h.fields = columns
		return func(row value.Row) error {
			for i, v := range row {
				cells[i] = cell{}
				if v.Valid {
					cells[i] = cell{v.Text, quoted}
				}
			}
			n++
			return to.record(n, cells)
		}, to.header(h)
	}
}
