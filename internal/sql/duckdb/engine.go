// Package duckdb is embedded DuckDB, shut off from the network and from other files than its own: the reference engine
// of audits and sample tests, and the database of the reference provider.
//
// It may import only sql/dialect, sql/jsonval, sql/value and worker.
package duckdb

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"net/url"
	"runtime"
	"strconv"

	"github.com/duckdb/duckdb-go/v2"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// DefaultMemory is the memory cap, in bytes, unless Options sets one.
const DefaultMemory = 512 << 20

// Options configures an engine.
type Options struct {
	// Path is the database file. If it is empty, nothing outlives the engine.
	Path string
	// SpillDir takes what does not fit in Memory, up to SpillBytes if that is not 0. If it is empty, nothing spills.
	SpillDir   string
	SpillBytes int64
	Memory     int64
	// ReadsFrom, if set, is a folder whose files statements may read.
	ReadsFrom string
	// Cautious turns most optimizers off. Use it where no second engine checks the answers.
	Cautious bool
	// OneThread runs each statement in the thread of its caller.
	OneThread bool
}

// Engine is one DuckDB database.
type Engine struct{ connector *duckdb.Connector }

// fewOptimizers turns off every optimizer but those that joins need. Generated queries have found the others
// dropping a LIMIT and failing on valid SQL.
const fewOptimizers = `SET VARIABLE optional = (SELECT string_agg(name, ',') FROM duckdb_optimizers() WHERE name NOT IN (
	'filter_pushdown', 'join_order', 'build_side_probe_side', 'deliminator', 'unused_columns', 'column_lifetime', 'common_aggregate'));
SET disabled_optimizers = getvariable('optional');`

// With delim_join_as_cte, a few dozen correlated subqueries take seconds to plan, and a few hundred never finish.
const lockdown = `SET GLOBAL delim_join_as_cte = false;
SET GLOBAL TimeZone = 'UTC'; SET enable_external_file_cache = false; SET enable_external_access = false; SET lock_configuration = true`

// Open starts an engine with external access off and its configuration locked.
func Open(o Options) (*Engine, error) {
	setup := lockdown
	if o.Cautious {
		setup = fewOptimizers + lockdown
	}
	if o.Memory == 0 {
		o.Memory = DefaultMemory
	}
	if o.SpillBytes > 0 { // DuckDB ignores this if it comes with the other settings
		setup = "SET max_temp_directory_size = '" + strconv.FormatInt(o.SpillBytes, 10) + "B';" + setup
	}
	if o.ReadsFrom != "" {
		setup = "SET allowed_directories = [" + quoteText(o.ReadsFrom) + "];" + setup
	}
	// GOMAXPROCS follows a container's CPU limit. Each thread needs buffers of its own.
	const memoryPerThread = 32 << 20
	threads := max(1, min(int64(runtime.GOMAXPROCS(0)), o.Memory/memoryPerThread))
	if o.OneThread {
		threads = 1
	}
	settings := url.Values{
		"memory_limit":                 {strconv.FormatInt(o.Memory, 10) + "B"},
		"threads":                      {strconv.FormatInt(threads, 10)},
		"temp_directory":               {o.SpillDir},
		"autoinstall_known_extensions": {"false"},
		"autoload_known_extensions":    {"false"},
	}
	connector, err := duckdb.NewConnector(o.Path+"?"+settings.Encode(), nil)
	if err != nil {
		return nil, fmt.Errorf("open DuckDB: %w", err)
	}
	e := &Engine{connector: connector}
	err = e.With(context.Background(), func(s *Session) error {
		return s.Exec(context.Background(), setup)
	})
	if err == nil {
		err = e.defineFunctions(context.Background())
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("lock DuckDB: %w", err), e.Close())
	}
	return e, nil
}

// Close releases the database.
func (e *Engine) Close() error { return e.connector.Close() }

// Session is one connection. Its temporary tables are its own, and go when it is closed.
// It is not for concurrent use.
type Session struct{ conn *duckdb.Conn }

// Connect opens a session.
func (e *Engine) Connect(ctx context.Context) (*Session, error) {
	conn, err := e.connector.Connect(ctx)
	if err != nil {
		return nil, err
	}
	return &Session{conn.(*duckdb.Conn)}, nil
}

// With runs use in a session of its own.
func (e *Engine) With(ctx context.Context, use func(*Session) error) error {
	s, err := e.Connect(ctx)
	if err != nil {
		return err
	}
	defer s.Close()
	return use(s)
}

// Close ends the session, rolling back what it has not committed.
func (s *Session) Close() { _ = s.conn.Close() } // it fails only if already closed

// Exec runs statements that return nothing.
func (s *Session) Exec(ctx context.Context, sql string) error {
	_, err := s.conn.ExecContext(ctx, sql, nil)
	return err
}

// Query runs one statement. Cells are text, but not yet canonical.
func (s *Session) Query(ctx context.Context, sql string, receive value.Receiver) error {
	rows, err := s.conn.QueryContext(ctx, sql, nil)
	if err != nil {
		return err
	}
	return deliver(rows, receive)
}

// QueryReadOnly is Query for a statement that someone else wrote: it must be one SELECT.
func (s *Session) QueryReadOnly(ctx context.Context, sql string, receive value.Receiver) error {
	prepared, err := s.conn.Prepare(sql) // unlike PrepareContext, this refuses a second statement
	if err != nil {
		return err
	}
	defer prepared.Close()
	statement := prepared.(*duckdb.Stmt)
	if kind, err := statement.StatementType(); err != nil || kind != duckdb.STATEMENT_TYPE_SELECT {
		return errors.New("only SELECT is allowed")
	}
	rows, err := statement.QueryContext(ctx, nil)
	if err != nil {
		return err
	}
	return deliver(rows, receive)
}

func deliver(rows driver.Rows, receive value.Receiver) error {
	defer rows.Close()
	columns := make([]value.Column, len(rows.Columns()))
	for i, name := range rows.Columns() {
		declared := rows.(driver.RowsColumnTypeDatabaseTypeName).ColumnTypeDatabaseTypeName(i)
		columns[i] = value.Column{Name: name, Type: typeOf(declared), Declared: declared}
	}
	sink, err := receive(columns)
	cells, row := make([]driver.Value, len(columns)), make(value.Row, len(columns))
	for err == nil {
		if err = rows.Next(cells); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		for i, cell := range cells {
			row[i] = fromDuckDB(columns[i].Type.Kind, cell)
		}
		err = sink(row)
	}
	return err
}

// Select streams a query's rows as canonical values of the given columns.
func (s *Session) Select(ctx context.Context, sql string, columns []value.Column) value.Stream {
	return func(sink value.Sink) error { return s.Query(ctx, sql, value.Expect(columns, sink)) }
}
