package arrowio

import (
	"errors"
	"io"
	"strings"
	"time"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/ipc"
	"github.com/shopspring/decimal"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// ReadStream decodes an untrusted IPC stream. A stream that lacks its end marker is an error,
// so that a cut connection never passes for a short answer.
func ReadStream(r io.Reader, receive value.Receiver) error {
	return WithStream(r, func(columns []value.Column, rows value.Stream) error {
		sink, err := receive(columns)
		if err != nil {
			return err
		}
		return rows(sink)
	})
}

// WithStream is ReadStream for a caller that takes the rows as a stream. They can be read once, before use returns.
func WithStream(r io.Reader, use func([]value.Column, value.Stream) error) error {
	in := &screened{from: r}
	var reader *ipc.Reader
	err := guarded(func() (err error) {
		reader, err = ipc.NewReader(in)
		return err
	})
	if err != nil {
		return in.classify(err)
	}
	defer reader.Release()
	return use(Columns(reader.Schema()), func(sink value.Sink) (err error) {
		for more := true; more && err == nil; {
			if err = guarded(func() error { more = reader.Next(); return reader.Err() }); err != nil {
				return in.classify(err)
			}
			if more {
				err = Rows(reader.RecordBatch())(sink)
			}
		}
		if err == nil && !in.ended {
			return in.classify(errors.New("it has no end marker"))
		}
		return err
	})
}

// guarded turns Arrow's panics on bad offsets and lengths into errors.
func guarded(decode func() error) error {
	return task.Recast(decode, func(p *task.Panic) error { return &value.MalformedError{Problem: "bad Arrow data: " + p.Message} })
}

// classify returns the transport's error if there was one, since that explains any bad data. Otherwise the data is malformed.
func (s *screened) classify(err error) error {
	if s.broken != nil {
		return s.broken
	}
	return &value.MalformedError{Problem: "not a whole Arrow stream: " + err.Error()}
}

// Rows streams a batch as text that is not yet canonical.
func Rows(batch arrow.RecordBatch) value.Stream {
	return func(sink value.Sink) error {
		row := make(value.Row, batch.NumCols())
		for i := range int(batch.NumRows()) {
			err := guarded(func() (err error) {
				for j, column := range batch.Columns() {
					if row[j], err = cell(column, i); err != nil {
						return err
					}
				}
				return nil
			})
			if err == nil {
				err = sink(row)
			}
			if err != nil {
				return err
			}
		}
		return nil
	}
}

func cell(column arrow.Array, i int) (value.Value, error) {
	if column.DataType().ID() == arrow.NULL || column.IsNull(i) {
		return value.Value{}, nil
	}
	if t, ok := column.DataType().(arrow.DecimalType); ok && (t.GetScale() < -100 || t.GetScale() > 100) {
		return value.Value{}, &value.MalformedError{Problem: "a decimal's scale is out of range"}
	}
	switch c := column.(type) {
	case *array.Dictionary:
		return cell(c.Dictionary(), c.GetValueIndex(i))
	case *array.Float64:
		return value.Double(c.Value(i)), nil
	case *array.Float32:
		return value.Double(float64(c.Value(i))), nil
	case *array.Decimal128:
		return value.String(decimal.NewFromBigInt(c.Value(i).BigInt(), -c.DataType().(arrow.DecimalType).GetScale()).String()), nil
	case *array.Decimal256:
		return value.String(decimal.NewFromBigInt(c.Value(i).BigInt(), -c.DataType().(arrow.DecimalType).GetScale()).String()), nil
	case *array.Timestamp:
		return value.String(c.Value(i).ToTime(c.DataType().(*arrow.TimestampType).Unit).Format(time.RFC3339Nano)), nil
	case interface{ Value(int) []byte }:
		return value.Binary(c.Value(i)), nil
	}
	if Nested(column.DataType()) {
		return value.Value{}, &value.MalformedError{Problem: "the Arrow type " + column.DataType().Name() + " is not supported"}
	}
	return value.String(strings.Clone(column.ValueStr(i))), nil
}
