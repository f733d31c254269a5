package adapter

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptrace"
	"sync/atomic"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
)

// Transport is an http.RoundTripper that marks the server's failures with provider.Remote, and does not quote them.
type Transport struct{ *http.Transport }

// idleConnections is above the limit on queries, since one whose signature is still to come no longer counts towards that.
const idleConnections = 4 * MaxConnections

// NewTransport returns a transport that ignores the environment's proxy, since a proxy would bypass the address guard.
func NewTransport(e Endpoint, dial provider.DialFunc) Transport {
	return Transport{&http.Transport{
		DialContext: dial, TLSClientConfig: e.TLS, TLSHandshakeTimeout: ConnectTimeout, DisableCompression: true,
		MaxIdleConnsPerHost: idleConnections, IdleConnTimeout: IdleTimeout, MaxResponseHeaderBytes: 64 << 10,
	}}
}

// RoundTrip implements http.RoundTripper. A request that fails before it needs a connection, as for a bad header, is at fault itself.
func (t Transport) RoundTrip(request *http.Request) (*http.Response, error) {
	var valid atomic.Bool
	trace := &httptrace.ClientTrace{GetConn: func(string) { valid.Store(true) }}
	response, err := t.Transport.RoundTrip(request.WithContext(httptrace.WithClientTrace(request.Context(), trace)))
	switch {
	case err == nil:
		response.Body = remoteBody{response.Body}
		// Redirects are never followed, but the client would fail with an error of its own if it could not parse this.
		response.Header.Del("Location")
	case valid.Load():
		err = provider.Remote(provider.Unquoted(err))
	}
	return response, err
}

type remoteBody struct{ io.ReadCloser }

func (b remoteBody) Read(p []byte) (int, error) {
	n, err := b.ReadCloser.Read(p)
	if err != io.EOF { //nolint:errorlint // a reader ends with io.EOF itself
		err = provider.Remote(provider.Unquoted(err))
	}
	return n, err
}

// StatusError returns the provider.Error for an HTTP status that is not 2xx.
func StatusError(status int, message string) *provider.Error {
	fault := provider.Rejected
	switch {
	case status/100 == 3:
		message = "redirects are not followed"
	case status == http.StatusUnauthorized, status == http.StatusForbidden:
		fault = provider.Unauthorized
	case status >= 500, status == http.StatusTooManyRequests, status == http.StatusRequestTimeout:
		fault = provider.Unreachable
	}
	return &provider.Error{Fault: fault, Message: fmt.Sprintf("HTTP %d: %s", status, message), Throttled: status == http.StatusTooManyRequests}
}
