package database

import (
	"cmp"
	"context"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

const (
	// Partitions are read through their parent. An extension's tables are not the owner's data.
	postgreSQLTables = `SELECT relname FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
WHERE nspname = coalesce(nullif(@schema, ''), current_schema()) AND relkind IN ('r', 'p') AND NOT relispartition
AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = c.oid AND deptype = 'e')`
	mySQLTables = `SELECT CONVERT(table_name USING utf8mb4) FROM information_schema.tables
WHERE table_schema = COALESCE(NULLIF(@schema, ''), DATABASE()) AND table_type IN ('BASE TABLE', 'SYSTEM VERSIONED')`
	otherTables = `SELECT table_name FROM information_schema.tables
WHERE table_schema = coalesce(nullif(@schema, ''), current_schema) AND table_type = 'BASE TABLE'`
)

var tableQueries = map[dialect.Name]string{dialect.PostgreSQL: postgreSQLTables, dialect.MySQL: mySQLTables, dialect.MariaDB: mySQLTables}

// TablesIn lists the tables of a schema, or of the default one, by name. It leaves out views.
func TablesIn(ctx context.Context, p provider.Provider, schema string) (names []string, err error) {
	const most = 100_000
	d, err := p.Dialect(ctx)
	if err != nil {
		return nil, err
	}
	sql, err := aboutTable(d, cmp.Or(tableQueries[d], otherTables), tree.TableName{Schema: schema, Name: "any"})
	if err != nil {
		return nil, err
	}
	rows, err := selectUpTo(ctx, p, sql, most, value.Text)
	for _, row := range rows {
		names = append(names, row[0].Text)
	}
	slices.Sort(names)
	return names, err
}
