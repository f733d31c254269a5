package experiment_test

import (
	"bytes"
	"flag"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/shopspring/decimal"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/sampletest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/synthetic"
	"github.com/spotcheck-dev/spotcheck/internal/experiment"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/test/cases"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// TestMain leaves the experiments out of `make test-unit`: they take minutes under -race.
func TestMain(m *testing.M) {
	flag.Parse()
	if !testing.Short() {
		m.Run()
	}
}

func lab(t *testing.T, path string, queries ...string) *experiment.Lab {
	if path == "" {
		t.Skip(cases.NoCensus)
	}
	session, err := servers.Engine(t).Connect(t.Context())
	servers.Must(t, err)
	t.Cleanup(session.Close)
	l, err := experiment.NewLab(t.Context(), session, path, source.Options{}, queries)
	servers.Must(t, err)
	return l
}

// flagged returns the share of new samples of k rows that flag an answer.
func flagged(t *testing.T, s *experiment.Subject, answer []value.Row, k, trials int, level sampletest.Level) (share float64) {
	rng := rand.New(rand.NewPCG(1, 0))
	for range trials {
		sample, err := s.Draw(rng, k)
		servers.Must(t, err)
		if !s.Passes(sample, answer, level) {
			share += 1 / float64(trials)
		}
	}
	return share
}

func scaled(s *experiment.Subject, by float64) []value.Row {
	row := slices.Clone(s.Truth[0])
	row[0] = value.Double(row[0].Float64() * by)
	if s.Plan.Probe.Measures[0].Statistic == plan.Count {
		row[0] = value.Int(int64(row[0].Float64()))
	}
	return []value.Row{row}
}

// madeUpCensus writes a table of the census file's shape, and returns its path.
func madeUpCensus(t *testing.T, rows int) string {
	var table bytes.Buffer
	path := filepath.Join(t.TempDir(), "census.csv")
	servers.Must(t, synthetic.Census(&table, rows, 1))
	servers.Must(t, os.WriteFile(path, table.Bytes(), 0o600))
	return path
}

func TestCalibratedFalseAlarmsStayWithinTheRate(t *testing.T) {
	t.Run("made up", func(t *testing.T) { falseAlarmsStayWithinTheRate(t, madeUpCensus(t, 20000)) })
	t.Run("census", func(t *testing.T) { falseAlarmsStayWithinTheRate(t, cases.Census()) })
}

func falseAlarmsStayWithinTheRate(t *testing.T, path string) {
	l := lab(t, path, append(slices.Clone(experiment.PaperQueries),
		"SELECT variance(rpincome) FROM census", "SELECT stddev(age) FROM census WHERE race = 9", "SELECT var_pop(sex) FROM census",
		"SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY rpincome) FROM census",
		"SELECT percentile_disc(0.99) WITHIN GROUP (ORDER BY rpincome) FROM census WHERE race = 9",
		"SELECT min(rpincome), max(age) FROM census", "SELECT race, count(*), avg(rpincome::float8) FROM census GROUP BY race",
	)...)
	// The binomial tail is computed exactly, since a normal approximation is poor when less than one alarm is expected.
	const threeSigma = 0.00135
	for _, s := range l.Subjects {
		// A flaw would show at the higher rate. The test for counts comes close to that rate, so allow three standard deviations.
		for _, c := range []struct {
			rate      float64
			k, trials int
		}{{0.1, 100, 2000}, {0.1, 2000, 500}, {0.001, 10000, 300}} {
			got := flagged(t, s, s.Truth, c.k, c.trials, sampletest.Level{FalseAlarmRate: c.rate})
			alarms := math.Round(got * float64(c.trials))
			if (distuv.Binomial{N: float64(c.trials), P: c.rate}).Survival(alarms-1) < threeSigma {
				t.Errorf("%s: %.4f of honest answers are flagged at %+v", s.SQL, got, c)
			}
		}
	}
}

func TestAnAnswerOffByHalfIsFlagged(t *testing.T) {
	for _, s := range lab(t, cases.Census(), experiment.PaperQueries[:6]...).Subjects {
		for _, by := range []float64{0.5, 1.5} {
			if got := flagged(t, s, scaled(s, by), 10000, 300, sampletest.Level{FalseAlarmRate: 0.001}); got < 0.99 {
				t.Errorf("%s, times %v, is flagged only %.3f of the time", s.SQL, by, got)
			}
		}
	}
}

func TestASampleAloneDoesNotDeter(t *testing.T) {
	const tenThousand, sample40000, epsilon0005, calibrated = 2, 4, 1, 101
	r, err := lab(t, cases.Census(), experiment.PaperQueries[1]).Run(t.Context(), 50, 1, func() {})
	servers.Must(t, err)
	if cell := r.Cells[0][tenThousand]; cell.Cheating[sample40000][calibrated] > 2 || cell.Honest[epsilon0005] < 28 {
		t.Errorf("of 50, a calibrated test catches %d, and the paper's epsilon flags %d honest answers",
			cell.Cheating[sample40000][calibrated], cell.Honest[epsilon0005])
	}
}

func TestResamplingWithDecoysLeaks(t *testing.T) {
	const k, trials, population = 10000, 1000, 2_458_285
	s := lab(t, cases.Census(), experiment.PaperQueries[1]).Subjects[0]
	rng, share, level := rand.New(rand.NewPCG(1, 0)), s.Truth[0][0].Float64()/50000, sampletest.Level{Epsilon: new(0.05)}
	matches := func() (rows []value.Row) {
		for id := range k {
			if rng.Float64() < share {
				rows = append(rows, value.Row{value.Int(1), value.Int(int64(id))})
			}
		}
		return rows
	}
	var honest, cheater int
	for range trials {
		drawn, decoys := matches(), matches()
		sample, err := sampletest.Gather(s.Plan.Probe, population, k, value.Rows(drawn))
		servers.Must(t, err)
		if !s.Passes(sample, []value.Row{{value.Int(int64(share * population))}}, level) {
			honest++
		}
		if !s.Passes(sample, []value.Row{{value.Int(int64(len(drawn)+len(decoys)) * population / (2 * k))}}, level) {
			cheater++
		}
	}
	if honest < 120 || cheater > 70 {
		t.Errorf("of %d, an honest provider is flagged %d times, and one that answers from the rows asked for %d", trials, honest, cheater)
	}
}

func TestTheGridIsWholeAndRepeatable(t *testing.T) {
	path := madeUpCensus(t, 3000)
	var outputs [2]strings.Builder
	for i := range outputs {
		r, err := lab(t, path, experiment.PaperQueries...).Run(t.Context(), 2, 7, func() {})
		servers.Must(t, err)
		servers.Must(t, r.WriteCSV(&outputs[i]))
		var page strings.Builder
		servers.Must(t, r.WriteReport(&page, "synthetic", nil))
		if strings.Count(page.String(), `src="data:image/svg`) != 4 || strings.Contains(page.String(), "http") {
			t.Error("the report does not hold four figures, and nothing from elsewhere")
		}
	}
	csv := outputs[0].String()
	if csv != outputs[1].String() || strings.Count(csv, "\n") != 1+8*5*9*102 {
		t.Errorf("two runs differ, or there are %d lines", strings.Count(csv, "\n"))
	}
	for _, want := range []string{
		"query,sample_size,cheater,epsilon,false_alarm_rate,detection_rate\n1,1000,sample-1000,0,",
		"\n8,40000,laplace-50,calibrated,",
		"\n2,5000,laplace-5,0.005,",
	} {
		if !strings.Contains(csv, want) {
			t.Errorf("there is no %q", want)
		}
	}
}

func TestALearnerTurnsHonestWhereTheGameSays(t *testing.T) {
	scenarios := experiment.Scenarios()
	servers.Must(t, experiment.Learn(t.Context(), servers.Engine(t), t.TempDir(), scenarios, []float64{0.1, 0.5}, 400, 1, func() {}))
	for _, s := range scenarios {
		below, above := s.Outcomes[0], s.Outcomes[1]
		if below.Cheating < 0.9 || below.Profit <= 0 {
			t.Errorf("%s: cheating does not pay below the break-even point: %+v", s.Name, below)
		}
		s.Terms.Alpha = decimal.NewFromFloat(above.Alpha)
		if finding, _ := s.Terms.Assess(); finding == reasons.CheatingPays {
			if above.Profit < 0.99 {
				t.Errorf("%s, which does not deter: %+v", s.Name, above)
			}
			continue
		}
		for _, tactic := range experiment.Tactics {
			if tried := above.Tried[tactic]; tried.Queries < 20 || tried.Profit > 0 || above.Cheating > 0.1 {
				t.Errorf("%s deters, and yet %q came to %+v in %+v", s.Name, tactic, tried, above)
			}
		}
	}
}
