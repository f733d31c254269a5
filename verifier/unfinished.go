package verifier

import (
	"context"
	"fmt"

	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/sql/parse"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/verifier/internal/audit"
)

// An audit that the owner cannot finish within its limits is the owner's failure. It must hold no provider's stake, and no provider
// may count on it.

func shapeOf(c *record.Commit) protocol.Shape {
	return protocol.Shape{
		Contract: c.Query.Contract.Name, Dataset: c.Terms.Dataset.Name, Auditor: c.Terms.Auditor, Fingerprint: parse.Fingerprint(c.Query.SQL),
	}
}

// endUnfinished asks a second provider, and then ends the case.
func (cr *caseRunner) endUnfinished(ctx context.Context, why *audit.UnfinishedError) (err error) {
	const longest = 300
	c := cr.open.commit
	end := protocol.Unfinished{Case: cr.id(), Refusal: protocol.Refusal{
		Shape: shapeOf(c), Query: c.Query.Name, Problem: value.Clip(oneLine(why), longest), Limits: audit.LimitsUnder(&c.Terms),
	}}
	// A second answer cannot outweigh what speaks against the first. That of a review may be of a snapshot which nobody serves any more.
	doubted := why.Doubted || isSuspect(cr.current.Check) || anyConvicted(cr.current)
	if !doubted && c.Reviews == nil && len(c.Coins.Others) > 0 {
		if end.Agreed, err = (secondProviderCheck{cr}).run(ctx); err != nil {
			return err
		}
		if !end.Agreed.Passed {
			end.Agreed = nil
		}
	}
	cr.log.Info("Could not finish an audit", "problem", end.Refusal.Problem, "corroborated", end.Agreed != nil)
	return cr.Record(ctx, end)
}

// requireAuditable refuses a query whose shape could not be audited.
func (v *Verifier) requireAuditable(ctx context.Context, c *record.Commit) error {
	if c.Terms.Dataset == nil {
		return nil
	}
	s, err := v.config.Logs.Of(c.Query.Contract.Namespace).Recent(ctx)
	if err != nil || len(s.Refusals) == 0 {
		return err
	}
	if r := s.Refusals[shapeOf(c)]; r != nil && r.HoldsUnder(audit.LimitsUnder(&c.Terms)) {
		return &plan.Refusal{Code: plan.LimitExceeded, Reason: fmt.Sprintf(
			"a query of this shape (%s) could not be audited, so a wrong answer would run no risk: %s. Make the query cheaper, give the contract "+
				"an auditorRef, or raise its auditDeadline, --audit-memory or --namespace-scratch-size", r.Query, r.Problem)}
	}
	return nil
}
