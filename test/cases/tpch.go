package cases

import (
	"context"
	"database/sql"
	"fmt"
	"strings"

	_ "github.com/duckdb/duckdb-go/v2" // the generator of TPC-H

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// TPCHTables are the tables that TPCH writes.
var TPCHTables = strings.Fields("customer lineitem nation orders part partsupp region supplier")

// TPCH writes DuckDB's TPC-H tables at scale 0.01 into dir, as Parquet, and returns its queries and answers.
func TPCH(ctx context.Context, dir string) ([]Case, error) { return TPCHAt(ctx, dir, 0.01) }

// TPCHAt is TPCH at another of the scales for which DuckDB has answers.
func TPCHAt(ctx context.Context, dir string, scale float64) ([]Case, error) {
	db, err := sql.Open("duckdb", "")
	if err != nil {
		return nil, err
	}
	defer db.Close()
	script := fmt.Sprintf("CALL dbgen(sf = %v);", scale)
	for _, table := range TPCHTables {
		script += fmt.Sprintf("COPY %s TO '%s/%[1]s.parquet';", table, dir)
	}
	if _, err := db.ExecContext(ctx, script); err != nil {
		return nil, err
	}
	rows, err := db.QueryContext(ctx,
		"SELECT query_nr, query, answer FROM tpch_queries() JOIN tpch_answers() USING (query_nr) WHERE scale_factor = ? ORDER BY 1", scale)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var all []Case
	for rows.Next() {
		var (
			c      Case
			answer string
		)
		if err := rows.Scan(&c.Trap, &c.SQL, &answer); err != nil {
			return nil, err
		}
		for _, line := range strings.Split(strings.TrimSuffix(answer, "\n"), "\n")[1:] {
			var row value.Row
			for cell := range strings.SplitSeq(line, "|") {
				row = append(row, value.String(cell))
				if cell == "" || cell == "NULL" {
					row[len(row)-1] = value.Value{}
				}
			}
			c.Rows = append(c.Rows, row)
		}
		all = append(all, c)
	}
	return all, rows.Err()
}
