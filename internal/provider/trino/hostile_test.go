package trino_test

import (
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/engines"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// script is a server that gives its replies in turn. In each, HERE stands for its own URL. A number alone is a status.
type script struct {
	replies []string
	mu      sync.Mutex
	// lifted says of each statement whether it came with session properties.
	lifted []bool
}

const (
	begun   = `{"id": "q", "nextUri": "HERE/next"}`
	columns = `"columns": [{"name": "n", "type": "bigint", "typeSignature": {"rawType": "bigint"}}]`
	last    = `{"id": "q", ` + columns + `, "data": [[7]]}`
)

func (s *script) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if r.Method == http.MethodPost {
		s.lifted = append(s.lifted, r.Header.Get("X-Trino-Session") != "")
	}
	if r.Method == http.MethodDelete || len(s.replies) == 0 {
		w.WriteHeader(http.StatusNoContent)
		return
	}
	reply := s.replies[0]
	s.replies = s.replies[1:]
	if status, err := strconv.Atoi(reply); err == nil {
		w.Header().Set("Location", "http://elsewhere.invalid/")
		w.WriteHeader(status)
		return
	}
	_, _ = io.WriteString(w, strings.ReplaceAll(reply, "HERE", "http://"+r.Host))
}

func failure(kind, name string) string {
	return `{"id": "q", "stats": {"queuedTimeMillis": 5, "elapsedTimeMillis": 1000}, ` +
		`"error": {"message": "no", "errorType": "` + kind + `", "errorName": "` + name + `"}}`
}

// passingTheTest answers the test of the assumptions, and leaves every other request to next.
func passingTheTest(next http.Handler) http.HandlerFunc {
	boolean := `{"name": "b", "type": "boolean", "typeSignature": {"rawType": "boolean"}}`
	return func(w http.ResponseWriter, r *http.Request) {
		switch sql, _ := io.ReadAll(r.Body); {
		case strings.Contains(string(sql), "from_unixtime_nanos"):
			_, _ = io.WriteString(w, `{"id": "q", "nextUri": "http://`+r.Host+`/test"}`)
		case r.URL.Path == "/test":
			booleans := strings.Repeat(boolean+",", 4) + boolean
			_, _ = io.WriteString(w, `{"id": "q", "columns": [`+booleans+`], "data": [[true, true, true, true, true]]}`)
		default:
			next.ServeHTTP(w, r)
		}
	}
}

// connect fails the test if anything but the server is dialled.
func connect(t *testing.T, handler http.Handler) provider.Provider {
	server := httptest.NewServer(passingTheTest(handler))
	t.Cleanup(server.Close)
	own := server.Listener.Addr().String()
	p, err := engines.Open(provider.Config{Engine: provider.Trino, Address: own, Database: "a.b", TLS: provider.Disable, Username: "u"},
		func(ctx context.Context, network, address string) (net.Conn, error) {
			if address != own {
				t.Errorf("it dialled %s", address)
				return nil, errors.New("not the server")
			}
			return new(net.Dialer).DialContext(ctx, network, address)
		})
	servers.Must(t, err)
	t.Cleanup(p.Close)
	_, err = p.Dialect(t.Context())
	servers.Must(t, err)
	return p
}

