// Package experiment repeats the paper's experiments on the product's own sample tests and cheating strategies.
//
// It may import the verifier and anything under internal, but nothing of Kubernetes.
package experiment

import (
	"context"
	"fmt"
	"math/rand/v2"
	"sort"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/sampletest"
	"github.com/spotcheck-dev/spotcheck/internal/provider/cheat"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// PaperQueries are the paper's eight queries, on a table named census.
var PaperQueries = []string{
	"SELECT count(*) FROM census WHERE race = 2",
	"SELECT count(*) FROM census WHERE rpincome > 40000",
	"SELECT count(*) FROM census WHERE age > 30 AND marital = 4",
	"SELECT count(*) FROM census WHERE age < 18 OR rpincome < 10000",
	"SELECT sum(rpincome) FROM census WHERE marital = 4",
	"SELECT sum(rpincome) FROM census WHERE age > 40 AND pob = powstate",
	"SELECT avg(age) FROM census WHERE rpincome > 80000",
	"SELECT avg(rpincome) FROM census WHERE sex = 0 AND race = 9",
}

// The paper's grid.
var (
	SampleSizes = []int{1000, 5000, 10000, 20000, 40000}
	Cheaters    = func() (all []cheat.Strategy) {
		for _, size := range SampleSizes {
			all = append(all, cheat.Strategy{Kind: cheat.Sample, Size: size})
		}
		for _, divisor := range []int{5, 10, 20, 50} {
			all = append(all, cheat.Strategy{Kind: cheat.Laplace, Size: divisor})
		}
		return all
	}()
	// Levels are ε from 0 to 0.5 in steps of 0.005, and last the calibrated test.
	Levels = func() (all []sampletest.Level) {
		for step := range 101 {
			all = append(all, sampletest.Level{Epsilon: new(float64(step) / 200)})
		}
		return append(all, sampletest.Level{FalseAlarmRate: 0.001})
	}()
	calibrated = len(Levels) - 1
)

// Flags counts, for each of Levels, the trials in which an answer was flagged.
type Flags []int

// Cell is one query at one sample size.
type Cell struct {
	Honest Flags
	// Cheating has an entry for each of Cheaters.
	Cheating []Flags
}

// Results holds Cells[query][sample size].
type Results struct {
	Queries []string
	Rows    int64
	Trials  int
	Seed    uint64
	Cells   [][]Cell
}

func (r *Results) rate(f Flags, level int) float64 { return float64(f[level]) / float64(r.Trials) }

// Run tests every cheater against every sample size, with new samples in each trial. It calls step after each trial.
func (l *Lab) Run(ctx context.Context, trials int, seed uint64, step func()) (*Results, error) {
	r := &Results{Rows: l.table.Rows, Trials: trials, Seed: seed, Cells: make([][]Cell, len(l.Subjects))}
	for i, s := range l.Subjects {
		r.Queries = append(r.Queries, s.SQL)
		for range SampleSizes {
			cell := Cell{Honest: make(Flags, len(Levels))}
			for range Cheaters {
				cell.Cheating = append(cell.Cheating, make(Flags, len(Levels)))
			}
			r.Cells[i] = append(r.Cells[i], cell)
		}
	}
	for trial := range trials {
		if err := l.trial(ctx, r, rand.New(rand.NewPCG(seed, uint64(trial)))); err != nil {
			return nil, err
		}
		step()
	}
	return r, nil
}

func (l *Lab) trial(ctx context.Context, r *Results, rng *rand.Rand) error {
	lies := make([][][]value.Row, len(Cheaters))
	for c, cheater := range Cheaters {
		var err error
		if lies[c], err = l.answers(ctx, cheater, rng); err != nil {
			return fmt.Errorf("cheater %s: %w", cheater, err)
		}
	}
	for q, s := range l.Subjects {
		for k, size := range SampleSizes {
			sample, err := s.Draw(rng, size)
			if err != nil {
				return err
			}
			s.tally(r.Cells[q][k].Honest, sample, s.Truth)
			for c := range Cheaters {
				s.tally(r.Cells[q][k].Cheating[c], sample, lies[c][q])
			}
		}
	}
	return nil
}

func (s *Subject) tally(f Flags, sample *sampletest.Sample, answer []value.Row) {
	// An answer that passes at one ε passes at every larger one.
	for level := range sort.Search(calibrated, func(level int) bool { return s.Passes(sample, answer, Levels[level]) }) {
		f[level]++
	}
	if !s.Passes(sample, answer, Levels[calibrated]) {
		f[calibrated]++
	}
}
