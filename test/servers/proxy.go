package servers

import (
	"bytes"
	"io"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

// Proxy passes TCP connections on to a server, until it is told to cut or pause them.
type Proxy struct {
	Address string
	// Received counts the bytes from the server.
	Received atomic.Int64

	// flowing is held for writing while the proxy is paused.
	flowing sync.RWMutex
	open    sync.Map
	cutAt   atomic.Int64
	hook    atomic.Pointer[ProxyHook]
}

// ProxyHook sees what a client sends, and may write to the client. It returns false to cut the connection.
type ProxyHook func(sent string, client net.Conn) (pass bool)

// Intercept sets the hook. nil removes it. Statements can be read only on connections without TLS.
func (p *Proxy) Intercept(hook ProxyHook) { p.hook.Store(&hook) }

// CutOn cuts every connection whose client sends the text.
func (p *Proxy) CutOn(text string) {
	p.Intercept(func(sent string, _ net.Conn) bool { return !strings.Contains(sent, text) })
}

// CutAfter cuts a connection once this many more bytes have come from the server.
func (p *Proxy) CutAfter(bytes int64) { p.cutAt.Store(p.Received.Load() + bytes) }

// hooked passes what a client sends through the hook.
type hooked struct {
	*Proxy
	client net.Conn
}

func (h hooked) Read(p []byte) (int, error) {
	n, err := h.client.Read(p)
	if hook := h.hook.Load(); hook != nil && *hook != nil && !(*hook)(string(p[:n]), h.client) {
		return 0, net.ErrClosed
	}
	return n, err
}

// NewProxy starts a proxy to a loopback address.
func NewProxy(t T, to string) *Proxy { return NewProxyAt(t, anyPort, to) }

// NewProxyAt starts a proxy that listens on the given address.
func NewProxyAt(t T, address, to string) *Proxy {
	p := &Proxy{}
	p.Address = listenAt(t, address, func(client net.Conn) {
		server, err := net.Dial("tcp", to)
		if err != nil {
			return
		}
		defer server.Close()
		p.open.Store(client, true)
		defer p.open.Delete(client)
		go func() {
			_, _ = io.Copy(gated{p, server, new(atomic.Int64)}, hooked{p, client})
			_ = server.Close()
		}()
		_, _ = io.Copy(gated{p, client, &p.Received}, server)
	})
	t.Cleanup(p.Cut)
	return p
}

// gated is a writer that waits while the proxy is paused, and fails at the point that CutAfter set.
type gated struct {
	*Proxy
	to     io.Writer
	passed *atomic.Int64
}

func (g gated) Write(p []byte) (int, error) {
	g.flowing.RLock()
	g.flowing.RUnlock() //nolint:staticcheck // only to wait until a pause ends
	if at := g.cutAt.Load(); g.passed.Add(int64(len(p))) > at && at > 0 && g.passed == &g.Received {
		g.cutAt.Store(0)
		return 0, net.ErrClosed
	}
	return g.to.Write(p)
}

// Cut closes every open connection.
func (p *Proxy) Cut() {
	for conn := range p.open.Range {
		_ = conn.(net.Conn).Close()
	}
}

// Pause lets no byte through until resume is called.
func (p *Proxy) Pause() (resume func()) {
	p.flowing.Lock()
	return p.flowing.Unlock
}

// Listen serves each connection to a new loopback address, and then closes it.
func Listen(t T, serve func(net.Conn)) (address string) { return listenAt(t, anyPort, serve) }

const anyPort = "127.0.0.1:0"

func listenAt(t T, address string, serve func(net.Conn)) string {
	listener, err := net.Listen("tcp", address)
	Must(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	go func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			go func() {
				defer conn.Close()
				serve(conn)
			}()
		}
	}()
	return listener.Addr().String()
}

// FarAway returns an address that leads to a server, and delays all that is sent to that by a round trip.
func FarAway(t T, to string, roundTrip time.Duration) (address string) {
	type packet struct {
		bytes []byte
		due   time.Time
	}
	return Listen(t, func(client net.Conn) {
		server, err := net.Dial("tcp", to)
		if err != nil {
			return
		}
		defer server.Close()
		sent := make(chan packet, 1024)
		go func() {
			defer close(sent)
			for buffer := make([]byte, 64<<10); ; {
				n, err := client.Read(buffer)
				if sent <- (packet{bytes.Clone(buffer[:n]), time.Now().Add(roundTrip)}); err != nil {
					return
				}
			}
		}()
		go func() {
			defer server.Close()
			for p := range sent {
				time.Sleep(time.Until(p.due))
				_, _ = server.Write(p.bytes)
			}
		}()
		_, _ = io.Copy(client, server)
	})
}
