package conformance

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// These test what happens to a Trino and its tables as time passes.

// rewriting returns a login through an HTTP proxy that may alter each statement, its headers, and each page.
func rewriting(
	t *testing.T, login provider.Config, statement func(sql string, h http.Header) string, page func([]byte) []byte,
) provider.Config {
	proxy := httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: login.Address})
	proxy.ErrorHandler = func(w http.ResponseWriter, _ *http.Request, _ error) { w.WriteHeader(http.StatusBadGateway) }
	proxy.ModifyResponse = func(r *http.Response) error {
		defer r.Body.Close()
		body, err := io.ReadAll(r.Body)
		r.Header.Del("Content-Length")
		r.Body = io.NopCloser(bytes.NewReader(page(body)))
		return err
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		r.Header.Set("Accept-Encoding", "identity")
		if r.Method == http.MethodPost {
			sql, _ := io.ReadAll(r.Body)
			changed := statement(string(sql), r.Header)
			r.Body, r.ContentLength = io.NopCloser(strings.NewReader(changed)), int64(len(changed))
		}
		proxy.ServeHTTP(w, r)
	}))
	t.Cleanup(server.Close)
	login.Address = server.Listener.Addr().String()
	return login
}

func unchanged(page []byte) []byte { return page }

func cutAChangeShort(t *testing.T, server *servers.Trino) {
	proxy, login := behindProxy(t, server.Config)
	p := servers.Connect(t, login)
	servers.Must(t, p.Load(t.Context(), changing, alive(1)))
	proxy.CutOn("UPDATE ")
	if err := p.Apply(t.Context(), changing, replaceRow(1)); err == nil {
		t.Error("the change was not cut")
	}
	expectAlive(t, server.Config, 1)
}

// restartAndUpgrade alters the coordinator's id, as a restart does, since a real one takes a minute.
func restartAndUpgrade(t *testing.T, server *servers.Trino) {
	var (
		restarts, tests atomic.Int32
		upgraded        atomic.Bool
	)
	id := regexp.MustCompile(`^\{"id":"\d+_\d+_\d+_\w+`)
	p := servers.Connect(t, rewriting(t, server.Config, func(sql string, _ http.Header) string {
		if strings.Contains(sql, "from_unixtime_nanos") {
			tests.Add(1)
		}
		if upgraded.Load() {
			return strings.Replace(sql, "'B' < 'a'", "'B' > 'a'", 1)
		}
		return sql
	}, func(page []byte) []byte { return id.ReplaceAll(page, fmt.Append(nil, "${0}", restarts.Load())) }))
	for want := range int32(2) {
		for range 2 {
			servers.Must(t, p.Query(t.Context(), auditRead, discard))
		}
		if restarts.Add(1); tests.Load() != want+1 {
			t.Errorf("after %d restarts it was tested %d times", want, tests.Load())
		}
	}
	upgraded.Store(true)
	err := p.Query(t.Context(), auditRead, func([]value.Column) (value.Sink, error) { return nil, errOurs })
	if provider.FaultOf(err) != provider.Rejected || !provider.Unclassed(err) || !strings.Contains(err.Error(), "the order of text") {
		t.Errorf("after an upgrade that sorts text otherwise: got %#v", err)
	}
}

func timeOutInTheQueue(t *testing.T, server *servers.Trino) {
	p := servers.Connect(t, rewriting(t, server.Config, func(sql string, h http.Header) string {
		if provider.Audit.Labels(sql) {
			h.Set("X-Trino-User", servers.QueuedUser)
			h.Set("X-Trino-Session", "query_max_run_time=100ms")
		}
		return sql
	}, unchanged))
	if err := p.Query(t.Context(), auditRead, discard); !provider.Throttled(err) {
		t.Errorf("got %#v", err)
	}
}

func expireHistory(t *testing.T, server *servers.Trino) {
	var refused atomic.Bool
	login := rewriting(t, server.Config, func(sql string, h http.Header) string {
		h.Set("X-Trino-Session", "iceberg.expire_snapshots_min_retention=0s,iceberg.remove_orphan_files_min_retention=0s")
		if refused.Load() {
			return strings.Replace(sql, " EXECUTE ", " EXECUTE no_", 1)
		}
		return sql
	}, unchanged)
	p := servers.Connect(t, login)
	expectSnapshots := func(want int) {
		t.Helper()
		if got := server.Exec(t, `SELECT count(*) FROM "history$snapshots"`); got != strconv.Itoa(want) {
			t.Errorf("the table has %s snapshots, want %d", got, want)
		}
	}
	history := changing
	history.Name = "history"
	refused.Store(true)
	servers.Must(t, p.Load(t.Context(), history, alive(1)))
	refused.Store(false)
	servers.Must(t, p.Load(t.Context(), history, alive(1)))
	expectSnapshots(2) // it has been tried today

	data := strings.TrimPrefix(server.Exec(t, `SELECT "$path" FROM history`), "file:")
	// Files that the table still needs must be kept, however old they are.
	longAgo := time.Now().Add(-48 * time.Hour)
	needed, err := filepath.Glob(filepath.Join(data, "../../*/*"))
	servers.Must(t, err)
	old, recent := filepath.Join(data, "../../metadata/old.metadata.json"), filepath.Join(data, "../uncommitted.parquet")
	servers.Must(t, errors.Join(os.WriteFile(old, nil, 0o600), os.WriteFile(recent, nil, 0o600)))
	for _, file := range append(needed, old) {
		servers.Must(t, os.Chtimes(file, longAgo, longAgo))
	}
	servers.Must(t, servers.Connect(t, login).Apply(t.Context(), history, replaceRow(1)))
	expectSnapshots(1)
	if sum := server.Exec(t, "SELECT sum(spotcheck_id) FROM history"); sum != "3" {
		t.Errorf("the ids add up to %s", sum)
	}
	for file, wantKept := range map[string]bool{old: false, recent: true} {
		if _, err := os.Stat(file); (err == nil) != wantKept {
			t.Errorf("%s: %v", file, err)
		}
	}
}
