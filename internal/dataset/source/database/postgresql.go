package database

import (
	"context"
	"slices"
	"strconv"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// postgreSQLCatalog describes each column. A domain is resolved to its base type, and an array to its elements.
const postgreSQLCatalog = `WITH RECURSIVE c AS (
  SELECT attnum, attname, atttypid AS type, atttypmod AS modifier, attcollation, 0 AS arrays FROM pg_attribute
  WHERE attrelid = to_regclass(@quoted) AND attnum > 0 AND NOT attisdropped
  UNION ALL
  SELECT attnum, attname, CASE WHEN typtype = 'd' THEN typbasetype ELSE typelem END, greatest(modifier, typtypmod), attcollation,
    arrays + (typtype <> 'd')::int
  FROM c JOIN pg_type ON oid = type WHERE typtype = 'd' OR typcategory = 'A' AND typname LIKE '\_%')
SELECT attname, CASE WHEN typnamespace = 'pg_catalog'::regnamespace THEN format_type(type, NULL) ELSE typname::text END, modifier, arrays,
  CASE WHEN typtype = 'e' THEN ARRAY(SELECT enumlabel FROM pg_enum WHERE enumtypid = type ORDER BY enumsortorder)::text END,
  typdelim = ',', ` + postgreSQLCollation + `
FROM c JOIN pg_type t ON t.oid = type LEFT JOIN pg_collation l ON l.oid = attcollation, pg_database d
WHERE typtype <> 'd' AND NOT (typcategory = 'A' AND typname LIKE '\_%') AND datname = current_database() ORDER BY attnum`

// postgreSQLTypes lists the types that have a counterpart in Spotcheck. Any other type is opaque.
var postgreSQLTypes = map[string]column{
	"boolean": ofKind(value.Boolean), "smallint": ofKind(value.Smallint), "integer": ofKind(value.Integer), "bigint": ofKind(value.Bigint),
	"double precision": ofKind(value.Float), "uuid": ofKind(value.UUID), "bytea": ofKind(value.Bytea), "date": ofKind(value.Date),
	"text": ofKind(value.Text), "name": ofKind(value.Text), "time without time zone": ofKind(value.TimeOfDay),
	"timestamp without time zone": ofKind(value.Timestamp), "timestamp with time zone": ofKind(value.Timestamptz),

	"numeric":           {meaning: value.Meaning{Class: value.Scaled}},
	"real":              single,
	"character":         {cast: "text", as: value.OfClass(value.Char)}, // this drops the padding, which value.Hold puts back
	"character varying": ofClass(value.Varchar), "citext": ofClass(value.Citext), "json": ofClass(value.JSON), "jsonb": ofClass(value.JSONB),
	"interval": {as: value.PackedInterval},
	"money":    {cast: "numeric"},
	"oid":      {cast: "bigint"},
}

func ofKind(kind value.Kind) column { return column{as: value.Of(kind)} }

func postgreSQLColumns(ctx context.Context, p provider.Provider, name tree.TableName) (columns []column, err error) {
	const mostColumns = 2 * source.MaxColumns // more than PostgreSQL has
	sql, err := aboutTable(dialect.PostgreSQL, postgreSQLCatalog, name)
	if err != nil {
		return nil, err
	}
	rows, err := selectUpTo(ctx, p, sql, mostColumns, slices.Repeat([]value.Kind{value.Text}, 9)...)
	for _, row := range rows {
		modifier, _ := strconv.Atoi(row[2].Text)
		c := postgreSQLColumn(row[1].Text, modifier, row[4])
		if arrays, usesCommas := row[3].Text, row[5].Text == "t"; arrays == "1" && usesCommas {
			c = arrayOf(c, row[1].Text)
		} else if arrays != "0" {
			c = opaque(row[1].Text + "[]")
		}
		if c.name = row[0].Text; c.as.Class != value.Other {
			c.collation = postgreSQLRef(row[6:])
		}
		columns = append(columns, c)
	}
	return columns, err
}

func postgreSQLColumn(typeName string, modifier int, labels value.Value) column {
	const header = 4 // of a type's modifier
	c, isKnown := postgreSQLTypes[typeName]
	switch {
	case labels.Valid:
		return enumOf(typeName, labels.Text)
	case !isKnown:
		return opaque(typeName)
	case c.as.Class == value.Char:
		c.as.Length = max(0, modifier-header)
	}
	return c
}

// arrayOf is a column of arrays, whose elements would each be read as element.
func arrayOf(element column, typeName string) column {
	switch t := element.as; {
	case element.isSingle:
		return column{as: value.ArrayOf(value.Type{Kind: value.Float, Meaning: element.meaning})}
	case typeName == "numeric":
		return column{as: value.ArrayOf(value.Of(value.Numeric))}
	case t.Class == value.Packed:
		return column{as: value.ArrayOf(value.Of(value.Interval))}
	case t.Kind == "":
		return opaque(typeName + "[]")
	default:
		return column{as: value.ArrayOf(t)}
	}
}
