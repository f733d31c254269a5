package verifier

import (
	"context"
	"fmt"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replica"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// eligible returns the link to a provider that may be given a query.
func (v *Verifier) eligible(ctx context.Context, contract record.Contract, t *record.Terms, name string) (*links.Link, error) {
	link, err := v.config.Directory.Link(ctx, contract.Namespace, name)
	if err != nil {
		return nil, err
	}
	if err := v.requireNotContained(ctx, contract.Namespace, name); err != nil {
		return nil, err
	}
	if err := v.requireNotSuspended(ctx, contract, t, name); err != nil {
		return nil, err
	}
	if t.Dataset == nil {
		return link, nil
	}
	if err := v.requireInService(ctx, t.View(), link); err != nil {
		return nil, err
	}
	return link, v.requireProvenLogin(ctx, t, link)
}

func (v *Verifier) requireNotContained(ctx context.Context, namespace, name string) error {
	unserved, err := ledger.UnservedAudits(ctx, v.config.Store, namespace, name)
	if err != nil || len(unserved) == 0 {
		return err
	}
	return &reasons.Error{
		Reason: reasons.ProviderContained, Message: "it is contained until it serves the audit of query " + unserved[0].Query,
	}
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

func (v *Verifier) requireInService(ctx context.Context, version record.View, link *links.Link) error {
	placed, err := replica.InService(ctx, v.config.Store, version.DatasetRef, link.Placement())
	if err != nil {
		return err
	}
	if placed {
		return replica.RequireReturned(ctx, v.config.Store, version, link.Placement())
	}
	spoilage, err := replica.SpoilageOf(ctx, v.config.Store, version.DatasetRef, link.Placement())
	if err != nil {
		return err
	}
	if spoilage != nil {
		return &reasons.Error{
			Reason: reasons.CopyOutOfService, Message: "its copy of dataset " + version.Name + " is out of service until it is loaded again",
		}
	}
	return &reasons.Error{Reason: reasons.NotPublished, Message: "dataset " + version.Name + " is not published to it yet"}
}

// requireProvenLogin refuses a login that has not read the dataset back. One that sees only some rows would get an honest provider
// fined.
func (v *Verifier) requireProvenLogin(ctx context.Context, t *record.Terms, link *links.Link) error {
	provenAt, err := replica.LoginProvenAt(ctx, v.config.Store, *t.Dataset, link.Placement())
	if err != nil || !provenAt.IsZero() {
		return err
	}
	version, err := v.catalogs.version(ctx, t)
	if err != nil {
		return err
	}
	err = replica.Of(version, link.Placement(), link).ProveLogin(ctx)
	if fault := provider.FaultOf(err); err == nil || fault == provider.Unreachable || fault == provider.Unauthorized {
		return err
	}
	return &reasons.Error{
		Reason: reasons.LoginUnproven, Message: "its login cannot read dataset " + version.Name + " as it was published: " + err.Error(),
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
