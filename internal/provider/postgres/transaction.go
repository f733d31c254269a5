package postgres

import (
	"context"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/adapter"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Each transaction sets what it needs, so a pooler may give every one another session. Only where there is no pooler, and only for
// Spotcheck's own renderings, which change no setting, are the settings made once for the session.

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

// write runs work in a transaction at a primary, and commits it.
func (p postgres) write(ctx context.Context, work job) error {
	const duringRecovery, readOnlyTransaction = "0A000", "25006"
	begin := func(ctx context.Context, c *connection) error {
		// The transaction itself is the test, since PgBouncer may report a stale in_hot_standby. It fails after BEGIN,
		// so that a pooler drops the standby's session and does not hand it out again.
		err := c.exec(ctx, "BEGIN ISOLATION LEVEL READ COMMITTED; SET TRANSACTION READ WRITE; "+noTimeLimits+"; "+portable+"; "+durable)
		if codeOf(err) == duringRecovery {
			return adapter.ErrReadOnly
		}
		return err
	}
	return p.explainWait(p.AtPrimary(ctx, classed(begin), classed(func(ctx context.Context, c *connection) error {
		err := work(ctx, c)
		if codeOf(err) == readOnlyTransaction {
			return adapter.ErrReadOnly
		} else if err != nil {
			return err
		}
		return c.exec(ctx, "COMMIT")
	})))
}

// Query sends a query together with its whole transaction, so it costs one round trip.
// A bulk read takes two, to tell a wait for a turn at a pooler from a server that hangs on the statement.
func (p postgres) Query(ctx context.Context, sql string, receive value.Receiver) error {
	const begin = "BEGIN READ ONLY"
	if !provider.IsBulkRead(sql) {
		return p.With(ctx, classed(func(ctx context.Context, c *connection) error {
			if isReady, err := c.setUpSession(ctx); err != nil {
				return err
			} else if isReady {
				return c.Query(ctx, sql, receive)
			}
			return c.explain(c.finish(ctx, []string{begin, portable}, sql, receive))
		}))
	}
	before := begin + "; " + portable + "; " + noTimeLimits + policySetting(sql)
	return p.explainWait(p.InTurn(ctx,
		classed(func(ctx context.Context, c *connection) error {
			c.doubtSession()
			return c.exec(ctx, before)
		}),
		classed(func(ctx context.Context, c *connection) error { return c.explain(c.finish(ctx, nil, sql, receive)) })))
}

// session says whether a connection's settings last from one statement to the next.
type session int

const (
	untried session = iota
	setUp
	pooled
)

var forTheSession = strings.NewReplacer(", true)", ", false)").Replace(portable)

// doubtSession comes before a statement that could change the session's settings.
func (c *connection) doubtSession() {
	if c.session == setUp {
		c.session = untried
	}
}

// setUpSession reports whether the session has all the settings, so that a statement needs no transaction of its own.
func (c *connection) setUpSession(ctx context.Context) (isReady bool, err error) {
	switch {
	case !provider.IsRendered(ctx):
		c.doubtSession()
	case c.session == untried:
		// A pooler makes up the process id that it gives its clients. Nothing must be set in one of its sessions.
		sql := fmt.Sprintf("%s, set_config('default_transaction_read_only', 'on', false) WHERE pg_backend_pid() = %d", forTheSession, c.PID())
		result := c.ExecParams(ctx, sql, nil, nil, nil, nil).Read()
		if c.session = pooled; len(result.Rows) == 1 {
			c.session = setUp
		}
		err = c.explain(result.Err)
	}
	return c.session == setUp, err
}

// policySetting returns what makes a statement fail if a policy would hide rows, even through a view, if its purpose asks for that.
func policySetting(sql string) string {
	if provider.WholeSourceRead.Labels(sql) {
		return "; SET LOCAL row_security = off"
	}
	return ""
}

// finish sends the statements of before, then sql, and then the end of the transaction, all at once. It reads sql's rows.
func (c *connection) finish(ctx context.Context, before []string, sql string, receive value.Receiver) error {
	// ExecBatch would be shorter, but it replaces an error of the connection by "conn closed", which hides whose fault that is.
	pipeline := c.StartPipeline(ctx)
	end := "END"
	if !provider.IsRendered(ctx) { // even a SELECT can change a setting, which would otherwise last
		end = "ROLLBACK"
	}
	for _, statement := range append(before, sql, end) {
		pipeline.SendQueryParams(statement, nil, nil, nil, nil)
	}
	if err := pipeline.Sync(); err != nil {
		return err
	}
	var result *pgconn.ResultReader
	for range len(before) + 1 {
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
}
