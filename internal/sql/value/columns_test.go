package value_test

import (
	"bytes"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

func TestEncodedRowsGiveTheColumnsAndStatsOfPlainOnes(t *testing.T) {
	const width = 3
	rng := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		var (
			written bytes.Buffer
			stats   [width]value.Stats
		)
		plain, encoded, write := make(value.Columns, width), make(value.Columns, width), value.WriteTo(&written)
		for range 1 + rng.IntN(200) {
			row := make(value.Row, width)
			for i := range row {
				if size := []int{-1, 0, 1, 1, 2, 126, 127, 300}[rng.IntN(4+2*i)]; size >= 0 {
					row[i] = value.String(strings.Repeat(string(rune(rng.IntN(4))), size))
				}
				stats[i].Add(value.Text, row[i])
				stats[i].Letters = stats[i].Letters.With(value.LettersOf(row[i].Text))
			}
			plain.Add(row)
			if err := write(row); err != nil {
				t.Fatal(err)
			}
		}
		encoded.AddWritten(written.Bytes())
		if !reflect.DeepEqual(encoded, plain) {
			t.Fatalf("got %q, want %q", encoded, plain)
		}
		for i, cells := range encoded {
			var got value.Stats
			if err := got.AddEncoded(value.Text, cells); err != nil || got != stats[i] {
				t.Fatalf("got %v, %v, want %v", got, err, stats[i])
			}
		}
	}
}
