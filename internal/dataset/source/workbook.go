package source

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"io"
	"math"
	"os"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/source/workbook"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/scratch"
)

// scanWorkbook reads a sheet as its CSV would be read. Its rows serve as lines.
func scanWorkbook(ctx context.Context, file *os.File, o Options, to visitor) error {
	spool, err := scratch.New(o.Namespace)
	if err != nil {
		return err
	}
	defer spool.Close()
	out := bufio.NewWriter(spool)
	request := workbook.Request{Sheet: o.Sheet, DecimalSeparator: cmp.Or(o.DecimalSeparator, ".")}
	err = workbook.Read(ctx, o.Namespace, file, request, value.WriteTo(out))
	if fault, ok := errors.AsType[*workbook.Error](err); ok {
		return &Error{Problem: fault.Problem}
	} else if err = cmp.Or(err, out.Flush()); err != nil {
		return err
	}
	open := func() (func() (record, error), func()) {
		return recordsOf(value.ReadFrom(bufio.NewReader(io.NewSectionReader(spool, 0, math.MaxInt64))))
	}
	head, stop := open()
	l := layoutOf(head)
	if stop(); len(l.head) == 0 {
		return errEmpty
	}
	headerLine, err := l.headerLine(o, to)
	if err != nil {
		return err
	}
	next, stop := open()
	defer stop()
	for range headerLine - 1 {
		r, err := next()
		if err != nil {
			return noHeader(err, headerLine)
		}
		var words []string
		for _, c := range r.cells {
			words = append(words, strings.Fields(c.text)...)
		}
		to.noteTitle(r.line, strings.Join(words, " "))
	}
	return l.scanFromHeader(headerLine, next, func() error { return nil }, o, to)
}

// recordsOf returns a sheet's rows one at a time. An empty row is a blank line. The caller must call stop.
func recordsOf(rows value.Stream) (next func() (record, error), stop func()) {
	pull, stop := rows.Pull()
	var r record
	return func() (record, error) {
		row, ok, err := pull()
		if !ok {
			return record{}, cmp.Or(err, io.EOF)
		}
		r.line, r.cells = r.line+1, r.cells[:0]
		for _, v := range row {
			r.cells = append(r.cells, plainCell(strings.TrimSpace(v.Text)))
		}
		if r.isBare() {
			r.cells = r.cells[:1]
		}
		return r, nil
	}, stop
}
