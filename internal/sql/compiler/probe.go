package compiler

import (
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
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

type measure struct {
	statistic Statistic
	input     expr
	fraction  float64
}

// Probe is what to ask of a sample in order to test an answer.
type Probe struct {
	// SQL, in the reference dialect, yields a row for each draw that passes the filter, in the order drawn:
	// the group's keys, each measure's input, and the row's id.
	SQL     string
	Columns []value.Column
	// Selection is set when the answer is the table's rows themselves, each with its id last.
	Selection bool
	// Keys are the answer's columns that name a group.
	Keys     []int
	Measures []Measure
	// Extremes selects, as Plan.Witness does, a row that attains each min and max. It is nil if there is none.
	Extremes dialect.Statement
}

// Measure is one aggregate in an answer.
type Measure struct {
	Statistic Statistic
	// Output is its column in the answer, and Input the column of its argument in the probe.
	Output, Input int
	// Min and Max bound a numeric argument.
	Min, Max float64
	// Fraction is a percentile's.
	Fraction float64
}

var rowID = expr{typ: typ{kind: value.Bigint}, node: tree.Name(tree.IDColumn)}

// planChecks works out what a sample and a witness can say of q. A selection gains its row ids.
func (b *binder) planChecks(p *Plan, q *query) {
	if b.selects > 1 || len(b.tables) != 1 || b.scans != 1 {
		p.Unestimable = "a join or a subquery"
		if len(b.tables) == 0 {
			p.Unestimable = "no table"
		}
		return
	}
	p.Witness, p.Ranges = b.signedRows(q, q.where), b.ranges(q.where)
	p.Matching = b.probe(q, nil).SQL
	switch {
	case q.limited() && q.unestimable != "DISTINCT":
		p.Unestimable = "LIMIT"
	case q.unestimable != "":
		p.Unestimable = q.unestimable
	case q.aggregated:
		p.Probe, p.Unestimable = b.aggregateProbe(q)
	default:
		q.outputs = append(q.outputs, column{expr: rowID})
		if len(q.order) > 0 {
			q.order = append(q.order, sortKey{expr: rowID})
		}
		p.Probe = b.probe(q, nil)
		p.Probe.Selection = true
	}
}

func (b *binder) signedRows(q *query, where *tree.Node) dialect.Statement {
	var names []*tree.Node
	for _, c := range b.tables[0].Table.Columns {
		names = append(names, tree.Name(c.Name))
	}
	names = append(names, rowID.node, tree.Name(tree.MACColumn))
	return b.statement(selecting(tree.Select, names, q.from, where))
}

func (b *binder) probe(q *query, inputs []expr) *Probe {
	probe := &Probe{}
	inputs = append(slices.Clone(inputs), rowID)
	for _, input := range inputs {
		probe.Columns = append(probe.Columns, value.Column{Type: b.outputType(input.typ)})
	}
	probe.SQL = b.render(dialect.Reference, tree.Part(tree.Select, b.list(tree.List, inputs).node, q.from, q.where))
	return probe
}

func (b *binder) aggregateProbe(q *query) (*Probe, string) {
	var (
		keys     []int
		inputs   []expr
		measures []Measure
	)
	for i, key := range q.keys {
		at := slices.IndexFunc(q.outputs, func(out column) bool { return out.key == i+1 })
		if at < 0 {
			return nil, "a GROUP BY key that is not selected"
		}
		keys, inputs = append(keys, at), append(inputs, key.ofRow)
	}
	for i, out := range q.outputs {
		switch m := out.measure; {
		case slices.Contains(keys, i):
		case m == nil:
			return nil, "a column " + value.Quote(out.name) + " that is not a plain aggregate"
		case m.input.nonFinite:
			return nil, "an aggregate of floats that may be NaN or infinite"
		default:
			measures = append(measures, Measure{
				Statistic: m.statistic, Output: i, Input: len(inputs), Min: m.input.lo, Max: m.input.hi, Fraction: m.fraction,
			})
			inputs = append(inputs, m.input)
		}
	}
	probe := b.probe(q, inputs)
	probe.Keys, probe.Measures = keys, measures
	if err := caught(func() { probe.Extremes = b.extremes(q, measures, inputs) }); err != nil {
		return nil, "an extreme that a provider cannot rank"
	}
	return probe, ""
}

func (b *binder) extremes(q *query, measures []Measure, inputs []expr) dialect.Statement {
	ranked, firsts := []*tree.Node{rowID.node}, []*tree.Node{}
	group := window{partition: inputs[:len(q.keys)]}
	for i, m := range measures {
		if m.Statistic == Min || m.Statistic == Max {
			key, rank := sortKey{expr: inputs[m.Input], descending: m.Statistic == Max}, numbered("r", i)
			ranked = append(ranked, tree.Part(tree.As, b.rowNumber(group.by(key)).node, rank))
			firsts = append(firsts, tree.Part(tree.IsFirst, rank))
		}
	}
	if len(firsts) == 0 {
		return nil
	}
	attains := tree.Part(tree.RankedFirst, rowID.node, selecting(tree.Select, ranked, q.from, q.where), tree.Part(tree.AnyFirst, firsts...))
	return b.signedRows(q, tree.Part(tree.Where, attains))
}
