package verifier

import (
	"context"
	"fmt"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replica"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// eligible returns the link to a provider that may be given a query.
func (v *Verifier) eligible(ctx context.Context, contract record.Contract, t *record.Terms, name string) (*links.Link, error) {
	link, err := v.config.Directory.Link(ctx, contract.Namespace, name)
	if err != nil {
		return nil, err
	}
	s, err := v.config.Logs.Of(contract.Namespace).Recent(ctx)
	if err != nil {
		return nil, err
	}
	if cases := s.Containing(name); len(cases) > 0 {
		return nil, &reasons.Error{
			Reason: reasons.ProviderContained, Message: "it is contained until it serves the audit of query " + cases[0].Query,
		}
	}
	if err := v.requireNotSuspended(ctx, contract, t, name); err != nil {
		return nil, err
	}
	if t.Dataset == nil {
		return link, nil
	}
	key := link.Placement().Key(*t.Dataset)
	if refusal := s.Copy(key).Refusal(t.Snapshot.Number); refusal != nil {
		return nil, refusal
	}
	if s.Proven(key, link.Login) {
		return link, nil
	}
	return link, v.proveLogin(ctx, s, t, link)
}

func (v *Verifier) requireNotSuspended(ctx context.Context, contract record.Contract, t *record.Terms, name string) error {
	if t.SuspendAfter == 0 {
		return nil
	}
	past, err := v.Book(contract).RecordOf(ctx, name)
	if err != nil || !past.Suspended(*t) {
		return err
	}
	return &reasons.Error{
		Reason: reasons.ProviderSuspended, Message: fmt.Sprintf("it is suspended after %d penalties", past.Penalties),
	}
}

// proveLogin refuses a login that cannot read the dataset back. One that sees only some rows would get an honest provider fined.
func (v *Verifier) proveLogin(ctx context.Context, s protocol.State, t *record.Terms, link *links.Link) error {
	at, err := v.copyAt(ctx, t, link)
	if err != nil {
		return err
	}
	err = at.ProveLogin(ctx, s)
	if fault := provider.FaultOf(err); err == nil || fault == provider.Unreachable || fault == provider.Unauthorized || replica.IsBehind(err) {
		return err
	}
	return &reasons.Error{
		Reason: reasons.LoginUnproven, Message: "its login cannot read dataset " + t.Dataset.Name + " as it was published: " + err.Error(),
	}
}

// requireWithinLimits refuses a query that one of the provider's settings would keep it from answering rightly.
func requireWithinLimits(ctx context.Context, link *links.Link, sql string, plan *plan.Plan) error {
	limits, err := link.Limits(ctx)
	if err != nil || limits.Text == 0 {
		return err
	}
	needed := int64(len(sql))
	if plan != nil {
		needed = max(needed, plan.LongestText)
	}
	if needed >= limits.Text {
		return &reasons.Error{Reason: reasons.ServerLimit, Message: fmt.Sprintf(
			"judging by the data's lengths the query needs texts of up to %d bytes, and the server's %s is %d: "+
				"raise that, or shorten them with left()", needed, limits.Setting, limits.Text)}
	}
	return nil
}
