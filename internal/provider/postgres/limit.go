package postgres

import (
	"context"
	"encoding/binary"
	"io"
	"net"
	"sync/atomic"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// pgconn keeps every ParameterStatus message, and buffers whatever arrives during a write, both without limit. This file limits both.

// A connection past maxRetainedForReuse is not used again, so only a flood within one statement reaches maxRetained.
const (
	maxRetainedForReuse = 1 << 20
	maxRetained         = 2 * maxRetainedForReuse
)

var errFlood = &provider.Error{Fault: provider.Malformed, Message: "the server floods the connection with messages that nobody asked for"}

// meteredConn is a socket that limits how much is read during writes.
type meteredConn struct {
	net.Conn
	readAhead *atomic.Int64
	// received is called whenever bytes arrive.
	received func()
	// writing is set during a write, and closed at its end.
	writing atomic.Pointer[chan struct{}]
}

func (m *meteredConn) Write(p []byte) (int, error) {
	done := make(chan struct{})
	m.writing.Store(&done)
	defer close(done)
	defer m.writing.Store(nil)
	return m.Conn.Write(p)
}

// Read waits for the write once it is past the limit. On a busy machine an honest answer can arrive before Write has returned,
// so it is a flood only if the server has also stopped reading.
func (m *meteredConn) Read(p []byte) (int, error) {
	const longestWait = 10 * time.Second
	n, err := m.Conn.Read(p)
	if n > 0 {
		m.received()
	}
	written := m.writing.Load()
	if written == nil || m.readAhead.Add(int64(n)) <= maxRetained {
		return n, err
	}
	waiting, timer := task.WithIdleTimeout(context.Background(), longestWait, errFlood)
	defer timer.Stop()
	select {
	case <-*written:
		return n, err
	case <-waiting.Done():
		_ = m.Close() // which ends the blocked write too
		return 0, errFlood
	}
}

// parameterMeter parses the server's decrypted messages, and counts the size of each ParameterStatus.
type parameterMeter struct {
	io.Reader
	retained *atomic.Int64
	// header collects the current message's type and length. rest is how many bytes of its body are still to come.
	header []byte
	rest   int
}

func (m *parameterMeter) Read(p []byte) (int, error) {
	const headerBytes, lengthBytes, parameterStatus, mapEntryBytes = 5, 4, 'S', 128
	n, err := m.Reader.Read(p)
	for data := p[:n]; len(data) > 0; {
		skipped := min(m.rest, len(data))
		m.rest, data = m.rest-skipped, data[skipped:]
		taken := min(headerBytes-len(m.header), len(data))
		m.header, data = append(m.header, data[:taken]...), data[taken:]
		if len(m.header) < headerBytes {
			break
		}
		m.rest = max(0, int(binary.BigEndian.Uint32(m.header[1:]))-lengthBytes)
		if m.header[0] == parameterStatus && m.retained.Add(int64(m.rest+mapEntryBytes)) > maxRetained {
			return 0, errFlood
		}
		m.header = m.header[:0]
	}
	return n, err
}
