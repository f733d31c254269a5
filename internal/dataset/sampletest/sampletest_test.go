package sampletest_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/sampletest"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

func judge(
	t *testing.T, probe *plan.Probe, population int64, draws int, drawn, answer []value.Row, l sampletest.Level,
) record.Report {
	t.Helper()
	sample, err := sampletest.Gather(probe, population, draws, value.Rows(drawn))
	if err != nil {
		t.Fatal(err)
	}
	report, err := sample.Test(sampletest.Claim{Columns: make([]value.Column, 2), Count: int64(len(answer)), Rows: value.Rows(answer)}, l, 0)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

// The table is skewed, which is where a normal approximation raises too many alarms.
func TestHonestAnswersAreSeldomFlaggedAndWrongOnesMostly(t *testing.T) {
	const population, draws, trials, rate = 10000, 1000, 300, 0.05
	rng := rand.New(rand.NewPCG(1, 0))
	var matching []float64
	var sum float64
	for range population / 2 {
		x := rng.ExpFloat64()
		matching, sum = append(matching, x), sum+x
	}
	for statistic, truth := range map[plan.Statistic]float64{
		plan.Count: population / 2, plan.Sum: sum, plan.Mean: sum / (population / 2),
	} {
		probe := &plan.Probe{Measures: []plan.Measure{{Statistic: statistic, Max: slices.Max(matching)}}}
		flagged := map[float64]int{}
		for range trials {
			var drawn []value.Row
			for range draws {
				if id := rng.IntN(population); id < len(matching) {
					drawn = append(drawn, value.Row{value.Double(matching[id]), value.Int(int64(id))})
				}
			}
			for _, factor := range []float64{1, 2} {
				answer := []value.Row{{value.Double(truth * factor)}}
				if !judge(t, probe, population, draws, drawn, answer, sampletest.Level{FalseAlarmRate: rate}).Passed {
					flagged[factor]++
				}
			}
		}
		// The exact binomial test comes close to its rate, so chance gets three standard deviations.
		if float64(flagged[1]) > rate*trials+3*math.Sqrt(rate*trials) || flagged[2] < 0.99*trials {
			t.Errorf("%v: of %d, %d honest answers are flagged, and %d doubled ones", statistic, trials, flagged[1], flagged[2])
		}
	}
}

func TestWhatTheSampleRulesOut(t *testing.T) {
	row := func(cells string) (r value.Row) {
		for cell := range strings.FieldsSeq(cells) {
			r = append(r, value.String(cell))
		}
		return r
	}
	grouped := &plan.Probe{Keys: []int{0}, Measures: []plan.Measure{{Statistic: plan.Count, Output: 1, Input: 1}}}
	groups := []value.Row{row("a 1 1"), row("b 1 2")}
	selection := &plan.Probe{Selection: true}
	for _, c := range []struct {
		probe         *plan.Probe
		drawn, answer []value.Row
		problem       string
	}{
		{grouped, groups, []value.Row{row("a 52"), row("b 48")}, ""},
		{grouped, groups, []value.Row{row("a 56"), row("b 48")}, "is given as 56"},
		{grouped, groups, []value.Row{row("a 50")}, "(b) is in the sample, but not in the answer"},
		{grouped, groups, []value.Row{row("a 50"), row("a 50"), row("b 50")}, "(a) is there twice"},
		{selection, []value.Row{row("7")}, []value.Row{row("x 8")}, "1 rows of the sample match the filter"},
	} {
		report := judge(t, c.probe, 100, 2, c.drawn, c.answer, sampletest.Level{Epsilon: new(0.1)})
		if report.Passed != (c.problem == "") || !strings.Contains(report.Problem, c.problem) {
			t.Errorf("%v: got %q, want %q", c.answer, report.Problem, c.problem)
		}
	}
}
