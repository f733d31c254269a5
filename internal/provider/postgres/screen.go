package postgres

import (
	"encoding/binary"
	"io"
	"net"
	"sync/atomic"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
)

// retention counts the bytes that pgconn may keep for as long as one connection lasts. It keeps each
// ParameterStatus message, and it buffers whatever arrives while a write is blocked, both without limit.
type retention struct{ bytes atomic.Int64 }

// Past wornAt a connection is not used again, so only a flood within one statement reaches floodAt.
const (
	wornAt  = 1 << 20
	floodAt = 2 * wornAt
)

var errFlood = &provider.Error{Fault: provider.Malformed, Message: "the server floods the connection with messages that nobody asked for"}

func (r *retention) worn() bool { return r.bytes.Load() > wornAt }

func (r *retention) add(n int) error {
	if r.bytes.Add(int64(n)) > floodAt {
		return errFlood
	}
	return nil
}

// unaskedMeter is a socket that counts what arrives during a write.
type unaskedMeter struct {
	net.Conn
	kept    *retention
	writing atomic.Bool
}

func (m *unaskedMeter) Write(p []byte) (int, error) {
	m.writing.Store(true)
	defer m.writing.Store(false)
	return m.Conn.Write(p)
}

func (m *unaskedMeter) Read(p []byte) (int, error) {
	n, err := m.Conn.Read(p)
	if m.writing.Load() && m.kept.add(n) != nil {
		_ = m.Close() // which ends the blocked write too
		return 0, errFlood
	}
	return n, err
}

// parameterMeter follows the server's messages, above TLS, and counts each ParameterStatus.
type parameterMeter struct {
	io.Reader
	kept *retention
	// header gathers a message's type and length, and rest is what is left of its body.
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
		if m.header[0] == parameterStatus && m.kept.add(m.rest+mapEntryBytes) != nil {
			return 0, errFlood
		}
		m.header = m.header[:0]
	}
	return n, err
}
