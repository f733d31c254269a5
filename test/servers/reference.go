package servers

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"regexp"
	"sync/atomic"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/attest"
	"github.com/spotcheck-dev/spotcheck/internal/provider/cheat"
	"github.com/spotcheck-dev/spotcheck/internal/provider/httpapi"
	"github.com/spotcheck-dev/spotcheck/internal/provider/reference"
	"github.com/spotcheck-dev/spotcheck/internal/provider/server"
	"github.com/spotcheck-dev/spotcheck/internal/provider/signer"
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

var queryID = regexp.MustCompile(`(spotcheck:query) [-0-9a-z]+`)

// WithoutQueryID leaves out the one part of a request that differs for each query.
func WithoutQueryID(request string) string { return queryID.ReplaceAllString(request, "$1") }

// Engine opens an embedded DuckDB for the rest of the test.
func Engine(t T) *duckdb.Engine { return engine(t, duckdb.Options{SpillDir: TempDir(t)}) }

func engine(t T, o duckdb.Options) *duckdb.Engine {
	e, err := duckdb.Open(o)
	Must(t, err)
	t.Cleanup(func() { _ = e.Close() })
	return e
}

// NewReference starts a reference provider.
func NewReference(t T) *Reference { return serve(t, nil, nil) }

// NewFront starts a provider in front of a database.
func NewFront(t T, database provider.Provider) *Reference { return serve(t, database, nil) }

// NewSigning starts a provider that has a key. If database is nil, it has the embedded one.
func NewSigning(t T, database provider.Provider) *Reference {
	private, public := NewKey(t, "acme")
	ref := serve(t, database, []attest.PrivateKey{private})
	ref.Config.PublicKey = public.String()
	return ref
}

// NewKey makes a signing key.
func NewKey(t T, name string) (attest.PrivateKey, attest.PublicKey) {
	privateLine, publicLine, err := attest.Generate(name)
	Must(t, err)
	private, err := attest.ParsePrivateKey(privateLine)
	Must(t, err)
	public, err := attest.ParsePublicKey(publicLine)
	Must(t, err)
	return private, public
}

func serve(t T, database provider.Provider, keys []attest.PrivateKey) *Reference {
	ref := &Reference{cheater: reference.NewCheater(1, 0)}
	s := &server.Server{Token: Password, Database: ref.cheater.Over(server.OnlySelects(database))}
	if database == nil {
		s.Database = &reference.Database{Engine: engine(t, duckdb.Options{SpillDir: TempDir(t), Cautious: true}), Cheater: ref.cheater}
	}
	if keys != nil {
		var err error
		s.Signer, err = signer.Open(s.Database, keys, signer.Limits{}, TempDir(t))
		Must(t, err)
		t.Cleanup(s.Signer.Close)
	}
	handler := s.Handler()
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
