// Package httpapi defines Spotcheck's own HTTP protocol for providers, and is the adapter for it.
//
// It may import only provider, provider/adapter and the packages under sql.
package httpapi

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"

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
	// ChangesPath follows a table's name.
	ChangesPath = "/changes"
)

// Info is the reply at InfoPath.
type Info struct {
	Dialect dialect.Name `json:"dialect"`
	// Changes is set if the server serves ChangesPath.
	Changes bool `json:"changes,omitempty"`
}

// QueryRequest is the body posted to QueryPath.
type QueryRequest struct {
	SQL string `json:"sql"`
}

type httpProvider struct {
	client      *http.Client
	base, token string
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

func (h *httpProvider) do(ctx context.Context, method, path, contentType string, body io.Reader, read func(io.Reader) error) error {
	request, err := http.NewRequestWithContext(ctx, method, h.base+path, body)
	if err != nil {
		return err
	}
	request.Header.Set("Authorization", "Bearer "+h.token)
	if body != nil {
		request.Header.Set("Content-Type", contentType)
	}
	response, err := h.client.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()

	switch {
	case response.StatusCode/100 != 2:
		message, _ := io.ReadAll(io.LimitReader(response.Body, 4<<10)) // whatever arrived is worth showing
		return adapter.StatusError(response.StatusCode, string(message))
	case read == nil:
		return nil
	default:
		return read(response.Body)
	}
}

func (h *httpProvider) Limits(context.Context) (provider.Limits, error) {
	return provider.Limits{}, nil
}

func (h *httpProvider) Dialect(ctx context.Context) (dialect.Name, error) {
	info, err := h.info(ctx)
	return info.Dialect, err
}

func (h *httpProvider) info(ctx context.Context) (info Info, err error) {
	err = h.do(ctx, http.MethodGet, InfoPath, "", nil, func(r io.Reader) error {
		return provider.Remote(json.NewDecoder(io.LimitReader(r, 4<<10)).Decode(&info))
	})
	if err == nil && info.Dialect != dialect.DuckDB && info.Dialect != dialect.PostgreSQL {
		err = &provider.Error{
			Fault: provider.Malformed, Message: "the dialect " + value.Quote(string(info.Dialect)) + " is neither duckdb nor postgresql",
		}
	}
	return info, err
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
