package httpapi_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/httpapi"
	"github.com/spotcheck-dev/spotcheck/internal/sql/arrowio"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

func connect(t *testing.T, handler http.HandlerFunc) provider.Provider {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	config := provider.Config{Address: server.Listener.Addr().String(), TLS: provider.Disable, Token: "secret"}
	p, err := httpapi.Open(config, provider.LoopbackOnly.Dial)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(p.Close)
	return p
}

var table = provider.Table{Name: "a/b", Columns: []value.Column{
	{Name: "x", Type: value.Of(value.Text)}, {Name: tree.IDColumn, Type: value.Of(value.Bigint)},
	{Name: tree.MACColumn, Type: value.Of(value.Bytea)}, {Name: tree.DiedColumn, Type: value.Of(value.Bigint)},
}}

func TestRequestsAreAsDocumented(t *testing.T) {
	requests := make(chan string, 10)
	p := connect(t, func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		if r.Header.Get("Content-Type") == arrowio.ContentType {
			rows, err := value.Collect(func(sink value.Sink) error {
				return arrowio.ReadStream(bytes.NewReader(body), value.Expect(table.Columns, sink))
			})
			body = fmt.Append(nil, rows, err)
		}
		requests <- fmt.Sprintf("%s %s %s: %s", r.Method, r.RequestURI, r.Header.Get("Authorization"), body)
		switch r.URL.Path {
		case httpapi.InfoPath:
			_, _ = io.WriteString(w, `{"dialect": "duckdb", "changes": true}`)
		case httpapi.QueryPath:
			out := arrowio.NewStream(w, table.Columns[1:2])
			_, _ = out.Write(value.Row{value.Int(7)}), out.Close()
		}
	})
	ctx, rows := t.Context(), value.Rows([]value.Row{{value.String("new"), value.Int(3), value.Binary([]byte{1}), value.Int(9)}})
	answer, err := provider.SelectRow(ctx, p, "SELECT 7", value.Bigint)
	err = errors.Join(err, p.Load(ctx, table, rows),
		p.Apply(ctx, table, provider.Change{After: 2, Rows: rows, Deaths: []provider.Death{{ID: 1, Snapshot: 5}}}), p.Drop(ctx, table.Name))
	if err != nil || answer[0] != value.Int(7) {
		t.Fatalf("got %v, %v", answer, err)
	}
	close(requests)
	for _, want := range []string{
		`POST /v1/query Bearer secret: {"sql":"SELECT 7"}`,
		`PUT /v1/tables/a%2Fb Bearer secret: [[new 3 \x01 9]] <nil>`,
		`GET /v1/info Bearer secret: `,
		`POST /v1/tables/a%2Fb/changes?after=2 Bearer secret: [[NULL 1 NULL 5] [new 3 \x01 9]] <nil>`,
		`DELETE /v1/tables/a%2Fb Bearer secret: `,
	} {
		if got := <-requests; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestInfoDecidesWhatAServerIsSent(t *testing.T) {
	serving := func(info string) provider.Provider {
		return connect(t, func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, info) })
	}
	p := serving(`{"dialect": "postgresql"}`)
	if d, err := p.Dialect(t.Context()); d != dialect.PostgreSQL || err != nil {
		t.Errorf("got %s, %v", d, err)
	}
	if err := p.Apply(t.Context(), table, provider.Change{}); !errors.Is(err, provider.ErrCannotChange) {
		t.Errorf("a change to a server that takes none: got %v", err)
	}
	if _, err := serving(`{"dialect": "oracle"}`).Dialect(t.Context()); provider.FaultOf(err) != provider.Malformed {
		t.Errorf("an unsupported dialect: got %v", err)
	}
}

func TestARedirectIsNotFollowed(t *testing.T) {
	p := connect(t, func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/moved" {
			http.Redirect(w, r, "/moved", http.StatusTemporaryRedirect)
		}
	})
	if err := p.Drop(t.Context(), "t"); fmt.Sprint(err) != "HTTP 307: redirects are not followed" {
		t.Errorf("got %v", err)
	}
}
