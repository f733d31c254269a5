package provider

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"

	"github.com/go-sql-driver/mysql"

	"github.com/spotcheck-dev/spotcheck/internal/portable"
	"github.com/spotcheck-dev/spotcheck/internal/task"
	"github.com/spotcheck-dev/spotcheck/internal/value"
)

type mySQL struct{ pool[*mysqlConn] }

type mysqlDriverConn interface {
	driver.Conn
	driver.QueryerContext
	driver.ExecerContext
	driver.Pinger
}

type mysqlConn struct {
	conn    mysqlDriverConn
	socket  *meteredConn
	dialect portable.Dialect
}

func (c *mysqlConn) ping(ctx context.Context) error { return c.conn.Ping(ctx) }
func (c *mysqlConn) close()                         { _ = c.socket.Close(); _ = c.conn.Close() } // nothing is left to lose

func (c *mysqlConn) exec(ctx context.Context, statements ...string) error {
	for _, sql := range statements {
		c.socket.renew()
		if _, err := c.conn.ExecContext(ctx, sql, nil); err != nil {
			return err
		}
	}
	return nil
}

func openMySQL(e endpoint) (Provider, error) {
	connections, err := newPool(func(ctx context.Context) (*mysqlConn, error) {
		c := &mysqlConn{}
		config := mysql.NewConfig() // which leaves the server's requests for local files refused
		config.Net, config.Addr, config.DBName, config.User, config.Passwd = "tcp", e.address(), e.Database, e.Username, e.Password
		config.TLS, config.Logger, config.CheckConnLiveness = e.tls, &mysql.NopLogger{}, false
		config.DialFunc = func(ctx context.Context, network, address string) (net.Conn, error) {
			socket, err := e.dial(ctx, network, address)
			c.socket = &meteredConn{Conn: socket}
			return c.socket, err
		}
		return c, unpanicked(func() error { return c.connect(ctx, config) })
	})
	return mySQL{connections}, err
}

func (c *mysqlConn) connect(ctx context.Context, config *mysql.Config) error {
	connector, err := mysql.NewConnector(config)
	if err != nil {
		return err
	}
	conn, err := connector.Connect(ctx)
	if err != nil {
		return err
	}
	c.conn = conn.(mysqlDriverConn)
	if err := screen(conn); err != nil {
		c.close()
		return err
	}
	if err = c.prepare(ctx); err != nil {
		c.close()
	}
	return err
}

// unpanicked contains the driver, which indexes into packets without checking their length.
func unpanicked(use func() error) error {
	return task.Recast(use, func(p *task.Panic) error { return &Error{Malformed, "the server broke the protocol: " + p.Message} })
}

func (m mySQL) use(ctx context.Context, use func(context.Context, *mysqlConn) error) error {
	err := m.with(ctx, func(ctx context.Context, c *mysqlConn) error { return unpanicked(func() error { return use(ctx, c) }) })
	var server *mysql.MySQLError
	switch {
	case !errors.As(err, &server):
		return err
	case slices.Contains([]uint16{1044, 1045, 1698}, server.Number):
		return &Error{Unauthorized, server.Message}
	// Disk full, too many connections, shutdown, lock wait, deadlock, interrupted, killed.
	case slices.Contains([]uint16{1021, 1040, 1053, 1203, 1205, 1213, 1226, 1317, 1927}, server.Number):
		return &Error{Unreachable, server.Message}
	default:
		return &Error{Rejected, server.Message}
	}
}

func (m mySQL) Dialect(ctx context.Context) (d portable.Dialect, err error) {
	err = m.use(ctx, func(_ context.Context, c *mysqlConn) error {
		d = c.dialect
		return nil
	})
	return d, err
}

func (m mySQL) Query(ctx context.Context, sql string, receive value.Receiver) error {
	return m.use(ctx, func(ctx context.Context, c *mysqlConn) error { return c.query(ctx, sql, receive) })
}

func (c *mysqlConn) query(ctx context.Context, sql string, receive value.Receiver) error {
	c.socket.renew()
	rows, err := c.conn.QueryContext(ctx, sql, nil)
	if err != nil {
		return err
	}
	columns := mysqlColumns(rows)
	sink, err := receive(columns)
	cells, row := make([]driver.Value, len(columns)), make(value.Row, len(columns))
	for err == nil {
		c.socket.renew()
		if err = rows.Next(cells); err == io.EOF { //nolint:errorlint // the driver's end of rows, never a wrapped one
			return rows.Close()
		} else if err != nil {
			return err
		}
		for i, cell := range cells {
			row[i] = fromMySQL(columns[i].Type.Kind, cell)
		}
		err = sink(row)
	}
	return err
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

var mysqlKinds = map[string]value.Kind{
	"TINYINT": value.Smallint, "SMALLINT": value.Smallint, "MEDIUMINT": value.Integer, "INT": value.Integer, "BIGINT": value.Bigint,
	"UNSIGNED TINYINT": value.Smallint, "UNSIGNED SMALLINT": value.Integer, "UNSIGNED MEDIUMINT": value.Integer,
	"UNSIGNED INT": value.Bigint, "YEAR": value.Smallint, "FLOAT": value.Float, "DOUBLE": value.Float,
	"CHAR": value.Text, "VARCHAR": value.Text, "TINYTEXT": value.Text, "TEXT": value.Text, "MEDIUMTEXT": value.Text,
	"LONGTEXT": value.Text, "ENUM": value.Text, "DATE": value.Date, "DATETIME": value.Timestamp, "TIMESTAMP": value.Timestamptz,
	"BINARY": value.Bytea, "VARBINARY": value.Bytea, "TINYBLOB": value.Bytea, "BLOB": value.Bytea, "MEDIUMBLOB": value.Bytea,
	"LONGBLOB": value.Bytea, "BIT": value.Bytea, "GEOMETRY": value.Bytea,
}

func mysqlColumns(rows driver.Rows) []value.Column {
	columns := make([]value.Column, len(rows.Columns()))
	for i, name := range rows.Columns() {
		t, typeName := value.Of(value.Opaque), rows.(driver.RowsColumnTypeDatabaseTypeName).ColumnTypeDatabaseTypeName(i)
		if kind, ok := mysqlKinds[typeName]; ok {
			t = value.Of(kind)
		} else if typeName == "UNSIGNED BIGINT" {
			t = value.Decimal(20, 0)
		} else if precision, scale, _ := rows.(driver.RowsColumnTypePrecisionScale).ColumnTypePrecisionScale(i); typeName == "DECIMAL" {
			// The driver takes one digit off for a sign, which an unsigned column does not have.
			t = value.Decimal(int(min(precision+1, 81)), int(min(scale, precision)))
		}
		columns[i] = value.Column{Name: name, Type: t}
	}
	return columns
}
