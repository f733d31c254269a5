package mysql

import (
	"context"
	"errors"
	"fmt"

	"github.com/spotcheck-dev/spotcheck/internal/provider/adapter"
)

// spareConnection is a connection reserved for KILL. MySQL keeps running a statement after its client has left, and
// once such statements fill the login's connection limit, no new connection can be made to end them.
type spareConnection struct {
	connect func(context.Context) (*connection, error)
	// slot holds the connection, or nil while there is none. Whoever takes it must put it back.
	slot chan *connection
}

func newSpare(connect func(context.Context) (*connection, error)) *spareConnection {
	s := &spareConnection{connect: connect, slot: make(chan *connection, 1)}
	s.slot <- nil
	return s
}

// with calls use with the connection, and connects first if there is none. The connection is closed if use fails.
func (s *spareConnection) with(ctx context.Context, use func(*connection) error) (err error) {
	var conn *connection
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
	if err = adapter.RecoverPanic(func() error { return use(conn) }); err != nil {
		conn.Close()
		conn = nil
	}
	return err
}

// reserve opens the connection now, before statements can take all that the server allows.
func (s *spareConnection) reserve(ctx context.Context) error {
	return s.with(ctx, func(*connection) error { return nil })
}

var errOtherServer = errors.New("the connection leads to another server")

// kill ends another connection of the same login, and so its statement. The spare connection may have gone stale. Behind a balancer
// it may also lead to another server, where the same id is some other connection's. So this tries a few.
func (s *spareConnection) kill(ctx context.Context, server string, id int64) {
	const tries, unknownThread = 8, 1094
	attempt := func(c *connection) error {
		if c.server != server {
			return errOtherServer
		}
		err := c.exec(ctx, fmt.Sprint("KILL ", id))
		if errorNumber(err) == unknownThread {
			return nil
		}
		return err
	}
	for range tries {
		if s.with(ctx, attempt) == nil {
			return
		}
	}
}

// close closes the connection, if there is one. The next use opens another.
func (s *spareConnection) close() {
	if conn := s.take(); conn != nil {
		conn.Close()
	}
}

// take removes the connection and returns it, or returns nil if there is none.
func (s *spareConnection) take() *connection {
	conn := <-s.slot
	s.slot <- nil
	return conn
}

// loginAllowsOnlyOne reports whether the server limits the login to one connection.
func (s *spareConnection) loginAllowsOnlyOne(ctx context.Context) (only bool) {
	_ = s.with(ctx, func(c *connection) error { // if connecting fails, the answer is false
		only = c.maxConnections == 1
		return nil
	})
	return only
}
