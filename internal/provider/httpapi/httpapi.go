package httpapi

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/adapter"
	"github.com/spotcheck-dev/spotcheck/internal/sql/arrowio"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

type httpProvider struct {
	client      *http.Client
	base, token string
	// speakers has the network addresses that have replied at InfoPath as a provider does. Only their words are passed on.
	speakers sync.Map
	// longestText is from the latest reply at InfoPath.
	longestText atomic.Int64
}

// Open prepares a provider without connecting to it.
func Open(c provider.Config, dial provider.DialFunc) (provider.Provider, error) { return open(c, dial) }

func open(c provider.Config, dial provider.DialFunc) (*httpProvider, error) {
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
func (h *httpProvider) roundTrip(
	ctx context.Context, method, path string, header http.Header, body io.Reader,
) (*http.Response, string, error) {
	var peer string
	trace := &httptrace.ClientTrace{GotConn: func(c httptrace.GotConnInfo) { peer = c.Conn.RemoteAddr().String() }}
	request, err := http.NewRequestWithContext(httptrace.WithClientTrace(ctx, trace), method, h.base+path, body)
	if err != nil {
		return nil, "", err
	}
	request.Header.Set("Authorization", "Bearer "+h.token)
	maps.Copy(request.Header, header)
	response, err := h.client.Do(request)
	return response, peer, err
}

func contentOf(mediaType string) http.Header { return http.Header{"Content-Type": {mediaType}} }

// post sends a request as JSON. read may be nil.
func post[R any](ctx context.Context, h *httpProvider, path string, request R, read func(io.Reader) error) error {
	body, err := json.Marshal(request)
	if err != nil {
		return err
	}
	return h.do(ctx, http.MethodPost, path, contentOf("application/json"), bytes.NewReader(body), read)
}

func (h *httpProvider) do(ctx context.Context, method, path string, header http.Header, body io.Reader, read func(io.Reader) error) error {
	response, peer, err := h.roundTrip(ctx, method, path, header, body)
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
		return h.statusError(response, peer, message)
	case read == nil:
		return nil
	default:
		return read(response.Body)
	}
}

func (h *httpProvider) statusError(response *http.Response, peer string, message []byte) error {
	if _, known := h.speakers.Load(peer); !known {
		return adapter.StatusError(response.StatusCode, http.StatusText(response.StatusCode))
	}
	var failure Failure
	_ = json.Unmarshal([]byte(response.Header.Get(FailureHeader)), &failure) // a server need not send it
	failure.Status, failure.Message = response.StatusCode, string(message)
	if response.Request.Method != http.MethodPut && !strings.HasSuffix(response.Request.URL.Path, ChangesPath) {
		failure.Unholdable = nil // it would excuse the provider
	}
	return failure.asError()
}

func (h *httpProvider) Limits(context.Context) (provider.Limits, error) {
	return provider.Limits{Text: h.longestText.Load(), Setting: "limit on a text"}, nil
}

func (h *httpProvider) Dialect(ctx context.Context) (dialect.Name, error) {
	info, err := h.info(ctx)
	return info.Dialect, err
}

func (h *httpProvider) info(ctx context.Context) (Info, error) {
	response, peer, err := h.roundTrip(ctx, http.MethodGet, InfoPath, nil, nil)
	if err != nil {
		return Info{}, err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(io.LimitReader(response.Body, 4<<10))
	var info Info
	switch {
	case response.StatusCode/100 != 2:
		return Info{}, h.statusError(response, peer, body)
	case err != nil:
		return Info{}, err
	case json.Unmarshal(body, &info) != nil:
		return Info{}, provider.Remote(errors.New("its reply at " + InfoPath + " is not a provider's: check the address and the port"))
	case !slices.Contains(dialect.Defaults(), info.Dialect):
		return Info{}, &provider.Error{Fault: provider.Malformed, Message: "the dialect at " + InfoPath + " is not one of the protocol's"}
	}
	h.speakers.Store(peer, true)
	h.longestText.Store(max(0, info.LongestText))
	return info, nil
}

func (h *httpProvider) Query(ctx context.Context, sql string, receive value.Receiver) error {
	return post(ctx, h, QueryPath, QueryRequest{SQL: sql}, func(r io.Reader) error {
		_, err := readRows(r, receive, nil)
		return err
	})
}

func (h *httpProvider) Load(ctx context.Context, table provider.Table, rows value.Stream) error {
	layout := Layout{Indexes: table.Indexes, Lengths: make([]int, len(table.Stats)), Grows: table.Grows, SetAside: table.SetAside}
	for i, stats := range table.Stats {
		if kind := table.Columns[i].Type.Kind; kind == value.Text || kind == value.Bytea {
			layout.Lengths[i] = int(stats.Max)
		}
	}
	encoded, err := json.Marshal(layout)
	if err != nil {
		return err
	}
	header := contentOf(arrowio.ContentType)
	header.Set(LayoutHeader, string(encoded))
	return h.send(ctx, http.MethodPut, TablesPath+url.PathEscape(table.Name), header, table.Columns, rows)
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
	return h.send(ctx, http.MethodPost, path, contentOf(arrowio.ContentType), table.Columns, func(sink value.Sink) error {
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
		if err == nil {
			err = post(ctx, h, TablesPath+url.PathEscape(table.Name)+ErasuresPath, ErasureRequest{IDs: some}, nil)
		}
	}
	return err
}

// Consistently has no transaction to offer.
func (h *httpProvider) Consistently(_ context.Context, _ []tree.TableName, read func(provider.Provider) error) error {
	return read(h)
}

func (h *httpProvider) send(ctx context.Context, method, path string, header http.Header, columns []value.Column, rows value.Stream) error {
	return adapter.Piped(func(w io.Writer) error {
		out := arrowio.NewStream(w, columns)
		if err := rows(out.Write); err != nil {
			return err
		}
		return out.Close()
	}, func(r io.Reader) error { return h.do(ctx, method, path, header, r, nil) })
}

func (h *httpProvider) Drop(ctx context.Context, name string) error {
	return h.do(ctx, http.MethodDelete, TablesPath+url.PathEscape(name), nil, nil, nil)
}
