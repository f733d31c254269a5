package verifier

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/classify"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/storage/results"
)

// providerFailures are the reasons why providers did not answer.
type providerFailures []providerFailure

type providerFailure struct {
	provider string
	err      error
}

// requestError marks the error of a request that was sent. Other errors kept the query from being sent at all.
type requestError struct{ error }

func (e requestError) Unwrap() error { return e.error }

func (s providerFailure) final() bool {
	refusals := []reasons.Reason{reasons.Rejected, reasons.MalformedAnswer, reasons.BadSignature, reasons.ResultTooLarge, reasons.ServerLimit}
	return slices.Contains(refusals, classify.Reason(s.err)) || errors.As(s.err, new(*results.QuotaError))
}

// inData returns the error that the query met in the data, if that is why there is no answer.
func (s providerFailure) inData() *plan.Fault {
	fault, _ := errors.AsType[*plan.Fault](s.err)
	return fault
}

func (s providerFailure) isBehind() bool { return classify.Reason(s.err) == reasons.CopyBehind }

// isByState reports whether the provider was ruled out by what the protocol knows of it, or of its copy.
func (s providerFailure) isByState() bool {
	return slices.Contains([]reasons.Reason{
		reasons.CopyBehind, reasons.CopyOutOfService, reasons.NotPublished, reasons.ProviderLagging, reasons.ProviderContained,
	}, classify.Reason(s.err))
}

// mayBeOurs reports whether anything but the provider could have caused the failure.
func (s providerFailure) mayBeOurs() bool {
	return providerFailures{s}.providersAtFault() == nil || provider.Throttled(s.err) || provider.Unclassed(s.err)
}

// providersAtFault lists the providers that were sent the query and failed. A refused login does not count, since the owner may have
// caused it.
func (all providerFailures) providersAtFault() (providers []string) {
	for _, s := range all {
		fault := provider.FaultOf(s.err)
		theirs := fault != "" && fault != provider.Unauthorized && !provider.Denied(s.err) || errors.Is(s.err, errTimedOut)
		if theirs && errors.As(s.err, new(requestError)) {
			providers = append(providers, s.provider)
		}
	}
	return providers
}

// final reports whether every provider failed in a way that asking again would not change.
func (all providerFailures) final() bool {
	return !slices.ContainsFunc(all, func(s providerFailure) bool { return !s.final() })
}

// wait describes the failures, sorted so that a status does not change from one try to the next.
func (all providerFailures) wait(preface string) *Wait {
	slices.SortFunc(all, func(a, b providerFailure) int { return strings.Compare(a.provider, b.provider) })
	w := &Wait{Reason: reasons.NoProvider}
	parts := make([]string, len(all))
	for i, s := range slices.Backward(all) {
		w.Reason, parts[i] = classify.Reason(s.err), fmt.Sprintf("%s: %v", s.provider, s.err)
	}
	w.Message = preface + strings.Join(parts, "; ")
	return w
}
