package verifier

import (
	"context"
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// With no dataset, nothing says what a provider answers from, and an honest replica may lag. So only a difference that lasts is fined.

// excuse asks both providers again and again, until maxReplicaLag has passed. It returns why their difference is not fined, or "".
// cleared is the provider whose first answer both came to give, if there is one.
func (s secondProviderCheck) excuse(ctx context.Context) (excuse, cleared string) {
	c, parties := s.open.commit, s.audit.Parties
	if c.Query.Native && !c.Terms.FineNative {
		return "honest answers to Native SQL can differ, and the contract does not set fineNative", ""
	}
	s.open.report(reasons.Checking, "The answers differ. Waiting to see whether that lasts.")
	var (
		changed [2]bool
		failed  providerFailures
	)
	// A view may read a clock that counts in whole seconds, so the first pause is no shorter.
	for waited, pause := time.Duration(0), time.Second; task.Sleep(ctx, pause) == nil; {
		var again [2]*record.Answer
		failed = nil
		for i, p := range parties {
			var err error
			if again[i], err = s.askWithin(ctx, p.Provider); err != nil {
				failed = append(failed, providerFailure{p.Provider, err})
			} else if !s.isSame(ctx, p.Result, again[i].Result) {
				changed[i] = true
			}
		}
		if failed == nil && s.isSame(ctx, again[0].Result, again[1].Result) {
			if steady := slices.Index(changed[:], false); steady >= 0 {
				cleared = parties[steady].Provider
			}
			return "the difference did not last, as when a replica lags", cleared
		}
		if waited += pause; waited >= c.Terms.MaxReplicaLag {
			break
		}
		pause = min(waited, c.Terms.MaxReplicaLag-waited)
	}
	switch {
	case changed[0] && changed[1]: // one cheat alone cannot cause that
		return "neither provider gives the same answer twice, so the query depends on the clock, on chance, or on rows that change", ""
	case len(failed.providersAtFault()) < len(failed): // a provider's own refusal to answer again excuses nothing
		return "they could not be asked again (" + failed.wait("").Message + ")", ""
	default:
		return "", ""
	}
}

// isSame takes answers that cannot be compared to be the same, which fines nobody.
func (s secondProviderCheck) isSame(ctx context.Context, a, b record.Result) bool {
	same, err := s.agree(ctx, a, b)
	return same || err != nil
}
