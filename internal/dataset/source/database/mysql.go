package database

import (
	"context"
	"fmt"
	"regexp"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/collation"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/jsonval"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// mySQLColumns lists invisible columns too, which SELECT * leaves out.
func mySQLColumns(ctx context.Context, p provider.Provider, name tree.TableName) (columns []column, err error) {
	err = p.Query(ctx, "SHOW FULL COLUMNS FROM "+dialect.MySQL.Table(name), func(described []value.Column) (value.Sink, error) {
		const field, declared, collated = 0, 1, 2
		if len(described) <= collated {
			return nil, &value.MalformedError{Problem: "SHOW FULL COLUMNS gives too few columns"}
		}
		textAt := func(row value.Row, i int) string {
			if described[i].Type.Kind == value.Bytea && row[i].Valid { // MySQL sends the type as bytes
				return string(row[i].Bytes())
			}
			return row[i].Text
		}
		return func(row value.Row) error {
			c := mySQLColumn(textAt(row, declared), textAt(row, collated))
			c.name = textAt(row, field)
			columns = append(columns, c)
			return nil
		}, nil
	})
	return columns, err
}

// mySQLColumn says how to read a column of a declared type, such as "int(10) unsigned".
func mySQLColumn(declared, collated string) column {
	switch typeName := declared[:strings.IndexAny(declared+" ", "( ")]; typeName {
	case "tinyint", "smallint", "mediumint", "int", "bigint", "decimal", "double", "year", "date", "datetime", "timestamp",
		"binary", "varbinary", "tinyblob", "blob", "mediumblob", "longblob":
		return column{}
	case "float": // the server writes only six of its digits
		c := single
		c.cast = "DOUBLE"
		return c
	case "bit":
		if declared == "bit(64)" {
			return column{cast: "UNSIGNED", as: value.Decimal(20, 0)}
		}
		return column{cast: "UNSIGNED", as: value.Of(value.Bigint)}
	case "time":
		return ofKind(value.TimeOfDay)
	case "char", "varchar", "tinytext", "text", "mediumtext", "longtext":
		if collated == dialect.MySQL.Collation() || collated == dialect.MariaDB.Collation() {
			return column{}
		}
		return column{collation: collationRef{id: collated, sql: collated}}
	case "enum":
		var labels value.Row
		for _, match := range mySQLLabel.FindAllStringSubmatch(declared, -1) {
			labels = append(labels, value.String(strings.NewReplacer("''", "'", `\\`, `\`).Replace(match[1])))
		}
		return enumOf(typeName, value.JoinArray(labels))
	case "json":
		return ofClass(value.JSONB)
	case "uuid":
		return ofKind(value.UUID)
	case "set", "inet4", "inet6":
		return opaque(typeName)
	default: // the geometries, and vector
		return column{caveat: "is " + typeName + " at the source: here it is what the server sends for it, and compares by those bytes"}
	}
}

var mySQLLabel = regexp.MustCompile(`'((?:[^']|'')*)'`)

var mySQLTeacher = teacher{
	sort:     mySQLSort,
	defaults: func(context.Context, provider.Provider) ([]collationRef, error) { return nil, nil },
	finish: func(_ context.Context, _ provider.Provider, ref collationRef, c *collation.Collation, _ []string) error {
		c.Names = []string{ref.id}
		return nil
	},
}

func mySQLSort(ref collationRef, texts []string) (string, error) {
	quoted := make([]string, len(texts))
	for i, text := range texts {
		quoted[i] = jsonval.Quote(text)
	}
	characterSet, _, _ := strings.Cut(ref.sql, "_")
	return fmt.Sprintf("SELECT DENSE_RANK() OVER (ORDER BY CONVERT(x USING %s) COLLATE %s) FROM JSON_TABLE(_utf8mb4 X'%x', '$[*]' "+
		"COLUMNS (n FOR ORDINALITY, x VARCHAR(200) CHARACTER SET utf8mb4 PATH '$')) AS t ORDER BY n",
		dialect.MySQL.Quote(characterSet), dialect.MySQL.Quote(ref.sql), "["+strings.Join(quoted, ",")+"]"), nil
}
