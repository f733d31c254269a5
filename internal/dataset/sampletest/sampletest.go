// Package sampletest says whether an answer is plausible, given a uniform sample of its table.
// A failed test proves nothing: it only calls for an audit.
//
// It is pure, and may import only storage/record and the packages under sql.
package sampletest

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// Level says how strict a test is.
type Level struct {
	// Epsilon, if set, is the paper's test: |answer − estimate| ≤ ε × |estimate|.
	Epsilon *float64
	// FalseAlarmRate applies otherwise. It bounds the chance that any cell of an honest answer is flagged.
	FalseAlarmRate float64
}

// Sample is a probe's result on Draws draws from a table of Population rows.
type Sample struct {
	Probe      *plan.Probe
	Population int64
	Draws      int

	groups map[string]*group
	// unseen stands for every group that no draw fell in.
	unseen *group
}

type group struct {
	label string
	rows  []value.Row
	tests []test
}

// Gather groups the rows of a probe.
func Gather(probe *plan.Probe, population int64, draws int, rows value.Stream) (*Sample, error) {
	s := &Sample{Probe: probe, Population: population, Draws: draws, groups: map[string]*group{}, unseen: &group{}}
	if len(probe.Keys) == 0 {
		s.groups[""] = &group{}
	}
	return s, rows(func(row value.Row) error {
		keys := row[:len(probe.Keys)]
		g := s.groups[keys.Key()]
		if g == nil {
			g = &group{label: label(keys)}
			s.groups[keys.Key()] = g
		}
		g.rows = append(g.rows, append(value.Row(nil), row...))
		return nil
	})
}

func (s *Sample) testsOf(g *group) []test {
	for _, m := range s.Probe.Measures[len(g.tests):] {
		var o observed
		ids := map[string]bool{}
		for _, row := range g.rows {
			if row[m.Input].Valid {
				o.values, ids[row[len(row)-1].Text] = append(o.values, row[m.Input]), true
			}
		}
		o.rows = len(ids)
		g.tests = append(g.tests, s.newTest(m, o))
	}
	return g.tests
}

func label(keys value.Row) string {
	parts := make([]string, len(keys))
	for i, key := range keys {
		parts[i] = key.String()
	}
	return clip(strings.Join(parts, ", "))
}

func clip(text string) string { return value.Clip(text, 100) }

// Claim is a committed answer.
type Claim struct {
	Columns []value.Column
	Count   int64
	Rows    value.Stream
}

// Test tests a claim. The report has findings for the first explain cells, and for the one that fails.
// If explain is 0 it has none, which is much faster.
func (s *Sample) Test(c Claim, l Level, explain int) (record.Report, error) {
	if s.Probe.Selection {
		return s.testSelection(c, l)
	}
	l.FalseAlarmRate /= float64(max(1, c.Count*int64(len(s.Probe.Measures))))
	var report record.Report
	claimed := map[*group]bool{}
	errFailed := errors.New("failed")
	err := c.Rows(func(row value.Row) error {
		keys := row.Pick(s.Probe.Keys)
		g := s.groups[keys.Key()]
		if g == nil {
			g = s.unseen
		} else if claimed[g] {
			report.Problem = "the group (" + g.label + ") is there twice"
			return errFailed
		}
		claimed[g] = true
		for i, t := range s.testsOf(g) {
			at := s.Probe.Measures[i].Output
			f := record.Finding{Column: c.Columns[at].Name, Group: label(keys), Claim: clip(row[at].String()), Passed: t.accepts(row[at], l)}
			if len(report.Findings) < explain || !f.Passed && explain > 0 {
				t.describe(&f, l)
				report.Findings = append(report.Findings, f)
			}
			if !f.Passed {
				report.Problem = problemOf(f)
				return errFailed
			}
		}
		return nil
	})
	if err != nil && !errors.Is(err, errFailed) {
		return report, err
	}
	for _, g := range s.groups {
		if !claimed[g] && report.Problem == "" {
			report.Problem = "the group (" + g.label + ") is in the sample, but not in the answer"
		}
	}
	report.Passed = report.Problem == ""
	return report, nil
}

func problemOf(f record.Finding) string {
	if f.Group != "" {
		f.Column += " of (" + f.Group + ")"
	}
	if f.Estimate == "" {
		return fmt.Sprintf("%s is given as %s, which the sample cannot bear out", f.Column, f.Claim)
	}
	return fmt.Sprintf("%s is given as %s, and the sample says about %s", f.Column, f.Claim, f.Estimate)
}

// testSelection looks for rows that were left out. The MACs show whether the returned rows are real.
func (s *Sample) testSelection(c Claim, l Level) (record.Report, error) {
	matching := s.groups[""].rows
	missing := map[value.Value]bool{}
	for _, row := range matching {
		missing[row[0]] = true
	}
	err := c.Rows(func(row value.Row) error {
		delete(missing, row[len(row)-1])
		return nil
	})
	f := record.Finding{Column: "rows", Claim: value.Int(c.Count).Text}
	count := s.newTest(plan.Measure{Statistic: plan.Count}, observed{values: make([]value.Value, len(matching))}).(numeric)
	count.describe(&f, l)
	f.High, f.Passed = "", float64(c.Count) >= count.estimate || count.accepts(value.Int(c.Count), l)

	report := record.Report{Findings: []record.Finding{f}}
	if len(missing) > 0 {
		report.Problem = fmt.Sprintf("%d rows of the sample match the filter, but are not in the answer", len(missing))
	} else if !f.Passed {
		report.Problem = problemOf(f)
	}
	report.Passed = report.Problem == ""
	return report, err
}
