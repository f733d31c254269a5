package expr

import (
	"cmp"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
)

// workarounds has advice for each operation that some engine lacks.
var workarounds = map[tree.Op]string{
	tree.FullJoin:        "take the UNION ALL of a LEFT JOIN and the rows that it leaves unmatched",
	tree.Lateral:         "use a join with row_number(), or a subquery in SELECT",
	tree.Correlated:      "use a join",
	tree.Exclude:         "aggregate the whole frame, and take the row's own value out",
	tree.JoinedOver:      "use GROUP BY, and join the result to the rows",
	tree.Captured:        "use split_part, strpos or substr",
	tree.ReplaceFirst:    "use replace, split_part or substr",
	tree.ReplaceEvery:    "use replace",
	tree.TrimAny:         "trim one character at a time",
	tree.SplitAny:        "use a constant field from 1 up, and a delimiter that cannot overlap itself",
	tree.RecursiveColumn: "join the column on afterwards",
	tree.MonthsAway:      "give the offset in days",
	tree.ValueAt:         "use ROWS",
	tree.Substitute:      `add COLLATE "C"`,
	"regexp_count":       "compare lengths before and after replace",
	"translate":          "use replace",
}

// Workaround says what to write in place of an operation that an engine lacks.
func Workaround(op tree.Op) string {
	return cmp.Or(workarounds[op], "use a contract with no such provider")
}

// Require refuses a node that an engine of the contract cannot compute.
func (b *Builder) Require(n *tree.Node) *tree.Node {
	for _, d := range b.Dialects {
		if !d.Has(n) {
			b.RefuseFor(d.Traits().Engine, "%s is not supported on %s: %s", n.Op, d.Traits().Engine, Workaround(n.Op))
		}
	}
	return n
}
