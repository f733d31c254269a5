package provider

import (
	"context"
	"fmt"
)

// mysqlSpare is a connection set aside for KILL. MySQL goes on with a statement whose client has left, and
// once such statements fill the login's connection limit, no new connection can be made to end them.
type mysqlSpare struct {
	connect func(context.Context) (*mysqlConn, error)
	// slot holds the connection, or nil while there is none. Whoever takes it must put it back.
	slot chan *mysqlConn
}

func newMySQLSpare(connect func(context.Context) (*mysqlConn, error)) *mysqlSpare {
	s := &mysqlSpare{connect: connect, slot: make(chan *mysqlConn, 1)}
	s.slot <- nil
	return s
}

// with lends the connection, making it first if need be. It is closed if use fails.
func (s *mysqlSpare) with(ctx context.Context, use func(*mysqlConn) error) (err error) {
	var conn *mysqlConn
	select {
	case conn = <-s.slot:
	case <-ctx.Done():
		return context.Cause(ctx)
	}
	defer func() { s.slot <- conn }()
	if conn == nil {
		made, err := s.connect(ctx)
		if err != nil {
			return err
		}
		conn = made
	}
	if err = unpanicked(func() error { return use(conn) }); err != nil {
		conn.close()
		conn = nil
	}
	return err
}

// reserve makes sure of the connection, before statements can take every one that the server allows.
func (s *mysqlSpare) reserve(ctx context.Context) error {
	return s.with(ctx, func(*mysqlConn) error { return nil })
}

// kill ends another connection of the same login, and so its statement.
func (s *mysqlSpare) kill(ctx context.Context, id int64) {
	const unknownThread = 1094
	attempt := func(c *mysqlConn) error {
		err := c.exec(ctx, fmt.Sprint("KILL ", id))
		if mysqlErrorNumber(err) == unknownThread {
			return nil
		}
		return err
	}
	if err := s.with(ctx, attempt); err != nil {
		_ = s.with(ctx, attempt) // the first connection may have gone stale; there is nothing else to try
	}
}

// take gives the connection up, or returns nil if there is none at hand.
func (s *mysqlSpare) take() *mysqlConn {
	conn := <-s.slot
	s.slot <- nil
	return conn
}

// isTheOnlyOneAllowed reports whether the server limits the login to one connection.
func (s *mysqlSpare) isTheOnlyOneAllowed(ctx context.Context) (only bool) {
	_ = s.with(ctx, func(c *mysqlConn) error { // with no connection there is none to give up either
		only = c.maxConnections == 1
		return nil
	})
	return only
}
