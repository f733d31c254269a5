// Package mysql is the adapter for MySQL and MariaDB.
//
// It may import only provider, provider/adapter, task and the packages under sql.
package mysql

import (
	"context"
	"database/sql/driver"
	"fmt"
	"net"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"

	"github.com/go-sql-driver/mysql"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/adapter"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

type mySQL struct {
	*adapter.Pool[*connection]
	spare *spareConnection
}

type driverConn interface {
	driver.Conn
	driver.QueryerContext
	driver.ExecerContext
	driver.Pinger
}

type connection struct {
	conn   driverConn
	socket *meteredConn
	spare  *spareConnection
	settings
	// lifted is set while the server's time limit is turned off.
	lifted bool
}

func (c *connection) CancelStatement(ctx context.Context) { c.spare.kill(ctx, c.server, c.id) }
func (c *connection) Reusable() bool                      { return true }
func (c *connection) Close()                              { _ = c.socket.Close(); _ = c.conn.Close() }

func (c *connection) Ping(ctx context.Context) error {
	return adapter.RecoverPanic(func() error { return c.conn.Ping(ctx) })
}

func (c *connection) exec(ctx context.Context, statements ...string) error {
	for _, sql := range statements {
		c.socket.beginCommand()
		if _, err := c.conn.ExecContext(ctx, sql, nil); err != nil {
			return c.explain(err)
		}
	}
	return nil
}

// Open prepares a provider without connecting to it.
func Open(login provider.Config, dial provider.DialFunc) (provider.Provider, error) {
	e, err := adapter.NewEndpoint(login, "3306")
	if err != nil {
		return nil, err
	}
	var m mySQL
	connect := func(ctx context.Context) (*connection, error) {
		c := &connection{spare: m.spare}
		config := mysql.NewConfig() // by default, this refuses the server's requests for local files
		config.Net, config.Addr, config.DBName, config.User, config.Passwd = "tcp", e.Address(), login.Database, login.Username, login.Password
		config.TLS, config.Logger, config.CheckConnLiveness = e.TLS, &mysql.NopLogger{}, false
		config.DialFunc = func(ctx context.Context, network, address string) (net.Conn, error) {
			socket, err := dial(ctx, network, address)
			c.socket = &meteredConn{Conn: socket}
			return c.socket, err
		}
		return c, faultOf(adapter.RecoverPanic(func() error { return c.connect(ctx, config, login.OnlyPrimary) }))
	}
	m.spare = newSpare(connect)
	m.Pool, err = adapter.NewPool(func(ctx context.Context) (*connection, error) {
		if err := m.spare.reserve(ctx); err != nil {
			return nil, err
		}
		c, err := connect(ctx)
		// A login that is allowed only one connection cannot keep a spare one for KILL.
		if provider.Throttled(err) && m.spare.loginAllowsOnlyOne(ctx) {
			if spare := m.spare.take(); spare != nil {
				return spare, nil
			}
		}
		return c, err
	}, m.spare.close)
	return m, err
}

// Close drains the pool in the background. The spare connection is closed last, since running statements may need a KILL.
func (m mySQL) Close() {
	task.Go(func() {
		m.Drain()
		m.spare.close()
	})
}

func (c *connection) connect(ctx context.Context, config *mysql.Config, onlyPrimary bool) error {
	connector, err := mysql.NewConnector(config)
	if err != nil {
		return err
	}
	var conn driver.Conn
	err = task.Recast(func() (err error) {
		conn, err = connector.Connect(ctx)
		return err
	}, func(*task.Panic) error {
		return &provider.Error{Fault: provider.Malformed, Message: "the server broke the protocol"}
	})
	if err != nil {
		return provider.Unquoted(c.explain(err), mysql.ErrNoTLS, mysql.ErrCleartextPassword, mysql.ErrOldPassword, mysql.ErrUnknownPlugin)
	}
	c.conn = conn.(driverConn)
	if err := limitColumns(conn); err != nil {
		c.Close()
		return err
	}
	if err = c.prepare(ctx); err == nil && onlyPrimary {
		err = requirePrimary(ctx, c)
	}
	if err != nil {
		c.Close()
	}
	return err
}

// job is work on one connection.
type job = func(context.Context, *connection) error

func guarded(work job) job {
	return func(ctx context.Context, c *connection) error {
		return faultOf(adapter.RecoverPanic(func() error { return work(ctx, c) }))
	}
}

func (m mySQL) use(ctx context.Context, work job) error { return m.With(ctx, guarded(work)) }

func (m mySQL) Limits(ctx context.Context) (limits provider.Limits, err error) {
	err = m.use(ctx, func(_ context.Context, c *connection) error {
		limits = provider.Limits{Text: c.maxPacket, Setting: "max_allowed_packet"}
		return nil
	})
	return limits, err
}

func (m mySQL) Dialect(ctx context.Context) (d dialect.Name, err error) {
	err = m.use(ctx, func(_ context.Context, c *connection) error {
		d = c.flavour.dialect
		return nil
	})
	return d, err
}

func (m mySQL) Query(ctx context.Context, sql string, receive value.Receiver) error {
	isBulk := provider.IsBulkRead(sql)
	query := func(ctx context.Context, c *connection) error {
		if err := c.liftTimeLimit(ctx, isBulk); err != nil {
			return err
		}
		return c.queryWhole(ctx, sql, receive)
	}
	if isBulk { // a MySQL pooler keeps sessions, so a connection that has logged in has its turn
		return m.InTurn(ctx, func(context.Context, *connection) error { return nil }, guarded(query))
	}
	return m.use(ctx, query)
}

func (m mySQL) Consistently(ctx context.Context, _ []tree.TableName, read func(provider.Provider) error) error {
	return m.use(ctx, func(ctx context.Context, c *connection) error {
		err := c.liftTimeLimit(ctx, true)
		if err == nil {
			err = c.exec(ctx, "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ", "START TRANSACTION WITH CONSISTENT SNAPSHOT, READ ONLY")
		}
		if err != nil {
			return err
		}
		err = read(adapter.Session{Provider: m, Speaks: c.flavour.dialect, Run: func(ctx context.Context, sql string, to value.Receiver) error {
			return guarded(func(ctx context.Context, c *connection) error { return c.queryWhole(ctx, sql, to) })(ctx, c)
		}})
		if err != nil {
			return err
		}
		return c.exec(ctx, "COMMIT")
	})
}

func (c *connection) queryWhole(ctx context.Context, sql string, receive value.Receiver) error {
	if err := c.Query(ctx, sql, receive); err != nil {
		return err
	}
	return c.checkTruncation(ctx)
}

// Query runs a statement without lifting time limits or checking warnings.
func (c *connection) Query(ctx context.Context, sql string, receive value.Receiver) error {
	c.socket.beginCommand()
	rows, err := c.conn.QueryContext(ctx, sql, nil)
	if err != nil {
		return c.explain(err)
	}
	next := func(cells []driver.Value) error {
		c.socket.resetCount()
		return rows.Next(cells)
	}
	if err := adapter.ReadRows(columnsOf(rows), next, fromMySQL, receive); err != nil {
		return c.explain(err)
	}
	return c.explain(rows.Close())
}

func fromMySQL(kind value.Kind, cell driver.Value) value.Value {
	switch v := cell.(type) {
	case nil:
		return value.Value{}
	case int64:
		return value.Int(v)
	case []byte:
		if kind == value.Bytea {
			return value.Binary(v)
		}
		return value.String(string(v))
	default:
		return value.String(fmt.Sprint(v))
	}
}

var kinds = map[string]value.Kind{
	"TINYINT": value.Smallint, "SMALLINT": value.Smallint, "MEDIUMINT": value.Integer, "INT": value.Integer, "BIGINT": value.Bigint,
	"UNSIGNED TINYINT": value.Smallint, "UNSIGNED SMALLINT": value.Integer, "UNSIGNED MEDIUMINT": value.Integer,
	"UNSIGNED INT": value.Bigint, "YEAR": value.Smallint, "FLOAT": value.Float, "DOUBLE": value.Float,
	"CHAR": value.Text, "VARCHAR": value.Text, "TINYTEXT": value.Text, "TEXT": value.Text, "MEDIUMTEXT": value.Text,
	"LONGTEXT": value.Text, "ENUM": value.Text, "DATE": value.Date, "DATETIME": value.Timestamp, "TIMESTAMP": value.Timestamptz,
	"BINARY": value.Bytea, "VARBINARY": value.Bytea, "TINYBLOB": value.Bytea, "BLOB": value.Bytea, "MEDIUMBLOB": value.Bytea,
	"LONGBLOB": value.Bytea, "BIT": value.Bytea, "GEOMETRY": value.Bytea,
}

func columnsOf(rows driver.Rows) []value.Column {
	columns := make([]value.Column, len(rows.Columns()))
	for i, name := range rows.Columns() {
		t, typeName := value.Of(value.Opaque), rows.(driver.RowsColumnTypeDatabaseTypeName).ColumnTypeDatabaseTypeName(i)
		precision, scale, _ := rows.(driver.RowsColumnTypePrecisionScale).ColumnTypePrecisionScale(i)
		if kind, ok := kinds[typeName]; ok {
			t = value.Of(kind)
		} else if typeName == "UNSIGNED BIGINT" {
			t = value.Decimal(20, 0)
		} else if typeName == "DECIMAL" {
			// The driver's precision is one too low for an unsigned column, since it always subtracts a digit for the sign.
			t = value.Decimal(int(min(precision+1, 81)), int(min(scale, precision)))
		}
		if typeName == "TIME" { // its text has as many places as the column declares
			typeName = fmt.Sprintf("TIME(%d)", scale)
		}
		columns[i] = value.Column{Name: name, Type: t, Declared: typeName}
	}
	return columns
}
