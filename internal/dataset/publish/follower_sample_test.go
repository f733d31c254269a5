package publish_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/sample"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/sampletest"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// The values drift upwards, so a sample that favoured old rows or new ones would raise alarms.
// The draws are independent, so each group of k serves as a sample of its own.
func TestTheSampleStaysUniformThrough200Appends(t *testing.T) {
	const appends, each, k, trials, rate = 200, 5, 200, 200, 0.05
	r := newRig(t, []string{"k"}, "acme")
	r.spec.Sampling.Capacity = 2 * k * trials
	r.restart()
	file := func(from, to int) string {
		csv := "k,v\n"
		for key := from; key < to; key++ {
			csv += fmt.Sprintf("%d,%d\n", key, key*key%7*key)
		}
		return csv
	}
	r.write("0.csv", file(0, 500))
	r.sync()
	var halfway, last *manifest.Version
	for n := range appends {
		r.write(fmt.Sprint(n+1, ".csv"), file(500+n*each, 500+(n+1)*each))
		if n%4 == 0 { // and a row dies
			r.write("0.csv", file(n/4+1, 500))
		}
		if last = r.sync(); n == appends/2 {
			halfway = last
		}
	}
	if last.Snapshot.Number != 1+appends || last.Live.First != 1 {
		t.Fatalf("the appends led to snapshot %d, of a version from %d on", last.Snapshot.Number, last.Live.First)
	}

	for _, v := range []*manifest.Version{halfway, last} {
		table := &v.Tables[0]
		stream, drawn, err := sample.Draws(t.Context(), v, table, []int{0, 1}, k*trials)
		servers.Must(t, err)
		draws, err := value.Collect(stream)
		if servers.Must(t, err); drawn != k*trials {
			t.Fatalf("snapshot %d has %d draws", v.Snapshot.Number, drawn)
		}

		// Pearson's statistic over the rows has a mean of their number, and a variance of twice that.
		times, rows := map[int64]float64{}, float64(table.Alive())
		for _, row := range draws {
			if id := row[2].Int64(); !table.Shows(id) || row[0].Int64() != id-1 {
				t.Fatalf("a draw is %v", row)
			}
			times[row[2].Int64()]++
		}
		var statistic, sum, most float64
		for id := int64(1); id <= table.Rows; id++ {
			if expected := float64(drawn) / rows; table.Shows(id) {
				x := float64((id - 1) * (id - 1) % 7 * (id - 1))
				excess := times[id] - expected
				statistic, sum, most = statistic+excess*excess/expected, sum+x, max(most, x)
			}
		}
		if deviations := (statistic - rows) / math.Sqrt(2*rows); math.Abs(deviations) > 3 {
			t.Errorf("snapshot %d: the draws are %.1f deviations from uniform", v.Snapshot.Number, deviations)
		}

		probe, flagged := &plan.Probe{Measures: []plan.Measure{{Statistic: plan.Sum, Input: 1, Max: most}}}, map[float64]int{}
		for some := range slices.Chunk(draws, k) {
			gathered, err := sampletest.Gather(probe, table.Alive(), k, value.Rows(some))
			servers.Must(t, err)
			for _, factor := range []float64{1, 0.6} {
				claim := sampletest.Claim{Columns: make([]value.Column, 1), Count: 1, Rows: value.Rows([]value.Row{{value.Double(sum * factor)}})}
				report, err := gathered.Test(claim, sampletest.Level{FalseAlarmRate: rate}, 0)
				if servers.Must(t, err); !report.Passed {
					flagged[factor]++
				}
			}
		}
		if flagged[1] > trials*rate || flagged[0.6] < trials*0.9 {
			t.Errorf("snapshot %d: of %d, %d right answers and %d wrong ones were flagged", v.Snapshot.Number, trials, flagged[1], flagged[0.6])
		}
	}
}
