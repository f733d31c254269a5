package tree_test

import (
	"fmt"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

var integer = tree.Type{Kind: value.Integer}

func column(name string) *tree.Node {
	return tree.New(tree.Qualified, integer, tree.Bare("t"), tree.Name(name))
}

func add(x, y *tree.Node) *tree.Node { return tree.New(tree.Add, integer, x, y) }

func TestEqualAndEquivalent(t *testing.T) {
	a, b := column("a"), column("b")
	for name, c := range map[string]struct {
		other             *tree.Node
		equal, equivalent bool
	}{
		"built again":           {add(column("a"), column("b")), true, true},
		"another integer width": {tree.New(tree.Add, tree.Type{Kind: value.Bigint}, a, b), true, true},
		"another kind":          {tree.New(tree.Add, tree.Type{Kind: value.Float}, a, b), false, false},
		"operands swapped":      {add(b, a), false, false},
		"an alias as operand":   {add(column("v1").AsAliasOf(a), b), false, true},
	} {
		if sum := add(a, b); sum.Equal(c.other) != c.equal || sum.Equivalent(c.other) != c.equivalent {
			t.Errorf("%s: Equal is %v, and Equivalent %v", name, sum.Equal(c.other), sum.Equivalent(c.other))
		}
	}
}

func TestContents(t *testing.T) {
	a, one, alias := column("a"), tree.Constant(integer, value.Int(1)), tree.Bare("l1")
	over := func(n *tree.Node) *tree.Node { return tree.New("sum", integer, n, tree.Part(tree.Over)) }
	variable := tree.New(tree.Variable, integer, alias, tree.Bare("v1"), one)
	for name, c := range map[string]struct {
		node *tree.Node
		want tree.Contents
	}{
		"constants":        {add(one, one), tree.Contents{}},
		"a column":         {add(a, one), tree.Contents{Varies: true}},
		"an aggregate":     {add(tree.New("sum", integer, a), one), tree.Contents{Varies: true, Aggregates: true}},
		"nested windows":   {over(add(over(a), one)), tree.Contents{Varies: true, Windows: 2}},
		"a subquery":       {tree.Part(tree.Subquery, over(a)), tree.Contents{Subqueries: true, Varies: true}},
		"a free variable":  {variable, tree.Contents{Lets: true, Unbound: []string{"l1"}}},
		"a bound variable": {tree.New(tree.Let, integer, alias, tree.Part(tree.List), variable), tree.Contents{Lets: true}},
	} {
		if got := c.node.Contents(); fmt.Sprint(got) != fmt.Sprint(c.want) {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}

func TestRewriterVisitsEachPartOnceAndSkipsSubqueries(t *testing.T) {
	a, b := column("a"), column("b")
	subquery, visits := tree.Part(tree.Subquery, a), 0
	rewriter := tree.Rewriter{Replace: func(n *tree.Node) *tree.Node {
		if !n.Equal(a) {
			return nil
		}
		visits++
		return b
	}}
	if got := rewriter.Rewrite(add(add(a, a), subquery)); !got.Equal(add(add(b, b), subquery)) || visits != 1 {
		t.Errorf("got %+v after %d visits", got, visits)
	}
}
