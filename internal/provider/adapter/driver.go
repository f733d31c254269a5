package adapter

import (
	"database/sql/driver"
	"io"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// RecoverPanic runs a call into a driver, and reports a panic as a malformed reply.
// The drivers index into replies without checking their shape.
func RecoverPanic(call func() error) error {
	return task.Recast(call, func(p *task.Panic) error {
		return &provider.Error{Fault: provider.Malformed, Message: "the server broke the protocol: " + p.Message}
	})
}

// ReadRows sends a driver's rows to receive. next is the driver's Rows.Next.
func ReadRows(
	columns []value.Column, next func([]driver.Value) error, convert func(value.Kind, driver.Value) value.Value, receive value.Receiver,
) error {
	sink, err := receive(columns)
	cells, row := make([]driver.Value, len(columns)), make(value.Row, len(columns))
	for err == nil {
		if err = next(cells); err == io.EOF { //nolint:errorlint // a wrapped io.EOF is a cut connection
			return nil
		} else if err != nil {
			return err
		}
		for i, cell := range cells {
			row[i] = convert(columns[i].Type.Kind, cell)
		}
		err = sink(row)
	}
	return err
}
