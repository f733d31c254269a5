package experiment

import (
	"fmt"
	"strconv"
)

// tolerableFalseAlarms is the false-alarm rate that the paper accepts.
const tolerableFalseAlarms = 0.02

// Advice is the recommended sample size and ε for some queries, with the rates that they achieve.
type Advice struct {
	Queries    string
	SampleSize int
	Epsilon    string
	// FalseAlarms is the highest rate among the queries. Detection is their mean detection rate against each of Cheaters.
	FalseAlarms float64
	Detection   []float64
}

func (a Advice) meanDetection() (mean float64) {
	for _, rate := range a.Detection {
		mean += rate / float64(len(a.Detection))
	}
	return mean
}

func (r *Results) adviceAt(queries []int, k, level int) Advice {
	a := Advice{SampleSize: SampleSizes[k], Epsilon: levelName(level), Detection: make([]float64, len(Cheaters))}
	for _, q := range queries {
		a.FalseAlarms = max(a.FalseAlarms, r.rate(r.Cells[q][k].Honest, level))
		for c, flags := range r.Cells[q][k].Cheating {
			a.Detection[c] += r.rate(flags, level) / float64(len(queries))
		}
	}
	return a
}

// advise finds, for each sample size, the level with the best detection and tolerable false alarms.
// It returns the smallest size whose detection is at least 90% of the best.
func (r *Results) advise(name string, queries ...int) Advice {
	best, most := make([]Advice, len(SampleSizes)), 0.0
	for k := range SampleSizes {
		best[k] = r.adviceAt(queries, k, calibrated)
		for level := range calibrated {
			if a := r.adviceAt(queries, k, level); a.FalseAlarms <= tolerableFalseAlarms && a.meanDetection() > best[k].meanDetection() {
				best[k] = a
			}
		}
		best[k].Queries, most = name, max(most, best[k].meanDetection())
	}
	for best[0].meanDetection() < 0.9*most {
		best = best[1:]
	}
	return best[0]
}

// Advice returns the advice for each query alone, followed by that for all of them together.
func (r *Results) Advice() (all []Advice) {
	var queries []int
	for q := range r.Cells {
		queries, all = append(queries, q), append(all, r.advise(strconv.Itoa(q+1), q))
	}
	return append(all, r.advise("all", queries...))
}

// AdviceTable formats Advice as a table with a header.
func (r *Results) AdviceTable() [][]string {
	rows := [][]string{{"query", "sampleSize", "epsilon", "false alarms"}}
	for _, c := range Cheaters {
		rows[0] = append(rows[0], c.String())
	}
	for _, a := range r.Advice() {
		row := []string{a.Queries, strconv.Itoa(a.SampleSize), a.Epsilon, fmt.Sprintf("%.2f", a.FalseAlarms)}
		for _, rate := range a.Detection {
			row = append(row, fmt.Sprintf("%.2f", rate))
		}
		rows = append(rows, row)
	}
	return rows
}
