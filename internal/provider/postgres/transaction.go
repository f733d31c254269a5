package postgres

import (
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
	return faultOf(p.With(ctx, func(ctx context.Context, c *connection) error {
		// ExecBatch would be shorter, but it replaces an error of the connection by "conn closed", which hides whose fault that is.
		pipeline := c.StartPipeline(ctx)
		for _, statement := range append(setUp, sql, "END") {
			pipeline.SendQueryParams(statement, nil, nil, nil, nil)
		}
		if err := pipeline.Sync(); err != nil {
			return err
		}
		var result *pgconn.ResultReader
		for range len(setUp) + 1 {
			next, err := pipeline.GetResults()
			if err != nil {
				return err
			}
			result = next.(*pgconn.ResultReader) // which is what SendQueryParams gives
		}
		if err := readRows(result, receive); err != nil {
			return err
		}
		return pipeline.Close()
	}))
}
