package source

import (
	"context"
	"errors"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// ErrRetyped is returned by Rows if the table's types were guessed wrongly. The table then has the right types: read it again.
var ErrRetyped = errors.New("the first rows did not show the columns' types")

var errEnough = errors.New("enough has been read")

// Guess is like Read, but usually saves a pass. It infers the types from the first headRows records, and the table's Rows
// checks them against the rest. Once Rows has returned nil or ErrRetyped, the table is the same as Read's.
func Guess(ctx context.Context, headRows int, o Options, inputs ...Input) (*Table, error) {
	head := &reader{options: o, inputs: inputs}
	head.options.MostRows = headRows + 1
	err := head.pass(ctx, func(at place, cells []cell) error {
		headRows--
		if headRows < 0 {
			return errEnough
		}
		return head.observe(at, cells)
	})
	if head.options = o; err == nil {
		return head.table(ctx)
	} else if !errors.Is(err, errEnough) {
		return nil, err
	}
	whole := &reader{options: o, inputs: inputs}
	table, err := head.table(ctx)
	if err != nil { // later rows may resolve an ambiguity in the first ones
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

// observeAndConvert observes every record, and sends rows to sink until one does not fit the guessed columns.
func (r *reader) observeAndConvert(ctx context.Context, guessed []*column, sink value.Sink) (fit bool, err error) {
	row, fit := make(value.Row, len(guessed)), true
	// digits[i] is the longest small integer that is copied straight from field i to row[i].
	// Most cells of a large table take this fast path, which does not touch their column.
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
			if !column.isFast(c) {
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
				digits[i] = min(column.fastDigits, guess.fastDigits)
			}
		}
		if !fit {
			return nil
		}
		return sink(row)
	})
	return fit, err
}
