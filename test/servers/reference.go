package servers

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"sync/atomic"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/cheat"
	"github.com/spotcheck-dev/spotcheck/internal/provider/httpapi"
	"github.com/spotcheck-dev/spotcheck/internal/provider/reference"
	"github.com/spotcheck-dev/spotcheck/internal/sql/duckdb"
)

// Reference is the reference provider, running in the test's process. It starts out honest.
type Reference struct {
	Config  provider.Config
	cheater *reference.Cheater
	hook    atomic.Pointer[Hook]
	serving atomic.Int32
}

// Hook is called with each query's request and body. If it returns true, it has replied and the provider does not.
type Hook func(w http.ResponseWriter, r *http.Request, body string) (replied bool)

// Engine opens an embedded DuckDB for the rest of the test.
func Engine(t T) *duckdb.Engine { return engine(t, duckdb.Options{SpillDir: TempDir(t)}) }

func engine(t T, o duckdb.Options) *duckdb.Engine {
	e, err := duckdb.Open(o)
	Must(t, err)
	t.Cleanup(func() { _ = e.Close() })
	return e
}

// NewReference starts a reference provider.
func NewReference(t T) *Reference {
	ref := &Reference{cheater: reference.NewCheater(1, 0)}
	cautious := engine(t, duckdb.Options{SpillDir: TempDir(t), Cautious: true})
	handler := (&reference.Server{Engine: cautious, Token: Password, Cheater: ref.cheater}).Handler()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if hook := ref.hook.Load(); hook != nil && *hook != nil && r.URL.Path == httpapi.QueryPath {
			body, _ := io.ReadAll(r.Body)
			if (*hook)(w, r, string(body)) {
				return
			}
			r.Body = io.NopCloser(bytes.NewReader(body))
		}
		ref.serving.Add(1)
		defer ref.serving.Add(-1)
		handler.ServeHTTP(w, r)
	}))
	t.Cleanup(func() {
		server.CloseClientConnections()
		server.Close()
	})
	ref.Config = provider.Config{Engine: provider.HTTP, Address: server.Listener.Addr().String(), TLS: provider.Disable, Token: Password}
	return ref
}

// Cheat makes the provider follow the named strategies on every request. With none, it is honest.
func (r *Reference) Cheat(names ...string) { r.CheatAt(1, names...) }

// CheatAt makes the provider follow the named strategies on the given share of requests.
func (r *Reference) CheatAt(rate float64, names ...string) {
	strategies := make([]cheat.Strategy, len(names))
	for i, name := range names {
		var err error
		if strategies[i], err = cheat.Parse(name); err != nil {
			panic(err)
		}
	}
	r.cheater.Set(rate, strategies...)
}

// Busy reports whether it is serving any request.
func (r *Reference) Busy() bool { return r.serving.Load() > 0 }

// Intercept sets the hook. nil removes it.
func (r *Reference) Intercept(hook Hook) { r.hook.Store(&hook) }
