package source

import (
	"context"
	"errors"
	"io"
	"io/fs"

	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/apache/arrow-go/v18/parquet"
	parquetfile "github.com/apache/arrow-go/v18/parquet/file"
	"github.com/apache/arrow-go/v18/parquet/pqarrow"

	"github.com/spotcheck-dev/spotcheck/internal/sql/arrowio"
	"github.com/spotcheck-dev/spotcheck/internal/storage/scratch"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// scanParquet reads direct if it can seek, and otherwise a temporary copy of in.
func scanParquet(ctx context.Context, in io.Reader, direct fs.File, to visitor) error {
	seekable, ok := direct.(parquet.ReaderAtSeeker)
	if !ok {
		spool, err := scratch.File()
		if err != nil {
			return err
		}
		defer spool.Close()
		if _, err := io.Copy(spool, in); err != nil {
			return err
		}
		seekable = spool
	}
	return task.Recast(func() error { return readParquet(ctx, seekable, to) }, func(p *task.Panic) error { return notParquet(p.Message) })
}

func notParquet(why string) error { return &Error{Problem: "it cannot be read as Parquet: " + why} }

func readParquet(ctx context.Context, from parquet.ReaderAtSeeker, to visitor) error {
	batches, err := openParquet(ctx, from)
	if err != nil {
		return notParquet(err.Error())
	}
	defer batches.Release()
	for _, field := range batches.Schema().Fields() {
		if arrowio.Nested(field.Type) {
			return &Error{Column: field.Name, Problem: "lists, maps and structs are not supported: flatten it, or leave it out"}
		}
	}
	sink, err := to.receiver(arrowio.Columns(batches.Schema()))
	for err == nil && batches.Next() {
		err = arrowio.Rows(batches.RecordBatch())(sink)
	}
	if failure := batches.Err(); err == nil && failure != nil && !errors.Is(failure, io.EOF) {
		return notParquet(failure.Error())
	}
	return err
}

func openParquet(ctx context.Context, from parquet.ReaderAtSeeker) (pqarrow.RecordReader, error) {
	properties := parquet.NewReaderProperties(memory.DefaultAllocator)
	properties.BufferedStreamEnabled = true // or a whole row group is held at once
	opened, err := parquetfile.NewParquetReader(from, parquetfile.WithReadProps(properties))
	if err != nil {
		return nil, err
	}
	reader, err := pqarrow.NewFileReader(opened, pqarrow.ArrowReadProperties{BatchSize: 4096}, memory.DefaultAllocator)
	if err != nil {
		return nil, err
	}
	return reader.GetRecordReader(ctx, nil, nil)
}
