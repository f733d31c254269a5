package trino

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/compress"
	"github.com/apache/arrow-go/v18/parquet/pqarrow"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/arrowio"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// sendAsParquet writes the rows to the staging location, and declares a table over them until use returns.
func (t *trino) sendAsParquet(
	ctx context.Context, name string, columns []value.Column, rows value.Stream, use func(query string) error,
) error {
	file := name + "/rows.parquet"
	staged, definitions, outputs := make([]value.Column, len(columns)), make([]string, len(columns)), make([]string, len(columns))
	for i, c := range columns {
		staged[i] = value.Column{Name: fmt.Sprint("c", i+1), Type: stagedType(c.Type)}
		definitions[i], outputs[i] = staged[i].Name+" "+declare(staged[i].Type), typed(c, staged[i].Name)
	}
	external := quotedSchema(t.staging.Database) + "." + name
	defer cleanUp(ctx, func(ctx context.Context) error { return t.staging.Files.Remove(ctx, name) })
	defer cleanUp(ctx, func(ctx context.Context) error { return t.exec(ctx, "DROP TABLE IF EXISTS "+external) })

	var rowsErr error
	err := t.staging.Files.Write(ctx, file, func(w io.Writer) error {
		return writeParquet(w, staged, func(sink value.Sink) error {
			rowsErr = rows(asStaged(columns, sink))
			return rowsErr
		})
	})
	if errors.As(rowsErr, new(*provider.UnholdableError)) {
		return rowsErr
	} else if err != nil {
		return fmt.Errorf("%w: %w", provider.ErrStaging, err)
	}
	location := strings.ReplaceAll(strings.TrimSuffix(t.staging.Location, "/")+"/"+name, "'", "''")
	err = t.exec(ctx, fmt.Sprintf("CREATE TABLE %s (%s) WITH (format = 'PARQUET', external_location = '%s')",
		external, strings.Join(definitions, ", "), location))
	if err != nil {
		return err
	}
	return use("SELECT " + strings.Join(outputs, ", ") + " FROM " + external)
}

// stagedType returns the type that a column is staged as. That is text if a Hive catalog lacks the type, or reads it by its own settings.
func stagedType(t value.Type) value.Type {
	switch t.Kind {
	case value.TimeOfDay, value.Timestamp, value.Timestamptz, value.UUID:
		return value.Of(value.Text)
	case value.Smallint:
		return value.Of(value.Integer)
	default:
		return t
	}
}

func asStaged(columns []value.Column, sink value.Sink) value.Sink {
	var instants []int
	for i, c := range columns {
		if c.Type.Kind == value.Timestamp || c.Type.Kind == value.Timestamptz {
			instants = append(instants, i)
		}
	}
	if len(instants) == 0 {
		return sink
	}
	staged := make(value.Row, len(columns))
	return func(row value.Row) error {
		copy(staged, row)
		for _, i := range instants {
			staged[i] = asText(value.Timestamp, row[i])
		}
		return sink(staged)
	}
}

// writeParquet builds batches in one goroutine, and encodes them in another.
func writeParquet(w io.Writer, columns []value.Column, rows value.Stream) error {
	const batchesPerGroup = 32
	file, err := pqarrow.NewFileWriter(arrowio.Schema(columns), struct{ io.Writer }{w},
		parquet.NewWriterProperties(parquet.WithCompression(compress.Codecs.Snappy), parquet.WithStats(false)), pqarrow.DefaultWriterProps())
	if err != nil {
		return err
	}
	batches := 0
	err = task.Relay(func(batch *arrow.RecordBatch, pass func() error) error {
		out := arrowio.NewWriter(relayWriter{batch, pass}, columns)
		if err := rows(out.Write); err != nil {
			return err
		}
		return out.Close()
	}, func(batch *arrow.RecordBatch) error {
		if *batch == nil {
			return nil
		}
		defer func() {
			(*batch).Release()
			*batch = nil
		}()
		if batches++; batches%batchesPerGroup == 0 {
			file.NewBufferedRowGroup()
		}
		return file.WriteBuffered(*batch)
	})
	if err != nil {
		return err
	}
	return file.Close()
}

// relayWriter is an arrowio.BatchWriter that hands each batch to a task.Relay.
type relayWriter struct {
	batch *arrow.RecordBatch
	pass  func() error
}

func (r relayWriter) Write(batch arrow.RecordBatch) error {
	batch.Retain()
	*r.batch = batch
	return r.pass()
}

func (relayWriter) Close() error { return nil }
