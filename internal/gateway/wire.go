package gateway

import (
	"errors"
	"io"
	"net"
	"os"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5/pgproto3"
)

// wire is a client's connection, with limits on the size of messages and on waiting.
type wire struct {
	conn    net.Conn
	socket  net.Conn
	backend *pgproto3.Backend
	limits  Limits
	// unflushed is about how many bytes wait to be sent.
	unflushed int
	// stopping is set once the manager begins to shut down.
	stopping atomic.Bool
}

// maxLoginBytes limits the size of messages before a login. It leaves room for a token.
const maxLoginBytes = 16 << 10

func newWire(conn net.Conn, limits Limits) *wire {
	w := &wire{socket: conn, limits: limits}
	w.use(conn)
	return w
}

// use switches to conn, and drops any bytes that were read ahead, so that nothing sent before TLS is treated as encrypted.
func (w *wire) use(conn net.Conn) {
	w.conn, w.backend = conn, pgproto3.NewBackend(conn, conn)
	w.backend.SetMaxBodyLen(maxLoginBytes)
}

// interrupt wakes a session that is waiting for its client.
func (w *wire) interrupt() {
	w.stopping.Store(true)
	_ = w.socket.SetDeadline(time.Now()) // it fails only if the connection is closed
}

func (w *wire) receive(within time.Duration) (pgproto3.FrontendMessage, error) {
	_ = w.socket.SetReadDeadline(time.Now().Add(within)) // the read will fail if this does
	if w.stopping.Load() {
		return nil, connectionError{io.EOF}
	}
	message, err := w.backend.Receive()
	return message, w.readFailure(err, within)
}

func (w *wire) readFailure(err error, within time.Duration) error {
	tooLong, _ := errors.AsType[*pgproto3.ExceededMaxBodyLenErr](err)
	switch {
	case err == nil:
		return nil
	case tooLong != nil:
		return failure(limitExceeded, "a message of %d bytes is over the limit of %d", tooLong.ActualBodyLen, tooLong.MaxExpectedBodyLen)
	case errors.Is(err, os.ErrDeadlineExceeded):
		return failure(idleTimeout, "terminating the connection, which has been idle for %s", within)
	case isConnectionError(err):
		return connectionError{err}
	default:
		return failure(protocolViolation, "invalid message: %v", err)
	}
}

func (w *wire) send(messages ...pgproto3.BackendMessage) {
	for _, message := range messages {
		w.backend.Send(message)
		w.unflushed += 64
	}
}

// flushIfFull adds to the count of queued bytes, and flushes once there are enough.
func (w *wire) flushIfFull(bytes int) error {
	const enough = 64 << 10
	if w.unflushed += bytes; w.unflushed < enough {
		return nil
	}
	return w.flush()
}

func (w *wire) flush() error {
	w.unflushed = 0
	_ = w.socket.SetWriteDeadline(time.Now().Add(w.limits.Idle)) // the write will fail if this does
	if w.stopping.Load() {
		return connectionError{io.EOF}
	}
	if err := w.backend.Flush(); err != nil {
		return connectionError{err}
	}
	return nil
}

// fatal tries to tell the client why its connection is being closed.
func (w *wire) fatal(e *clientError) {
	w.backend.Send(e.response("FATAL"))
	_ = w.socket.SetDeadline(time.Now().Add(time.Second)) // the connection is about to be closed
	if w.backend.Flush() == nil && e.code == limitExceeded {
		// Closing with bytes unread would reset the connection, and the client would lose the error.
		_, _ = io.CopyN(io.Discard, w.conn, 64<<20)
	}
}
