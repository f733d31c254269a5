package dataset

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	mathrand "math/rand/v2"
	"slices"
	"strconv"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// Sample describes a version's current sample: for each table, Capacity draws, uniform and with
// replacement. It is kept by column, so that a check reads only what its query touches.
type Sample struct {
	Capacity int       `json:"capacity"`
	DrawnAt  time.Time `json:"drawnAt"`
	// Request is the user's token for a resampling on request.
	Request string `json:"request,omitempty"`
	Folder  string `json:"folder"`
}

// MaxSampleBytes bounds one table's sample, which is gathered in memory.
const MaxSampleBytes = 256 << 20

// Sample returns the zero Sample if none has been drawn.
func (v *Version) Sample(ctx context.Context) (Sample, error) {
	sample, err := store.Read[Sample](ctx, v.store, v.folder()+"sample")
	if errors.Is(err, store.ErrNotFound) {
		return Sample{}, nil
	}
	return sample, err
}

func (v *Version) sampleKey(s Sample, t *Table, column int) string {
	return v.folder() + "samples/" + s.Folder + "/" + t.Name + "/" + strconv.Itoa(column)
}

// SecretRand is a generator whose draws nobody can foresee.
func SecretRand() *mathrand.Rand {
	var seed [32]byte
	_, _ = rand.Read(seed[:]) // it never fails
	return mathrand.New(mathrand.NewChaCha8(seed))
}

// Draw replaces the version's sample. Checks see the old one until the new one is whole.
func (v *Version) Draw(ctx context.Context, s Sample, rng *mathrand.Rand, from Rows) (Sample, error) {
	previous, err := v.Sample(ctx)
	if err != nil {
		return s, err
	}
	s.Folder, s.DrawnAt = rand.Text(), time.Now().UTC().Truncate(time.Second)
	for i := range v.Tables {
		if err := v.drawTable(ctx, s, &v.Tables[i], rng, from); err != nil {
			return s, errors.Join(err, store.DeleteAll(ctx, v.store, v.folder()+"samples/"+s.Folder+"/"))
		}
	}
	if err := v.store.Put(ctx, v.folder()+"sample", store.JSON(s)); err != nil || previous.Folder == "" {
		return s, err
	}
	return s, store.DeleteAll(ctx, v.store, v.folder()+"samples/"+previous.Folder+"/")
}

func (v *Version) drawTable(ctx context.Context, s Sample, t *Table, rng *mathrand.Rand, from Rows) error {
	if t.Rows == 0 {
		return nil
	}
	draws := make([]int64, s.Capacity)
	for i := range draws {
		draws[i] = 1 + rng.Int64N(t.Rows)
	}
	sample, err := gather(t, draws, from)
	if err != nil {
		return err
	}
	var writers errgroup.Group
	writers.SetLimit(8) // each spends its time waiting for the store
	for column, cells := range sample {
		writers.Go(func() error { return v.write(ctx, v.sampleKey(s, t, column), cells) })
	}
	return writers.Wait()
}

// gather returns the rows with these ids, in this order, and as often as each comes.
func gather(t *Table, draws []int64, from Rows) (value.Columns, error) {
	times := make(map[int64]int, len(draws))
	for _, id := range draws {
		times[id]++
	}
	var written bytes.Buffer
	drawn, write, size := make(map[int64]string, len(times)), value.WriteTo(&written), 0
	err := from(t, slices.Sorted(maps.Keys(times))...)(func(row value.Row) error {
		if id := row[len(t.Columns)].Int64(); times[id] > 0 {
			written.Reset()
			if err := write(row); err != nil {
				return err
			}
			drawn[id], size = written.String(), size+times[id]*written.Len()
			if size > MaxSampleBytes {
				return fmt.Errorf("table %s: %d draws take over %d MiB: lower sampleCapacity", t.Name, len(draws), MaxSampleBytes>>20)
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	sample := make(value.Columns, len(t.Columns)+1)
	for some := range slices.Chunk(draws, 64) {
		written.Reset()
		for _, id := range some {
			if drawn[id] == "" {
				// The error names no row, since that would tell the provider what was drawn.
				return nil, &Tampering{Table: t.Name, Missing: true, FirstID: 1, LastID: t.Rows, Problem: "some are missing"}
			}
			written.WriteString(drawn[id])
		}
		sample.AddWritten(written.Bytes())
	}
	return sample, nil
}

// Draws returns the first k draws of the current sample, or all if it has fewer, and how many that is.
// Each has the columns at the given positions, and then the id.
func (v *Version) Draws(ctx context.Context, t *Table, columns []int, k int) (value.Stream, int, error) {
	if t.Rows == 0 {
		return value.Rows(nil), 0, nil
	}
	s, err := v.Sample(ctx)
	if err != nil {
		return nil, 0, err
	}
	var cells value.Columns
	for _, column := range append(slices.Clone(columns), len(t.Columns)) {
		plain, err := v.read(ctx, v.sampleKey(s, t, column))
		if err != nil {
			return nil, 0, fmt.Errorf("read the sample: %w", err)
		}
		cells = append(cells, plain)
	}
	k = min(k, s.Capacity)
	return cells.Rows(k), k, nil
}
