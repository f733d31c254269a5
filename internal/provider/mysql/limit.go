package mysql

import (
	"database/sql/driver"
	"errors"
	"net"
	"reflect"
	"sync/atomic"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// meteredConn limits the bytes that are read for one row, since the driver joins packets without limit.
type meteredConn struct {
	net.Conn
	read atomic.Int64
	// replied is set once bytes have come since the last command began. failure is the socket's first error.
	replied atomic.Bool
	failure atomic.Pointer[error]
}

func (m *meteredConn) beginCommand() {
	m.resetCount()
	m.replied.Store(false)
}

func (m *meteredConn) resetCount() { m.read.Store(0) }

func (m *meteredConn) Read(p []byte) (int, error) {
	if m.read.Load() > 2*value.MaxRowBytes {
		return 0, m.note(errors.New("a row is over the size limit"))
	}
	n, err := m.Conn.Read(p)
	m.read.Add(int64(n))
	if n > 0 {
		m.replied.Store(true)
	}
	return n, m.note(err)
}

func (m *meteredConn) Write(p []byte) (int, error) {
	n, err := m.Conn.Write(p)
	return n, m.note(err)
}

func (m *meteredConn) note(err error) error {
	if err != nil {
		m.failure.CompareAndSwap(nil, new(err))
	}
	return err
}

// columnLimitConn refuses a result that claims over 65,535 columns. The driver allocates memory for whatever
// count the server sends, and Go cannot recover from running out of memory.
type columnLimitConn struct {
	net.Conn
	// expectingCount is set from when a command is sent until a result's column count arrives.
	expectingCount bool
	// header collects the current packet's length, sequence number and first byte. rest is how many of its bytes are still to come.
	header []byte
	rest   int
}

// limitColumns puts a columnLimitConn between the driver and its connection. It must sit above TLS, which the driver
// sets up itself with no hook, so the driver's field is replaced by reflection.
func limitColumns(conn driver.Conn) error {
	field := reflect.ValueOf(conn).Elem().FieldByName("netConn")
	if !field.IsValid() || field.Type() != reflect.TypeFor[net.Conn]() {
		return errors.New("this build's MySQL driver cannot be screened")
	}
	socket := (*net.Conn)(field.Addr().UnsafePointer())
	*socket = &columnLimitConn{Conn: *socket}
	return nil
}

func (s *columnLimitConn) Write(p []byte) (int, error) {
	s.expectingCount = true
	return s.Conn.Write(p)
}

func (s *columnLimitConn) Read(p []byte) (int, error) {
	const firstByte, longestShort, threeByteCount, eightByteCount = 4, 0xfa, 0xfd, 0xfe
	n, err := s.Conn.Read(p)
	for data := p[:n]; len(data) > 0; {
		if skipped := min(s.rest, len(data)); skipped > 0 {
			s.rest, data = s.rest-skipped, data[skipped:]
			continue
		}
		s.header, data = append(s.header, data[0]), data[1:]
		if len(s.header) < firstByte {
			continue
		}
		length := int(s.header[0]) | int(s.header[1])<<8 | int(s.header[2])<<16
		if length > 0 && len(s.header) == firstByte {
			continue
		}
		if length > 0 && s.expectingCount {
			first := s.header[len(s.header)-1]
			if first == threeByteCount || first == eightByteCount {
				return 0, errors.New("the result claims too many columns")
			}
			s.expectingCount = first == 0 || first > longestShort
		}
		s.header, s.rest = s.header[:0], max(0, length-1)
	}
	return n, err
}
