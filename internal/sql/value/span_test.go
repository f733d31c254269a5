package value_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

func TestIntervalsAreWrittenAsPostgreSQLWritesThem(t *testing.T) {
	for written, want := range map[string]string{
		"36 hours": "36:00:00", "1.5 days": "1 day 12:00:00", "14 mons -3 days": "1 year 2 mons -3 days", "P1DT2H": "1 day 02:00:00",
		"-1 day 1.5 seconds": "-1 days +00:00:01.5", "0": "00:00:00",
	} {
		if span, err := value.ParseSpan(written); err != nil || span.String() != want || value.Unpack(span.Packed()) != span {
			t.Errorf("%s: got %s, %v, want %s", written, span, err, want)
		}
	}
}

func TestArraysSurviveBeingWritten(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	pieces := []string{"", " ", ",", `"`, `\`, "{", "}", "NULL", "null", "é", "\n"}
	for range 1000 {
		elements := make(value.Row, rng.IntN(4))
		for i := range elements {
			if rng.IntN(5) > 0 {
				elements[i] = value.String(pieces[rng.IntN(len(pieces))] + pieces[rng.IntN(len(pieces))])
			}
		}
		if got, err := value.SplitArray(value.JoinArray(elements)); err != nil || !slices.Equal(got, elements) {
			t.Fatalf("%q came back as %q, %v", elements, got, err)
		}
	}
}
