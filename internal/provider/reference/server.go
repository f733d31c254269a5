// Package reference is the reference provider: DuckDB behind the HTTP protocol, honest unless told otherwise.
//
// It may import the packages under provider and sql.
package reference

import (
	"context"
	"crypto/subtle"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"slices"
	"sync"

	"github.com/spotcheck-dev/spotcheck/internal/provider/httpapi"
	"github.com/spotcheck-dev/spotcheck/internal/sql/arrowio"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/duckdb"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Server answers the HTTP protocol from an engine.
type Server struct {
	Engine *duckdb.Engine
	Token  string
	// Cheater is nil for an honest provider.
	Cheater *Cheater

	// changing serialises changes.
	changing sync.Mutex
}

// Handler serves the protocol and /healthz. Only /healthz needs no token.
func (s *Server) Handler() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /healthz", func(http.ResponseWriter, *http.Request) {})
	mux.Handle("GET "+httpapi.InfoPath, s.route(s.info))
	mux.Handle("POST "+httpapi.QueryPath, s.route(s.query))
	mux.Handle("PUT "+httpapi.TablesPath+"{name}", s.route(s.load))
	mux.Handle("POST "+httpapi.TablesPath+"{name}"+httpapi.ChangesPath, s.route(s.change))
	mux.Handle("POST "+httpapi.TablesPath+"{name}"+httpapi.ErasuresPath, s.route(s.erase))
	mux.Handle("DELETE "+httpapi.TablesPath+"{name}", s.route(s.drop))
	return mux
}

// reply is a response that tracks whether its body has begun, after which no error status can be sent.
type reply struct {
	http.ResponseWriter
	begun bool
}

func (r *reply) Write(p []byte) (int, error) {
	r.begun = true
	return r.ResponseWriter.Write(p)
}

var errUnavailable = errors.New("the service is unavailable")

func (s *Server) route(handle func(http.ResponseWriter, *http.Request) error) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if subtle.ConstantTimeCompare([]byte(r.Header.Get("Authorization")), []byte("Bearer "+s.Token)) != 1 {
			http.Error(w, "the token is wrong", http.StatusUnauthorized)
			return
		}
		out := &reply{ResponseWriter: w}
		switch err := handle(out, r); {
		case err == nil:
		case out.begun:
			panic(http.ErrAbortHandler) // cut the connection, so that a partial result cannot pass for a whole one
		case errors.Is(err, errUnavailable), errors.Is(err, context.Canceled):
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
		default:
			http.Error(w, err.Error(), http.StatusBadRequest)
		}
	})
}

func (s *Server) info(w http.ResponseWriter, _ *http.Request) error {
	w.Header().Set("Content-Type", "application/json")
	return json.NewEncoder(w).Encode(httpapi.Info{Dialect: dialect.DuckDB, Changes: true, Erasures: true})
}

func (s *Server) query(w http.ResponseWriter, r *http.Request) error {
	var request httpapi.QueryRequest
	if err := json.NewDecoder(io.LimitReader(r.Body, 8<<20)).Decode(&request); err != nil {
		return err
	}
	ctx := r.Context()
	return s.Engine.With(ctx, func(session *duckdb.Session) error {
		distort, err := s.Cheater.prepare(ctx, session, request.SQL)
		if err != nil {
			return err
		}
		var out *arrowio.Writer
		err = session.QueryReadOnly(ctx, request.SQL, value.Described(func(columns []value.Column) (value.Sink, error) {
			w.Header().Set("Content-Type", arrowio.ContentType)
			out = arrowio.NewStream(w, columns)
			return distort(columns, out.Write), nil
		}))
		if err != nil {
			return err
		}
		return out.Close()
	})
}

func (s *Server) load(_ http.ResponseWriter, r *http.Request) error {
	ctx := r.Context()
	return s.Engine.With(ctx, func(session *duckdb.Session) error {
		if err := session.Exec(ctx, "BEGIN"); err != nil {
			return err
		}
		var table *duckdb.Table
		err := arrowio.ReadStream(r.Body, value.Described(func(columns []value.Column) (_ value.Sink, err error) {
			if slices.ContainsFunc(columns, func(c value.Column) bool { return c.Type.Kind == value.Opaque || c.Type == value.Of(value.Numeric) }) {
				return nil, errors.New("a column's Arrow type is not one of the protocol's")
			}
			if table, err = session.Create(ctx, duckdb.Stored, r.PathValue("name"), columns); err != nil {
				return nil, err
			}
			return table.Append, nil
		}))
		if table != nil {
			err = errors.Join(err, table.Close())
		}
		if err != nil {
			return err
		}
		return session.Exec(ctx, "COMMIT")
	})
}

func (s *Server) drop(_ http.ResponseWriter, r *http.Request) error {
	return s.Engine.With(r.Context(), func(session *duckdb.Session) error {
		return session.Exec(r.Context(), "DROP TABLE IF EXISTS "+dialect.DuckDB.Quote(r.PathValue("name")))
	})
}
