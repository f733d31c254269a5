package gateway

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"encoding/binary"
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
	const maxRequests, tlsHandshake = 3, 0x16
	_ = c.socket.SetDeadline(time.Now().Add(loginTimeout)) // the read will fail if this does
	if first, _ := c.socket.in.Peek(1); bytes.Equal(first, []byte{tlsHandshake}) && c.TLS != nil {
		// As in PostgreSQL, the client must name the protocol, so that one which speaks another cannot be sent here.
		if protocol, err := c.encrypt(ctx); err != nil || protocol != tlsProtocol {
			return nil, connectionError{cmp.Or(err, io.EOF)}
		}
	}
	for range maxRequests {
		message, err := receiveStartup(c.conn)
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

// receiveStartup reads no further than one message, so that nothing sent before TLS is treated as encrypted.
// It takes any minor version of the protocol, which pgproto3 does not.
func receiveStartup(from io.Reader) (pgproto3.FrontendMessage, error) {
	const major, longest = 3, 10_000
	var header [8]byte
	if _, err := io.ReadFull(from, header[:]); err != nil {
		return nil, err
	}
	length, version := binary.BigEndian.Uint32(header[:]), binary.BigEndian.Uint32(header[4:])
	if version>>16 == major {
		binary.BigEndian.PutUint32(header[4:], pgproto3.ProtocolVersion30)
	}
	body := io.LimitReader(from, min(int64(length), longest)-int64(len(header)))
	message, err := pgproto3.NewBackend(io.MultiReader(bytes.NewReader(header[:]), body), nil).ReceiveStartupMessage()
	if startup, ok := message.(*pgproto3.StartupMessage); ok {
		startup.ProtocolVersion = version
	}
	return message, err
}

func (c *session) answerEncryption(ctx context.Context, agree bool) error {
	answer := "N"
	if agree {
		answer = "S"
	}
	_, err := io.WriteString(c.conn, answer)
	if err == nil && agree {
		_, err = c.encrypt(ctx)
	}
	if err != nil {
		return connectionError{err}
	}
	return nil
}

// tlsProtocol is PostgreSQL's name in ALPN.
const tlsProtocol = "postgresql"

// encrypt starts TLS, and notes which certificate it showed. A resumed session would show none.
func (c *session) encrypt(ctx context.Context) (protocol string, err error) {
	config := c.TLS.Clone()
	config.NextProtos, config.SessionTicketsDisabled = []string{tlsProtocol}, true
	config.GetCertificate = func(hello *tls.ClientHelloInfo) (*tls.Certificate, error) {
		shown, err := c.TLS.GetCertificate(hello)
		if err == nil {
			c.certificate = shown.Leaf
		}
		return shown, err
	}
	encrypted := tls.Server(c.socket, config)
	err = encrypted.HandshakeContext(ctx)
	c.use(encrypted)
	return encrypted.ConnectionState().NegotiatedProtocol, err
}

func (c *session) isEncrypted() bool { return c.conn != net.Conn(c.socket) }

// isLocal reports whether a connection is from a loopback address to that very address. A mesh's sidecar passes on connections from
// anywhere, and does so from another loopback address, or to the pod's own.
func isLocal(conn net.Conn) bool {
	from := hostOf(conn.RemoteAddr())
	return from.IsLoopback() && from == hostOf(conn.LocalAddr())
}

// extensionPrefix begins the startup parameters that are no settings.
const extensionPrefix = "_pq_."

// offerProtocol tells a client that asks for a newer protocol, or for extensions, that it gets plain version 3.0.
func (c *session) offerProtocol(startup *pgproto3.StartupMessage) {
	options := slices.DeleteFunc(slices.Sorted(maps.Keys(startup.Parameters)), func(name string) bool {
		return !strings.HasPrefix(name, extensionPrefix)
	})
	if startup.ProtocolVersion != pgproto3.ProtocolVersion30 || len(options) > 0 {
		c.send(&pgproto3.NegotiateProtocolVersion{NewestMinorProtocol: pgproto3.ProtocolVersion30, UnrecognizedOptions: options})
	}
}
