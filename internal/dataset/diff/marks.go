package diff

import (
	"context"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// rowMark stands for a row in comparisons. It has a keyed digest of the row's key, and a shorter one of the whole row.
type rowMark struct {
	key [2]uint64
	row uint64
}

const rowMarkBytes = 24

func (m rowMark) append(to []byte) []byte {
	return binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(to, m.key[0]), m.key[1]), m.row)
}

func readRowMark(from []byte) rowMark {
	return rowMark{[2]uint64{binary.BigEndian.Uint64(from), binary.BigEndian.Uint64(from[8:])}, binary.BigEndian.Uint64(from[16:])}
}

func rowMarksKey(v *manifest.Version, t *manifest.Table, name string) string {
	return manifest.Folder(v.DatasetRef) + "marks/" + t.Name + "/" + name
}

// markRows calls visit with the mark of each row in a spool. nullColumn is the position of a key column that is NULL, or -1.
func markRows(v *manifest.Version, t *manifest.Table, rows seal.Spool, visit func(mark rowMark, nullColumn int) error) error {
	mac, cells := v.Key().MAC("row mark"), make(value.Row, slices.Max(t.Key)+1)
	var key, digests []byte
	digest := func(of []byte) {
		mac.Reset()
		mac.Write(of)
		digests = mac.Sum(digests)
	}
	return value.ReadEncoded(rows.Reader(), func(encoded []byte) (err error) {
		rest, nullColumn := string(encoded), -1
		for i := range cells {
			if cells[i], rest, err = value.Cut(rest); err != nil {
				return err
			}
		}
		key, digests = key[:0], digests[:0]
		for _, at := range t.Key {
			key = cells[at].Append(key)
			if !cells[at].Valid {
				nullColumn = at
			}
		}
		digest(key)
		digests = digests[:16]
		digest(encoded)
		return visit(readRowMark(digests), nullColumn)
	})
}

// writeRowMarks stores the marks of the rows in a spool, and returns the names of the records.
func writeRowMarks(ctx context.Context, v *manifest.Version, t *manifest.Table, rows seal.Spool, prefix string) ([]string, error) {
	const recordBytes = 16 * manifest.BlockRows * rowMarkBytes
	var (
		names []string
		marks []byte
	)
	flush := func() error {
		name := fmt.Sprint(prefix, ".", len(names))
		names = append(names, name)
		return v.Put(ctx, rowMarksKey(v, t, name), marks)
	}
	err := markRows(v, t, rows, func(mark rowMark, _ int) (err error) {
		if len(marks) == recordBytes {
			err = flush()
			marks = marks[:0]
		}
		marks = mark.append(marks)
		return err
	})
	if err != nil {
		return nil, err
	}
	err = flush()
	return names, err
}

// eachAliveMark calls visit with the stored mark of each row that is alive.
func (c *comparison) eachAliveMark(ctx context.Context, visit func(id int64, mark rowMark) error) error {
	keys, id := make([]string, len(c.origin.RowMarks)), int64(0)
	for i, name := range c.origin.RowMarks {
		keys[i] = rowMarksKey(c.head, c.table, name)
	}
	return c.head.ReadEach(ctx, keys, func(marks []byte) error {
		for mark := range slices.Chunk(marks, rowMarkBytes) {
			id++
			if !c.table.Shows(id) {
				continue
			}
			if err := visit(id, readRowMark(mark)); err != nil {
				return err
			}
		}
		return nil
	})
}
