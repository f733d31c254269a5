package sample_test

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/internal/fixture"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/sample"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// countDraws counts how often each value of the first column is among the first k draws.
func countDraws(t *testing.T, v *manifest.Version, k int) map[int64]float64 {
	t.Helper()
	draws, drawn, err := sample.Draws(t.Context(), v, &v.Tables[0], []int{0}, k)
	if err != nil || drawn != k {
		t.Fatalf("it has %d draws: %v", drawn, err)
	}
	counts := map[int64]float64{}
	fixture.Must(t, draws(func(row value.Row) error {
		counts[row[0].Int64()]++
		return nil
	}))
	return counts
}

// expectUniform checks that the draws fall evenly on the values from first to last, to within 3.5 standard deviations.
func expectUniform(t *testing.T, v *manifest.Version, first, last int64) {
	t.Helper()
	const k = 20_000
	counts, mean := countDraws(t, v, k), k/float64(last-first+1)
	for x := first; x <= last; x++ {
		if math.Abs(counts[x]-mean) > 3.5*math.Sqrt(mean) || len(counts) != int(last-first+1) {
			t.Fatalf("snapshot %d: the draws fall as %v", v.Snapshot.Number, counts)
		}
	}
}

func TestTheSampleIsUniformAndSecret(t *testing.T) {
	ctx, dir := t.Context(), t.TempDir()
	sealed := fixture.Numbers(t, dir, 10)
	_, err := sample.Draw(ctx, sealed.Version, sample.Sample{Capacity: 40_000}, rand.New(rand.NewPCG(1, 0)), sealed.Rows)
	fixture.Must(t, errors.Join(err, sealed.Save(ctx)))
	expectUniform(t, sealed.Version, 0, 9)

	fixture.Must(t, fs.WalkDir(os.DirFS(dir), ".", func(path string, _ fs.DirEntry, err error) error {
		if content, _ := fs.ReadFile(os.DirFS(dir), path); bytes.Contains(content, []byte("confidential")) ||
			bytes.Contains(content, []byte("columns")) {
			t.Errorf("%s is in the clear", path)
		}
		return err
	}))
}

// The first change is small enough for a patch, and the second has the patch merged in.
func TestOneSampleServesEverySnapshot(t *testing.T) {
	numbers := func(first, last int) string {
		csv := "k\n"
		for k := first; k <= last; k++ {
			csv += fmt.Sprintln(k)
		}
		return csv
	}
	ctx, rng, l := t.Context(), rand.New(rand.NewPCG(1, 0)), fixture.NewLive(t, numbers(1, 50), "k")
	first := l.First()
	drawn, err := sample.Draw(ctx, first, sample.Sample{Capacity: 40_000}, rng, l.Sealed.Rows)
	fixture.Must(t, err)

	second := l.Change("a.csv", numbers(3, 51))
	if _, _, err := sample.Draws(ctx, second, &second.Tables[0], []int{0}, 1); err == nil {
		t.Error("the sample served a snapshot that it does not cover")
	}
	fixture.Must(t, sample.Extend(ctx, l.History, second, drawn, rng))
	expectUniform(t, second, 3, 51)

	third := l.Change("b.csv", numbers(52, 70))
	fixture.Must(t, sample.Extend(ctx, l.History, third, drawn, rng))
	expectUniform(t, first, 1, 50)
	expectUniform(t, second, 3, 51)
	expectUniform(t, third, 3, 70)
}

func TestAFailedDrawKeepsTheOldSampleAndNamesNoRow(t *testing.T) {
	ctx, rng, sealed := t.Context(), rand.New(rand.NewPCG(1, 0)), fixture.Numbers(t, t.TempDir(), 10)
	_, err := sample.Draw(ctx, sealed.Version, sample.Sample{Capacity: 100}, rng, sealed.Rows)
	fixture.Must(t, err)
	before := countDraws(t, sealed.Version, 100)
	_, err = sample.Draw(ctx, sealed.Version, sample.Sample{Capacity: 100}, rng, func(table *manifest.Table, ids ...int64) value.Stream {
		return sealed.Rows(table, ids[1:]...)
	})
	if proof, ok := errors.AsType[*record.Tampering](err); !ok || proof.FirstID != 1 || proof.LastID != 10 {
		t.Errorf("a missing row gave %v", err)
	}
	if after := countDraws(t, sealed.Version, 100); !maps.Equal(before, after) {
		t.Errorf("the draws fell as %v, and now as %v", before, after)
	}
}
