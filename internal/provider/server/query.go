package server

import (
	"encoding/json"
	"io"
	"net/http"

	"github.com/spotcheck-dev/spotcheck/internal/provider/attest"
	"github.com/spotcheck-dev/spotcheck/internal/provider/httpapi"
	"github.com/spotcheck-dev/spotcheck/internal/provider/signer"
	"github.com/spotcheck-dev/spotcheck/internal/sql/arrowio"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

func (s *Server) query(w http.ResponseWriter, r *http.Request) error {
	request, err := decode[httpapi.QueryRequest](r)
	if err != nil {
		return err
	}
	return sendRows(w, func(to value.Receiver) (signer.Signing, error) {
		if request.Sign != nil && s.Signer != nil {
			return s.Signer.Answer(r.Context(), request.SQL, *request.Sign, to)
		}
		return nil, s.Database.Query(r.Context(), request.SQL, value.Described(to))
	})
}

// sendRows sends the canonical rows that run gives, and then any note.
func sendRows(w http.ResponseWriter, run func(value.Receiver) (signer.Signing, error)) error {
	var out *arrowio.Writer
	sign, err := run(func(columns []value.Column) (value.Sink, error) {
		w.Header().Set("Content-Type", arrowio.ContentType)
		out = arrowio.NewStream(w, columns)
		return out.Write, nil
	})
	if err == nil {
		err = out.Close()
	}
	if err != nil || sign == nil {
		return err
	}
	// The client can then send its next statement while this one's note is being logged.
	if err := http.NewResponseController(w).Flush(); err != nil {
		return err
	}
	signed, err := sign()
	if err == nil {
		_, err = io.WriteString(w, string(signed))
	}
	return err
}

func (s *Server) read(w http.ResponseWriter, r *http.Request) error {
	request, err := decode[httpapi.ReadRequest](r)
	if err != nil {
		return err
	}
	return sendRows(w, func(to value.Receiver) (signer.Signing, error) { return s.Signer.Read(r.Context(), request, to) })
}

func (s *Server) terms(w http.ResponseWriter, r *http.Request) error {
	terms, err := decode[attest.Terms](r)
	if err != nil {
		return err
	}
	signed, err := s.Signer.Agree(terms)
	if err == nil {
		w.Header().Set("Content-Type", "text/plain; charset=utf-8")
		_, err = io.WriteString(w, string(signed)) //nolint:gosec // it is plain text
	}
	return err
}

func (s *Server) holdings(w http.ResponseWriter, r *http.Request) error {
	request, err := decode[httpapi.HoldingsRequest](r)
	if err != nil {
		return err
	}
	holdings, err := s.Signer.Holdings(r.Context(), r.PathValue("name"), request)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "application/json")
	return json.NewEncoder(w).Encode(holdings)
}
