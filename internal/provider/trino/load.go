package trino

import (
	"context"
	"crypto/rand"
	"fmt"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/adapter"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

var capacity = adapter.Capacity{
	Engine: provider.Trino,
	Name:   func(string) string { return "" },
	Cell: func(kind value.Kind, text string) string {
		if adapter.IsNonFinite(kind, text) {
			return text + " and compare it as PostgreSQL does"
		}
		return ""
	},
}

// declare returns a column's type, using only types that Iceberg has.
func declare(t value.Type) string {
	switch t.Kind {
	case value.Smallint, value.Integer:
		return "INTEGER"
	case value.Numeric:
		return fmt.Sprintf("DECIMAL(%d,%d)", t.Precision, t.Scale)
	default:
		return dialect.Trino.TypeName(t.Kind)
	}
}

// Load replaces the table in one statement, since each statement is its own transaction.
func (t *trino) Load(ctx context.Context, table provider.Table, rows value.Stream) error {
	return t.writeRows(ctx, table, rows, func(query string) string {
		return "CREATE OR REPLACE TABLE " + dialect.Trino.Quote(table.Name) + " AS " + query
	})
}

// Apply adds the rows in one MERGE, which skips rows that are already there, and fails if another MERGE is adding them.
// Further statements then mark the dead rows.
func (t *trino) Apply(ctx context.Context, table provider.Table, change provider.Change) error {
	names := adapter.QuotedNames(dialect.Trino, table.Columns)
	merge := func(query string) string {
		return fmt.Sprintf("MERGE INTO %s AS old USING (%s) AS new ON old.%s > %d AND old.%[3]s = new.%[3]s "+
			"WHEN NOT MATCHED THEN INSERT (%[5]s) VALUES (new.%[6]s)",
			dialect.Trino.Quote(table.Name), query, tree.IDColumn, change.After, strings.Join(names, ", "), strings.Join(names, ", new."))
	}
	if change.Rows != nil {
		if err := t.writeRows(ctx, table, change.Rows, merge); err != nil {
			return err
		}
	}
	return t.exec(ctx, slices.Collect(adapter.DeathUpdates(dialect.Trino, table.Name, change.Deaths))...)
}

// writeRows builds a query that selects all the rows, and runs the statement that write wraps around that query.
func (t *trino) writeRows(ctx context.Context, table provider.Table, rows value.Stream, write func(query string) string) error {
	rows, err := capacity.Check(table, rows)
	if err != nil {
		return err
	}
	// The name is random, so that two managers that load at once cannot mix their rows.
	staged := t.stagedPrefix(table.Name) + strings.ToLower(rand.Text())
	if t.staging.Files != nil {
		return t.sendAsParquet(ctx, staged, table.Columns, rows, func(query string) error { return t.exec(ctx, write(query)) })
	}
	// Rows that take more than one statement are gathered in a table first.
	isGathering := false
	defer func() {
		if isGathering {
			cleanUp(ctx, func(ctx context.Context) error { return t.exec(ctx, "DROP TABLE IF EXISTS "+staged) })
		}
	}()
	return sendInline(table.Columns, rows, func(query string, isLast bool) error {
		switch {
		case !isGathering && isLast:
			return t.exec(ctx, write(query))
		case !isGathering:
			isGathering = true
			return t.exec(ctx, "CREATE TABLE "+staged+" AS "+query)
		case !isLast:
			return t.exec(ctx, "INSERT INTO "+staged+" "+query)
		default:
			return t.exec(ctx, write("SELECT * FROM "+staged+" UNION ALL "+query))
		}
	})
}

// Drop also removes the staged tables and files that interrupted loads left behind.
func (t *trino) Drop(ctx context.Context, name string) error {
	if err := t.exec(ctx, "DROP TABLE IF EXISTS "+dialect.Trino.Quote(name)); err != nil {
		return err
	}
	prefix := t.stagedPrefix(name)
	cleanUp(ctx, func(ctx context.Context) error { return t.dropAll(ctx, t.config.Catalog+"."+t.config.Schema, prefix) })
	if t.staging.Files != nil {
		cleanUp(ctx, func(ctx context.Context) error { return t.dropAll(ctx, t.staging.Database, prefix) })
		cleanUp(ctx, func(ctx context.Context) error { return t.staging.Files.Remove(ctx, prefix) })
	}
	return nil
}
