// Package postgres is the adapter for PostgreSQL.
//
// It may import only provider, provider/adapter and the packages under sql.
package postgres

import (
	"context"
	"errors"
	"io"
	"net"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgproto3"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/adapter"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

type postgres struct{ adapter.Pool[*connection] }

type connection struct {
	*pgconn.PgConn
	retained retainedBytes
	// timeLimited is set if the server or the role limits how long statements run, and lifted while those limits are turned off.
	timeLimited, lifted bool
	// rowSecurityOff is set while row_security is off.
	rowSecurityOff bool
}

func (c *connection) Reusable() bool { return c.retained.bytes.Load() <= maxRetainedForReuse }

// CancelStatement sends a cancel request, or waits for the one that pgconn sent when the statement's context ended.
func (c *connection) CancelStatement(ctx context.Context) {
	if !c.IsClosed() {
		_ = c.CancelRequest(ctx) // there is nothing else to try
		return
	}
	select {
	case <-c.CleanupDone():
	case <-ctx.Done():
	}
}

func (c *connection) Close() {
	ctx, cancel := context.WithTimeout(context.Background(), adapter.ShortTimeout)
	defer cancel()
	_ = c.PgConn.Close(ctx) // the socket is closed whatever the server says
}

// sessionSettings overrides whatever the server or the role has as defaults.
const sessionSettings = `SET TimeZone = 'UTC'; SET DateStyle = 'ISO, YMD'; SET IntervalStyle = 'postgres'; SET extra_float_digits = 3;
SET bytea_output = 'hex'; SET client_encoding = 'UTF8'; SET standard_conforming_strings = on; SET transform_null_equals = off;
SET default_transaction_read_only = on`

// Open prepares a provider without connecting to it.
func Open(c provider.Config, dial provider.DialFunc) (provider.Provider, error) {
	e, err := adapter.NewEndpoint(c, "5432")
	if err != nil {
		return nil, err
	}
	port, err := strconv.ParseUint(e.Port, 10, 16)
	if err != nil {
		return nil, errors.New("the address's port is not a number from 0 to 65535")
	}
	// Give every setting a value, or pgconn would take it from the operator's environment or home folder.
	config, err := pgconn.ParseConfig(
		"host=localhost user=- password=- sslmode=disable sslrootcert='' sslcert='' sslkey='' target_session_attrs=any")
	if err != nil {
		return nil, err
	}
	config.Host, config.Port, config.Database, config.User, config.Password = e.Host, uint16(port), c.Database, c.Username, c.Password
	config.TLSConfig, config.Fallbacks, config.RuntimeParams = e.TLS, nil, map[string]string{"application_name": "spotcheck"}
	config.LookupFunc = func(_ context.Context, host string) ([]string, error) { return []string{host}, nil }
	connections, err := adapter.NewPool(func(ctx context.Context) (*connection, error) {
		conn, err := connect(ctx, dial, e.Address(), config.Copy())
		return conn, faultOf(err)
	})
	return postgres{connections}, err
}

func connect(ctx context.Context, dial provider.DialFunc, address string, config *pgconn.Config) (_ *connection, err error) {
	conn := &connection{}
	config.DialFunc = func(ctx context.Context, _, _ string) (net.Conn, error) {
		socket, err := dial(ctx, "tcp", address)
		if err != nil {
			return nil, err
		}
		return &meteredConn{Conn: socket, retained: &conn.retained}, nil
	}
	config.BuildFrontend = func(r io.Reader, w io.Writer) *pgproto3.Frontend {
		frontend := pgproto3.NewFrontend(&parameterMeter{Reader: r, retained: &conn.retained}, w)
		frontend.SetMaxBodyLen(value.MaxRowBytes)
		return frontend
	}
	if conn.PgConn, err = pgconn.ConnectConfig(ctx, config); err != nil {
		return nil, err
	}
	if err := conn.prepare(ctx); err != nil {
		conn.Close()
		return nil, err
	}
	return conn, nil
}

// timeLimits selects the settings that cut a statement short. Only newer releases have transaction_timeout.
const timeLimits = `FROM pg_settings WHERE name IN
('statement_timeout', 'lock_timeout', 'idle_in_transaction_session_timeout', 'transaction_timeout')`

// prepare sets the session up for portable SQL, and learns whether it has time limits.
func (c *connection) prepare(ctx context.Context) error {
	if err := c.checkServer(); err != nil {
		return err
	}
	// statement_timeout is turned off first, since a very short one could cancel this query too.
	results := c.Exec(ctx, "SET LOCAL statement_timeout = 0; "+sessionSettings+"; SELECT 1 "+timeLimits+" AND reset_val <> '0'")
	for results.NextResult() {
		for rows := results.ResultReader(); rows.NextRow(); {
			c.timeLimited = true
		}
	}
	return results.Close()
}

// liftTimeLimits turns the session's time limits off, or back on.
func (c *connection) liftTimeLimits(ctx context.Context, lift bool) error {
	if !c.timeLimited || c.lifted == lift {
		return nil
	}
	c.lifted = lift
	if lift {
		return c.exec(ctx, "SET statement_timeout = 0; SELECT set_config(name, '0', false) "+timeLimits)
	}
	return c.exec(ctx, "SELECT set_config(name, reset_val, false) "+timeLimits)
}

// setRowSecurityOff turns row_security off, or back on. While it is off, a statement fails wherever a row-level policy
// would filter rows, even through a view.
func (c *connection) setRowSecurityOff(ctx context.Context, off bool) error {
	if c.rowSecurityOff == off {
		return nil
	}
	c.rowSecurityOff = off
	if off {
		return c.exec(ctx, "SET row_security = off")
	}
	return c.exec(ctx, "RESET row_security")
}

// checkServer refuses servers on which portable SQL would mean something else.
func (c *connection) checkServer() error {
	const oldest = 14 // in older releases, extract returns floats
	version := c.ParameterStatus("server_version")
	if end := strings.IndexFunc(version+" ", func(r rune) bool { return r < '0' || r > '9' }); end > 0 {
		if major, _ := strconv.Atoi(version[:end]); major < oldest {
			return &provider.Error{Fault: provider.Rejected, Message: "PostgreSQL " + version + " is too old: 14 or later is needed"}
		}
	}
	if encoding := c.ParameterStatus("server_encoding"); encoding != "UTF8" {
		return &provider.Error{Fault: provider.Rejected, Message: "the database's encoding is " + encoding + ", and it must be UTF8"}
	}
	return nil
}

func (c *connection) exec(ctx context.Context, sql string) error { return c.Exec(ctx, sql).Close() }

func faultOf(err error) error {
	var server *pgconn.PgError
	if !errors.As(err, &server) {
		return err
	}
	const tooManyConnections, insufficientPrivilege = "53300", "42501"
	switch class := (server.Code + "  ")[:2]; class {
	case "28":
		return &provider.Error{Fault: provider.Unauthorized, Message: server.Message}
	case "08", "40", "53", "55", "57", "58": // connection, rollback, resources, locks, shutdown, I/O
		return &provider.Error{Fault: provider.Unreachable, Message: server.Message, Throttled: server.Code == tooManyConnections}
	default:
		return &provider.Error{Fault: provider.Rejected, Message: server.Message, Denied: server.Code == insufficientPrivilege}
	}
}

func (p postgres) Dialect(ctx context.Context) (dialect.Name, error) {
	return dialect.PostgreSQL, faultOf(p.With(ctx, func(context.Context, *connection) error { return nil }))
}

func (p postgres) Limits(context.Context) (provider.Limits, error) { return provider.Limits{}, nil }

func (p postgres) Query(ctx context.Context, sql string, receive value.Receiver) error {
	return faultOf(p.With(ctx, func(ctx context.Context, conn *connection) error {
		if err := conn.liftTimeLimits(ctx, provider.IsBulkRead(sql)); err != nil {
			return err
		}
		if err := conn.setRowSecurityOff(ctx, provider.WholeSourceRead.Labels(sql)); err != nil {
			return err
		}
		return conn.Query(ctx, sql, receive)
	}))
}

// Query runs a statement without changing the session's settings.
func (c *connection) Query(ctx context.Context, sql string, receive value.Receiver) (err error) {
	result := c.ExecParams(ctx, sql, nil, nil, nil, nil)
	var (
		sink  value.Sink
		cells textRow
	)
	for result.NextRow() {
		if sink == nil {
			if sink, err = receive(columnsOf(result.FieldDescriptions())); err != nil {
				return err
			}
		}
		if err := sink(cells.of(result.Values())); err != nil {
			return err
		}
	}
	columns := columnsOf(result.FieldDescriptions())
	if _, err = result.Close(); err == nil && sink == nil {
		_, err = receive(columns)
	}
	return err
}

// textRow copies the driver's reused buffers into a row, with one allocation for all its cells.
type textRow struct {
	joined []byte
	row    value.Row
}

func (t *textRow) of(cells [][]byte) value.Row {
	t.joined, t.row = t.joined[:0], t.row[:0]
	for _, cell := range cells {
		t.joined = append(t.joined, cell...)
	}
	rest := string(t.joined)
	for _, cell := range cells {
		t.row, rest = append(t.row, value.Value{Text: rest[:len(cell)], Valid: cell != nil}), rest[len(cell):]
	}
	return t.row
}

var kinds = map[uint32]value.Kind{
	pgtype.BoolOID: value.Boolean, pgtype.Int2OID: value.Smallint, pgtype.Int4OID: value.Integer, pgtype.Int8OID: value.Bigint,
	pgtype.NumericOID: value.Numeric, pgtype.Float4OID: value.Float, pgtype.Float8OID: value.Float,
	pgtype.TextOID: value.Text, pgtype.VarcharOID: value.Text, pgtype.BPCharOID: value.Text, pgtype.NameOID: value.Text,
	pgtype.DateOID: value.Date, pgtype.TimestampOID: value.Timestamp, pgtype.TimestamptzOID: value.Timestamptz,
	pgtype.UUIDOID: value.UUID, pgtype.ByteaOID: value.Bytea,
}

func columnsOf(fields []pgconn.FieldDescription) []value.Column {
	columns := make([]value.Column, len(fields))
	for i, field := range fields {
		t := value.Of(value.Opaque)
		if kind, ok := kinds[field.DataTypeOID]; ok {
			t = value.Of(kind)
		}
		// A numeric's modifier is 4 + (precision << 16 | scale).
		if modifier := int(field.TypeModifier) - 4; t.Kind == value.Numeric && modifier > 0 &&
			modifier&0xffff <= min(modifier>>16, value.MaxScale) {
			t = value.Decimal(modifier>>16, modifier&0xffff)
		}
		columns[i] = value.Column{Name: field.Name, Type: t, Declared: typeName(field.DataTypeOID)}
	}
	return columns
}

var builtInTypes = pgtype.NewMap()

func typeName(oid uint32) string {
	const firstUserOID = 16384
	if oid >= firstUserOID {
		return value.UserDefined
	}
	if known, ok := builtInTypes.TypeForOID(oid); ok {
		return known.Name
	}
	return "type " + strconv.FormatUint(uint64(oid), 10)
}
