package source

import (
	"context"
	"errors"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// ErrRetyped ends the rows of a table whose types were guessed wrongly. The table now has the right ones: read it again.
var ErrRetyped = errors.New("the first rows did not show the columns' types")

var errEnough = errors.New("enough has been read")

// Guess is Read with one pass the fewer, as a rule. It types the columns by the first headRows records, and the
// table's Rows checks that against the rest. Once Rows has returned nil or ErrRetyped, the table is what Read gives.
func Guess(ctx context.Context, headRows int, o Options, inputs ...Input) (*Table, error) {
	head := &reader{options: o, inputs: inputs}
	err := head.pass(ctx, func(at place, cells []cell) error {
		headRows--
		if headRows < 0 {
			return errEnough
		}
		return head.observe(at, cells)
	})
	if err == nil {
		return head.table(ctx)
	} else if !errors.Is(err, errEnough) {
		return nil, err
	}
	// A file tells of its encoding only on its first pass.
	whole := &reader{options: o, inputs: inputs, notes: slices.Clone(head.notes)}
	table, err := head.table(ctx)
	if err != nil { // the rest may settle what the head leaves open
		if err := whole.pass(ctx, whole.observe); err != nil {
			return nil, err
		}
		return whole.table(ctx)
	}
	table.Rows = func(sink value.Sink) error {
		guessed := head.columns[:head.width]
		converted, err := whole.observeAndConvert(ctx, guessed, sink)
		if err != nil {
			return err
		}
		settled, err := whole.table(ctx)
		if err != nil {
			return err
		}
		*table = *settled
		if !converted || !slices.EqualFunc(guessed, whole.columns[:whole.width], (*column).readsLike) {
			return ErrRetyped
		}
		return nil
	}
	return table, nil
}

// observeAndConvert observes every record, and passes on rows for as long as they fit the guessed columns.
func (r *reader) observeAndConvert(ctx context.Context, guessed []*column, sink value.Sink) (fit bool, err error) {
	row, fit := make(value.Row, len(guessed)), true
	// digits has, for each field, the length up to which a small integer goes straight into the same place in the row.
	// Most cells of a large table are such, and this spares them a look at their column.
	var digits []int
	headers := 0
	err = r.pass(ctx, func(at place, cells []cell) (err error) {
		if !fit {
			return r.observe(at, cells)
		}
		if headers != r.headers {
			headers, digits = r.headers, make([]int, len(r.fields))
		}
		if len(cells) < len(r.columns) || len(cells) < len(row) {
			clear(row)
		}
		for i, c := range cells {
			if len(c.text) <= digits[i] && c.origin != literal && value.IsSmallInteger(c.text) {
				row[i] = value.String(c.text)
				continue
			}
			column := r.fields[i]
			if !column.isRoutine(c) {
				column.observe(c, at)
			}
			if column.position >= len(row) {
				continue
			}
			guess := guessed[column.position]
			guess.bytesAreText = column.bytesAreText
			row[column.position], err = guess.convert(c)
			fit = fit && err == nil
			if column.position == i {
				digits[i] = min(column.routine, guess.routine)
			}
		}
		if !fit {
			return nil
		}
		return sink(row)
	})
	return fit, err
}
