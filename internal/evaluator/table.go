package evaluator

import (
	"bufio"
	"cmp"
	"strconv"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/compress"
	"github.com/apache/arrow-go/v18/parquet/pqarrow"

	"github.com/spotcheck-dev/spotcheck/internal/sql/arrowio"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/scratch"
)

// Table is rows that a query can read under a name. The caller must Close it. It is not for concurrent use.
type Table struct {
	// Namespace is charged for the files.
	Namespace string
	Name      string
	Columns   []value.Column

	parts []*scratch.Shared
	// bytes is about what the rows would take in memory.
	bytes int
}

// Append writes the rows that a stream gives, even if the stream then fails. failure is the stream's own error. If unwritten is not nil,
// the table lacks some of the rows, and is of no more use.
func (t *Table) Append(rows value.Stream) (failure, unwritten error) {
	var part *partWriter
	failure = rows(func(row value.Row) error {
		if part == nil && unwritten == nil {
			part, unwritten = t.newPart()
		}
		if unwritten == nil {
			const perCell = 16
			t.bytes += row.TextBytes() + perCell*len(row)
			unwritten = part.write(row)
		}
		return unwritten
	})
	if part != nil && unwritten == nil {
		unwritten = part.finish()
	}
	return failure, unwritten
}

// Load is Append for a table that is of no use without all the rows.
func (t *Table) Load(rows value.Stream) error {
	failure, unwritten := t.Append(rows)
	return cmp.Or(unwritten, failure)
}

// isSmall reports whether a worker may keep a copy of the rows in memory.
func (t *Table) isSmall() bool {
	const mostBytes, mostColumns = 4 << 20, 16
	return t.bytes <= mostBytes && len(t.Columns) <= mostColumns
}

// SizeOf returns the scratch space that some tables take.
func SizeOf(tables []*Table) (bytes int64) {
	for _, t := range tables {
		for _, part := range t.parts {
			bytes += part.Size()
		}
	}
	return bytes
}

// Close frees the rows, unless they are kept.
func (t *Table) Close() {
	for _, part := range t.parts {
		part.Release()
	}
	t.parts = nil
}

// Kept is a table whose rows stay for as long as there is room for them. It is safe for concurrent use.
type Kept struct{ table Table }

// Keep lets the rows outlive the table. No more may be appended.
func (t *Table) Keep() Kept {
	for _, part := range t.parts {
		part.Keep()
	}
	return Kept{*t}
}

// Open returns the table, or nil if its rows have had to go.
func (k Kept) Open() *Table {
	t := k.table
	t.parts = nil
	for _, part := range k.table.parts {
		if !part.Use() {
			t.Close()
			return nil
		}
		t.parts = append(t.parts, part)
	}
	return &t
}

// Discard frees the rows, once nobody has them open.
func (k Kept) Discard() {
	for _, part := range k.table.parts {
		part.Discard()
	}
}

// partWriter writes one file.
type partWriter struct {
	rows     *arrowio.Writer
	buffered *bufio.Writer
	file     *scratch.Shared
	// failure is the file's own error. The Parquet library passes it on only as text, or as a panic.
	failure error
}

func (t *Table) newPart() (*partWriter, error) {
	file, err := scratch.NewShared(t.Namespace)
	if err != nil {
		return nil, err
	}
	t.parts = append(t.parts, file)
	w := &partWriter{file: file, buffered: bufio.NewWriterSize(file, 64<<10)}
	stored := make([]value.Column, len(t.Columns))
	var options []parquet.WriterProperty
	for i, c := range t.Columns {
		stored[i] = value.Column{Name: "c" + strconv.Itoa(i), Type: c.Type}
		if c.Type.Kind == value.Timestamptz { // so that no zone can apply to it
			stored[i].Type = value.Of(value.Timestamp)
		}
		options = append(options, optionsFor(stored[i].Name, c)...)
	}
	out, err := pqarrow.NewFileWriter(arrowio.Schema(stored), w, parquet.NewWriterProperties(options...), pqarrow.DefaultWriterProps())
	w.rows = arrowio.NewWriter(&groupWriter{FileWriter: out}, stored)
	return w, err
}

// optionsFor says how a column is stored under a name. Numbers are stored plainly, which DuckDB reads about twice as fast.
func optionsFor(name string, c value.Column) []parquet.WriterProperty {
	kind := c.Type.Kind
	isLong := kind == value.Text || kind == value.Bytea
	// DuckDB skips rows by the statistics, so only kinds whose order is beyond doubt have them.
	options := []parquet.WriterProperty{parquet.WithStatsFor(name, kind.IsInteger() || kind.IsTime()), parquet.WithDictionaryFor(name, isLong)}
	switch {
	case isLong:
		return append(options, parquet.WithCompressionFor(name, compress.Codecs.Snappy))
	case c.Name == tree.IDColumn:
		return append(options, parquet.WithEncodingFor(name, parquet.Encodings.DeltaBinaryPacked))
	default:
		return options
	}
}

// Write hides a failure from the library, and drops all that follows it.
func (w *partWriter) Write(p []byte) (int, error) {
	if w.failure == nil {
		_, w.failure = w.buffered.Write(p)
	}
	return len(p), nil
}

func (w *partWriter) write(row value.Row) error {
	err := w.rows.Write(row)
	return cmp.Or(w.failure, err)
}

func (w *partWriter) finish() error {
	err := w.rows.Close()
	return cmp.Or(w.failure, err, w.buffered.Flush(), w.file.Finish())
}

// groupWriter puts a few batches in each row group. Larger groups would take the manager's memory, and smaller ones the worker's time.
type groupWriter struct {
	*pqarrow.FileWriter
	batches int
}

func (g *groupWriter) Write(batch arrow.RecordBatch) error {
	const batchesPerGroup = 4
	if batch.NumRows() == 0 {
		return nil
	}
	if g.batches%batchesPerGroup == 0 {
		g.NewBufferedRowGroup()
	}
	g.batches++
	return g.WriteBuffered(batch)
}
