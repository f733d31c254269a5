package experiment

import (
	"encoding/csv"
	"io"
	"strconv"
)

func levelName(level int) string {
	if level == calibrated {
		return "calibrated"
	}
	return number(*Levels[level].Epsilon)
}

func number(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// WriteCSV writes every point of every ROC curve.
func (r *Results) WriteCSV(w io.Writer) error {
	rows := [][]string{{"query", "sample_size", "cheater", "epsilon", "false_alarm_rate", "detection_rate"}}
	for q := range r.Cells {
		for k, cell := range r.Cells[q] {
			for c, flags := range cell.Cheating {
				for level := range Levels {
					rows = append(rows, []string{
						strconv.Itoa(q + 1), strconv.Itoa(SampleSizes[k]), Cheaters[c].String(), levelName(level),
						number(r.rate(cell.Honest, level)), number(r.rate(flags, level)),
					})
				}
			}
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}
