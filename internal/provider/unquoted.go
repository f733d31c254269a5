package provider

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"io"
	"net"
	"syscall"
)

// A tenant can point a provider or a bucket at any host that the manager can reach, and drivers quote what they cannot parse. So until
// a host has spoken the protocol, its failures are put in words of our own.

// Unquoted wraps a failure to talk to a host in a message that has nothing which the host sent. known lists a driver's errors whose
// text is fixed. Unquoted(nil) is nil.
func Unquoted(err error, known ...error) error {
	if err == nil {
		return nil
	}
	return &unquotedError{describe(err, known), err}
}

type unquotedError struct {
	message string
	cause   error
}

func (e *unquotedError) Error() string { return e.message }
func (e *unquotedError) Unwrap() error { return e.cause }

func describe(err error, known []error) string {
	if already, ok := errors.AsType[*unquotedError](err); ok {
		return already.message
	}
	if network, ok := errors.AsType[*net.OpError](err); ok {
		return network.Error()
	}
	if name, ok := errors.AsType[*net.DNSError](err); ok {
		return name.Error()
	}
	if address, ok := errors.AsType[*net.AddrError](err); ok {
		return address.Error()
	}
	switch {
	case errors.Is(err, ErrAddressRefused):
		return ErrAddressRefused.Error()
	case errors.As(err, new(x509.HostnameError)):
		return "its certificate is for another name than the address has"
	case errors.As(err, new(x509.UnknownAuthorityError)):
		return "its certificate is signed by an unknown authority: put that authority's certificate in the Secret, as ca.crt"
	case errors.As(err, new(*tls.CertificateVerificationError)):
		return "its certificate has expired, or is not valid"
	case errors.As(err, new(tls.RecordHeaderError)):
		return "it does not speak TLS"
	}
	for _, fixed := range append(known, context.DeadlineExceeded, context.Canceled, io.ErrUnexpectedEOF, io.EOF) {
		if errors.Is(err, fixed) {
			return fixed.Error()
		}
	}
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		return errno.Error()
	}
	if timeout, ok := errors.AsType[net.Error](err); ok && timeout.Timeout() {
		return "it does not answer in time"
	}
	return "it hangs up, or does not speak the protocol: check the address and the port"
}
