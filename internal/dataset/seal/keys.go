package seal

import (
	"errors"
	"fmt"
	"hash/maphash"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Keys are the columns by which a table's rows are identified and looked up.
type Keys struct {
	// Key must be unique and never NULL, or the table is refused.
	Key []string
	// PrimaryKey is the source's own key. It is used if there is no Key, and ignored with a note if it does not hold.
	PrimaryKey []string
	Indexes    [][]string
}

// applyKeys records a table's indexes, and its key once the rows show that it holds.
func applyKeys(t *manifest.Table, from Source, rows value.Stream) error {
	for _, names := range from.Indexes {
		index, err := positions(t, names, "an index")
		if err != nil {
			return err
		}
		if !t.CanIndex(index) {
			return &source.Error{
				File:    "the index on " + source.SomeNames(names),
				Problem: fmt.Sprintf("its texts may be over %d characters in all, which is more than engines can index", manifest.MaxIndexedText),
			}
		}
		t.Indexes = append(t.Indexes, index)
	}
	setKey := func(names []string, subject string) error {
		key, err := positions(t, names, subject)
		if err == nil {
			err = requireUnique(t, from, rows, key, subject)
		}
		if err == nil {
			t.Key = key
		}
		return err
	}
	if len(from.Key) > 0 {
		return setKey(from.Key, "the key")
	}
	if len(from.PrimaryKey) > 0 {
		err := setKey(from.PrimaryKey, "the source's primary key is not used")
		if fault, ok := errors.AsType[*source.Error](err); ok {
			t.Notes, err = append(t.Notes, fault.Error()), nil
		}
		return err
	}
	return nil
}

// positions finds columns by the names that queries use. subject begins any error message.
func positions(t *manifest.Table, names []string, subject string) (found []int, err error) {
	labels := make([]string, len(t.Columns))
	for i, c := range t.Columns {
		labels[i] = t.Label(c)
	}
	for _, name := range names {
		at := slices.Index(labels, name)
		if at < 0 {
			at = slices.IndexFunc(labels, func(label string) bool { return strings.EqualFold(label, name) })
		}
		switch {
		case at < 0:
			return nil, &source.Error{File: subject, Column: name, Problem: "the table has only " + source.SomeNames(labels)}
		case slices.Contains(found, at):
			return nil, &source.Error{File: subject, Column: name, Problem: "it is named twice"}
		}
		found = append(found, at)
	}
	return found, nil
}

// requireUnique fails if a key is NULL or repeated. To save memory it keeps only a hash of each key,
// and then compares the few rows whose hashes collide in a second pass.
func requireUnique(t *manifest.Table, from Source, rows value.Stream, key []int, subject string) error {
	const maxCollisions = 1000
	var encoded []byte
	seed, hashes := maphash.MakeSeed(), make([]uint64, 0, t.Rows)
	hashOf := func(row value.Row) uint64 {
		encoded = encoded[:0]
		for _, at := range key {
			encoded = row[at].Append(encoded)
		}
		return maphash.Bytes(seed, encoded)
	}
	err := rows(func(row value.Row) error {
		if at := slices.IndexFunc(key, func(at int) bool { return !row[at].Valid }); at >= 0 {
			return &source.Error{File: subject, Column: t.Label(t.Columns[key[at]]), Problem: "it is NULL in row " + row[len(row)-1].Text}
		}
		hashes = append(hashes, hashOf(row))
		return nil
	})
	slices.Sort(hashes)
	collides := map[uint64]bool{}
	for i := 1; i < len(hashes) && len(collides) < maxCollisions; i++ {
		if hashes[i] == hashes[i-1] {
			collides[hashes[i]] = true
		}
	}
	if err != nil || len(collides) == 0 {
		return err
	}
	firstWith := map[string]int64{}
	return rows(func(row value.Row) error {
		if !collides[hashOf(row)] {
			return nil
		}
		cells, id := row.Pick(key), row[len(row)-1].Int64()
		if first, seen := firstWith[cells.Key()]; seen {
			return &source.Error{File: subject, Problem: from.describeRows(first, id) + " both have " + DescribeKey(cells)}
		}
		firstWith[cells.Key()] = id
		return nil
	})
}

// describeRows names two rows, by their files if the table has several.
func (from Source) describeRows(first, second int64) string {
	if from.Files < 2 {
		return fmt.Sprintf("rows %d and %d", first, second)
	}
	files := NumberingOf(from.Parts())
	return files.Describe(first) + " and " + files.Describe(second)
}

// DescribeKey formats the cells of a key for an error message.
func DescribeKey(key value.Row) string { return value.Clip(fmt.Sprintf("%q", key), 200) }
