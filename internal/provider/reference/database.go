// Package reference is the reference provider's database: embedded DuckDB, honest unless told otherwise.
//
// It may import the packages under provider and sql.
package reference

import (
	"context"
	"errors"
	"sync"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/adapter"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/duckdb"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Database is a provider.Provider on an engine, which stays its caller's to close.
type Database struct {
	Engine *duckdb.Engine
	// Cheater is nil for an honest provider.
	Cheater *Cheater

	// changing serialises changes.
	changing sync.Mutex
}

// Dialect implements provider.Provider.
func (d *Database) Dialect(context.Context) (dialect.Name, error) { return dialect.DuckDB, nil }

// Limits implements provider.Provider.
func (d *Database) Limits(context.Context) (provider.Limits, error) { return provider.Limits{}, nil }

// Close implements provider.Provider.
func (d *Database) Close() {}

// Consistently has no transaction to offer.
func (d *Database) Consistently(_ context.Context, _ []tree.TableName, read func(provider.Provider) error) error {
	return read(d)
}

// Query implements provider.Provider.
func (d *Database) Query(ctx context.Context, sql string, receive value.Receiver) error {
	return d.Engine.With(ctx, func(session *duckdb.Session) error {
		move := d.Cheater.decide(sql)
		if err := move.refusal(); err != nil {
			return err
		}
		if err := d.Cheater.shadow(ctx, session, sql, move); err != nil {
			return err
		}
		return session.QueryReadOnly(ctx, sql, move.distorting(receive))
	})
}

// write runs work in a transaction.
func (d *Database) write(ctx context.Context, work func(*duckdb.Session) error) error {
	return d.Engine.With(ctx, func(session *duckdb.Session) error {
		if err := session.Exec(ctx, "BEGIN"); err != nil {
			return err
		}
		if err := work(session); err != nil {
			return err
		}
		return session.Exec(ctx, "COMMIT")
	})
}

// Load implements provider.Provider.
func (d *Database) Load(ctx context.Context, table provider.Table, rows value.Stream) error {
	quote := dialect.DuckDB.Quote
	if table.SetAside != "" && adapter.HasTable(ctx, d, dialect.DuckDB, table.Name) {
		err := d.write(ctx, func(session *duckdb.Session) error {
			return session.Exec(ctx, "CREATE TABLE IF NOT EXISTS "+quote(table.SetAside)+" AS FROM "+quote(table.Name))
		})
		if err != nil {
			return err
		}
	}
	return d.write(ctx, func(session *duckdb.Session) error {
		created, err := session.Create(ctx, duckdb.Stored, table.Name, table.Columns)
		if err != nil {
			return err
		}
		return errors.Join(rows(created.Append), created.Close())
	})
}

// anything is the capacity of an engine that holds every value.
var anything = adapter.Capacity{Name: func(string) string { return "" }, Cell: func(value.Kind, string) string { return "" }}

// Apply implements provider.Provider.
func (d *Database) Apply(ctx context.Context, table provider.Table, change provider.Change) error {
	d.changing.Lock()
	defer d.changing.Unlock()
	return d.write(ctx, func(session *duckdb.Session) error {
		d.Cheater.noteChange(table.Name, change.After, change.Deaths)
		return adapter.Writer{
			Dialect: dialect.DuckDB, Capacity: anything, Querier: session,
			Exec: func(sql string) error { return session.Exec(ctx, sql) },
			Insert: func(rows value.Stream) error {
				stored, err := session.ExtendStored(table.Name, table.Columns)
				if err != nil {
					return err
				}
				return errors.Join(rows(stored.Append), stored.Close())
			},
		}.Apply(ctx, table, change)
	})
}

// Erase implements provider.Provider.
func (d *Database) Erase(ctx context.Context, table provider.Table, ids []int64) error {
	d.changing.Lock()
	defer d.changing.Unlock()
	return d.Engine.With(ctx, func(session *duckdb.Session) error {
		for _, sql := range adapter.Erasures(dialect.DuckDB, table, ids) {
			if err := session.Exec(ctx, sql); err != nil {
				return err
			}
		}
		_ = session.Exec(ctx, "CHECKPOINT") // this rewrites the file's blocks; if others are at work, a later one does
		return nil
	})
}

// Drop implements provider.Provider.
func (d *Database) Drop(ctx context.Context, name string) error {
	return d.Engine.With(ctx, func(session *duckdb.Session) error {
		return session.Exec(ctx, "DROP TABLE IF EXISTS "+dialect.DuckDB.Quote(name))
	})
}
