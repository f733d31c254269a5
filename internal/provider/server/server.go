// Package server serves Spotcheck's HTTP protocol in front of a database. It is what `spotcheck provider` runs.
//
// It may import the packages under provider and sql.
package server

import (
	"crypto/subtle"
	"encoding/json"
	"io"
	"net/http"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/httpapi"
	"github.com/spotcheck-dev/spotcheck/internal/provider/signer"
)

// Server answers the protocol.
type Server struct {
	// Database must not be written to in any other way, if Signer is set.
	Database provider.Provider
	Token    string
	// Signer is nil for a provider that has no key.
	Signer *signer.Signer
	// Fines is nil for one that keeps no notices.
	Fines *Fines
}

// Handler serves the protocol and /healthz. Only /healthz needs no token.
func (s *Server) Handler() http.Handler {
	const table = httpapi.TablesPath + "{name}"
	mux := http.NewServeMux()
	mux.HandleFunc("GET /healthz", func(http.ResponseWriter, *http.Request) {})
	mux.Handle("GET "+httpapi.InfoPath, s.route(s.info))
	mux.Handle("POST "+httpapi.QueryPath, s.route(s.query))
	mux.Handle("PUT "+table, s.route(s.load))
	mux.Handle("POST "+table+httpapi.ChangesPath, s.route(s.change))
	mux.Handle("POST "+table+httpapi.ErasuresPath, s.route(s.erase))
	mux.Handle("DELETE "+table, s.route(s.drop))
	if s.Signer != nil {
		mux.Handle("POST "+httpapi.TermsPath, s.route(s.terms))
		mux.Handle("POST "+table+httpapi.HoldingsPath, s.route(s.holdings))
		mux.Handle("POST "+httpapi.ReadPath, s.route(s.read))
	}
	if s.Fines != nil {
		mux.Handle("PUT "+httpapi.FinesPath+"{name}", s.route(s.Fines.receive))
	}
	return mux
}

// tables is where writes go, so that the signer sees each.
func (s *Server) tables() provider.Provider {
	if s.Signer != nil {
		return s.Signer
	}
	return s.Database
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

func (r *reply) Unwrap() http.ResponseWriter { return r.ResponseWriter }

func (s *Server) route(handle func(http.ResponseWriter, *http.Request) error) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if subtle.ConstantTimeCompare([]byte(r.Header.Get("Authorization")), []byte("Bearer "+s.Token)) != 1 {
			http.Error(w, "the token is wrong", http.StatusUnauthorized)
			return
		}
		out := &reply{ResponseWriter: w}
		err := handle(out, r)
		if err == nil {
			return
		}
		failure := httpapi.FailureOf(err)
		if out.begun { // the stream lacks its end marker or its note, so it cannot pass for a whole one
			_, _ = io.WriteString(w, httpapi.FailureMarker) // the client may have gone
			_ = json.NewEncoder(w).Encode(failure)
			return
		}
		details, _ := json.Marshal(httpapi.Failure{Code: failure.Code, Unholdable: failure.Unholdable}) // it cannot fail
		w.Header().Set(httpapi.FailureHeader, string(details))
		http.Error(w, failure.Message, failure.Status)
	})
}

func decode[R any](r *http.Request) (request R, err error) {
	const longest = 32 << 20
	err = json.NewDecoder(io.LimitReader(r.Body, longest)).Decode(&request)
	return request, err
}

func (s *Server) info(w http.ResponseWriter, r *http.Request) (err error) {
	info := httpapi.Info{Changes: true, Erasures: true, Fines: s.Fines != nil}
	if info.Dialect, err = s.Database.Dialect(r.Context()); err != nil {
		return err
	}
	limits, err := s.Database.Limits(r.Context())
	if info.LongestText = limits.Text; err != nil {
		return err
	}
	if s.Signer != nil {
		info.Keys = s.Signer.KeyIDs()
	}
	w.Header().Set("Content-Type", "application/json")
	return json.NewEncoder(w).Encode(info)
}
