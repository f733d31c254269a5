package gateway

import (
	"cmp"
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
	socket  *socket
	backend *pgproto3.Backend
	limits  Limits
	// out has the messages that wait to be sent. unencodable is the error of one that could not be added.
	out         []byte
	unencodable error
	// stopping is set once the manager begins to shut down.
	stopping atomic.Bool
}

// maxLoginBytes limits the size of messages before a login. It leaves room for a token.
const maxLoginBytes = 16 << 10

func newWire(conn *socket, limits Limits) *wire {
	w := &wire{socket: conn, limits: limits}
	w.use(conn)
	return w
}

func (w *wire) use(conn net.Conn) {
	w.conn, w.backend = conn, pgproto3.NewBackend(conn, nil)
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
		if out, err := message.Encode(w.out); err != nil {
			w.unencodable = err
		} else {
			w.out = out
		}
	}
}

const enoughToFlush = 64 << 10

func (w *wire) isFull() bool { return len(w.out) >= enoughToFlush }

func (w *wire) flushIfFull() error {
	if w.isFull() {
		return w.flush()
	}
	return nil
}

func (w *wire) flush() error {
	_ = w.socket.SetWriteDeadline(time.Now().Add(w.limits.Idle)) // the write will fail if this does
	if w.stopping.Load() {
		return connectionError{io.EOF}
	}
	if err := cmp.Or(w.unencodable, w.write()); err != nil {
		return connectionError{err}
	}
	return nil
}

func (w *wire) write() error {
	_, err := w.conn.Write(w.out)
	if len(w.out) < enoughToFlush && cap(w.out) > enoughToFlush/8 { // the end of a large answer: an idle client must hold little
		w.out = nil
	}
	w.out = w.out[:0]
	return err
}

// fatal tries to tell the client why its connection is being closed.
func (w *wire) fatal(e *clientError) {
	w.send(e.response("FATAL"))
	_ = w.socket.SetDeadline(time.Now().Add(time.Second)) // the connection is about to be closed
	if w.write() == nil && e.code == limitExceeded {
		// Closing with bytes unread would reset the connection, and the client would lose the error.
		_, _ = io.CopyN(io.Discard, w.conn, 64<<20)
	}
}
