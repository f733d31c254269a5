// Package classify holds the one table from errors to the reasons that users see.
//
// It may import api/reasons, and the packages under dataset, provider, sql and storage.
package classify

import (
	"crypto/tls"
	"errors"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/results"
	"github.com/spotcheck-dev/spotcheck/internal/storage/scratch"
)

// Reason returns the reason for err. If err joins several errors, the case that comes first here decides.
func Reason(err error) reasons.Reason {
	named, isNamed := errors.AsType[*reasons.Error](err)
	switch {
	case has[*ledger.Gap](err):
		return reasons.StoreChanged
	case has[*scratch.QuotaError](err), has[*results.QuotaError](err):
		return reasons.QuotaExceeded
	case has[*source.Error](err):
		return reasons.InvalidSource
	case has[*provider.UnholdableError](err):
		return reasons.UnsupportedValue
	case has[*record.Tampering](err):
		return reasons.ReadBackFailed
	case errors.Is(err, source.ErrMissing):
		return reasons.SourceNotFound
	case errors.Is(err, provider.ErrAddressRefused):
		return reasons.AddressRefused
	case errors.Is(err, source.ErrDenied):
		return reasons.AuthenticationFailed
	case errors.Is(err, source.ErrUnreachable), has[*tls.CertificateVerificationError](err):
		return reasons.Unreachable
	case isNamed:
		return named.Reason
	case has[*results.TooLargeError](err):
		return reasons.ResultTooLarge
	case provider.FaultOf(err) != "":
		return reasons.Reason(provider.FaultOf(err))
	default:
		return reasons.OperatorError
	}
}

func has[E error](err error) bool {
	_, ok := errors.AsType[E](err)
	return ok
}
