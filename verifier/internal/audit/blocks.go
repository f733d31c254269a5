package audit

import (
	"errors"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/scratch"
)

// blockFile keeps a table's authenticated blocks exactly as they were digested, for a bundle. A provider that has seen its audit
// fail may not send them again. A nil one keeps nothing.
type blockFile struct {
	table *manifest.Table
	file  *scratch.File
	size  int64
	// places has, by block, where each column starts in the file, and then where the last ends.
	places map[int][]int64
	cells  value.Columns
}

// newBlockFile returns nil if there is no room. The audit needs the room more than the bundle does.
func newBlockFile(namespace string, t *manifest.Table, columns int) *blockFile {
	file, err := scratch.New(namespace)
	if err != nil {
		return nil
	}
	return &blockFile{table: t, file: file, places: map[int][]int64{}, cells: make(value.Columns, columns)}
}

// add takes a row that has its id last. Blocks arrive whole, in any order.
func (f *blockFile) add(row value.Row) {
	if f == nil || f.places == nil {
		return
	}
	f.cells.Add(row)
	block, endsBlock := slices.BinarySearch(f.table.Ends, row[len(row)-1].Int64())
	if !endsBlock {
		return
	}
	places := []int64{f.size}
	for _, column := range f.cells {
		if _, err := f.file.Write(column); err != nil {
			f.close()
			return
		}
		f.size += int64(len(column))
		places = append(places, f.size)
	}
	f.places[block] = places
	f.cells.Reset()
}

var errBlockLost = errors.New("there was no room to keep them")

func (f *blockFile) read(block int) (value.Columns, error) {
	if f == nil || f.places == nil {
		return nil, errBlockLost
	}
	cells, places := make(value.Columns, len(f.cells)), f.places[block]
	if places == nil && f.table.Ends[block] > 0 {
		return nil, errBlockLost
	}
	for i := 0; i+1 < len(places); i++ {
		cells[i] = make([]byte, places[i+1]-places[i])
		if _, err := f.file.ReadAt(cells[i], places[i]); err != nil {
			return nil, err
		}
	}
	return cells, nil
}

func (f *blockFile) close() {
	if f != nil && f.places != nil {
		f.file.Close()
		f.places = nil
	}
}
