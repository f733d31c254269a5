package trino

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"sync"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/adapter"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// checkedTransport checks the requests and replies of one statement. Without it, the client would follow any nextUri,
// and read pages of any size.
type checkedTransport struct {
	transport http.RoundTripper
	admit     func(coordinator string) bool

	mu sync.Mutex
	// first is the request that began the statement. Later requests must go to the same server.
	first *http.Request
	// next is the last nextUri. done is set once a page has arrived without one.
	next      string
	done      bool
	described []value.Column
	// replied is set once any reply has come. id and stats are those of the last page.
	replied bool
	id      string
	stats   stats
}

// A page must have room for the longest row, with its text escaped. The client needs about 50 bytes of memory for each value.
const (
	maxPageBytes  = 4 * value.MaxRowBytes
	maxPageValues = 4 << 20
)

func malformed(format string, args ...any) error {
	return &provider.Error{Fault: provider.Malformed, Message: fmt.Sprintf(format, args...)}
}

// RoundTrip implements http.RoundTripper.
func (s *checkedTransport) RoundTrip(request *http.Request) (*http.Response, error) {
	request = request.Clone(request.Context())
	request.Header.Del("X-Trino-Query-Data-Encoding") // with it, rows are fetched from wherever the server says
	if request.Header.Get("X-Trino-User") == "" {     // the client blanks it after the first request
		request.Header.Del("X-Trino-User")
	}
	s.mu.Lock()
	s.first = cmp.Or(s.first, request)
	first := s.first
	s.mu.Unlock()
	if err := requireSameServer(first.URL, request.URL); err != nil {
		return nil, err
	}
	if user := first.Header.Get("X-Trino-User"); user != "" {
		request.Header.Set("X-Trino-User", user)
	}
	response, err := s.transport.RoundTrip(request)
	if err != nil {
		return nil, err
	}
	s.mu.Lock()
	s.replied = true
	s.mu.Unlock()
	defer response.Body.Close()
	if status := response.StatusCode; status != http.StatusOK { // nothing shows that this is Trino, so its words are not passed on
		return &http.Response{
			StatusCode: status, Header: http.Header{"Retry-After": response.Header["Retry-After"]}, Request: request,
			Body: io.NopCloser(strings.NewReader(http.StatusText(status))),
		}, nil
	}
	body, err := io.ReadAll(io.LimitReader(response.Body, maxPageBytes+1))
	if err == nil {
		err = s.checkPage(body)
	}
	if err != nil {
		return nil, err
	}
	// Drop the headers. A server could use them to make the client keep unlimited state, or act as another user.
	return &http.Response{StatusCode: http.StatusOK, Header: http.Header{}, Body: io.NopCloser(bytes.NewReader(body)), Request: request}, nil
}

func requireSameServer(first, next *url.URL) error {
	place := func(u *url.URL) string {
		return u.Scheme + "://" + net.JoinHostPort(strings.ToLower(u.Hostname()),
			cmp.Or(u.Port(), map[string]string{"http": "80", "https": "443"}[u.Scheme]))
	}
	if place(first) != place(next) {
		return malformed("its nextUri leads to %s, and not to its own address: behind a proxy, set http-server.process-forwarded",
			value.Quote(place(next)))
	}
	return nil
}

// page holds the fields of a reply that are checked.
type page struct {
	ID      string `json:"id"`
	NextURI string `json:"nextUri"`
	Columns []struct {
		Name string `json:"name"`
		Type string `json:"type"`
	} `json:"columns"`
	Data  firstByte `json:"data"`
	Stats stats     `json:"stats"`
}

type stats struct {
	State         string `json:"state"`
	QueuedMillis  int64  `json:"queuedTimeMillis"`
	ElapsedMillis int64  `json:"elapsedTimeMillis"`
}

// firstByte keeps only the first byte of a JSON value, which gives its type.
type firstByte byte

func (b *firstByte) UnmarshalJSON(data []byte) error {
	*b = firstByte(data[0])
	return nil
}

func (s *checkedTransport) checkPage(body []byte) error {
	if len(body) > maxPageBytes || countValues(body) > maxPageValues {
		return malformed("a page of the result is over the size limit")
	}
	var p page
	switch err := json.Unmarshal(body, &p); {
	case err != nil || p.ID == "":
		return malformed("the reply is no page of a Trino result")
	case p.Data == '{':
		return malformed("the server spools its results, though that was not asked for")
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if p.NextURI != "" {
		next, err := url.Parse(p.NextURI)
		if err != nil {
			return malformed("its nextUri is no URL")
		}
		if err := requireSameServer(s.first.URL, next); err != nil {
			return err
		}
	}
	s.next, s.done, s.id, s.stats = p.NextURI, p.NextURI == "", p.ID, p.Stats
	if s.admit != nil && !s.admit(coordinatorOf(p.ID)) {
		return errUntested
	}
	if s.described == nil {
		for _, c := range p.Columns {
			s.described = append(s.described, columnOf(c.Name, c.Type))
		}
	}
	return nil
}

// countValues counts the commas and the opening brackets outside strings.
func countValues(body []byte) (values int) {
	inString := false
	for i := 0; i < len(body); i++ {
		switch c := body[i]; {
		case c == '"':
			inString = !inString
		case inString && c == '\\':
			i++
		case !inString && (c == ',' || c == '[' || c == '{'):
			values++
		}
	}
	return values
}

func (s *checkedTransport) columns() []value.Column {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.described
}

func (s *checkedTransport) finished() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.done
}

func (s *checkedTransport) hasReplied() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.replied
}

func (s *checkedTransport) lastStats() stats {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.stats
}

func (s *checkedTransport) coordinator() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return coordinatorOf(s.id)
}

// coordinatorOf returns the last part of a query's id, such as 20240101_120000_00042_abcde.
func coordinatorOf(queryID string) string {
	const longest = 64
	last := queryID[strings.LastIndexByte(queryID, '_')+1:]
	return strings.Clone(last[:min(len(last), longest)])
}

// cancelStatement asks the server to stop an unfinished statement. Call it after the client's statement is closed.
func (s *checkedTransport) cancelStatement(ctx context.Context) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.next == "" {
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), adapter.ShortTimeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodDelete, s.next, nil)
	if err != nil {
		return
	}
	request.Header = s.first.Header
	if response, err := s.transport.RoundTrip(request); err == nil { // if this fails, the server drops the statement after some minutes
		_ = response.Body.Close()
	}
}
