package cheat_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/provider/cheat"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

func TestParse(t *testing.T) {
	for name, want := range map[string]string{
		"sample": "sample-1000", "sample-5": "sample-5", "drop-rows-3": "drop-rows-3", "off-by-one": "off-by-one", "laplace": "laplace-10",
		"off-by-one-2": "", "sample-0": "", "sample--1": "", "7": "", "": "", "honest": "",
	} {
		if s, err := cheat.Parse(name); s.String() != want || (err != nil) != (want == "") {
			t.Errorf("%q: got %q, %v, want %q", name, s, err, want)
		}
	}
}

func distort(t *testing.T, s cheat.Strategy, types []value.Type, rows ...value.Row) []value.Row {
	columns := make([]value.Column, len(types))
	for i := range types {
		columns[i].Type = types[i]
	}
	distorted, err := value.Collect(func(sink value.Sink) error {
		return value.Rows(rows)(s.Distort(rand.New(rand.NewPCG(1, 1)), columns, sink))
	})
	if err != nil {
		t.Fatal(err)
	}
	return distorted
}

func TestOffByOneChangesOnlyTheFirstNumber(t *testing.T) {
	types := []value.Type{value.Of(value.Text), value.Decimal(4, 2), value.Of(value.Integer)}
	got := distort(t, cheat.Strategy{Kind: cheat.OffByOne}, types,
		value.Row{value.String("7"), {}, {}}, value.Row{{}, value.String("1.50"), value.Int(3)}, value.Row{{}, value.String("1.50"), {}})
	if want := "[[7 NULL NULL] [NULL 2.50 3] [NULL 1.50 NULL]]"; fmt.Sprint(got) != want {
		t.Errorf("got %v, want %s", got, want)
	}
}

func TestANumberThatWouldOverflowIsLeftAlone(t *testing.T) {
	got := distort(t, cheat.Strategy{Kind: cheat.OffByOne}, []value.Type{value.Of(value.Smallint)}, value.Row{value.Int(math.MaxInt16)})
	if got[0][0] != value.Int(math.MaxInt16) {
		t.Errorf("got %v", got)
	}
}

// The scale of Laplace noise is its mean absolute value.
func TestLaplaceNoiseHasTheStatedScale(t *testing.T) {
	const n = 10000
	rows := make([]value.Row, n)
	for i := range rows {
		rows[i] = value.Row{value.Double(1000)}
	}
	var bias, scale float64
	for _, row := range distort(t, cheat.Strategy{Kind: cheat.Laplace, Size: 10}, []value.Type{value.Of(value.Float)}, rows...) {
		noise := row[0].Float64() - 1000
		bias, scale = bias+noise/n, scale+math.Abs(noise)/n
	}
	if math.Abs(bias) > 5 || math.Abs(scale-100) > 5 {
		t.Errorf("the noise has mean %.1f and scale %.1f, want 0 and 100", bias, scale)
	}
}
