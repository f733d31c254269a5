// Package sample draws a version's secret sample, stores it encrypted, and keeps it uniform as rows are added.
// Package sampletest tests answers against it.
//
// It may import dataset/history, dataset/manifest, dataset/scan, dataset/source, formats, provider, storage/record,
// storage/store and the packages under sql.
package sample

import (
	"context"
	"crypto/rand"
	"errors"
	mathrand "math/rand/v2"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/formats"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// Sample describes a version's current sample, which has Capacity draws from each table, uniform and with replacement.
// The rows are stored by column, so that a check reads only the columns that its query uses.
type Sample struct {
	Capacity int       `json:"capacity"`
	DrawnAt  time.Time `json:"drawnAt"`
	// Request is the token with which the user asked for this sample, if any.
	Request string `json:"request,omitempty"`
	Folder  string `json:"folder"`
	// Distinct says that each row is stored once, and that only the column of ids lists every draw.
	Distinct bool `json:"distinct,omitempty"`
}

// maxBytes bounds the distinct rows of one table's sample, which are gathered in memory.
const maxBytes = 256 << 20

func currentKey(v *manifest.Version) string { return manifest.Folder(v.DatasetRef) + "sample" }

func (s Sample) folder(v *manifest.Version) string {
	return manifest.Folder(v.DatasetRef) + "samples/" + s.Folder + "/"
}

// Current returns a version's sample, or the zero Sample if none has been drawn.
func Current(ctx context.Context, v *manifest.Version) (Sample, error) {
	s, err := store.Read[Sample](ctx, v.Store(), currentKey(v))
	if errors.Is(err, store.ErrNotFound) {
		return Sample{}, nil
	}
	return s, err
}

// SecretRand returns a generator whose output nobody can predict.
func SecretRand() *mathrand.Rand {
	var seed [32]byte
	_, _ = rand.Read(seed[:]) // it never fails
	return mathrand.New(mathrand.NewChaCha8(seed))
}

// Draw replaces a version's sample with one that has the Capacity and Request of s. Checks use the old one until that is done.
func Draw(ctx context.Context, v *manifest.Version, s Sample, rng *mathrand.Rand, from manifest.Rows) (Sample, error) {
	s.DrawnAt = time.Now().UTC().Truncate(time.Second)
	return replace(ctx, v, s, func(t tableSample) error { return t.draw(ctx, rng, from) })
}

// Continue gives a version its first sample. The tables that it keeps from base keep their draws, so it is as old as base's.
func Continue(ctx context.Context, v, base *manifest.Version, rng *mathrand.Rand, from manifest.Rows) (Sample, error) {
	old, err := Current(ctx, base)
	if err != nil {
		return old, err
	}
	return replace(ctx, v, old, func(t tableSample) error {
		if t.table.SealedIn == "" {
			return t.draw(ctx, rng, from)
		}
		return t.copyFrom(ctx, tableSample{old, base, base.Table(t.table.Name)})
	})
}

func replace(ctx context.Context, v *manifest.Version, s Sample, fill func(tableSample) error) (Sample, error) {
	previous, err := Current(ctx, v)
	if err != nil {
		return s, err
	}
	s.Folder, s.Distinct = rand.Text(), true
	for i := range v.Tables {
		if err := fill(tableSample{s, v, &v.Tables[i]}); err != nil {
			return s, errors.Join(err, store.DeleteAll(ctx, v.Store(), s.folder(v)))
		}
	}
	if err := v.Store().Put(ctx, currentKey(v), store.JSON(s)); err != nil || previous.Folder == "" {
		return s, err
	}
	return s, store.DeleteAll(ctx, v.Store(), previous.folder(v))
}

// Draws returns the first k draws from a table, and how many that is. There are fewer if the sample has fewer, or if k
// would take too much memory. Each row has the columns at the given positions, and then its id.
func Draws(ctx context.Context, v *manifest.Version, t *manifest.Table, columns []int, k int) (value.Stream, int, error) {
	if t.Rows == 0 {
		return value.Rows(nil), 0, nil
	}
	current, err := Current(ctx, v)
	if err != nil {
		return nil, 0, err
	}
	s := tableSample{current, v, t}
	if v.Live != nil {
		return s.visibleDraws(ctx, columns, k)
	}
	cells, err := s.read(ctx, "", columns)
	if err == nil && !s.Distinct {
		cells, err = formats.DistinctDraws(cells, s.Capacity)
	}
	if err != nil {
		return nil, 0, err
	}
	k = min(k, s.Capacity, s.maxDraws(cells))
	return expand(cells, k), k, nil
}
