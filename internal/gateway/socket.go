package gateway

import (
	"bufio"
	"errors"
	"net"
	"os"
	"sync"
	"time"
)

// socket is a client's connection, below any TLS. It can be read ahead, which shows whether the client has gone.
type socket struct {
	net.Conn
	in *bufio.Reader

	// timer starts a watch, and gone is what that calls.
	timer *time.Timer
	gone  func()
	// watched takes a value when a watch that has started is over.
	watched chan struct{}

	mu         sync.Mutex
	isWatching bool
}

func newSocket(conn net.Conn, gone func()) *socket {
	return &socket{Conn: conn, in: bufio.NewReader(conn), gone: gone, watched: make(chan struct{}, 1)}
}

func (s *socket) Read(into []byte) (int, error) { return s.in.Read(into) }

// watch calls gone if the client hangs up before unwatch is called. Nothing may read the socket meanwhile.
func (s *socket) watch() {
	const delay = 30 * time.Millisecond // most queries are over by then, and need no goroutine
	s.setWatching(true)
	if s.timer == nil {
		s.timer = time.AfterFunc(delay, s.awaitHangUp)
	} else {
		s.timer.Reset(delay)
	}
}

func (s *socket) unwatch() {
	if !s.timer.Stop() {
		s.setWatching(false)
		<-s.watched
	}
}

func (s *socket) setWatching(is bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.isWatching = is; !is {
		_ = s.SetReadDeadline(time.Now()) // it fails only if the connection is closed
	}
}

// awaitHangUp reads as far ahead as the buffer allows. A client that has sent more than that is found out when a write fails.
func (s *socket) awaitHangUp() {
	defer func() { s.watched <- struct{}{} }()
	s.mu.Lock()
	if s.isWatching {
		_ = s.SetReadDeadline(time.Time{}) // the read will fail if this does
	}
	s.mu.Unlock()
	if _, err := s.in.Peek(s.in.Size()); err != nil && !errors.Is(err, os.ErrDeadlineExceeded) {
		s.gone()
	}
}
