package database

import (
	"context"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

const (
	postgreSQLKey = `SELECT attname FROM pg_constraint, unnest(conkey) WITH ORDINALITY k (number, place), pg_attribute
WHERE conrelid = to_regclass(@quoted) AND contype = 'p' AND attrelid = conrelid AND attnum = number ORDER BY place`
	mySQLKey = `SELECT CONVERT(column_name USING utf8mb4) FROM information_schema.statistics
WHERE table_schema = COALESCE(NULLIF(@schema, ''), DATABASE()) AND table_name = @name AND index_name = 'PRIMARY' ORDER BY seq_in_index`
)

var keyQueries = map[dialect.Name]string{dialect.PostgreSQL: postgreSQLKey, dialect.MySQL: mySQLKey, dialect.MariaDB: mySQLKey}

// PrimaryKey names the columns of the table's primary key, if it has one.
func (t Table) PrimaryKey(ctx context.Context, p provider.Provider) (names []string, err error) {
	err = t.askCatalog(ctx, p, keyQueries, 1, func(row value.Row) error {
		if len(names) == source.MaxColumns {
			return &value.MalformedError{Problem: "the primary key has more columns than a table can"}
		}
		names = append(names, row[0].Text)
		return nil
	})
	return names, err
}

// askCatalog runs the engine's own query about the table, whose rows have so many texts. An engine with no such query gives no rows.
func (t Table) askCatalog(ctx context.Context, p provider.Provider, queries map[dialect.Name]string, width int, sink value.Sink) error {
	d, err := p.Dialect(ctx)
	if err != nil || queries[d] == "" {
		return err
	}
	sql, err := aboutTable(d, queries[d], t.Name)
	if err != nil {
		return err
	}
	return provider.Select(ctx, p, sql, slices.Repeat([]value.Column{{Type: value.Of(value.Text)}}, width))(sink)
}

// aboutTable replaces @schema, @name and @quoted in a catalog query with string literals. @quoted is the table's full quoted name.
func aboutTable(d dialect.Name, query string, name tree.TableName) (string, error) {
	var pairs []string
	for placeholder, text := range map[string]string{"@schema": name.Schema, "@name": name.Name, "@quoted": d.Table(name)} {
		written, err := literal(d, text)
		if err != nil {
			return "", err
		}
		pairs = append(pairs, placeholder, written)
	}
	return strings.NewReplacer(pairs...).Replace(query), nil
}
