package postgres

import (
	"cmp"
	"context"
	"sync/atomic"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/adapter"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// This file has what only the owner's own database is asked to do.

func (p postgres) Consistently(ctx context.Context, tables []tree.TableName, read func(provider.Provider) error) error {
	return p.With(ctx, classed(func(ctx context.Context, c *connection) error {
		if err := c.exec(ctx, "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"); err != nil {
			return err
		}
		// TRUNCATE makes a table look empty even to an earlier snapshot, so the locks come before that is taken. If a table cannot be
		// locked, it is either of a kind that needs no lock, or cannot be read.
		for _, table := range tables {
			if c.exec(ctx, "SAVEPOINT s; LOCK TABLE "+dialect.PostgreSQL.Table(table)+" IN ACCESS SHARE MODE; RELEASE s") != nil {
				if err := c.undo(ctx); err != nil {
					return err
				}
			}
		}
		if err := c.exec(ctx, portable+"; "+noTimeLimits); err != nil {
			return err
		}
		if err := read(adapter.Session{Provider: p, Speaks: dialect.PostgreSQL, Run: c.queryApart}); err != nil {
			return err
		}
		return c.exec(ctx, "END")
	}))
}

// queryApart runs a statement in the open transaction, whose failure does not abort that.
func (c *connection) queryApart(ctx context.Context, sql string, receive value.Receiver) error {
	if err := c.exec(ctx, "SAVEPOINT s"+policySetting(sql)); err != nil {
		return faultOf(err)
	}
	return faultOf(cmp.Or(c.Query(ctx, sql, receive), c.undo(ctx)))
}

func (c *connection) undo(ctx context.Context) error {
	if !c.IsClosed() {
		c.refusal = nil
	}
	return c.exec(ctx, "ROLLBACK TO s; RELEASE s")
}

// Replicate opens a connection for logical replication, on which values are written as in any other of Spotcheck's.
func Replicate(ctx context.Context, c provider.Config, dial provider.DialFunc) (*pgconn.PgConn, error) {
	config, address, err := configOf(c)
	if err != nil {
		return nil, err
	}
	config.RuntimeParams["replication"] = "database"
	ctx, cancel := context.WithTimeout(ctx, adapter.ConnectTimeout)
	defer cancel()
	conn, err := postgres{halfway: new(atomic.Int32)}.connect(ctx, dial, address, config)
	if err != nil {
		return nil, faultOf(err)
	}
	if err := conn.exec(ctx, forTheSession); err != nil {
		conn.Close()
		return nil, faultOf(err)
	}
	return conn.PgConn, nil
}
