package diff

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/history"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Source is a table's source as it is now.
type Source struct {
	Table   string
	Inputs  []source.Input
	Options source.Options
	// ReadAll forces a read of every file, even those that seem unchanged.
	ReadAll bool
}

// Compare reads a source, and returns how it differs from its table in the newest snapshot. The caller must Close the result.
// It fails with a *Rewrite if that cannot be made up in place.
func Compare(ctx context.Context, h *history.History, now Source) (*Difference, error) {
	head, err := h.Newest(ctx)
	if err != nil {
		return nil, err
	}
	d := Unchanged(head, now.Table)
	c := comparison{d, h.Origin(d.head.Position(now.Table))}
	if err = c.run(ctx, now); errors.Is(err, errReadAll) && !now.ReadAll {
		now.ReadAll = true
		err = c.run(ctx, now)
	}
	if err != nil {
		d.Close()
		return nil, err
	}
	return d, nil
}

// comparison finds one table's difference.
type comparison struct {
	*Difference
	origin history.Origin
}

func (c *comparison) run(ctx context.Context, now Source) error {
	c.change = history.TableChange{}
	read, err := c.reread(ctx, now)
	if err != nil {
		return err
	}
	defer read.spool.Close()
	if len(read.Parts)+len(read.gone) == 0 {
		return nil
	}
	c.change.Parts, c.change.Gone = read.wholeParts(c.origin), read.gone
	var isNew manifest.IDSet
	if c.table.MarksDeadRows {
		isNew, err = c.byMarks(ctx, read)
	} else {
		isNew, err = c.appended(read)
	}
	if err == nil && c.table.Files > 0 && (len(c.change.Died) > 0 || now.ReadAll) {
		err = readError(c.origin.Learned.Narrowing(ctx, now.Options, read.rewritten, now.Inputs))
	}
	if err != nil {
		return err
	}
	return c.addRows(read.rows(isNew))
}

// appended is for a table that cannot mark rows as dead, as one with no key could not in formats before 7.
func (c *comparison) appended(read *reading) (manifest.IDSet, error) {
	isReplaced := func(p source.Part) bool { return !p.Grew && c.origin.Parts[p.Name].Rows > 0 }
	if len(read.gone) > 0 || slices.ContainsFunc(read.Parts, isReplaced) {
		return nil, &Rewrite{"an earlier release published it so that it could only grow"}
	}
	isNew := manifest.NewIDSet(read.Count())
	for number := range read.Count() {
		isNew.Add(number + 1)
	}
	return isNew, nil
}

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

// byMarks compares the rows that were read with those that are alive, and returns the numbers of the new ones.
// If a row's part was read whole or is gone, the row dies unless it was found again unchanged, in any part.
func (c *comparison) byMarks(ctx context.Context, read *reading) (manifest.IDSet, error) {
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
	// Equal rows of a table with no key are paired off in turn. paired counts that at the first of them.
	paired := make([]int32, len(marks))
	err = storedMarks(ctx, c.head, c.table, c.origin).eachAlive(c.table, func(id int64, old rowMark) error {
		first, found := slices.BinarySearchFunc(marks, numberedMark{rowMark: old}, compareKeys)
		at := first
		if found {
			at += int(paired[first])
		}
		switch location := locations[id]; {
		case !replaced[location] && found && len(c.table.Key) > 0: // the row is still where it was, so its key is repeated
			return errReadAll
		case !replaced[location]:
		case at < len(marks) && marks[at].rowMark == old:
			paired[first]++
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
		return &source.Error{File: "the key", Column: column, Problem: problem}
	}
	marks, m := make([]numberedMark, 0, read.Count()), newMarker(c.head, t)
	err := value.ReadEncoded(read.spool.Reader(), func(encoded []byte) error {
		number := int64(len(marks)) + 1
		mark, nullColumn, err := m.of(encoded)
		if err == nil && nullColumn >= 0 {
			return fault(t.Label(t.Columns[nullColumn]), "it is NULL in "+read.Describe(number))
		}
		marks = append(marks, numberedMark{mark, number})
		return err
	})
	slices.SortFunc(marks, compareKeys)
	for i := 1; i < len(marks) && err == nil && len(t.Key) > 0; i++ {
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
