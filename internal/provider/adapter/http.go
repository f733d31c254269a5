package adapter

import (
	"fmt"
	"net/http"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
)

// NewTransport returns a transport that ignores the environment's proxy, since a proxy would bypass the address guard.
func NewTransport(e Endpoint, dial provider.DialFunc) *http.Transport {
	return &http.Transport{
		DialContext: dial, TLSClientConfig: e.TLS, TLSHandshakeTimeout: ConnectTimeout, DisableCompression: true,
		MaxIdleConnsPerHost: MaxConnections, IdleConnTimeout: time.Minute, MaxResponseHeaderBytes: 64 << 10,
	}
}

// StatusError returns the provider.Error for an HTTP status that is not 2xx.
func StatusError(status int, message string) error {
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
