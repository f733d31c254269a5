package seal

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/scratch"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// Spool is a temporary file of rows, as value.WriteTo encodes them.
type Spool struct{ *scratch.File }

// Reader reads the file from its start. Several readers may be used at once.
func (s Spool) Reader() io.Reader { return io.NewSectionReader(s.File, 0, math.MaxInt64) }

// Rows streams the rows, each with its number last, counting from 1. If numbers are given, in ascending order, it streams only those.
func (s Spool) Rows(numbers ...int64) value.Stream {
	return func(sink value.Sink) error {
		var (
			number   int64
			numbered value.Row
		)
		left := numbers
		wanted := func() bool {
			number++
			if len(left) > 0 && left[0] == number {
				left = left[1:]
				return true
			}
			return len(numbers) == 0
		}
		return value.ReadSome(s.Reader(), wanted)(func(row value.Row) error {
			numbered = append(append(numbered[:0], row...), value.Int(number))
			return sink(numbered)
		})
	}
}

// maxRowBytes leaves room for the id, the MAC and an engine's framing, so that a row can be read back.
const maxRowBytes = value.MaxRowBytes - 16<<10

// block is one block's rows on their way to the spool.
type block struct {
	encoded bytes.Buffer
	rows    int
}

// spoolTable copies a source into a new spool. The table that it returns has plain hashes in place of digests.
func spoolTable(namespace string, from Source, progress Progress) (manifest.Table, Spool, error) {
	width := len(from.Columns)
	t := manifest.Table{Name: strings.ToLower(from.Name), Digests: make([][]byte, width), Spans: make([][]byte, width)}
	t.Columns, t.Labels = storedColumns(from.Columns)
	t.Stats = make([]value.Stats, width)
	file, err := scratch.New(namespace)
	if err != nil {
		return t, Spool{}, err
	}
	columns := make(value.Columns, width)
	err = task.Relay(func(b *block, pass func() error) error {
		write, rows := value.WriteTo(&b.encoded), 0
		return from.Rows(func(row value.Row) error {
			if b.rows == manifest.BlockRows || b.encoded.Len() > manifest.BlockBytes {
				if err := pass(); err != nil {
					return err
				}
			}
			rows, b.rows = rows+1, b.rows+1
			before := b.encoded.Len()
			err := write(row)
			if errors.Is(err, value.ErrRowTooLarge) || b.encoded.Len()-before > maxRowBytes {
				return &source.Error{File: "row " + strconv.Itoa(rows), Problem: fmt.Sprintf("it is over the limit of %d bytes", maxRowBytes)}
			}
			return err
		})
	}, func(b *block) error {
		columns.Reset()
		columns.AddWritten(b.encoded.Bytes())
		if err := addBlock(&t, columns, b.rows); err != nil {
			return err
		}
		progress(t.Name, t.Rows)
		b.rows = 0
		_, err := b.encoded.WriteTo(file)
		return err
	})
	if err != nil {
		file.Close()
		return t, Spool{}, err
	}
	t.Notes, t.Files = from.Notes, from.Files
	return t, Spool{file}, nil
}

func addBlock(t *manifest.Table, columns value.Columns, rows int) error {
	for i, cells := range columns {
		plain := sha256.Sum256(cells)
		t.Digests[i] = append(t.Digests[i], plain[:]...)
		var stats value.Stats
		if err := stats.AddEncoded(t.Columns[i].Type.Kind, cells); err != nil {
			return err
		}
		t.Stats[i].Merge(stats)
		t.AddSpan(i, stats)
	}
	t.Rows += int64(rows)
	t.Ends = append(t.Ends, t.Rows)
	return nil
}
