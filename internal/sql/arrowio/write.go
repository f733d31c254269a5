// Package arrowio reads and writes rows as Apache Arrow.
//
// It may import only sql/value and task.
package arrowio

import (
	"io"
	"strconv"
	"time"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/decimal128"
	"github.com/apache/arrow-go/v18/arrow/ipc"
	"github.com/apache/arrow-go/v18/arrow/memory"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// ContentType is the media type of an Arrow IPC stream.
const ContentType = "application/vnd.apache.arrow.stream"

// BatchWriter takes record batches: an IPC stream, or a Parquet file.
type BatchWriter interface {
	Write(arrow.RecordBatch) error
	Close() error
}

// Writer gathers canonical rows into batches.
type Writer struct {
	out         BatchWriter
	builder     *array.RecordBuilder
	rows, bytes int
}

// NewStream writes an IPC stream to w.
func NewStream(w io.Writer, columns []value.Column) *Writer {
	return NewWriter(ipc.NewWriter(w, ipc.WithSchema(Schema(columns))), columns)
}

// NewWriter writes batches of Schema(columns) to out.
func NewWriter(out BatchWriter, columns []value.Column) *Writer {
	return &Writer{out: out, builder: array.NewRecordBuilder(memory.DefaultAllocator, Schema(columns))}
}

// Write is a value.Sink.
func (w *Writer) Write(row value.Row) error {
	const batchRows, batchBytes = 32 << 10, 4 << 20
	for i, v := range row {
		if err := appendCell(w.builder.Field(i), v); err != nil {
			return err
		}
		w.bytes += len(v.Text) + 8
	}
	w.rows++
	if w.rows < batchRows && w.bytes < batchBytes {
		return nil
	}
	return w.flush()
}

func (w *Writer) flush() error {
	batch := w.builder.NewRecordBatch()
	defer batch.Release()
	w.rows, w.bytes = 0, 0
	return w.out.Write(batch)
}

// Close marks the result as whole. Do not call it after a failure.
func (w *Writer) Close() error {
	if err := w.flush(); err != nil {
		return err
	}
	return w.out.Close()
}

func appendCell(to array.Builder, v value.Value) error {
	if !v.Valid {
		to.AppendNull()
		return nil
	}
	switch b := to.(type) {
	case *array.Int32Builder:
		b.Append(int32(v.Int64())) //nolint:gosec // it is canonical for its type
	case *array.Int64Builder:
		b.Append(v.Int64())
	case *array.StringBuilder:
		b.Append(v.Text)
	case *array.BinaryBuilder:
		b.Append(v.Bytes())
	case *array.Float64Builder:
		f, err := strconv.ParseFloat(v.Text, 64)
		b.Append(f)
		return err
	case *array.Decimal128Builder:
		b.Append(decimal128.FromBigInt(v.Decimal().Coefficient()))
	case *array.Date32Builder:
		b.Append(arrow.Date32(v.Time().Unix() / int64(24*time.Hour/time.Second))) //nolint:gosec // years 1 to 9999
	case *array.TimestampBuilder:
		b.Append(arrow.Timestamp(v.Time().UnixMicro()))
	default:
		return to.AppendValueFromString(v.Text)
	}
	return nil
}
