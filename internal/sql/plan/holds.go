package plan

import "github.com/spotcheck-dev/spotcheck/internal/sql/tree"

// Holds returns an output column that is true if a copy has the tables' snapshots. It is nil if any copy that has the tables does.
// Changes reach a table whole and in order, so the last one shows the others.
func Holds(tables ...Table) *tree.Node {
	var all *tree.Node
	require := func(test *tree.Node) {
		if all != nil {
			test = tree.Part(tree.And, all, test)
		}
		all = test
	}
	for _, t := range tables {
		if t.LastAdded > 0 {
			require(t.HasRow(t.LastAdded, nil))
		}
		if t.LastRemoved > 0 {
			require(t.HasRow(t.LastRemoved, tree.Part(tree.Less, tree.Name(tree.DiedColumn), tree.Number(tree.NeverDied))))
		}
	}
	if all == nil {
		return nil
	}
	return tree.Part(tree.As, all, tree.Bare(tree.HoldsColumn))
}

// HasRow tests whether the table has a row with an id. If also is not nil, the row must meet that condition too.
func (t Table) HasRow(id int64, also *tree.Node) *tree.Node {
	where := tree.Part(tree.Equal, tree.Name(tree.IDColumn), tree.Number(int(id)))
	if also != nil {
		where = tree.Part(tree.And, where, also)
	}
	one := tree.Part(tree.List, tree.Number(1))
	return tree.Part(tree.Exists, tree.Part(tree.Select, one, tree.Part(tree.From, t.Remote.Node()), tree.Part(tree.Where, where)))
}

// Holds is Holds of the tables that the query reads.
func (p *Plan) Holds() *tree.Node {
	tables := make([]Table, len(p.Tables))
	for i, use := range p.Tables {
		tables[i] = use.Table
	}
	return Holds(tables...)
}
