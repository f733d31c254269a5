package parquet

import (
	"context"
	"errors"

	"github.com/apache/arrow-go/v18/parquet/file"
	"github.com/apache/arrow-go/v18/parquet/schema"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

const batchValues = 512

// leaf iterates over one stored column. Each entry has a definition level, which says how many of the optional and repeated fields
// above it are present, and a repetition level, which says which list it continues. Only a fully defined entry has a value.
type leaf struct {
	index  int
	column *schema.Column
	kind   value.Kind
	// batchesOf returns the function that decodes a chunk.
	batchesOf func(file.ColumnChunkReader) batches

	chunk     file.ColumnChunkReader
	readBatch batches
	// left counts the chunk's entries that have not been taken. pages limits how many more empty batches are tolerated.
	left  int64
	pages int
	// definitions, repetitions and texts are the current batch. entry and text are the next positions in it.
	definitions, repetitions []int16
	texts                    []string
	entry, text              int
}

// batches reads the next batch's levels into its arguments. It returns the number of entries, and the text of their values.
type batches func(definitions, repetitions []int16) (entries int, texts []string, err error)

// pageReader is Arrow's reader of values of type T.
type pageReader[T any] interface {
	ReadBatchInPage(size int64, values []T, definitions, repetitions []int16) (int64, int, error)
}

// decoding returns a leaf's batchesOf for values that format turns into text.
func decoding[T any](format func(T) string) func(file.ColumnChunkReader) batches {
	return func(chunk file.ColumnChunkReader) batches {
		values, texts := make([]T, batchValues), make([]string, batchValues)
		return func(definitions, repetitions []int16) (int, []string, error) {
			entries, n, err := chunk.(pageReader[T]).ReadBatchInPage(batchValues, values, definitions, repetitions)
			for i, v := range values[:n] {
				texts[i] = format(v)
			}
			return int(entries), texts[:n], err
		}
	}
}

func (l *leaf) open(ctx context.Context, s *pageChecker, group *file.RowGroupReader) error {
	chunk, err := group.MetaData().ColumnChunk(l.index)
	if err != nil {
		return err
	}
	if l.pages, err = s.chunk(ctx, chunk); err != nil {
		return err
	}
	if l.chunk, err = group.Column(l.index); err != nil {
		return err
	}
	l.readBatch, l.left, l.entry = l.batchesOf(l.chunk), chunk.NumValues(), 0
	l.definitions, l.repetitions = make([]int16, 0, batchValues), make([]int16, batchValues)
	return nil
}

func (l *leaf) close() { _ = l.chunk.Close() } // it only frees memory

// peek returns the next entry's levels.
func (l *leaf) peek() (definition, repetition int16, err error) {
	for l.entry == len(l.definitions) {
		if err := l.fill(); err != nil {
			return 0, 0, err
		}
	}
	return l.definitions[l.entry], l.repetitions[l.entry], nil
}

// fill reads the next batch. A page with no values gives an empty batch, although Arrow reports it as the end of the chunk.
func (l *leaf) fill() (err error) {
	entries := 0
	if l.left > 0 && l.chunk.HasNext() {
		entries, l.texts, err = l.readBatch(l.definitions[:batchValues], l.repetitions)
	}
	if err == nil {
		err = l.chunk.Err()
	}
	if entries == 0 {
		l.pages--
	}
	if err == nil && l.pages < 0 {
		err = errors.New("it has fewer values than its row group has rows")
	}
	l.definitions, l.entry, l.text = l.definitions[:entries], 0, 0
	return err
}

// take returns the next entry's value, which is NULL unless the entry is fully defined.
func (l *leaf) take() (value.Value, error) {
	definition, _, err := l.peek()
	if err != nil {
		return value.Value{}, err
	}
	l.entry++
	l.left--
	if definition < l.column.MaxDefinitionLevel() {
		return value.Value{}, nil
	}
	l.text++
	return value.String(l.texts[l.text-1]), nil
}
