package verifier

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/classify"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/storage/results"
)

// setbacks are the reasons why providers did not answer.
type setbacks []setback

type setback struct {
	provider string
	err      error
}

// unanswered marks the error of a request that was put to the provider, as against one that it was not given.
type unanswered struct{ error }

func (u unanswered) Unwrap() error { return u.error }

func (s setback) final() bool {
	refusals := []reasons.Reason{reasons.Rejected, reasons.MalformedAnswer, reasons.ResultTooLarge, reasons.ServerLimit}
	return slices.Contains(refusals, classify.Reason(s.err)) || errors.As(s.err, new(*results.QuotaError))
}

// providersAtFault lists those that were given the query and failed it. A refused login is left out: it is as likely the owner's.
func (all setbacks) providersAtFault() (providers []string) {
	for _, s := range all {
		fault := provider.FaultOf(s.err)
		theirs := fault != "" && fault != provider.Unauthorized && !provider.Denied(s.err) || errors.Is(s.err, errTimedOut)
		if theirs && errors.As(s.err, new(unanswered)) {
			providers = append(providers, s.provider)
		}
	}
	return providers
}

// final reports whether each provider has given its considered refusal.
func (all setbacks) final() bool {
	return !slices.ContainsFunc(all, func(s setback) bool { return !s.final() })
}

// wait words the setbacks in a steady order, so that status does not change from one try to the next.
func (all setbacks) wait(preface string) *Wait {
	slices.SortFunc(all, func(a, b setback) int { return strings.Compare(a.provider, b.provider) })
	w := &Wait{Reason: reasons.NoProvider}
	parts := make([]string, len(all))
	for i, s := range slices.Backward(all) {
		w.Reason, parts[i] = classify.Reason(s.err), fmt.Sprintf("%s: %v", s.provider, s.err)
	}
	w.Message = preface + strings.Join(parts, "; ")
	return w
}
