package provider

import (
	"context"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"syscall"
)

// This file tells on which side a failure arose, when the server itself has not said what is wrong.

// localError is a failure on the owner's side. It wraps its cause, and its message has the secrets removed.
type localError struct {
	message string
	cause   error
}

func (e *localError) Error() string { return e.message }
func (e *localError) Unwrap() error { return e.cause }

// FailedLocally reports whether a connection failed before it left the owner's side. The provider is never
// blamed for that, although it can cause such a failure by breaking its own DNS or certificate.
func FailedLocally(err error) bool { return errors.As(err, new(*localError)) }

// ErrClosed reports that the owner closed a provider while it was in use.
var ErrClosed = errors.New("the connection was closed, because its QueryProvider or Secret changed")

// isLocalFailure reports whether a failure to connect is on the owner's side, and so says nothing about the provider.
func isLocalFailure(err error) bool {
	if errors.As(err, new(*net.DNSError)) { // even "no such host" may be the fault of the owner's DNS
		return true
	}
	if errors.As(err, new(*tls.CertificateVerificationError)) { // the owner's CA or clock may be what is wrong
		return true
	}
	for _, local := range []error{
		ErrAddressRefused, ErrClosed, ErrStaging, syscall.EMFILE, syscall.ENFILE, syscall.ENOMEM, syscall.ENOBUFS,
		syscall.EADDRNOTAVAIL, syscall.ENETDOWN, syscall.ENETUNREACH, syscall.EPERM, syscall.EACCES,
	} {
		if errors.Is(err, local) {
			return true
		}
	}
	return false
}

// Remote marks a driver's error as caused by what the server sent, or by its hanging up. Drivers give most such errors no type,
// so only the adapter can tell them from the driver's own. Remote(nil) is nil.
func Remote(err error) error {
	if err == nil {
		return nil
	}
	return remoteError{err}
}

type remoteError struct{ error }

func (e remoteError) Unwrap() error { return e.error }

// isRemoteFailure reports whether a failure that is not local shows that the provider refused, hung up, was silent or broke the protocol.
func isRemoteFailure(err error) bool {
	switch {
	case errors.Is(err, context.Canceled), errors.As(err, new(*net.AddrError)): // only our side cancels, or names an address
		return false
	case errors.As(err, new(remoteError)), errors.As(err, new(tls.RecordHeaderError)), errors.As(err, new(tls.AlertError)):
		return true
	case errors.As(err, new(*net.OpError)):
		return !errors.Is(err, net.ErrClosed)
	}
	for _, remote := range []error{
		io.EOF, io.ErrUnexpectedEOF, context.DeadlineExceeded, syscall.ECONNREFUSED, syscall.ECONNRESET, syscall.EPIPE, syscall.ETIMEDOUT,
	} {
		if errors.Is(err, remote) {
			return true
		}
	}
	return false
}
