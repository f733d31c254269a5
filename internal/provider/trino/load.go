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
	err := t.writeRows(ctx, table, rows, func(query string) error {
		name := dialect.Trino.Quote(table.Name)
		if table.SetAside != "" && adapter.HasTable(ctx, t, dialect.Trino, table.Name) {
			if err := t.exec(ctx, "CREATE TABLE IF NOT EXISTS "+dialect.Trino.Quote(table.SetAside)+" AS SELECT * FROM "+name); err != nil {
				return err
			}
		}
		return t.exec(ctx, "CREATE OR REPLACE TABLE "+name+" AS "+query)
	})
	if err == nil {
		t.expireSnapshots(ctx, table.Name)
	}
	return err
}

// Apply marks the deaths in their order, and adds the rows last. Each statement is its own transaction, but in this order
// a table that has a snapshot's highest row and its last death has all of that snapshot.
func (t *trino) Apply(ctx context.Context, table provider.Table, change provider.Change) (err error) {
	if follows, err := adapter.FollowsDeath(ctx, t, dialect.Trino, table.Name, change.AfterDeath); !follows {
		return err
	}
	deaths := slices.Collect(adapter.DeathUpdates(dialect.Trino, table.Name, change.Deaths))
	if change.Rows == nil {
		err = t.exec(ctx, deaths...)
	} else {
		err = t.writeRows(ctx, table, change.Rows, func(query string) error {
			return t.exec(ctx, append(deaths, merge(table, change.After, query))...)
		})
	}
	if err == nil {
		t.expireSnapshots(ctx, table.Name)
	}
	return err
}

func (t *trino) Erase(ctx context.Context, table provider.Table, ids []int64) error {
	err := t.exec(ctx, adapter.Erasures(dialect.Trino, table, ids)...)
	if err == nil {
		t.expireSnapshots(ctx, table.Name)
	}
	return err
}

// merge adds a query's rows if the table's highest id is after. Unlike an INSERT, it fails if another statement is adding them.
func merge(table provider.Table, after int64, query string) string {
	names := adapter.QuotedNames(dialect.Trino, table.Columns)
	return fmt.Sprintf("MERGE INTO %[1]s AS old USING (SELECT * FROM (%[2]s) "+
		"WHERE (SELECT coalesce(max(%[3]s), 0) FROM %[1]s WHERE %[3]s >= %[4]d) = %[4]d) AS new "+
		"ON old.%[3]s > %[4]d AND old.%[3]s = new.%[3]s WHEN NOT MATCHED THEN INSERT (%[5]s) VALUES (new.%[6]s)",
		dialect.Trino.Quote(table.Name), query, tree.IDColumn, after, strings.Join(names, ", "), strings.Join(names, ", new."))
}

// writeRows reads all the rows, and then calls write with a query that selects them.
func (t *trino) writeRows(ctx context.Context, table provider.Table, rows value.Stream, write func(query string) error) error {
	rows, err := capacity.Check(table, rows)
	if err != nil {
		return err
	}
	// The name is random, so that two managers that load at once cannot mix their rows.
	staged := t.stagedPrefix(table.Name) + strings.ToLower(rand.Text())
	if t.staging.Files != nil {
		return t.sendAsParquet(ctx, staged, table.Columns, rows, write)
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
			return write(query)
		case !isGathering:
			isGathering = true
			return t.exec(ctx, "CREATE TABLE "+staged+" AS "+query)
		case !isLast:
			return t.exec(ctx, "INSERT INTO "+staged+" "+query)
		default:
			return write("SELECT * FROM " + staged + " UNION ALL " + query)
		}
	})
}

// Drop also removes the staged tables and files that interrupted loads left behind.
func (t *trino) Drop(ctx context.Context, name string) error {
	if err := t.exec(ctx, "DROP TABLE IF EXISTS "+dialect.Trino.Quote(name)); err != nil {
		return err
	}
	t.expired.Delete(name)
	prefix := t.stagedPrefix(name)
	cleanUp(ctx, func(ctx context.Context) error { return t.dropAll(ctx, t.config.Catalog+"."+t.config.Schema, prefix) })
	if t.staging.Files != nil {
		cleanUp(ctx, func(ctx context.Context) error { return t.dropAll(ctx, t.staging.Database, prefix) })
		cleanUp(ctx, func(ctx context.Context) error { return t.staging.Files.Remove(ctx, prefix) })
	}
	return nil
}
