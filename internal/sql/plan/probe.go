package plan

import (
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Statistic is what an aggregate measures.
type Statistic string

// The statistics that a sample can test.
const (
	Count     Statistic = "count"
	Sum       Statistic = "sum"
	Mean      Statistic = "avg"
	Variance  Statistic = "variance"
	Deviation Statistic = "stddev"
	Quantile  Statistic = "percentile"
	Min       Statistic = "min"
	Max       Statistic = "max"
)

// Probe is the query that is run on a sample in order to test an answer.
type Probe struct {
	// SQL is in the reference dialect. It yields a row for each sampled row that passes the filter, in the order sampled.
	// The columns are the group's keys, each measure's input, and the row's id.
	SQL     string
	Columns []value.Column
	// Selection is set when the answer is the table's rows themselves, each with its id last.
	Selection bool
	// Keys are the positions of the GROUP BY keys among the answer's columns.
	Keys     []int
	Measures []Measure
	// Extremes selects, as Plan.SignedRows does, a row that attains each min and max. It is nil if there is none.
	Extremes dialect.Statement
}

// Measure is one aggregate in an answer.
type Measure struct {
	Statistic Statistic
	// Output is its column in the answer, and Input the column of its argument in the probe.
	Output, Input int
	// Min and Max bound a numeric argument.
	Min, Max float64
	// Fraction is the argument of a percentile, from 0 to 1.
	Fraction float64
}
