package gateway

import (
	"context"
	"crypto/tls"
	"io"
	"maps"
	"net"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgproto3"
)

// loginTimeout bounds each step before a client has logged in.
const loginTimeout = 15 * time.Second

// start handles a new connection up to its first ReadyForQuery.
func (c *session) start(ctx context.Context) error {
	startup, err := c.negotiate(ctx)
	if err != nil {
		return err
	}
	if !c.isEncrypted() && !c.AllowPlaintext && !isLocal(c.socket) {
		if c.TLS == nil {
			return failure(invalidAuthorization, "the gateway has no certificate, so it serves only loopback").
				withHint("Give the manager --gateway-cert-dir, or --gateway-allow-plaintext.")
		}
		return failure(invalidAuthorization, "the gateway takes only TLS from this address").withHint("Connect with sslmode=verify-full.")
	}
	c.offerProtocol(startup)
	if err := c.logIn(ctx, startup.Parameters["user"], startup.Parameters["database"]); err != nil {
		return err
	}
	if c.settings, err = startingSettings(startup.Parameters); err != nil {
		return err
	}
	if err := c.sessions.add(c); err != nil {
		return err
	}
	c.backend.SetMaxBodyLen(c.MessageBytes)
	c.send(&pgproto3.AuthenticationOk{}, &pgproto3.BackendKeyData{ProcessID: c.id, SecretKey: c.secret})
	return c.ready()
}

// negotiate handles requests for encryption or cancellation, and returns the startup message.
func (c *session) negotiate(ctx context.Context) (*pgproto3.StartupMessage, error) {
	const maxRequests = 3
	for range maxRequests {
		_ = c.socket.SetDeadline(time.Now().Add(loginTimeout)) // the read will fail if this does
		message, err := c.backend.ReceiveStartupMessage()
		switch m := message.(type) {
		case *pgproto3.StartupMessage:
			return m, nil
		case *pgproto3.CancelRequest:
			c.sessions.cancel(m.ProcessID, m.SecretKey)
			return nil, connectionError{io.EOF}
		case *pgproto3.SSLRequest:
			err = c.answerEncryption(ctx, c.TLS != nil && !c.isEncrypted())
		case *pgproto3.GSSEncRequest:
			err = c.answerEncryption(ctx, false)
		default:
			err = c.readFailure(err, loginTimeout)
		}
		if err != nil {
			return nil, err
		}
	}
	return nil, failure(protocolViolation, "no startup message came")
}

func (c *session) answerEncryption(ctx context.Context, agree bool) error {
	answer := "N"
	if agree {
		answer = "S"
	}
	_, err := io.WriteString(c.conn, answer)
	if err == nil && agree {
		encrypted := tls.Server(c.socket, c.TLS)
		err = encrypted.HandshakeContext(ctx)
		c.use(encrypted)
	}
	if err != nil {
		return connectionError{err}
	}
	return nil
}

func (c *session) isEncrypted() bool { return c.conn != c.socket }

// isLocal reports whether a connection is from a loopback address to that very address. A mesh's sidecar passes on connections from
// anywhere, and does so from another loopback address, or to the pod's own.
func isLocal(conn net.Conn) bool {
	from := hostOf(conn.RemoteAddr())
	return from.IsLoopback() && from == hostOf(conn.LocalAddr())
}

// offerProtocol tells a client that asks for a newer protocol, or for extensions, that it gets plain version 3.0.
func (c *session) offerProtocol(startup *pgproto3.StartupMessage) {
	options := slices.DeleteFunc(slices.Sorted(maps.Keys(startup.Parameters)), func(name string) bool {
		return !strings.HasPrefix(name, "_pq_.")
	})
	if startup.ProtocolVersion != pgproto3.ProtocolVersion30 || len(options) > 0 {
		c.send(&pgproto3.NegotiateProtocolVersion{NewestMinorProtocol: pgproto3.ProtocolVersion30, UnrecognizedOptions: options})
	}
}
