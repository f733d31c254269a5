package publish

import (
	"context"
	"errors"
	"fmt"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/dataset"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
)

// placeAll reports whether every provider has returned the version intact, now or before.
func (r *run) placeAll(ctx context.Context) (everywhere bool, failures error) {
	everywhere = true
	for _, name := range r.Providers {
		before, err := r.place(ctx, name)
		r.Copies = append(r.Copies, Copy{Provider: name, Holds: before || err == nil})
		if err != nil {
			failures = errors.Join(failures, fmt.Errorf("provider %s: %w", name, err))
			everywhere = everywhere && before
		}
	}
	return everywhere, failures
}

// place puts one provider's copy in service, unless it is. It reports whether the copy had been in service before.
func (r *run) place(ctx context.Context, name string) (before bool, err error) {
	link, err := r.Directory.Link(ctx, r.Dataset.Namespace, name)
	if err != nil {
		return false, err
	}
	placed, err := r.Version.Placed(ctx, r.Store, name, link.Target)
	if err == nil && placed {
		err = r.proveLogin(ctx, link)
	}
	if err != nil {
		return placed, err
	}
	spoilage, err := r.Version.Spoilage(ctx, r.Store, link.Placement())
	switch {
	case err != nil:
		return placed, err
	case spoilage != nil:
		return true, r.mend(ctx, link, spoilage.Problem)
	case placed:
		return true, nil
	default:
		return false, r.load(ctx, link, "")
	}
}

// proveLogin has a login that is new to a copy show that it can read it. A copy that it finds gone or altered is spoiled.
func (r *run) proveLogin(ctx context.Context, link *links.Link) error {
	provenAt, err := r.Version.LoginProvenAt(ctx, r.Store, link.Placement())
	if err != nil || !provenAt.IsZero() {
		return err
	}
	// A provider that is down has its own status to say so, and queries make the proof again.
	if link.Reachable(ctx) != nil {
		return nil
	}
	ctx, _, stop := watchdog(ctx)
	defer stop()
	err = r.Version.ProveLogin(ctx, link.Placement(), link)
	switch fault := provider.FaultOf(err); {
	case provider.Denied(err):
		return fmt.Errorf("its login cannot read the tables: %w", err)
	case fault == provider.Rejected, errors.As(err, new(*dataset.Tampering)):
		return r.spoil(ctx, link, err)
	case fault != "":
		return nil
	default:
		return err
	}
}

func (r *run) spoil(ctx context.Context, link *links.Link, why error) error {
	r.Log.Info("Took a copy out of service", "provider", link.Name, "version", r.Version.Version, "problem", why.Error())
	return r.Version.Spoil(ctx, r.Store, link.Placement(), why.Error())
}

// mend loads a spoiled copy again.
func (r *run) mend(ctx context.Context, link *links.Link, problem string) error {
	outOfService := fmt.Sprintf("The copy at %s is out of service (%s). ", link.Name, problem)
	r.say("%sLoading it again.", outOfService)
	err := r.load(ctx, link, outOfService)
	if err != nil {
		return &reasons.Error{Reason: reasons.CopyOutOfService, Message: fmt.Sprintf(
			"its copy is out of service (%s), and cannot be loaded again yet: %v", problem, err)}
	}
	r.Reloaded[link.Name] = problem
	return nil
}

func (r *run) isWhole(ctx context.Context, link *links.Link) bool {
	ctx, alive, stop := watchdog(ctx)
	defer stop()
	for i := range r.Version.Tables {
		if r.Version.ReadBack(ctx, link, &r.Version.Tables[i], func(int64) { alive() }) != nil {
			return false
		}
	}
	return true
}

// load delivers the version, and records that the provider has it. preface begins each report of progress.
// With nothing to load it from, it can only see whether the provider has the rows already.
func (r *run) load(ctx context.Context, link *links.Link, preface string) error {
	if err := link.Reachable(ctx); err != nil {
		return err
	}
	delivered := r.Version
	err := r.withRows(ctx, func(version *dataset.Version, rows dataset.Rows) error {
		delivered = version
		ctx, alive, stop := watchdog(ctx)
		defer stop()
		return version.Deliver(ctx, link.Placement(), link, rows, func(step dataset.Step, t *dataset.Table, n int64) {
			alive()
			r.say("%s%s table %s at %s: %d of %d rows.", preface, step, t.Name, link.Name, n, t.Rows)
		})
	})
	if errors.As(err, new(noRowsError)) && r.isWhole(ctx, link) {
		err = nil
	}
	if err == nil {
		err = r.sampled() // no provider is held to a version that has no sample
	}
	if err == nil {
		err = delivered.Confirm(ctx, link.Placement())
	}
	if err == nil {
		r.Log.Info("Published a version and read it back", "provider", link.Name, "version", r.Version.Version)
	}
	return err
}
