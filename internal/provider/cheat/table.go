package cheat

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Substitute returns a DuckDB query for the rows that the strategy reads in place of a signed table,
// or "" if it reads the table itself. from is the table's name in SQL.
func (s Strategy) Substitute(rng *rand.Rand, from string, columns []value.Column, rows int64) string {
	const id = tree.IDColumn
	switch s.Kind {
	case Sample:
		// Size draws, with replacement, are repeated to the table's length. That scales counts and sums, and leaves means alone.
		return fmt.Sprintf("SELECT t.* FROM range(%d) r(i) JOIN %s t ON t.%s = CAST(hash(r.i %% %d + %d) %% %[1]d AS BIGINT) + 1",
			rows, from, id, s.Size, rng.Int64N(math.MaxInt64/2))
	case DropRows:
		return fmt.Sprintf("SELECT * FROM %s WHERE (%s - 1) %% %d <> 0", from, id, s.Size)
	case ForgeRows:
		cells := make([]string, len(columns))
		for i, c := range columns {
			cells[i] = dialect.DuckDB.Quote(c.Name)
			if c.Type.Kind.IsNumber() && c.Name != id && c.Name != tree.DiedColumn {
				cells[i] = fmt.Sprintf("CASE WHEN (%s - 1) %% %d = 0 THEN TRY_CAST(%[3]s + 1.0 AS %[4]s) ELSE %[3]s END AS %[3]s",
					id, s.Size, cells[i], c.Type)
			}
		}
		return "SELECT " + strings.Join(cells, ", ") + " FROM " + from
	default:
		return ""
	}
}

// LastChange describes a table's last change. After is the highest id before it, and Snapshot the first snapshot in which it removed rows.
type LastChange struct{ After, Snapshot int64 }

// Outdated is like Substitute, for the strategies that ignore changes. last is nil for a table that has never changed.
func (s Strategy) Outdated(from string, columns []value.Column, last *LastChange) string {
	before := LastChange{After: math.MaxInt64}
	switch {
	case s.Kind == Stale && last != nil:
		before = *last
	case s.Kind != ReviveRows:
		return ""
	}
	cells := "*"
	if columns[len(columns)-1].Name == tree.DiedColumn {
		cells = fmt.Sprintf("* REPLACE (CASE WHEN %[1]s >= %d THEN %d ELSE %[1]s END AS %[1]s)", tree.DiedColumn, before.Snapshot, tree.NeverDied)
	}
	return fmt.Sprintf("SELECT %s FROM %s WHERE %s <= %d", cells, from, tree.IDColumn, before.After)
}
