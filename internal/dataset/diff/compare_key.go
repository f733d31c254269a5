package diff

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// numberedMark is the mark of a row that has just been read, with the row's number in the reading.
type numberedMark struct {
	rowMark
	number int64
}

func compareKeys(a, b numberedMark) int {
	if a.key[0] != b.key[0] {
		return cmp.Compare(a.key[0], b.key[0])
	}
	return cmp.Compare(a.key[1], b.key[1])
}

// errReadAll means that a key is NULL or repeated, and that the whole source must be read to say in which rows.
var errReadAll = errors.New("a key is NULL or repeated")

// byKey compares the rows that were read with those that are alive, and returns the numbers of the new ones.
// If a row's part was read whole or is gone, the row dies unless it was found again unchanged, in any part.
func (c *comparison) byKey(ctx context.Context, read *reading) (manifest.IDSet, error) {
	marks, err := c.sortedMarks(read)
	if err != nil {
		return nil, err
	}
	partReplaced := map[string]bool{}
	for _, name := range read.gone {
		partReplaced[name] = true
	}
	for _, p := range read.Parts {
		partReplaced[p.Name] = !p.Grew
	}
	replaced := make([]bool, len(c.origin.Locations))
	for i, location := range c.origin.Locations {
		replaced[i] = partReplaced[location.Part]
	}

	locations, unchanged := c.origin.LocationsByID(c.table.Rows), manifest.NewIDSet(read.Count())
	err = c.eachAliveMark(ctx, func(id int64, old rowMark) error {
		at, found := slices.BinarySearchFunc(marks, numberedMark{rowMark: old}, compareKeys)
		switch location := locations[id]; {
		case !replaced[location] && found: // the row is still where it was, so its key is repeated
			return errReadAll
		case !replaced[location]:
		case found && marks[at].row == old.row:
			unchanged.Add(marks[at].number)
			if part := read.PartOf(marks[at].number); part != c.origin.Locations[location].Part {
				c.change.Locate(part, id)
			}
		default:
			c.change.Died = append(c.change.Died, id)
		}
		return nil
	})

	isNew, id := manifest.NewIDSet(read.Count()), c.table.Rows
	for number := int64(1); number <= read.Count(); number++ {
		if !unchanged.Has(number) {
			id++
			isNew.Add(number)
			c.change.Locate(read.PartOf(number), id)
		}
	}
	return isNew, err
}

// sortedMarks returns the marks of the rows that were read, sorted by key. It fails if a key is NULL or repeated.
func (c *comparison) sortedMarks(read *reading) ([]numberedMark, error) {
	t := c.table
	fault := func(column, problem string) error {
		if slices.ContainsFunc(read.Parts, func(p source.Part) bool { return p.Grew }) {
			return errReadAll
		}
		return fmt.Errorf("table %s: %w", t.Name, &source.Error{File: "the key", Column: column, Problem: problem})
	}
	marks := make([]numberedMark, 0, read.Count())
	err := markRows(c.head, t, read.spool, func(mark rowMark, nullColumn int) error {
		number := int64(len(marks)) + 1
		if nullColumn >= 0 {
			return fault(t.Label(t.Columns[nullColumn]), "it is NULL in "+read.Describe(number))
		}
		marks = append(marks, numberedMark{mark, number})
		return nil
	})
	slices.SortFunc(marks, compareKeys)
	for i := 1; i < len(marks) && err == nil; i++ {
		if marks[i].key != marks[i-1].key {
			continue
		}
		first, second := min(marks[i-1].number, marks[i].number), max(marks[i-1].number, marks[i].number)
		err = read.spool.Rows(first)(func(row value.Row) error {
			return fault("", fmt.Sprintf("%s and %s both have %s", read.Describe(first), read.Describe(second), seal.DescribeKey(row.Pick(t.Key))))
		})
	}
	return marks, err
}
