package mysql

import (
	"database/sql/driver"
	"errors"
	"fmt"

	"github.com/go-sql-driver/mysql"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
)

// explain adds what the socket shows about an error of the driver's. The driver's own errors come before it has sent the command.
func (c *connection) explain(err error) error {
	if err == nil || c.socket == nil {
		return err
	}
	// The driver hides why a socket failed, and the reason may be on our side.
	if cause := c.socket.failure.Load(); cause != nil && (errors.Is(err, mysql.ErrInvalidConn) || errors.Is(err, driver.ErrBadConn)) {
		return provider.Remote(fmt.Errorf("%w: %w", err, *cause))
	}
	// Every reply is read to its end, so a busy buffer holds bytes that nobody asked for.
	if c.socket.replied.Load() || errors.Is(err, mysql.ErrInvalidConn) || errors.Is(err, mysql.ErrBusyBuffer) {
		return provider.Remote(err)
	}
	return err
}

// errorNumber returns the server's error number, or 0 if err did not come from the server.
func errorNumber(err error) uint16 {
	if server, ok := errors.AsType[*mysql.MySQLError](err); ok {
		return server.Number
	}
	return 0
}

func faultOf(err error) error {
	server, ok := errors.AsType[*mysql.MySQLError](err)
	if !ok {
		return err
	}
	switch server.Number {
	case 1044, 1045, 1698:
		return &provider.Error{Fault: provider.Unauthorized, Message: server.Message}
	case 1142, 1143:
		return &provider.Error{Fault: provider.Rejected, Message: server.Message, Denied: true}
	case 1040, 1203, 1226: // too many connections, or a quota of the login's used up
		return &provider.Error{Fault: provider.Unreachable, Message: server.Message, Throttled: true}
	case 1021, 1053, 1205, 1213, 1317, 1412, 1927: // disk full, shutdown, lock wait, deadlock, interrupted, table replaced, killed
		return &provider.Error{Fault: provider.Unreachable, Message: server.Message}
	default:
		return &provider.Error{Fault: provider.Rejected, Message: server.Message, Code: string(server.SQLState[:])}
	}
}
