package bind

import (
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/expr"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

var rowID = expr.Expr{Type: expr.Type{Kind: value.Bigint}, Node: tree.Name(tree.IDColumn)}

// planChecks fills in the plan's SignedRows and Probe. If q only selects rows, it adds their ids to its outputs.
func (b *binder) planChecks(p *plan.Plan, q *query) {
	if b.selects > 1 || len(b.tables) != 1 || b.scans != 1 {
		p.Unestimable = "a join or a subquery"
		if len(b.tables) == 0 {
			p.Unestimable = "no table"
		}
		return
	}
	p.SignedRows, p.Ranges = b.signedRows(q, q.where), b.ranges(q.where)
	p.Matching = b.probe(q, nil).SQL
	switch {
	case q.limited() && q.unestimable != "DISTINCT":
		p.Unestimable = "LIMIT"
	case q.unestimable != "":
		p.Unestimable = q.unestimable
	case q.aggregated:
		p.Probe, p.Unestimable = b.aggregateProbe(q, p.Shape.Visible)
	default:
		q.outputs = append(q.outputs, column{Expr: rowID})
		if len(q.order) > 0 {
			q.order = append(q.order, expr.SortKey{Expr: rowID})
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
	names = append(names, rowID.Node, tree.Name(tree.MACColumn))
	if holds := plan.Holds(b.tables[0].Table); holds != nil {
		names = append(names, holds)
	}
	return b.totalStatement(selecting(tree.Select, names, q.from, where))
}

func (b *binder) probe(q *query, inputs []expr.Expr) *plan.Probe {
	probe := &plan.Probe{}
	inputs = append(slices.Clone(inputs), rowID)
	for _, input := range inputs {
		probe.Columns = append(probe.Columns, value.Column{Type: b.OutputType(input.Type)})
	}
	root := tree.Part(tree.Select, b.List(tree.List, inputs).Node, q.from, q.where)
	probe.SQL = b.inDialects(dialect.Name.RenderTotal, root, dialect.Reference)[dialect.Reference]
	return probe
}

func (b *binder) aggregateProbe(q *query, visible int) (*plan.Probe, string) {
	var (
		keys     []int
		inputs   []expr.Expr
		measures []plan.Measure
	)
	for i, key := range q.keys {
		at := slices.IndexFunc(q.outputs[:visible], func(out column) bool { return out.GroupKey == i+1 })
		if at < 0 {
			return nil, "a GROUP BY key that is not selected"
		} else if !b.IsOwnKey(key.ofRow) {
			return nil, "a GROUP BY key whose equal values can differ"
		}
		keys, inputs = append(keys, at), append(inputs, key.ofRow)
	}
	for i, out := range q.outputs[:visible] {
		switch m := out.Measure; {
		case slices.Contains(keys, i):
		case m == nil:
			return nil, "a column " + value.Quote(out.name) + " that is not a plain aggregate"
		case m.Input.NonFinite:
			return nil, "an aggregate of floats that may be NaN or infinite"
		default:
			measures = append(measures, plan.Measure{
				Statistic: m.Statistic, Output: i, Input: len(inputs), Min: m.Input.Lo, Max: m.Input.Hi, Fraction: m.Fraction,
			})
			inputs = append(inputs, m.Input)
		}
	}
	probe := b.probe(q, inputs)
	probe.Keys, probe.Measures = keys, measures
	if err := expr.Catch(func() { probe.Extremes = b.extremes(q, measures, inputs) }); err != nil {
		return nil, "an extreme that a provider cannot rank"
	}
	return probe, ""
}

func (b *binder) extremes(q *query, measures []plan.Measure, inputs []expr.Expr) dialect.Statement {
	ranked, firsts := []*tree.Node{rowID.Node}, []*tree.Node{}
	group := expr.Window{Partition: inputs[:len(q.keys)]}
	for i, m := range measures {
		if m.Statistic == plan.Min || m.Statistic == plan.Max {
			key, rank := expr.SortKey{Expr: inputs[m.Input], Descending: m.Statistic == plan.Max}, tree.Numbered("r", i)
			ranked = append(ranked, tree.Part(tree.As, b.RowNumber(group.ThenBy(key)).Node, rank))
			firsts = append(firsts, tree.Part(tree.IsFirst, rank))
		}
	}
	if len(firsts) == 0 {
		return nil
	}
	attains := tree.Part(tree.RankedFirst, rowID.Node, selecting(tree.Select, ranked, q.from, q.where), tree.Part(tree.AnyFirst, firsts...))
	return b.signedRows(q, tree.Part(tree.Where, attains))
}
