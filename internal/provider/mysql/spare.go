package mysql

import (
	"context"
	"fmt"
)

// spareConnection is a connection set aside for KILL. MySQL goes on with a statement whose client has left, and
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

// with lends the connection, making it first if need be. It is closed if use fails.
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
	if err = unpanicked(func() error { return use(conn) }); err != nil {
		conn.Close()
		conn = nil
	}
	return err
}

// reserve makes sure of the connection, before statements can take every one that the server allows.
func (s *spareConnection) reserve(ctx context.Context) error {
	return s.with(ctx, func(*connection) error { return nil })
}

// kill ends another connection of the same login, and so its statement.
func (s *spareConnection) kill(ctx context.Context, id int64) {
	const unknownThread = 1094
	attempt := func(c *connection) error {
		err := c.exec(ctx, fmt.Sprint("KILL ", id))
		if errorNumber(err) == unknownThread {
			return nil
		}
		return err
	}
	if err := s.with(ctx, attempt); err != nil {
		_ = s.with(ctx, attempt) // the first connection may have gone stale; there is nothing else to try
	}
}

// take gives the connection up, or returns nil if there is none at hand.
func (s *spareConnection) take() *connection {
	conn := <-s.slot
	s.slot <- nil
	return conn
}

// isTheOnlyOneAllowed reports whether the server limits the login to one connection.
func (s *spareConnection) isTheOnlyOneAllowed(ctx context.Context) (only bool) {
	_ = s.with(ctx, func(c *connection) error { // with no connection there is none to give up either
		only = c.maxConnections == 1
		return nil
	})
	return only
}
