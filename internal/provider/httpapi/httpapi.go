// Package httpapi defines Spotcheck's own HTTP protocol for providers, and is the adapter for it.
//
// It may import only provider, provider/adapter and the packages under sql.
package httpapi

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"slices"
	"sync"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/adapter"
	"github.com/spotcheck-dev/spotcheck/internal/sql/arrowio"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// The HTTP protocol, which docs/providers.md describes.
const (
	InfoPath   = "/v1/info"
	QueryPath  = "/v1/query"
	TablesPath = "/v1/tables/"
	// ChangesPath and ErasuresPath follow a table's name.
	ChangesPath  = "/changes"
	ErasuresPath = "/erasures"
)

// Info is the reply at InfoPath.
type Info struct {
	Dialect dialect.Name `json:"dialect"`
	// Changes and Erasures are set if the server serves ChangesPath and ErasuresPath.
	Changes  bool `json:"changes,omitempty"`
	Erasures bool `json:"erasures,omitempty"`
}

// ErasureRequest is the body posted to ErasuresPath.
type ErasureRequest struct {
	IDs []int64 `json:"ids"`
}

// QueryRequest is the body posted to QueryPath.
type QueryRequest struct {
	SQL string `json:"sql"`
}

type httpProvider struct {
	client      *http.Client
	base, token string
	// speakers has the network addresses that have replied at InfoPath as a provider does. Only their words are passed on.
	speakers sync.Map
}

// Open prepares a provider without connecting to it.
func Open(c provider.Config, dial provider.DialFunc) (provider.Provider, error) {
	scheme, port := "https://", "443"
	if c.TLS == provider.Disable {
		scheme, port = "http://", "80"
	}
	e, err := adapter.NewEndpoint(c, port)
	if err != nil {
		return nil, err
	}
	return &httpProvider{base: scheme + e.Address(), token: c.Token, client: &http.Client{
		// A redirect would get around the address guard.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		Transport:     adapter.NewTransport(e, dial),
	}}, nil
}

func (h *httpProvider) Close() { h.client.CloseIdleConnections() }

// roundTrip also returns the network address that replied.
func (h *httpProvider) roundTrip(ctx context.Context, method, path, contentType string, body io.Reader) (*http.Response, string, error) {
	var peer string
	trace := &httptrace.ClientTrace{GotConn: func(c httptrace.GotConnInfo) { peer = c.Conn.RemoteAddr().String() }}
	request, err := http.NewRequestWithContext(httptrace.WithClientTrace(ctx, trace), method, h.base+path, body)
	if err != nil {
		return nil, "", err
	}
	request.Header.Set("Authorization", "Bearer "+h.token)
	if body != nil {
		request.Header.Set("Content-Type", contentType)
	}
	response, err := h.client.Do(request)
	return response, peer, err
}

func (h *httpProvider) do(ctx context.Context, method, path, contentType string, body io.Reader, read func(io.Reader) error) error {
	response, peer, err := h.roundTrip(ctx, method, path, contentType, body)
	if err != nil {
		return err
	}
	defer response.Body.Close()

	switch {
	case response.StatusCode/100 != 2:
		message, _ := io.ReadAll(io.LimitReader(response.Body, 4<<10)) // whatever arrived is worth showing
		if _, known := h.speakers.Load(peer); !known {
			_, _ = h.info(ctx) // if this fails, the message is left out
		}
		return h.statusError(response.StatusCode, peer, message)
	case read == nil:
		return nil
	default:
		return read(response.Body)
	}
}

func (h *httpProvider) statusError(status int, peer string, message []byte) error {
	if _, known := h.speakers.Load(peer); !known {
		return adapter.StatusError(status, http.StatusText(status))
	}
	return adapter.StatusError(status, string(message))
}

func (h *httpProvider) Limits(context.Context) (provider.Limits, error) {
	return provider.Limits{}, nil
}

func (h *httpProvider) Dialect(ctx context.Context) (dialect.Name, error) {
	info, err := h.info(ctx)
	return info.Dialect, err
}

