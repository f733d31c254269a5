package database

import (
	"context"
	"strconv"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// trinoColumns leaves out a table's hidden columns, as SELECT * does.
func trinoColumns(ctx context.Context, p provider.Provider, name tree.TableName) (columns []column, err error) {
	described, err := provider.Describe(ctx, p, dialect.Trino, name)
	for _, d := range described {
		var c column
		switch kind, length, _ := strings.Cut(strings.ToLower(d.Declared), "("); {
		case kind == "real":
			c = single
		case kind == "char":
			c = ofClass(value.Char)
			c.as.Length, _ = strconv.Atoi(strings.TrimSuffix(length, ")")) // 0 if the client does not say
			c.read = "rtrim(CAST(%s AS VARCHAR), ' ')"                     // releases differ in whether the cast drops the padding
		case kind == "array", kind == "map", kind == "row", kind == "json":
			c.read, c.as = "json_format(CAST(%s AS JSON))", value.OfClass(value.JSON)
			if kind != "json" {
				c.caveat = "is " + kind + " at the source: here it is json"
			}
		case d.Type.Kind == value.Opaque:
			c = opaque(kind)
			c.cast = "VARCHAR"
		case d.Type.Kind == value.Timestamp, d.Type.Kind == value.TimeOfDay: // the client would cut what is finer than a nanosecond
			c.cast, c.as = "VARCHAR", d.Type
		case d.Type.Kind == value.Timestamptz:
			c.read, c.as = "CAST(%s AT TIME ZONE 'UTC' AS VARCHAR)", d.Type
		}
		c.name = d.Name
		columns = append(columns, c)
	}
	return columns, err
}
