package classify_test

import (
	"crypto/tls"
	"errors"
	"fmt"
	"testing"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/classify"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replica"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/results"
	"github.com/spotcheck-dev/spotcheck/internal/storage/scratch"
)

func TestReason(t *testing.T) {
	unreachable := &provider.Error{Fault: provider.Unreachable}
	noSecret := &reasons.Error{Reason: reasons.SecretNotFound}
	for _, c := range []struct {
		err  error
		want string
	}{
		{noSecret, "SecretNotFound"},
		{&ledger.Gap{}, "StoreChanged"},
		{&scratch.QuotaError{}, "QuotaExceeded"},
		{&results.QuotaError{}, "QuotaExceeded"},
		{&results.TooLargeError{}, "ResultTooLarge"},
		{&source.Error{}, "InvalidSource"},
		{source.ErrMissing, "SourceNotFound"},
		{source.ErrDenied, "AuthenticationFailed"},
		{source.ErrUnreachable, "Unreachable"},
		{&provider.UnholdableError{}, "UnsupportedValue"},
		{provider.ErrAddressRefused, "AddressRefused"},
		{unreachable, "Unreachable"},
		{&tls.CertificateVerificationError{Err: errors.New("unknown authority")}, "Unreachable"},
		{&provider.Error{Fault: provider.Unauthorized}, "AuthenticationFailed"},
		{&provider.Error{Fault: provider.Rejected}, "Rejected"},
		{&provider.Error{Fault: provider.Malformed}, "MalformedAnswer"},
		{&record.Tampering{}, "ReadBackFailed"},
		{replica.ErrLost, "CopyBehind"},
		{errors.New("the disk is full"), "OperatorError"},
		// Of several failures, the one that someone must act on is shown.
		{errors.Join(unreachable, noSecret), "SecretNotFound"},
		{errors.Join(noSecret, &record.Tampering{}), "ReadBackFailed"},
	} {
		if got := classify.Reason(fmt.Errorf("wrapped: %w", c.err)); string(got) != c.want {
			t.Errorf("%T %v: got %s, want %s", c.err, c.err, got, c.want)
		}
	}
}
