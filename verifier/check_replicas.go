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
	const waiting = "The answers differ. Waiting to see whether that lasts."
	s.open.report(reasons.Checking, waiting)
	var last round
	// A view may read a clock that counts in whole seconds, so the first pause is no shorter.
	for waited, pause := time.Duration(0), time.Second; task.Sleep(ctx, pause) == nil; {
		var err error
		if last, err = s.askAgain(ctx, last); err != nil {
			return "later answers could not be compared (" + oneLine(err) + ")", ""
		}
		if waited += pause; last.agree || waited >= c.Terms.MaxReplicaLag {
			break
		}
		s.open.report(reasons.Checking, waiting) // asking again has shown messages of its own
		pause = min(waited, c.Terms.MaxReplicaLag-waited)
	}
	switch {
	case last.agree:
		if steady := slices.Index(last.changed[:], false); steady >= 0 {
			cleared = parties[steady].Provider
		}
		return "the difference did not last, as when a replica lags", cleared
	case last.changed[0] && last.changed[1]: // one cheat alone cannot cause that
		return "neither provider gives the same answer twice, so the query depends on the clock, on chance, or on rows that change", ""
	case slices.ContainsFunc(last.failed, providerFailure.mayBeOurs): // a provider's own refusal to answer again excuses nothing
		return "they could not be asked again (" + last.failed.wait("").Message + ")", ""
	default:
		return "", ""
	}
}

// round is what came of asking both providers again.
type round struct {
	agree  bool
	failed providerFailures
	// changed says of each provider whether it has given another answer than its first, in this round or an earlier one.
	changed [2]bool
}

func (s secondProviderCheck) askAgain(ctx context.Context, before round) (now round, err error) {
	now.changed = before.changed
	var answers []record.Result
	for i, p := range s.audit.Parties {
		again, err := s.askWithin(ctx, p.Provider)
		if err != nil {
			now.failed = append(now.failed, providerFailure{p.Provider, err})
			continue
		}
		same, err := s.agree(ctx, p.Result, again.Result)
		if err != nil {
			return now, err
		}
		now.changed[i], answers = now.changed[i] || !same, append(answers, again.Result)
	}
	if now.failed == nil {
		now.agree, err = s.agree(ctx, answers[0], answers[1])
	}
	return now, err
}
