// Package postgres is the adapter for PostgreSQL.
//
// It may import only provider, provider/adapter, task and the packages under sql.
package postgres

import (
	"cmp"
	"context"
	"errors"
	"io"
	"net"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgproto3"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/adapter"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

type postgres struct {
	*adapter.Pool[*connection]
	// halfway counts the logins that the server has begun to answer, and has not finished.
	halfway *atomic.Int32
}

type connection struct {
	*pgconn.PgConn
	// These count the bytes that pgconn may have kept: those read during writes, and those of ParameterStatus messages.
	readAhead, parameters atomic.Int64
	// refusal is the server's first error. Any error ends the connection, so it belongs to the present call.
	refusal *pgconn.PgError
	session session
}

func (c *connection) Reusable() bool {
	return !c.IsClosed() && max(c.readAhead.Load(), c.parameters.Load()) <= maxRetainedForReuse
}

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

// Open prepares a provider without connecting to it.
func Open(c provider.Config, dial provider.DialFunc) (provider.Provider, error) {
	config, address, err := configOf(c)
	if err != nil {
		return nil, err
	}
	if c.OnlyPrimary {
		config.ValidateConnect = pgconn.ValidateConnectTargetSessionAttrsPrimary
	}
	p := postgres{halfway: new(atomic.Int32)}
	p.Pool, err = adapter.NewPool(func(ctx context.Context) (*connection, error) {
		conn, err := p.connect(ctx, dial, address, config.Copy())
		return conn, faultOf(err)
	}, func() {})
	return p, err
}

func configOf(c provider.Config) (_ *pgconn.Config, address string, err error) {
	e, err := adapter.NewEndpoint(c, "5432")
	if err != nil {
		return nil, "", err
	}
	port, err := strconv.ParseUint(e.Port, 10, 16)
	if err != nil {
		return nil, "", errors.New("the address's port is not a number from 0 to 65535")
	}
	// Give every setting a value, or pgconn would take it from the operator's environment or home folder.
	config, err := pgconn.ParseConfig(
		"host=localhost user=- password=- sslmode=disable sslrootcert='' sslcert='' sslkey='' target_session_attrs=any")
	if err != nil {
		return nil, "", err
	}
	config.Host, config.Port, config.Database, config.User, config.Password = e.Host, uint16(port), c.Database, c.Username, c.Password
	config.TLSConfig, config.Fallbacks, config.RuntimeParams = e.TLS, nil, map[string]string{"application_name": "spotcheck"}
	config.LookupFunc = func(_ context.Context, host string) ([]string, error) { return []string{host}, nil }
	return config, e.Address(), nil
}

func (p postgres) connect(ctx context.Context, dial provider.DialFunc, address string, config *pgconn.Config) (_ *connection, err error) {
	conn := &connection{}
	// greeted is set by the server's first byte, if that comes during the login.
	var (
		first   sync.Once
		greeted bool
	)
	greet := func() { first.Do(func() { greeted = true; p.halfway.Add(1) }) }
	config.DialFunc = func(ctx context.Context, _, _ string) (net.Conn, error) {
		socket, err := dial(ctx, "tcp", address)
		if err != nil {
			return nil, err
		}
		return &meteredConn{Conn: socket, readAhead: &conn.readAhead, received: greet}, nil
	}
	config.BuildFrontend = func(r io.Reader, w io.Writer) *pgproto3.Frontend {
		frontend := pgproto3.NewFrontend(&parameterMeter{Reader: r, retained: &conn.parameters}, w)
		frontend.SetMaxBodyLen(value.MaxRowBytes)
		return frontend
	}
	isRecoverable := config.OnPgError
	config.OnPgError = func(c *pgconn.PgConn, refusal *pgconn.PgError) bool {
		conn.refusal = cmp.Or(conn.refusal, refusal)
		return isRecoverable(c, refusal)
	}
	conn.PgConn, err = pgconn.ConnectConfig(ctx, config)
	first.Do(func() {})
	if greeted {
		p.halfway.Add(-1)
	}
	switch {
	case errors.Is(err, pgconn.ErrStandbyConnection):
		return nil, adapter.ErrReadOnly
	case err != nil && greeted && errors.Is(ctx.Err(), context.DeadlineExceeded):
		return nil, adapter.ErrNoTurn
	case err != nil && greeted && strings.Contains(err.Error(), errNoTLS.Error()):
		return nil, provider.Remote(errNoTLS)
	case err != nil && greeted:
		return nil, provider.Remote(provider.Unquoted(err))
	case err != nil:
		return nil, err
	}
	if err := conn.checkServer(); err != nil {
		conn.Close()
		return nil, err
	}
	return conn, nil
}

// errNoTLS has the words of an error that pgconn does not export.
var errNoTLS = errors.New("server refused TLS connection")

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

func (c *connection) exec(ctx context.Context, sql string) error {
	return c.explain(c.Exec(ctx, sql).Close())
}

func (p postgres) Dialect(ctx context.Context) (dialect.Name, error) {
	return dialect.PostgreSQL, p.explainWait(p.With(ctx, func(context.Context, *connection) error { return nil }))
}

func (p postgres) Limits(context.Context) (provider.Limits, error) { return provider.Limits{}, nil }

// Query runs a statement in the transaction that is open.
func (c *connection) Query(ctx context.Context, sql string, receive value.Receiver) error {
	return c.explain(readRows(c.ExecParams(ctx, sql, nil, nil, nil, nil), receive))
}

func readRows(result *pgconn.ResultReader, receive value.Receiver) (err error) {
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
