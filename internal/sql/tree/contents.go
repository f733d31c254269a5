package tree

import "slices"

// Contents describes an expression at the level of its own SELECT. It does not look inside subqueries or aggregates.
type Contents struct {
	// Windows is how deeply window functions nest in it.
	Windows int
	// Lets is whether it has a Let or a Variable.
	Lets bool
	// Unbound has the aliases of the Variables in it whose Let is outside it.
	Unbound []string
	// Aggregates is whether it has an aggregate or a GROUP BY key.
	Aggregates bool
	// Guards is whether it can raise an error, outside any IN with a subquery.
	Guards bool
	// Subqueries is whether it has one, which may have guards of its own.
	Subqueries bool
	// Varies is whether it can differ from row to row.
	Varies bool
}

// Contents describes an expression. A nil one holds nothing.
func (n *Node) Contents() Contents {
	if n == nil {
		return Contents{}
	}
	return n.contents
}

// IsWindowFunction reports whether n is a call with OVER.
func (n *Node) IsWindowFunction() bool {
	return n.Op == TieBreak || len(n.Args) > 0 && n.Args[len(n.Args)-1] != nil && n.Args[len(n.Args)-1].Op == Over
}

var aggregates = []Op{
	"count", "sum", "min", "max", "var_pop", "var_samp", "bool_and", "bool_or", CountRows, CountDistinct, Joined, AnyValue, GroupKey,
}

// IsComputedApart reports whether an engine computes n before the expression that it is in, as it does an aggregate.
func (n *Node) IsComputedApart() bool {
	return n.Op == Subquery || slices.Contains(aggregates, n.Op) || n.IsWindowFunction()
}

// IsValue reports whether n could be a column of a SELECT.
func (n *Node) IsValue() bool {
	return n.Type.Kind != "" && n.Op != When && n.Op != WhenSmaller
}

func contentsOf(n *Node) (c Contents) {
	switch {
	case n.Op == Subquery, n.Op == Qualified:
		return Contents{Varies: true, Subqueries: n.Op == Subquery}
	case slices.Contains(aggregates, n.Op) && !n.IsWindowFunction():
		return Contents{Varies: true, Aggregates: true}
	}
	c.Lets, c.Guards = n.Op == Let || n.Op == Variable, n.Op == Guard
	for _, arg := range n.Args {
		inner := arg.Contents()
		c.Windows, c.Guards = max(c.Windows, inner.Windows), c.Guards || inner.Guards
		c.Unbound, c.Subqueries = union(c.Unbound, inner.Unbound), c.Subqueries || inner.Subqueries
		c.Lets, c.Aggregates, c.Varies = c.Lets || inner.Lets, c.Aggregates || inner.Aggregates, c.Varies || inner.Varies
	}
	switch {
	case n.IsWindowFunction():
		c.Windows, c.Varies = c.Windows+1, true
	case n.Op == Total, n.Op == InSubquery: // its subquery may be correlated, so it can move into a layer only as a whole
		c.Guards = false
	case n.Op == Variable:
		c.Unbound = union(c.Unbound, []string{n.Args[0].Value.Text})
	case n.Op == Let:
		c.Unbound = slices.DeleteFunc(slices.Clone(c.Unbound), func(alias string) bool { return alias == n.Args[0].Value.Text })
	}
	return c
}

func union(a, b []string) []string {
	for _, s := range b {
		if !slices.Contains(a, s) {
			a = append(slices.Clip(a), s)
		}
	}
	return a
}

// Rewriter replaces parts of trees. A part that occurs many times is visited once.
type Rewriter struct {
	// Replace returns a node's replacement, or nil to rewrite its arguments instead. It is not called inside a subquery.
	Replace func(*Node) *Node
	done    map[uint64]*Node
}

// Rewrite returns n with its parts replaced.
func (r *Rewriter) Rewrite(n *Node) *Node {
	if n == nil {
		return nil
	}
	if known, ok := r.done[n.hash]; ok {
		return known
	}
	result := r.Replace(n)
	if result == nil {
		result = r.withNewArguments(n)
	}
	if r.done == nil {
		r.done = map[uint64]*Node{}
	}
	r.done[n.hash] = result
	return result
}

func (r *Rewriter) withNewArguments(n *Node) *Node {
	if n.Op == Subquery || len(n.Args) == 0 {
		return n
	}
	args := make([]*Node, len(n.Args))
	for i, arg := range n.Args {
		args[i] = r.Rewrite(arg)
	}
	return New(n.Op, n.Type, args...)
}

// Has reports whether any node of the tree passes a test, subqueries included.
func (n *Node) Has(test func(*Node) bool) bool {
	seen := map[*Node]bool{}
	var has func(*Node) bool
	has = func(n *Node) bool {
		if n == nil || seen[n] {
			return false
		}
		seen[n] = true
		return test(n) || slices.ContainsFunc(n.Args, has)
	}
	return has(n)
}
