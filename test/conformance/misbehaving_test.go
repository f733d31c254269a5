package conformance

import (
	"cmp"
	"context"
	"errors"
	"io"
	"net"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// behindProxy returns a login without TLS through a new proxy.
func behindProxy(t *testing.T, login provider.Config) (*servers.Proxy, provider.Config) {
	proxy := servers.NewProxy(t, login.Address)
	login.Address, login.TLS = proxy.Address, provider.Disable
	return proxy, login
}

func say(text string) func(net.Conn) {
	return func(client net.Conn) { _, _ = io.WriteString(client, text) }
}

// lastWords are what a server may do before it hangs up. Each is nonsense in some protocols, and a broken reply in the others.
var lastWords = map[string]func(net.Conn){
	"nothing":               func(net.Conn) {},
	"a reset":               func(client net.Conn) { _ = client.(*net.TCPConn).SetLinger(0) },
	"another protocol":      say("SSH-2.0-OpenSSH_9.2\r\n\r\n"),
	"a TLS alert":           say("\x15\x03\x03\x00\x02\x02\x28"),
	"an unknown message":    say("?\x00\x00\x00\x04"),
	"a message out of turn": say("Z\x00\x00\x00\x05I"),
	"a packet out of turn":  say("\x01\x00\x00\x07\x01"),
	"a bad chunk":           say("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\nnonsense\r\n"),
	"a bad body":            say("HTTP/1.1 200 OK\r\nContent-Length: 8\r\n\r\nnonsense"),
	"a bad redirect":        say("HTTP/1.1 302 Found\r\nLocation: ://\r\nContent-Length: 0\r\n\r\n"),
}

func expectBlamed(t *testing.T, what string, err error) {
	t.Helper()
	if provider.FaultOf(err) == "" || provider.Unclassed(err) || provider.Throttled(err) {
		t.Errorf("%s gave %#v", what, err)
	}
}

// misbehaving shows that no way of refusing an audit stops its clock.
func (s subject) misbehaving(t *testing.T) {
	proxy, login := behindProxy(t, cmp.Or(s.plain, s.config))
	p := servers.Connect(t, login)
	onAudit := func(act func(net.Conn)) {
		proxy.Intercept(func(sent string, client net.Conn) bool {
			isAudit := strings.Contains(sent, "spotcheck:audit")
			if isAudit {
				act(client)
			}
			return !isAudit
		})
	}
	servers.Must(t, p.Query(t.Context(), auditRead, discard))
	for name, act := range lastWords {
		onAudit(act)
		expectBlamed(t, name+" for an audit", p.Query(t.Context(), auditRead, discard))

		stranger := login
		stranger.Address = servers.Listen(t, act)
		for _, stranger.TLS = range []provider.TLSMode{provider.Disable, provider.Require} {
			_, err := servers.Connect(t, stranger).Dialect(t.Context())
			expectBlamed(t, name+" for a login with TLS "+string(stranger.TLS), err)
		}
	}

	// These are repeated, since a try may get a connection that was just cut, or start so late that its silence is excused.
	errSilent := errors.New("silent")
	var giveUp atomic.Pointer[context.CancelCauseFunc]
	hang := func(client net.Conn) {
		(*giveUp.Load())(errSilent)
		_, _ = client.Read(make([]byte, 1))
	}
	onAudit(hang)
	mute := login
	mute.Address = servers.Listen(t, hang)
	for name, p := range map[string]provider.Provider{"an audit": p, "a login": servers.Connect(t, mute)} {
		var err error
		if !eventually(func() bool {
			ctx, cancel := context.WithCancelCause(t.Context())
			defer cancel(nil)
			giveUp.Store(&cancel)
			err = p.Query(ctx, auditRead, discard)
			return errors.Is(err, errSilent)
		}) {
			t.Errorf("silence at %s gave %v", name, err)
		}
	}
}

func TestARequestThatCannotBeSentIsUnclassed(t *testing.T) {
	for _, engine := range []provider.Engine{provider.HTTP, provider.Trino} {
		c := provider.Config{Engine: engine, Address: servers.FreeAddress(t), Database: "a.b", Token: "two\nlines"}
		if err := servers.Connect(t, c).Query(t.Context(), auditRead, discard); !provider.Unclassed(err) {
			t.Errorf("%s gave %#v", engine, err)
		}
	}
}
