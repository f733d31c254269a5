package database

import (
	"context"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// mySQLColumns lists invisible columns too, which SELECT * leaves out.
func mySQLColumns(ctx context.Context, p provider.Provider, name tree.TableName) (columns []column, err error) {
	err = p.Query(ctx, "SHOW FULL COLUMNS FROM "+dialect.MySQL.Table(name), func(described []value.Column) (value.Sink, error) {
		const field, declared, collation = 0, 1, 2
		if len(described) <= collation {
			return nil, &value.MalformedError{Problem: "SHOW FULL COLUMNS gives too few columns"}
		}
		textAt := func(row value.Row, i int) string {
			if described[i].Type.Kind == value.Bytea && row[i].Valid { // MySQL sends the type as bytes
				return string(row[i].Bytes())
			}
			return row[i].Text
		}
		return func(row value.Row) error {
			c := mySQLColumn(textAt(row, declared), textAt(row, collation))
			c.name = textAt(row, field)
			columns = append(columns, c)
			return nil
		}, nil
	})
	return columns, err
}

// mySQLColumn says how to read a column of a declared type, such as "int(10) unsigned".
func mySQLColumn(declared, collation string) column {
	switch typeName := declared[:strings.IndexAny(declared+" ", "( ")]; typeName {
	case "tinyint", "smallint", "mediumint", "int", "bigint", "decimal", "double", "year", "date", "datetime", "timestamp",
		"binary", "varbinary", "tinyblob", "blob", "mediumblob", "longblob":
		return column{}
	case "float": // the server writes only six of its digits
		return column{cast: "DOUBLE", isSingle: true}
	case "bit":
		if declared == "bit(64)" {
			return column{cast: "UNSIGNED", as: value.Decimal(20, 0)}
		}
		return column{cast: "UNSIGNED", as: value.Of(value.Bigint)}
	case "time":
		return column{as: value.Of(value.TimeOfDay)}
	case "char", "varchar", "tinytext", "text", "mediumtext", "longtext":
		if collation == dialect.MySQL.Collation() || collation == dialect.MariaDB.Collation() {
			return column{}
		}
		return column{caveat: collated(collation)}
	case "enum", "set", "json", "uuid", "inet4", "inet6":
		return column{as: value.Of(value.Text), caveat: asText(typeName)}
	default: // the geometries, and vector
		return column{caveat: "is " + typeName + " at the source: here it is what the server sends for it, and compares by those bytes"}
	}
}
