package dialect

import (
	"fmt"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
)

// admitTrino refuses a correlated subquery that Trino cannot turn into a join. Trino would fail while planning it.
func admitTrino(root *tree.Node) error {
	var problem string
	root.Has(func(n *tree.Node) bool {
		switch {
		case n.Op == tree.Subquery && isCorrelated(n):
			problem = trinoCannotJoin(n.Args[0])
		case n.Op == tree.InnerJoin && n.Args[2].Has(func(n *tree.Node) bool { return n.Op == tree.Subquery && isCorrelated(n) }):
			problem = "in the ON of a join"
		}
		return problem != ""
	})
	if problem != "" {
		return fmt.Errorf("a correlated subquery %s is not supported on Trino: use a join", problem)
	}
	return nil
}

// trinoCannotJoin says why a correlated subquery cannot become a join, or "" if it can.
func trinoCannotJoin(query *tree.Node) string {
	if query.Op != tree.Select && query.Op != tree.SelectDistinct {
		return "with UNION"
	}
	own := aliasesIn(query)
	readsOuter := func(n *tree.Node) bool { return readsBesides(n, own) }
	for _, clause := range query.Args {
		switch {
		case clause == nil:
		case clause.Op == tree.GroupBy, clause.Op == tree.Having, clause.Op == tree.Limit, clause.Op == tree.LimitOffset:
			return "with " + string(clause.Op)
		case clause.Op != tree.Where && readsOuter(clause):
			return "that reads an outer column anywhere but in its WHERE"
		case clause.Has(func(n *tree.Node) bool { return n.Op == tree.Subquery && readsOuter(n) }):
			return "that reads a column from two levels out"
		case clause.Has(func(n *tree.Node) bool {
			return (n.Op == tree.InSubquery || n.Op == tree.Among) && readsOuter(n.Args[0])
		}):
			return "that looks for an outer column in another subquery"
		case clause.Op != tree.Where && clause.Op != tree.From && clause.Has(func(n *tree.Node) bool { return n.Op == tree.Subquery }):
			return "that selects another subquery"
		}
	}
	if query.Op == tree.SelectDistinct {
		return "with DISTINCT"
	}
	return ""
}

func isCorrelated(subquery *tree.Node) bool { return readsBesides(subquery, aliasesIn(subquery)) }

// aliasesIn lists the tables that are named anywhere in a query. No two in a statement share an alias.
func aliasesIn(query *tree.Node) map[string]bool {
	aliases := map[string]bool{}
	query.Has(func(n *tree.Node) bool {
		if n.Op == tree.As || n.Op == tree.Derived {
			aliases[n.Args[1].Value.Text] = true
		}
		return false
	})
	return aliases
}

// readsBesides reports whether a tree reads a column of any table but the given ones.
func readsBesides(n *tree.Node, aliases map[string]bool) bool {
	return n.Has(func(n *tree.Node) bool {
		return n.Op == tree.Qualified && n.Args[0].Op == tree.Word && !aliases[n.Args[0].Value.Text]
	})
}
