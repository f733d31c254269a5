package sample

import (
	"bytes"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/spotcheck-dev/spotcheck/internal/formats"

	"golang.org/x/sync/errgroup"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// tableSample is one table's part of a sample. It is stored as a record for each column, and one more for the ids.
// The ids list every draw. The other columns have each row once, in the order in which the rows were first drawn.
type tableSample struct {
	Sample
	version *manifest.Version
	table   *manifest.Table
}

// columnKey returns the key of a column's record. The prefix is empty at first, and new each time that a patch is merged in.
func (s tableSample) columnKey(prefix string, column int) string {
	return s.folder(s.version) + s.table.Name + "/" + prefix + strconv.Itoa(column)
}

func (s tableSample) draw(ctx context.Context, rng *rand.Rand, from manifest.Rows) error {
	var ids []int64
	for s.table.Rows > 0 && len(ids) < s.Capacity {
		ids = append(ids, 1+rng.Int64N(s.table.Rows))
	}
	return s.write(ctx, "", ids, from)
}

// copyFrom takes the draws of the same table in another version.
func (s tableSample) copyFrom(ctx context.Context, old tableSample) (err error) {
	var columns value.Columns
	p := newPatch(0, "")
	if old.version.Live != nil {
		p, err = old.readPatch(ctx)
	}
	if err == nil && s.table.Rows > 0 {
		columns, err = old.read(ctx, p.prefix, s.table.All())
	}
	if err == nil && !old.Distinct && columns != nil {
		columns, err = formats.DistinctDraws(columns, s.Capacity)
	}
	if err != nil {
		return err
	}
	return s.store(ctx, columns, p)
}

// write stores the rows with the drawn ids.
func (s tableSample) write(ctx context.Context, prefix string, ids []int64, from manifest.Rows) (err error) {
	var columns value.Columns
	if len(ids) > 0 {
		if columns, err = gather(s.table, ids, from); err != nil {
			return err
		}
	}
	return s.store(ctx, columns, newPatch(s.table.Rows, prefix))
}

// store stores the columns and then, for a version that is updated in place, the patch that names them.
func (s tableSample) store(ctx context.Context, columns value.Columns, p *patch) error {
	var writers errgroup.Group
	writers.SetLimit(8) // each spends its time waiting for the store
	for column, cells := range columns {
		writers.Go(task.Catching(func() error { return s.version.Put(ctx, s.columnKey(p.prefix, column), cells) }))
	}
	if err := writers.Wait(); err != nil || s.version.Live == nil {
		return err
	}
	return s.writePatch(ctx, p)
}

// read returns the stored columns at the given positions, and then the ids.
func (s tableSample) read(ctx context.Context, prefix string, columns []int) (cells value.Columns, err error) {
	for _, column := range append(slices.Clone(columns), len(s.table.Columns)) {
		plain, err := s.version.Read(ctx, s.columnKey(prefix, column))
		if err != nil {
			return nil, fmt.Errorf("read the sample: %w", err)
		}
		cells = append(cells, plain)
	}
	return cells, nil
}

// maxDraws returns how many draws of the stored columns take about maxBytes.
func (s tableSample) maxDraws(cells value.Columns) int {
	var size int64
	for _, column := range cells[:len(cells)-1] {
		size += int64(len(column))
	}
	meanRowBytes := size/min(s.table.Rows, int64(s.Capacity)) + 1
	return int(maxBytes / meanRowBytes)
}

// distinct returns the ids without repeats, in the order in which they first appear.
func distinct(ids []int64) (firsts []int64) {
	seen := manifest.NewIDSet(slices.Max(ids))
	for _, id := range ids {
		if seen.Add(id) {
			firsts = append(firsts, id)
		}
	}
	return firsts
}

// gather reads the rows with the drawn ids, and returns the columns to store.
func gather(t *manifest.Table, ids []int64, from manifest.Rows) (value.Columns, error) {
	var idColumn []byte
	firsts := distinct(ids)
	drawn := make(map[int64]string, len(firsts))
	for _, id := range ids {
		drawn[id], idColumn = "", value.Int(id).Append(idColumn)
	}
	var encoded bytes.Buffer
	write, size := value.WriteTo(&encoded), 0
	err := t.Erasing(from(t, slices.Sorted(slices.Values(firsts))...))(func(row value.Row) error {
		id := row[len(t.Columns)].Int64()
		if _, wanted := drawn[id]; !wanted {
			return nil
		}
		encoded.Reset()
		if err := write(row[:len(t.Columns)]); err != nil {
			return err
		}
		drawn[id], size = encoded.String(), size+encoded.Len()
		if size > maxBytes {
			return &source.Error{
				File: "table " + t.Name, Problem: fmt.Sprintf("%d draws take over %d MiB: lower sampleCapacity", len(ids), maxBytes>>20),
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	columns := make(value.Columns, len(t.Columns))
	for batch := range slices.Chunk(firsts, 64) {
		encoded.Reset()
		for _, id := range batch {
			if drawn[id] == "" {
				// The error names no row, since that would tell the provider what was drawn.
				return nil, &record.Tampering{Table: t.Name, Missing: true, FirstID: 1, LastID: t.Rows, Problem: "some are missing"}
			}
			encoded.WriteString(drawn[id])
		}
		columns.AddWritten(encoded.Bytes())
	}
	return append(columns, idColumn), nil
}

// expand streams the first k draws from the stored columns, repeating a row each time that it was drawn.
func expand(cells value.Columns, k int) value.Stream {
	return func(sink value.Sink) error {
		width := len(cells) - 1
		unread := make([]string, width)
		for i := range unread {
			unread[i] = string(cells[i])
		}
		rows := map[value.Value]value.Row{}
		return cells[width:].Rows(k)(func(id value.Row) (err error) {
			row, seen := rows[id[0]]
			if !seen {
				row = append(make(value.Row, width, width+1), id[0])
				for i := range unread {
					if row[i], unread[i], err = value.Cut(unread[i]); err != nil {
						return err
					}
				}
				rows[id[0]] = row
			}
			return sink(row)
		})
	}
}
