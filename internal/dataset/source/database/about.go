package database

import (
	"context"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Each row is one fact, and starts with its kind: the table's id and comment; a column, whether it may be NULL, and its comment;
// or a constraint, one of its columns, and the table and column that this refers to.
const (
	postgreSQLAbout = `SELECT kind, a, b, c, d FROM (
SELECT 'table' AS kind, to_regclass(@quoted)::oid::text AS a, obj_description(to_regclass(@quoted), 'pg_class') AS b, '' AS c, '' AS d,
  0 AS place
UNION ALL SELECT 'column', attname::text, CASE WHEN attnotnull THEN 'NO' ELSE 'YES' END, col_description(attrelid, attnum), '', attnum
FROM pg_attribute WHERE attrelid = to_regclass(@quoted) AND attnum > 0 AND NOT attisdropped
UNION ALL SELECT 'constraint', conname::text, own.attname::text, nullif(confrelid, 0)::text, other.attname::text, place
FROM pg_constraint CROSS JOIN unnest(conkey, confkey) WITH ORDINALITY k (number, target, place)
JOIN pg_attribute own ON own.attrelid = conrelid AND own.attnum = number
LEFT JOIN pg_attribute other ON other.attrelid = confrelid AND other.attnum = target
WHERE conrelid = to_regclass(@quoted) AND contype IN ('u', 'f') AND convalidated) facts ORDER BY kind, a, place`

	mySQLTable = ` WHERE table_schema = COALESCE(NULLIF(@schema, ''), DATABASE()) AND table_name = @name`
	mySQLAbout = `SELECT CONVERT(kind USING utf8mb4), CONVERT(a USING utf8mb4), CONVERT(b USING utf8mb4), CONVERT(c USING utf8mb4),
CONVERT(d USING utf8mb4) FROM (
SELECT 'table' AS kind, CAST(CONCAT(table_schema, '.', table_name) AS BINARY) AS a,
  CAST(IF(table_type = 'VIEW', '', table_comment) AS BINARY) AS b, CAST('' AS BINARY) AS c, CAST('' AS BINARY) AS d, 0 AS place
FROM information_schema.tables` + mySQLTable + `
UNION ALL SELECT 'column', CAST(column_name AS BINARY), CAST(is_nullable AS BINARY), CAST(column_comment AS BINARY), NULL, 0
FROM information_schema.columns` + mySQLTable + `
UNION ALL SELECT 'constraint', CAST(CONCAT(constraint_name, IF(referenced_table_name IS NULL, CONCAT('_', table_name), '')) AS BINARY),
  CAST(column_name AS BINARY), CAST(CONCAT(referenced_table_schema, '.', referenced_table_name) AS BINARY),
  CAST(referenced_column_name AS BINARY), ordinal_position
FROM information_schema.key_column_usage` + mySQLTable + ` AND constraint_name <> 'PRIMARY') facts ORDER BY kind, a, place`
)

var aboutQueries = map[dialect.Name]string{dialect.PostgreSQL: postgreSQLAbout, dialect.MySQL: mySQLAbout, dialect.MariaDB: mySQLAbout}

// About reads the table's comments and constraints. database tells its ids from those of other databases.
func (t Table) About(ctx context.Context, p provider.Provider, database string, o source.Options) (about source.About, err error) {
	const mostFacts, longestComment = 4 * source.MaxColumns, 4000
	var names []string
	facts := 0
	err = t.askCatalog(ctx, p, aboutQueries, 5, func(row value.Row) error {
		switch facts++; {
		case facts > mostFacts:
			return &value.MalformedError{Problem: "the table has too many columns and constraints"}
		case row[0].Text == "table":
			if about.Comment = value.Clip(row[2].Text, longestComment); !t.VisibleRowsOnly {
				about.ID = database + "/" + row[1].Text
			}
		case row[0].Text == "column":
			names = append(names, row[1].Text)
			about.Columns = append(about.Columns,
				source.AboutColumn{Name: row[1].Text, NotNull: row[2].Text == "NO", Comment: value.Clip(row[3].Text, longestComment)})
		default:
			about.Constraints = withKeyColumn(about.Constraints, database, row[1:])
		}
		return nil
	})
	for i, name := range o.Renamed(names) {
		about.Columns[i].Published = name
	}
	return about, err
}

func withKeyColumn(constraints []source.Constraint, database string, fact value.Row) []source.Constraint {
	name, column, target, targetColumn := fact[0].Text, fact[1].Text, fact[2], fact[3].Text
	if len(constraints) == 0 || constraints[len(constraints)-1].Name != name {
		constraints = append(constraints, source.Constraint{Name: name})
	}
	c := &constraints[len(constraints)-1]
	if c.Columns = append(c.Columns, column); target.Valid {
		c.Target, c.TargetColumns = database+"/"+target.Text, append(c.TargetColumns, targetColumn)
	}
	return constraints
}
