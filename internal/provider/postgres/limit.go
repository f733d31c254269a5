package postgres

import (
	"encoding/binary"
	"io"
	"net"
	"sync/atomic"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
)

// retainedBytes counts the bytes that pgconn may keep until the connection closes. pgconn keeps every
// ParameterStatus message, and buffers whatever arrives while a write is blocked, both without limit.
type retainedBytes struct{ bytes atomic.Int64 }

// A connection past maxRetainedForReuse is not used again, so only a flood within one statement reaches maxRetained.
const (
	maxRetainedForReuse = 1 << 20
	maxRetained         = 2 * maxRetainedForReuse
)

var errFlood = &provider.Error{Fault: provider.Malformed, Message: "the server floods the connection with messages that nobody asked for"}

func (r *retainedBytes) add(n int) error {
	if r.bytes.Add(int64(n)) > maxRetained {
		return errFlood
	}
	return nil
}

// meteredConn is a socket that counts the bytes that arrive during a write.
type meteredConn struct {
	net.Conn
	retained *retainedBytes
	writing  atomic.Bool
}

func (m *meteredConn) Write(p []byte) (int, error) {
	m.writing.Store(true)
	defer m.writing.Store(false)
	return m.Conn.Write(p)
}

func (m *meteredConn) Read(p []byte) (int, error) {
	n, err := m.Conn.Read(p)
	if m.writing.Load() && m.retained.add(n) != nil {
		_ = m.Close() // which ends the blocked write too
		return 0, errFlood
	}
	return n, err
}

// parameterMeter parses the server's decrypted messages, and counts the size of each ParameterStatus.
type parameterMeter struct {
	io.Reader
	retained *retainedBytes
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
		if m.header[0] == parameterStatus && m.retained.add(m.rest+mapEntryBytes) != nil {
			return 0, errFlood
		}
		m.header = m.header[:0]
	}
	return n, err
}
