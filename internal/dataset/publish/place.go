package publish

import (
	"context"
	"errors"
	"fmt"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replica"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// place puts one provider's copy in service, if it is not. It reports whether the copy has been returned intact, now or earlier.
func (a *attempt) place(ctx context.Context, name string) (placed bool, err error) {
	link, err := a.link(ctx, name)
	if err != nil {
		return false, err
	}
	placed, err = replica.InService(ctx, a.config.Store, a.head.DatasetRef, link.Placement())
	if err == nil && placed {
		err = a.proveLogin(ctx, link)
	}
	if err != nil {
		return placed, err
	}
	spoilage, err := replica.SpoilageOf(ctx, a.config.Store, a.head.DatasetRef, link.Placement())
	switch {
	case err != nil:
		return placed, err
	case spoilage != nil:
		return true, a.reload(ctx, link, spoilage.Problem)
	case placed:
		return true, nil
	default:
		err := a.load(ctx, link, "")
		return err == nil, err
	}
}

// proveLogin checks that a login which is new to a copy can read it. If the copy turns out to be gone or altered, it is spoiled.
func (a *attempt) proveLogin(ctx context.Context, link *links.Link) error {
	provenAt, err := replica.LoginProvenAt(ctx, a.config.Store, a.head.DatasetRef, link.Placement())
	if err != nil || !provenAt.IsZero() {
		return err
	}
	// If the provider is down, its own status says so, and the next query tries the proof again.
	if link.Reachable(ctx) != nil {
		return nil
	}
	ctx, timer := withSilenceLimit(ctx)
	defer timer.Stop()
	err = a.copyAt(link).ProveLogin(ctx)
	switch fault := provider.FaultOf(err); {
	case provider.Denied(err):
		return fmt.Errorf("its login cannot read the tables: %w", err)
	case fault == provider.Rejected, errors.As(err, new(*record.Tampering)):
		return a.spoil(ctx, link, err)
	case fault != "":
		return nil
	default:
		return err
	}
}

func (a *attempt) spoil(ctx context.Context, link *links.Link, why error) error {
	a.config.Log.Info("Took a copy out of service", "provider", link.Name, "version", a.head.Version, "problem", why.Error())
	return replica.Spoil(ctx, a.config.Store, a.head.DatasetRef, link.Placement(), why.Error())
}

// reload loads a spoiled copy again.
func (a *attempt) reload(ctx context.Context, link *links.Link, problem string) error {
	outOfService := fmt.Sprintf("The copy at %s is out of service (%s). ", link.Name, problem)
	a.report(a.activity, "%sLoading it again.", outOfService)
	if err := a.load(ctx, link, outOfService); err != nil {
		return &reasons.Error{Reason: reasons.CopyOutOfService, Message: fmt.Sprintf(
			"its copy is out of service (%s), and cannot be loaded again yet: %v", problem, err)}
	}
	a.locked(func() { a.reloaded[link.Name] = problem })
	return nil
}

// load sends the version to a provider and puts the copy in service. Each report of progress begins with prefix.
// If the rows cannot be had from anywhere, it still succeeds if the provider has them already.
func (a *attempt) load(ctx context.Context, link *links.Link, prefix string) error {
	if err := link.Reachable(ctx); err != nil {
		return err
	}
	err := a.withRows(ctx, func(version *manifest.Version, rows manifest.Rows) error {
		ctx, timer := withSilenceLimit(ctx)
		defer timer.Stop()
		return replica.Of(version, link.Placement(), link).Place(ctx, rows, func(step replica.Step, t *manifest.Table, n int64) {
			timer.Progress()
			a.report(a.activity, "%s%s table %s at %s: %d of %d rows.", prefix, step, t.Name, link.Name, n, t.Rows)
		})
	})
	if a.noRows && a.isIntact(ctx, link) {
		err = a.copyAt(link).Confirm(ctx)
	}
	if err == nil {
		a.config.Log.Info("Published a version and read it back", "provider", link.Name, "version", a.head.Version)
	}
	return err
}

func (a *attempt) isIntact(ctx context.Context, link *links.Link) bool {
	ctx, timer := withSilenceLimit(ctx)
	defer timer.Stop()
	for i := range a.head.Tables {
		if scan.ReadBack(ctx, link, a.head, &a.head.Tables[i], func(int64) { timer.Progress() }) != nil {
			return false
		}
	}
	return true
}
