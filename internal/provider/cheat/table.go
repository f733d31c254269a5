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

// StandIn is a DuckDB query for the rows that the strategy uses in place of a signed table's,
// or "" if it uses the table as it is. from is the table, as SQL.
func (s Strategy) StandIn(rng *rand.Rand, from string, columns []value.Column, rows int64) string {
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
			if c.Type.Kind.IsNumber() && c.Name != id {
				cells[i] = fmt.Sprintf("CASE WHEN (%s - 1) %% %d = 0 THEN TRY_CAST(%[3]s + 1.0 AS %[4]s) ELSE %[3]s END AS %[3]s",
					id, s.Size, cells[i], c.Type)
			}
		}
		return "SELECT " + strings.Join(cells, ", ") + " FROM " + from
	default:
		return ""
	}
}
