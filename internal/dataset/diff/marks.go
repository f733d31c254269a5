package diff

import (
	"context"
	"encoding/binary"
	"fmt"
	"hash"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/history"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// rowMark stands for a row in comparisons. It has a keyed digest of the row's key, and a shorter one of the whole row.
// The key of a table that has none is the whole row.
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

// marker makes the marks of one table's rows. It is not safe for concurrent use.
type marker struct {
	columns      []int
	mac          hash.Hash
	cells        value.Row
	key, digests []byte
}

func newMarker(v *manifest.Version, t *manifest.Table) *marker {
	return &marker{columns: t.Key, mac: v.Key().MAC("row mark"), cells: make(value.Row, slices.Max(append([]int{-1}, t.Key...))+1)}
}

func (m *marker) digest(of []byte) {
	m.mac.Reset()
	m.mac.Write(of)
	m.digests = m.mac.Sum(m.digests)
}

// of marks a row as Row.Append encodes it. nullColumn is the position of a key column that is NULL, or -1.
func (m *marker) of(encoded []byte) (_ rowMark, nullColumn int, err error) {
	rest, nullColumn := string(encoded), -1
	for i := range m.cells {
		if m.cells[i], rest, err = value.Cut(rest); err != nil {
			return rowMark{}, 0, err
		}
	}
	m.key, m.digests = m.key[:0], m.digests[:0]
	for _, at := range m.columns {
		if m.key = m.cells[at].Append(m.key); !m.cells[at].Valid {
			nullColumn = at
		}
	}
	if len(m.columns) > 0 {
		m.digest(m.key)
		m.digests = m.digests[:16]
	}
	m.digest(encoded)
	return readRowMark(m.digests), nullColumn, nil
}

// marks streams the marks of some rows, in order.
type marks func(visit func(rowMark) error) error

func marksOfRows(v *manifest.Version, t *manifest.Table, rows seal.Spool) marks {
	return func(visit func(rowMark) error) error {
		m := newMarker(v, t)
		return value.ReadEncoded(rows.Reader(), func(encoded []byte) error {
			mark, _, err := m.of(encoded)
			if err != nil {
				return err
			}
			return visit(mark)
		})
	}
}

// storedMarks are those of every row that a table has had, in the order of ids.
func storedMarks(ctx context.Context, v *manifest.Version, t *manifest.Table, origin history.Origin) marks {
	return func(visit func(rowMark) error) error {
		keys := make([]string, len(origin.RowMarks))
		for i, name := range origin.RowMarks {
			keys[i] = rowMarksKey(v, t, name)
		}
		return v.ReadEach(ctx, keys, func(record []byte) error {
			for mark := range slices.Chunk(record, rowMarkBytes) {
				if err := visit(readRowMark(mark)); err != nil {
					return err
				}
			}
			return nil
		})
	}
}

// eachAlive calls visit with the stored marks of the rows that a query sees.
func (all marks) eachAlive(t *manifest.Table, visit func(id int64, mark rowMark) error) error {
	id := int64(0)
	return all(func(mark rowMark) error {
		if id++; !t.Shows(id) {
			return nil
		}
		return visit(id, mark)
	})
}

// writeRowMarks stores marks, and returns the names of the records.
func writeRowMarks(ctx context.Context, v *manifest.Version, t *manifest.Table, all marks, prefix string) (names []string, err error) {
	const recordBytes = 16 * manifest.BlockRows * rowMarkBytes
	var record []byte
	flush := func() error {
		name := fmt.Sprint(prefix, ".", len(names))
		names = append(names, name)
		return v.Put(ctx, rowMarksKey(v, t, name), record)
	}
	err = all(func(mark rowMark) (err error) {
		if len(record) == recordBytes {
			err = flush()
			record = record[:0]
		}
		record = mark.append(record)
		return err
	})
	if err == nil {
		err = flush()
	}
	return names, err
}
