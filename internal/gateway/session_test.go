package gateway

import (
	"bytes"
	"context"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/go-logr/logr/funcr"
	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/verifier"
)

// openHost lets any token in to a contract that is not ready, so that no query goes further than the gateway.
type openHost struct{}

func (openHost) Credentials(context.Context, record.Contract, Credentials) (Credentials, error) {
	return Credentials{}, ErrNotAllowed
}
func (openHost) ReviewToken(context.Context, record.Contract, string) (string, error) {
	return "someone", nil
}
func (openHost) Concluded(context.Context, record.Case, time.Duration) {}
func (openHost) LoginFailed()                                          {}
func (openHost) Terms(context.Context, record.Contract) (record.Terms, verifier.Freshness, error) {
	return record.Terms{}, nil, &verifier.Wait{Reason: "NotReady", Message: "It is not ready."}
}

// scripted is a connection from an address that sends some bytes, and hangs up.
type scripted struct {
	net.Conn
	from, to net.IP
	in       io.Reader
	out      bytes.Buffer
}

func (s *scripted) Read(p []byte) (int, error)  { return s.in.Read(p) }
func (s *scripted) Write(p []byte) (int, error) { return s.out.Write(p) }
func (s *scripted) RemoteAddr() net.Addr        { return &net.TCPAddr{IP: s.from} }
func (s *scripted) LocalAddr() net.Addr         { return &net.TCPAddr{IP: s.to} }

func encoded(messages ...pgproto3.FrontendMessage) (all []byte) {
	for _, m := range messages {
		all, _ = m.Encode(all)
	}
	return all
}

func startupAs(user string) *pgproto3.StartupMessage {
	parameters := map[string]string{"user": user, "database": "n.c"}
	return &pgproto3.StartupMessage{ProtocolVersion: pgproto3.ProtocolVersion30, Parameters: parameters}
}

var loggingIn = encoded(startupAs("token"), &pgproto3.PasswordMessage{Password: "a token"})

// converse returns what the gateway sends. The test fails if the gateway logs an internal error, such as a panic.
func converse(t *testing.T, from, to string, allowPlaintext bool, sent []byte) []byte {
	near, far := net.Pipe()
	defer far.Close()
	conn := &scripted{Conn: near, from: net.ParseIP(from), to: net.ParseIP(to), in: bytes.NewReader(sent)}
	server := &Server{
		Host: openHost{}, Verifier: &verifier.Verifier{}, Limits: DefaultLimits, AllowPlaintext: allowPlaintext,
		Log: funcr.New(func(_, line string) {
			if !strings.Contains(line, "Refused a login") {
				t.Error(line)
			}
		}, funcr.Options{}),
	}
	server.prepare()
	server.handle(t.Context(), conn, func() {})
	return conn.out.Bytes()
}

func TestWithoutTLSOnlyLoopbackIsServedUnlessAllowed(t *testing.T) {
	for _, c := range []struct {
		from, to        string
		allowed, served bool
	}{
		{"127.0.0.1", "127.0.0.1", false, true}, {"::1", "::1", false, true},
		{"192.0.2.1", "192.0.2.2", false, false}, {"192.0.2.1", "192.0.2.2", true, true},
		// These are the ways in which sidecars pass a connection on.
		{"127.0.0.6", "192.0.2.2", false, false}, {"127.0.0.6", "127.0.0.1", false, false}, {"127.0.0.1", "192.0.2.2", false, false},
	} {
		said := converse(t, c.from, c.to, c.allowed, loggingIn)
		if bytes.Contains(said, []byte("server_version")) != c.served || bytes.Contains(said, []byte("only loopback")) == c.served {
			t.Errorf("%+v: %q", c, said)
		}
	}
}

func FuzzConnection(f *testing.F) {
	f.Add(false, loggingIn)
	f.Add(false, encoded(startupAs("u"), &pgproto3.SASLInitialResponse{AuthMechanism: "SCRAM-SHA-256", Data: []byte("n,,n=,r=abc")},
		&pgproto3.SASLResponse{Data: []byte("c=biws,r=abc,p=")}))
	f.Add(false, encoded(&pgproto3.SSLRequest{}, &pgproto3.CancelRequest{ProcessID: 1, SecretKey: []byte("four")}))
	f.Add(true, encoded(&pgproto3.Query{String: "BEGIN; DECLARE c CURSOR FOR SELECT 1; FETCH c; COPY (SELECT 'a') TO STDOUT CSV; SHOW ALL"}))
	f.Add(true, encoded(
		&pgproto3.Parse{Name: "s", Query: "SELECT $1::int, oid FROM pg_type", ParameterOIDs: []uint32{23}},
		&pgproto3.Bind{
			PreparedStatement: "s", ParameterFormatCodes: []int16{1}, Parameters: [][]byte{{0, 0, 0, 1}}, ResultFormatCodes: []int16{1},
		},
		&pgproto3.Describe{ObjectType: 'P'}, &pgproto3.Execute{MaxRows: 2}, &pgproto3.Close{ObjectType: 'S', Name: "s"}, &pgproto3.Sync{}))
	f.Fuzz(func(t *testing.T, afterLogin bool, sent []byte) {
		if afterLogin {
			sent = append(bytes.Clone(loggingIn), sent...)
		}
		converse(t, "127.0.0.1", "127.0.0.1", false, sent)
	})
}
