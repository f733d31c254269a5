package postgres

import (
	"cmp"
	"context"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Each transaction sets what it needs, and nothing lasts for the session. So a pooler may give every transaction another session.

// portable overrides the defaults of the server, the role and the session that would change what a statement means.
const portable = `SELECT set_config('TimeZone', 'UTC', true), set_config('DateStyle', 'ISO, YMD', true),
set_config('IntervalStyle', 'postgres', true), set_config('extra_float_digits', '3', true), set_config('bytea_output', 'hex', true),
set_config('client_encoding', 'UTF8', true), set_config('standard_conforming_strings', 'on', true),
set_config('transform_null_equals', 'off', true)`

// noTimeLimits lifts the settings that cut a statement short. Only newer releases have transaction_timeout.
const noTimeLimits = `SELECT set_config(name, '0', true)
FROM unnest(ARRAY['statement_timeout', 'lock_timeout', 'idle_in_transaction_session_timeout', 'transaction_timeout']) AS name
WHERE current_setting(name, true) IS NOT NULL`

// durable makes a commit wait for the disk. Otherwise a crash could lose rows that the provider has already returned, and is liable for.
const durable = `SELECT set_config('synchronous_commit', 'local', true) WHERE current_setting('synchronous_commit') = 'off'`

// write runs work in a transaction that may write, and commits it.
func (p postgres) write(ctx context.Context, work func(context.Context, *connection) error) error {
	return faultOf(p.With(ctx, func(ctx context.Context, c *connection) error {
		err := c.exec(ctx, "BEGIN ISOLATION LEVEL READ COMMITTED, READ WRITE; "+noTimeLimits+"; "+portable+"; "+durable)
		if err == nil {
			err = work(ctx, c)
		}
		if err != nil {
			return err
		}
		return c.exec(ctx, "COMMIT")
	}))
}

// Query sends the statement together with its whole transaction, so it costs one round trip.
func (p postgres) Query(ctx context.Context, sql string, receive value.Receiver) error {
	setUp := []string{"BEGIN READ ONLY", portable}
	if provider.IsBulkRead(sql) {
		setUp = append(setUp, noTimeLimits)
	}
	if provider.WholeSourceRead.Labels(sql) {
		setUp = append(setUp, "SET LOCAL row_security = off") // the statement then fails if a policy would hide rows, even through a view
	}
	batch := &pgconn.Batch{}
	for _, statement := range append(setUp, sql, "END") {
		batch.ExecParams(statement, nil, nil, nil, nil)
	}
	return faultOf(p.With(ctx, func(ctx context.Context, c *connection) error {
		results := c.ExecBatch(ctx, batch)
		for range setUp {
			if results.NextResult() {
				_, _ = results.ResultReader().Close() // results keeps the error
			}
		}
		if !results.NextResult() {
			return cmp.Or[error](results.Close(), &value.MalformedError{Problem: "the statement had no result"})
		}
		if err := readRows(results.ResultReader(), receive); err != nil {
			return err
		}
		return results.Close()
	}))
}
