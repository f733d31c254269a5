// Package parquet reads a Parquet file as rows of text. It uses Arrow's decoders for pages, but none of its conversions,
// which lose or refuse several types. A nested value becomes JSON.
//
// The decoding is done in a worker, since a file can declare any sizes.
//
// It may import only task, worker and the packages under sql.
package parquet

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/file"
	"github.com/apache/arrow-go/v18/parquet/metadata"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/worker"
)

// Error is a fault in the file. Column is "" if the fault is not in one column.
type Error struct{ Column, Problem string }

func (e *Error) Error() string { return e.Problem }

func damaged(format string, args ...any) *Error {
	return &Error{Problem: "it is damaged, and cannot be read as Parquet: " + fmt.Sprintf(format, args...)}
}

// decode runs in the worker.
func decode(ctx context.Context, job worker.Job[request]) error {
	from := job.File
	footer, err := readFooter(ctx, from)
	if err != nil {
		return err
	}
	described, err := metadata.NewFileMetaData(footer.encoded, nil)
	if err != nil {
		return damaged("%v", err)
	}
	size := footer.fileSize
	described.SetSourceFileSize(size)
	properties := parquet.NewReaderProperties(memory.DefaultAllocator)
	properties.BufferedStreamEnabled = true // or a whole row group is held at once
	opened, err := file.NewParquetReader(io.NewSectionReader(from, 0, size), file.WithReadProps(properties), file.WithMetadata(described))
	if err != nil {
		return damaged("%v", err)
	}
	if job.Request.NamesOnly {
		_, err := job.Receive(namesOf(opened.MetaData()))
		return err
	}
	for _, name := range footer.newerTypes {
		job.Note("column " + value.Quote(name) + " has a logical type that is newer than this reader, so it is read as it is stored")
	}
	fields, columns, err := describe(opened.MetaData(), job.Request.Excluded, job.Note)
	if err != nil {
		return err
	}
	sink, err := job.Receive(columns)
	if err != nil {
		return err
	}
	for i := range opened.NumRowGroups() {
		group := opened.RowGroup(i)
		if err := readGroup(ctx, &pageChecker{from: from, size: size}, group, fields, sink); err != nil {
			return err
		}
	}
	return nil
}

// readGroup reads one row group. fields has nil for a column that is excluded.
func readGroup(ctx context.Context, s *pageChecker, group *file.RowGroupReader, fields []*node, sink value.Sink) error {
	if group.NumRows() == 0 {
		return nil
	}
	var leaves []*leaf
	for _, field := range fields {
		if field != nil {
			leaves = append(leaves, field.leaves...)
		}
	}
	if len(leaves) == 0 {
		return nil
	}
	for _, l := range leaves {
		if err := l.open(ctx, s, group); err != nil {
			return inColumn(l.column.Path(), err)
		}
		defer l.close()
	}
	row := make(value.Row, len(fields))
	for range group.NumRows() {
		for i, field := range fields {
			if field == nil {
				continue
			}
			var err error
			if row[i], err = field.cell(); err != nil {
				return inColumn(field.Name(), err)
			}
		}
		if err := sink(row); err != nil {
			return err
		}
	}
	for _, l := range leaves {
		if l.left > 0 {
			return inColumn(l.column.Path(), damaged("it has more values than its row group has rows"))
		}
	}
	return nil
}

func inColumn(name string, err error) error {
	fault, ok := errors.AsType[*Error](err)
	if !ok {
		fault = damaged("%v", err)
	}
	return &Error{Column: name, Problem: fault.Problem}
}
