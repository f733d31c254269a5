package source

import (
	"context"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Query reads a source whose columns have types already. It may leave NULL in the columns that the options exclude.
// note tells the user of a choice that it made.
type Query func(ctx context.Context, o Options, note func(string), receive value.Receiver) error

// Typed is an input such as a table in a database. query is called once for each pass.
func Typed(name string, query Query) Input { return typed{name, query} }

type typed struct {
	label string
	query Query
}

func (t typed) name() string { return t.label }

func (t typed) scan(ctx context.Context, o Options, to visitor) error {
	return t.query(ctx, o, to.note, to.receiver(header{}))
}

// receiver passes on a typed source, whose columns complete the header. A row's number stands in for its line.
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
