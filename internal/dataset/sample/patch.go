package sample

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	mathrand "math/rand/v2"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/history"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// The sample of a version that is updated in place is uniform over all ids so far, dead or alive. When m rows are added to n,
// each draw is replaced by a new row with chance m / (n + m). The draws that are visible at a snapshot are then uniform over
// its rows, so one sample serves every snapshot.

// patch has the draws that were replaced since a table's sample was last written whole.
type patch struct {
	// through is the highest id that has had its chance to be drawn.
	through int64
	// prefix names the records that hold the other draws.
	prefix string
	// ids maps the position of each replaced draw to its new id.
	ids map[int]int64
	// rows has the rows with those ids, each with its id last.
	rows map[int64]value.Row
}

func newPatch(through int64, prefix string) *patch {
	return &patch{through: through, prefix: prefix, ids: map[int]int64{}, rows: map[int64]value.Row{}}
}

func (s tableSample) patchKey() string { return s.folder(s.version) + s.table.Name + "/patch" }

// writePatch stores a patch as rows: a header, then a position and an id for each draw, and then the rows that were drawn.
func (s tableSample) writePatch(ctx context.Context, p *patch) error {
	rows := []value.Row{{value.Int(p.through), value.String(p.prefix), value.Int(int64(len(p.ids)))}}
	for position, id := range p.ids {
		rows = append(rows, value.Row{value.Int(int64(position)), value.Int(id)})
	}
	var plain bytes.Buffer
	if err := value.Rows(slices.AppendSeq(rows, maps.Values(p.rows)))(value.WriteTo(&plain)); err != nil {
		return err
	}
	return s.version.Put(ctx, s.patchKey(), plain.Bytes())
}

func (s tableSample) readPatch(ctx context.Context) (p *patch, err error) {
	plain, err := s.version.Read(ctx, s.patchKey())
	if err != nil {
		return nil, err
	}
	var draws int
	err = value.ReadFrom(bytes.NewReader(plain))(func(row value.Row) error {
		switch {
		case p == nil:
			p, draws = newPatch(row[0].Int64(), row[1].Text), int(row[2].Int64())
		case len(p.ids) < draws:
			p.ids[int(row[0].Int64())] = row[1].Int64()
		default:
			p.rows[row[len(row)-1].Int64()] = slices.Clone(row)
		}
		return nil
	})
	return p, err
}

// Extend gives the rows that were added up to v's snapshot their chance to be drawn. It reads them from h's backlog.
// It is safe to repeat.
func Extend(ctx context.Context, h *history.History, v *manifest.Version, current Sample, rng *mathrand.Rand) error {
	for i := range v.Tables {
		s := tableSample{current, v, &v.Tables[i]}
		p, err := s.readPatch(ctx)
		if err == nil && p.through < s.table.Rows {
			err = s.extend(ctx, p, h.RowsAfter(ctx, s.table, p.through), rng)
		}
		if err != nil {
			return fmt.Errorf("table %s: %w", s.table.Name, err)
		}
	}
	return nil
}

// Erase writes anew the sample of each table that has erased rows which died after a snapshot. The sample must cover v.
func Erase(ctx context.Context, v *manifest.Version, current Sample, after int64) error {
	for i := range v.Tables {
		s := tableSample{current, v, &v.Tables[i]}
		if len(s.table.DeathsIn(after, s.table.ErasedThrough)) == 0 {
			continue
		}
		p, err := s.readPatch(ctx)
		if err == nil {
			err = s.merge(ctx, p, value.Rows(nil))
		}
		if err != nil {
			return fmt.Errorf("table %s: %w", s.table.Name, err)
		}
	}
	return nil
}

// extend replaces some draws with added rows, which are those after p.through.
func (s tableSample) extend(ctx context.Context, p *patch, added value.Stream, rng *mathrand.Rand) error {
	t := s.table
	for position := range s.Capacity {
		if id := 1 + rng.Int64N(t.Rows); id > p.through {
			p.ids[position] = id
		}
	}
	drawn := manifest.NewIDSet(t.Rows)
	for _, id := range p.ids {
		drawn.Add(id)
	}
	size := 0
	for id, row := range p.rows {
		size += row.TextBytes()
		if !drawn.Has(id) {
			delete(p.rows, id)
		}
	}

	// A patch is written at each change and read at each check, so it is kept small.
	const maxPatchBytes = 1 << 20
	if len(p.ids) > s.Capacity/32 || size > maxPatchBytes {
		return s.merge(ctx, p, added)
	}
	err := added(func(row value.Row) error {
		if id := row[len(t.Columns)].Int64(); drawn.Has(id) {
			p.rows[id] = slices.Clone(row)
		}
		return nil
	})
	if err != nil {
		return err
	}
	p.through = t.Rows
	return s.writePatch(ctx, p)
}

// merge writes the table's sample whole again, with the patch applied. Rows that the patch lacks come from added.
func (s tableSample) merge(ctx context.Context, p *patch, added value.Stream) error {
	t := s.table
	ids, earlier := make([]int64, 0, s.Capacity), value.Rows(nil)
	if p.through > 0 {
		cells, err := s.read(ctx, p.prefix, t.All())
		if err != nil {
			return err
		}
		err = cells[len(t.Columns):].Rows(s.Capacity)(func(id value.Row) error {
			ids = append(ids, id[0].Int64())
			return nil
		})
		if err != nil {
			return err
		}
		earlier = storedRows(cells, distinct(ids))
	}
	ids = ids[:s.Capacity]
	for position, id := range p.ids {
		ids[position] = id
	}
	err := s.write(ctx, rand.Text()+".", ids, func(*manifest.Table, ...int64) value.Stream {
		return func(sink value.Sink) error {
			return errors.Join(earlier(sink), value.Rows(slices.Collect(maps.Values(p.rows)))(sink), added(sink))
		}
	})
	if err != nil {
		return err
	}
	for column := range len(t.Columns) + 1 {
		err = errors.Join(err, s.version.Store().Delete(ctx, s.columnKey(p.prefix, column)))
	}
	return err
}

// storedRows streams each row of the stored columns once, with its id last. ids has their ids, in order.
func storedRows(cells value.Columns, ids []int64) value.Stream {
	return func(sink value.Sink) error {
		at := -1
		return cells[:len(cells)-1].Rows(len(ids))(func(row value.Row) error {
			at++
			return sink(append(row, value.Int(ids[at])))
		})
	}
}

// visibleDraws is Draws for a version that is updated in place. It skips the draws that are not rows of the table's snapshot.
func (s tableSample) visibleDraws(ctx context.Context, columns []int, k int) (value.Stream, int, error) {
	t := s.table
	p, err := s.readPatch(ctx)
	if err != nil {
		return nil, 0, err
	}
	if p.through < t.Rows {
		return nil, 0, fmt.Errorf("the sample has not had the rows of snapshot %d yet", t.Snapshot)
	}
	cells, err := s.read(ctx, p.prefix, columns)
	if err != nil {
		return nil, 0, err
	}
	k = min(k, s.maxDraws(cells))
	var visible []value.Row
	position, errEnough := -1, errors.New("enough draws")
	err = expand(cells, s.Capacity)(func(row value.Row) error {
		position++
		if id, replaced := p.ids[position]; replaced {
			row = append(p.rows[id].Pick(columns), value.Int(id))
		}
		if t.Shows(row[len(columns)].Int64()) {
			visible = append(visible, row)
		}
		if len(visible) == k {
			return errEnough
		}
		return nil
	})
	if err != nil && !errors.Is(err, errEnough) {
		return nil, 0, err
	}
	return value.Rows(visible), len(visible), nil
}
