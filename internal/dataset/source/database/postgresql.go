package database

import (
	"context"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// postgreSQLCatalog selects each column's name, type and collation. A domain is resolved to its base type.
const postgreSQLCatalog = `WITH RECURSIVE c AS (
  SELECT attnum, attname, atttypid AS type, attcollation FROM pg_attribute
  WHERE attrelid = to_regclass(@quoted) AND attnum > 0 AND NOT attisdropped
  UNION ALL
  SELECT attnum, attname, typbasetype, attcollation FROM c JOIN pg_type ON oid = type WHERE typtype = 'd')
SELECT attname, CASE WHEN typtype = 'e' THEN 'an enum' WHEN typcategory = 'A' THEN 'an array' ELSE format_type(type, NULL) END,
  CASE WHEN collname <> 'default' THEN collname::text WHEN to_jsonb(d) ->> 'datlocprovider' = 'i' THEN 'of ICU' ELSE datcollate::text END
FROM c JOIN pg_type t ON t.oid = type LEFT JOIN pg_collation l ON l.oid = attcollation, pg_database d
WHERE typtype <> 'd' AND datname = current_database() ORDER BY attnum`

// postgreSQLTypes lists the types that have a counterpart in Spotcheck. Any other type is read as PostgreSQL's text for it.
var postgreSQLTypes = map[string]column{
	"boolean": {}, "smallint": {}, "integer": {}, "bigint": {}, "numeric": {}, "double precision": {}, "uuid": {}, "bytea": {},
	"text": {}, "character varying": {}, "name": {}, "date": {}, "timestamp without time zone": {}, "timestamp with time zone": {},

	"real":                   {isSingle: true},
	"character":              {cast: "text"}, // this drops the padding, as PostgreSQL does when it compares
	"money":                  {cast: "numeric"},
	"oid":                    {cast: "bigint"},
	"time without time zone": {as: value.Of(value.TimeOfDay)},
}

func postgreSQLColumns(ctx context.Context, p provider.Provider, name tree.TableName) (columns []column, err error) {
	sql, err := aboutTable(dialect.PostgreSQL, postgreSQLCatalog, name)
	if err != nil {
		return nil, err
	}
	text := value.Column{Type: value.Of(value.Text)}
	err = provider.Select(ctx, p, sql, []value.Column{text, text, text})(func(row value.Row) error {
		typeName, collation := row[1].Text, row[2].Text
		c, kept := postgreSQLTypes[typeName]
		isText := typeName == "text" || strings.HasPrefix(typeName, "character")
		switch {
		case !kept:
			c = column{as: value.Of(value.Text), caveat: asText(typeName)}
		case isText && !slices.Contains([]string{"C", "POSIX", "C.UTF-8", "C.utf8", "ucs_basic"}, collation):
			c.caveat = collated(collation)
		}
		c.name = row[0].Text
		columns = append(columns, c)
		return nil
	})
	return columns, err
}