func (h *httpProvider) info(ctx context.Context) (Info, error) {
	response, peer, err := h.roundTrip(ctx, http.MethodGet, InfoPath, "", nil)
	if err != nil {
		return Info{}, err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(io.LimitReader(response.Body, 4<<10))
	var info Info
	switch {
	case response.StatusCode/100 != 2:
		return Info{}, h.statusError(response.StatusCode, peer, body)
	case err != nil:
		return Info{}, err
	case json.Unmarshal(body, &info) != nil:
		return Info{}, provider.Remote(errors.New("its reply at " + InfoPath + " is not a provider's: check the address and the port"))
	case info.Dialect != dialect.DuckDB && info.Dialect != dialect.PostgreSQL:
		return Info{}, &provider.Error{Fault: provider.Malformed, Message: "the dialect at " + InfoPath + " is neither duckdb nor postgresql"}
	}
	h.speakers.Store(peer, true)
	return info, nil
}

func (h *httpProvider) Query(ctx context.Context, sql string, receive value.Receiver) error {
	body, err := json.Marshal(QueryRequest{SQL: sql})
	if err != nil {
		return err
	}
	return h.do(ctx, http.MethodPost, QueryPath, "application/json", bytes.NewReader(body), func(r io.Reader) error {
		if err := arrowio.ReadStream(r, receive); err != nil {
			return err
		}
		_, _ = r.Read(make([]byte, 1)) // reaching the end lets the connection be used again
		return nil
	})
}

func (h *httpProvider) Load(ctx context.Context, table provider.Table, rows value.Stream) error {
	return h.send(ctx, http.MethodPut, TablesPath+url.PathEscape(table.Name), table.Columns, rows)
}

// Apply sends each death as a row that holds only its id and its snapshot, and then sends the new rows.
func (h *httpProvider) Apply(ctx context.Context, table provider.Table, change provider.Change) error {
	info, err := h.info(ctx)
	if err != nil {
		return err
	}
	if !info.Changes {
		return provider.ErrCannotChange
	}
	path := fmt.Sprintf("%s%s%s?after=%d", TablesPath, url.PathEscape(table.Name), ChangesPath, change.After)
	if change.AfterDeath != 0 {
		path += fmt.Sprintf("&dead=%d", change.AfterDeath)
	}
	return h.send(ctx, http.MethodPost, path, table.Columns, func(sink value.Sink) error {
		row := make(value.Row, len(table.Columns))
		for _, death := range change.Deaths {
			row[len(row)-3], row[len(row)-1] = value.Int(death.ID), value.Int(death.Snapshot)
			if err := sink(row); err != nil {
				return err
			}
		}
		if change.Rows == nil {
			return nil
		}
		return change.Rows(sink)
	})
}

func (h *httpProvider) Erase(ctx context.Context, table provider.Table, ids []int64) error {
	const mostAtOnce = 100_000
	info, err := h.info(ctx)
	if err == nil && !info.Erasures {
		return provider.ErrCannotChange
	}
	for some := range slices.Chunk(ids, mostAtOnce) {
		var body []byte
		if err == nil {
			body, err = json.Marshal(ErasureRequest{IDs: some})
		}
		if err == nil {
			err = h.do(ctx, http.MethodPost, TablesPath+url.PathEscape(table.Name)+ErasuresPath, "application/json", bytes.NewReader(body), nil)
		}
	}
	return err
}

// Consistently has no transaction to offer.
func (h *httpProvider) Consistently(_ context.Context, _ []tree.TableName, read func(provider.Provider) error) error {
	return read(h)
}

func (h *httpProvider) send(ctx context.Context, method, path string, columns []value.Column, rows value.Stream) error {
	return adapter.Piped(func(w io.Writer) error {
		out := arrowio.NewStream(w, columns)
		if err := rows(out.Write); err != nil {
			return err
		}
		return out.Close()
	}, func(r io.Reader) error { return h.do(ctx, method, path, arrowio.ContentType, r, nil) })
}

func (h *httpProvider) Drop(ctx context.Context, name string) error {
	return h.do(ctx, http.MethodDelete, TablesPath+url.PathEscape(name), "", nil, nil)
}
