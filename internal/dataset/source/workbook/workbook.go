// Package workbook reads a sheet of an .xlsx file as rows of text. It does so in a worker, since a small file can unpack to any size.
//
// It may import only sql/value, task and worker.
package workbook

import (
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/task"
	"github.com/spotcheck-dev/spotcheck/internal/worker"
)

// MaxUnpackedBytes limits what all of a workbook's parts unpack to.
const MaxUnpackedBytes = 64 << 20

// maxCells limits the rectangle that a sheet's cells span, since one cell far out would make every row that long.
const maxCells = 20_000_000

// Request says what to read. Sheet may be empty if only one sheet has cells.
type Request struct{ Sheet, DecimalSeparator string }

// Error is a fault in the workbook.
type Error struct{ Problem string }

func (e *Error) Error() string { return e.Problem }

var readers = &worker.Kind[Request]{Name: "workbook"}

func init() {
	readers.Serve(func(job worker.Job[Request]) error {
		return task.Recast(func() error { return read(job) }, func(p *task.Panic) error { return damaged(errors.New(p.Message)) })
	})
}

// Read sends each of a sheet's rows to sink, empty ones too. All have the same length. A fault in the file is an *Error.
func Read(ctx context.Context, namespace string, from *os.File, request Request, sink value.Sink) error {
	release, err := worker.Large.Take(ctx, namespace)
	if err != nil {
		return err
	}
	defer release()
	err = readers.Run(ctx, worker.Job[Request]{
		Namespace: namespace, Request: request, File: from, IsLarge: true, Receive: func([]value.Column) (value.Sink, error) { return sink, nil },
	})
	switch failure, ok := errors.AsType[*worker.Error](err); {
	case !ok || failure.Class == worker.Interrupted:
		return err
	case failure.Class == worker.OverMemory:
		return &Error{"the workbook is too large: " + failure.Message + ", which is the manager's --audit-memory. Save the sheet as CSV"}
	default:
		return &Error{failure.Message}
	}
}

func damaged(cause error) error {
	return fmt.Errorf("it cannot be read as an .xlsx workbook (%w): if it is another kind of zip file, unpack it or save it as CSV", cause)
}

// read runs in the worker.
func read(job worker.Job[Request]) error {
	book, err := open(job.File)
	if err != nil {
		return err
	}
	defer book.Close()
	name, rows, err := chooseSheet(book, job.Request.Sheet)
	if err != nil {
		return err
	}
	first, end := span(rows)
	if (end-first)*len(rows) > maxCells {
		return fmt.Errorf("sheet %q spans over %d cells: delete any stray cell far from the rest, or save the sheet as CSV", name, maxCells)
	}
	properties, err := book.GetWorkbookProps()
	if err != nil {
		return damaged(err)
	}
	s := &sheet{book: book, name: name, separator: job.Request.DecimalSeparator, formats: map[int]numberFormat{}}
	s.countsFrom1904 = properties.Date1904 != nil && *properties.Date1904
	row := make(value.Row, end-first)
	sink, err := job.Receive(make([]value.Column, len(row)))
	for y := 0; err == nil && y < len(rows); y++ {
		clear(row)
		for x := first; x < min(end, len(rows[y])); x++ {
			if row[x-first], err = s.cell(x+1, y+1, rows[y][x]); err != nil {
				return err
			}
		}
		err = sink(row)
	}
	return err
}

func open(file *os.File) (*excelize.File, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	archive, err := zip.NewReader(file, info.Size())
	if err != nil {
		return nil, damaged(err)
	}
	var unpacked uint64
	for _, part := range archive.File {
		if unpacked += min(part.UncompressedSize64, MaxUnpackedBytes+1); unpacked > MaxUnpackedBytes {
			return nil, fmt.Errorf("the workbook unpacks to over the limit of %d MiB: save the sheet as CSV", MaxUnpackedBytes>>20)
		}
	}
	// With equal limits nothing goes to a temporary file, which no quota would count.
	book, err := excelize.OpenReader(io.NewSectionReader(file, 0, info.Size()),
		excelize.Options{UnzipSizeLimit: MaxUnpackedBytes, UnzipXMLSizeLimit: MaxUnpackedBytes})
	if err == nil && book.SheetCount == 0 {
		err = errors.New("it has no sheet")
	}
	if err != nil {
		return nil, damaged(err)
	}
	return book, nil
}

// chooseSheet returns the sheet with a name, or else the only one that is shown and has cells.
func chooseSheet(book *excelize.File, wanted string) (name string, rows [][]string, err error) {
	var candidates []string
	for _, sheet := range book.GetSheetList() {
		if shown, _ := book.GetSheetVisible(sheet); !strings.EqualFold(sheet, wanted) && (wanted != "" || !shown) {
			continue
		}
		found, err := book.GetRows(sheet, excelize.Options{RawCellValue: true})
		if err != nil {
			return "", nil, damaged(err)
		}
		if len(found) > 0 || wanted != "" {
			candidates, name, rows = append(candidates, sheet), sheet, found
		}
	}
	switch {
	case len(candidates) > 1:
		return "", nil, fmt.Errorf("it has the sheets %q: set sheet to one of them", candidates)
	case len(candidates) == 0 && wanted != "":
		return "", nil, fmt.Errorf("it has no sheet %q, only %q", wanted, book.GetSheetList())
	}
	return name, rows, nil
}

// span returns the first column that has a value, and the one after the last cell. They are at least one apart.
func span(rows [][]string) (first, end int) {
	first = excelize.MaxColumns
	for _, row := range rows {
		if at := slices.IndexFunc(row, func(text string) bool { return text != "" }); at >= 0 {
			first = min(first, at)
		}
		end = max(end, len(row))
	}
	return max(0, min(first, end-1)), max(1, end)
}
