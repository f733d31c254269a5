// Package adapter holds the code that the engines' adapters share: endpoints, a connection pool, and checks on loaded rows.
//
// It may import only provider, task and the packages under sql.
package adapter

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
)

// Endpoint is a provider's network address. TLS is nil if TLS is disabled.
type Endpoint struct {
	Host, Port string
	TLS        *tls.Config
}

// Address returns host:port.
func (e Endpoint) Address() string { return net.JoinHostPort(e.Host, e.Port) }

// NewEndpoint reads a provider's address and its TLS settings.
func NewEndpoint(c provider.Config, defaultPort string) (e Endpoint, err error) {
	if e.Host, e.Port, err = net.SplitHostPort(c.Address); err != nil {
		if e.Host, e.Port, err = net.SplitHostPort(c.Address + ":" + defaultPort); err != nil {
			return e, fmt.Errorf("address %q is not host:port", c.Address)
		}
	}
	if c.TLS == provider.Disable {
		return e, nil
	}
	//nolint:gosec // the mode Require asks for no verification
	e.TLS = &tls.Config{ServerName: e.Host, MinVersion: tls.VersionTLS12, InsecureSkipVerify: c.TLS == provider.Require}
	if c.CA != "" {
		e.TLS.RootCAs = x509.NewCertPool()
		if !e.TLS.RootCAs.AppendCertsFromPEM([]byte(c.CA)) {
			return e, errors.New("ca.crt holds no PEM certificate")
		}
	}
	return e, nil
}