func TestWhatAServerSendsIsChecked(t *testing.T) {
	for name, c := range map[string]struct {
		replies []string
		want    provider.Fault
		crowded bool
	}{
		"empty pages":            {replies: []string{begun, begun, `{"id": "q", "nextUri": "HERE/next", ` + columns + `, "data": []}`, last}},
		"statuses that may pass": {replies: []string{"429", "502", begun, "503", "504", last}},
		"too many requests":      {replies: slices.Repeat([]string{"429"}, 5), want: provider.Unreachable, crowded: true},
		"a full queue": {replies: []string{begun, failure("INSUFFICIENT_RESOURCES", "QUERY_QUEUE_FULL")},
			want: provider.Unreachable, crowded: true},
		"a worker that is lost":     {replies: []string{begun, failure("INTERNAL_ERROR", "REMOTE_HOST_GONE")}, want: provider.Unreachable},
		"a coordinator that forgot": {replies: []string{begun, "404"}, want: provider.Unreachable},
		"a nextUri to another host": {replies: []string{`{"id": "q", "nextUri": "http://elsewhere.invalid/next"}`}, want: provider.Malformed},
		"a nextUri to another port": {replies: []string{begun, `{"id": "q", "nextUri": "http://127.0.0.1:1/next"}`}, want: provider.Malformed},
		"a nextUri in another case": {replies: []string{`{"id": "q", "NEXTURI": "http://elsewhere.invalid/next"}`}, want: provider.Malformed},
		"a redirect":                {replies: []string{begun, "307"}, want: provider.Rejected},
		"rows to fetch elsewhere": {replies: []string{begun, `{"id": "q", ` + columns + `, "data": {"segments": []}}`},
			want: provider.Malformed},
		"a cell of another type":   {replies: []string{begun, `{"id": "q", ` + columns + `, "data": [[{}]]}`}, want: provider.Unreachable},
		"a page that is no page":   {replies: []string{begun, `{}`}, want: provider.Malformed},
		"a row with too few cells": {replies: []string{begun, `{"id": "q", ` + columns + `, "data": [[]]}`}, want: provider.Malformed},
		"a page of too many values": {replies: []string{begun, `{"id": "q", "data": [` + strings.Repeat("[],", 3<<20) + `[]]}`},
			want: provider.Malformed},
		"a page that has no end yet": {replies: []string{begun, `{"id": "` + strings.Repeat("q", 65<<20)}, want: provider.Malformed},
	} {
		t.Run(name, func(t *testing.T) {
			p := connect(t, &script{replies: c.replies})
			row, err := provider.SelectRow(t.Context(), p, "SELECT 7", value.Bigint)
			if provider.FaultOf(err) != c.want || provider.Throttled(err) != c.crowded || provider.Unclassed(err) ||
				c.want == "" && (err != nil || row[0] != value.Int(7)) {
				t.Errorf("got %v and %v, which is %q", row, err, provider.FaultOf(err))
			}
		})
	}
}

const auditRead = string(provider.Audit) + "SELECT 7"

func TestALoginThatMayNotLiftATimeLimitGoesOnUnderIt(t *testing.T) {
	cut, denied := failure("INSUFFICIENT_RESOURCES", "EXCEEDED_TIME_LIMIT"), failure("USER_ERROR", "PERMISSION_DENIED")
	for name, c := range map[string]struct {
		replies []string
		lifted  []bool
		isCut   bool
	}{
		"it may":     {[]string{begun, cut, begun, last, begun, last}, []bool{false, true, true}, false},
		"it may not": {[]string{begun, cut, begun, denied, begun, denied, begun, last}, []bool{false, true, true, false}, true},
	} {
		server := &script{replies: c.replies}
		p := connect(t, server)
		_, first := provider.SelectRow(t.Context(), p, auditRead, value.Bigint)
		_, second := provider.SelectRow(t.Context(), p, auditRead, value.Bigint)
		if (first != nil) != c.isCut || provider.Denied(first) || provider.Throttled(first) ||
			second != nil || !slices.Equal(server.lifted, c.lifted) {
			t.Errorf("%s: the reads gave %v and %v, and were lifted: %v", name, first, second, server.lifted)
		}
	}
}

func TestAnAuditThatWaitsInTheQueueIsNotBlamedOnTheProvider(t *testing.T) {
	for state, isCrowded := range map[string]bool{"QUEUED": true, "RUNNING": false} {
		ctx, giveUp := context.WithCancel(t.Context())
		server := &script{replies: []string{`{"id": "q", "nextUri": "HERE/next", "stats": {"state": "` + state + `"}}`}}
		p := connect(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if r.Method != http.MethodGet {
				server.ServeHTTP(w, r)
				return
			}
			giveUp()
			<-r.Context().Done()
		}))
		if _, err := provider.SelectRow(ctx, p, auditRead, value.Bigint); err == nil || provider.Throttled(err) != isCrowded {
			t.Errorf("giving up while %s gave %v", state, err)
		}
		giveUp()
	}
}

func TestAPasswordIsNotSentInTheClear(t *testing.T) {
	_, err := engines.Open(provider.Config{Engine: provider.Trino, Address: "a", Database: "a.b", TLS: provider.Disable, Password: "p"}, nil)
	if err == nil || !strings.Contains(err.Error(), "only over TLS") {
		t.Errorf("got %v", err)
	}
}
