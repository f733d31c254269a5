package gateway

import (
	"context"
	"crypto/x509"
	"errors"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/spotcheck-dev/spotcheck/internal/gateway/pgtypes"
)

// session is one client's connection.
type session struct {
	*Server
	*wire
	login
	// id and secret are its key for cancel requests.
	id     uint32
	secret []byte

	settings    settings
	transaction transaction
	statements  map[string]*statement
	portals     map[string]*portal
	// portalsOpened counts those that have been closed too.
	portalsOpened int
	// certificate is the one that the client was shown, if any.
	certificate *x509.Certificate
	// skipping is set from an error in the extended protocol until the next Sync.
	skipping bool
	codec    pgtypes.Codec

	// end ends the session, and tells its client why. idleSince is a time in Unix nanoseconds, or MaxInt64 while it is at work.
	end       context.CancelCauseFunc
	idleSince atomic.Int64

	running      sync.Mutex
	endStatement context.CancelCauseFunc
}

func (c *session) close() {
	c.sessions.remove(c)
	c.endTransaction()
	c.closeAllPortals()
}

// cancel ends the statement that is running, if one is.
func (c *session) cancel(why error) {
	c.running.Lock()
	defer c.running.Unlock()
	if c.endStatement != nil {
		c.endStatement(why)
	}
}

// serve handles messages until the client leaves, or an error ends the session.
func (c *session) serve(ctx context.Context) error {
	for {
		c.idleSince.Store(time.Now().UnixNano())
		message, err := c.receive(c.Idle)
		if err != nil {
			return err
		}
		c.idleSince.Store(math.MaxInt64)
		switch m := message.(type) {
		case *pgproto3.Terminate:
			return nil
		case *pgproto3.Sync:
			c.skipping = false
			err = c.ready()
		case *pgproto3.Flush:
			err = c.flush()
		case *pgproto3.Query:
			if !c.skipping {
				err = c.simpleQuery(ctx, m.String)
			}
		case *pgproto3.Parse, *pgproto3.Bind, *pgproto3.Describe, *pgproto3.Execute, *pgproto3.Close:
			if !c.skipping {
				c.skipping, err = c.attempt(ctx, func(ctx context.Context) (*statement, error) { return c.extended(ctx, m) })
			}
		case *pgproto3.CopyData, *pgproto3.CopyDone, *pgproto3.CopyFail: // left over from a COPY FROM that was refused
		default:
			err = failure(protocolViolation, "the message %T is not supported", m)
		}
		if err == nil {
			err = c.flushIfFull()
		}
		if err != nil {
			return err
		}
	}
}

// attempt runs a step that the client can cancel, and sends the client any error from it. A returned error ends the session.
func (c *session) attempt(ctx context.Context, step func(context.Context) (*statement, error)) (failed bool, _ error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	if timeout := c.settings.statementTimeout(); timeout > 0 {
		defer time.AfterFunc(timeout, func() { cancel(errStatementTimeout) }).Stop()
	}
	c.running.Lock()
	c.endStatement = cancel
	c.running.Unlock()

	c.enterTransaction()
	s, err := step(ctx)
	if err == nil || errors.Is(err, errLoginRevoked) || errors.As(err, new(connectionError)) {
		return false, err
	}
	if ctx.Err() != nil && !errors.As(err, new(*clientError)) {
		err = context.Cause(ctx)
	}
	if errors.As(err, new(connectionError)) { // the client has gone
		return false, err
	}
	clientErr := toClientError(err, s)
	if clientErr == nil && !c.stopping.Load() {
		c.Log.Error(err, "A client's statement failed", "namespace", c.contract.Namespace, "contract", c.contract.Name, "asker", c.asker)
	}
	if clientErr == nil {
		clientErr = failure(internalError, "the statement failed on the operator's side: see the manager's log")
	}
	c.failTransaction()
	c.send(clientErr.response("ERROR"))
	return true, c.flush()
}

// ready ends an implicit transaction, and sends ReadyForQuery.
func (c *session) ready() error {
	if c.transaction.isScript = false; c.transaction.state == idle {
		c.endTransaction()
	}
	for name, now := range c.settings.unreported() {
		c.send(&pgproto3.ParameterStatus{Name: name, Value: now})
	}
	c.send(&pgproto3.ReadyForQuery{TxStatus: byte(c.transaction.state)})
	return c.flush()
}

// simpleQuery runs each statement of a script, up to the first that fails.
func (c *session) simpleQuery(ctx context.Context, script string) error {
	var statements []*statement
	failed, err := c.attempt(ctx, func(context.Context) (_ *statement, err error) {
		statements, err = split(script)
		return &statement{sql: script}, err
	})
	c.transaction.isScript = len(statements) > 1
	for i := 0; i < len(statements) && !failed && err == nil; i++ {
		failed, err = c.attempt(ctx, func(ctx context.Context) (*statement, error) {
			p := &portal{statement: statements[i], sendsDescription: true}
			defer p.close()
			return p.statement, c.execute(ctx, p, 0)
		})
	}
	if err != nil {
		return err
	}
	return c.ready()
}
