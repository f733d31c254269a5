package publish

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/diff"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/history"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replica"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// copyState is what is known of one provider's copy of the active version.
type copyState struct {
	activity
	// placed is set if the copy has been returned intact, even if it has gone out of service since.
	placed bool
	// has is the latest snapshot that the provider has returned, and took is how long the last attempt took.
	has  record.Snapshot
	took time.Duration
	// rewrite is why the provider needs a new version, if it does.
	rewrite string
}

// followCopy brings one provider up to date. It returns false if that failed.
func (f *Follower) followCopy(ctx context.Context, name string) bool {
	v := f.version()
	if v == nil {
		return true
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(v.superseded, cancel)()

	state, began := v.copies[name], time.Now()
	a := f.newAttempt(v, &state.activity)
	has := a.returned(ctx, name)
	f.locked(func() { state.has = cmp.Or(has, state.has) })
	var placed bool
	err := task.Safely(func() (err error) {
		placed, err = a.place(ctx, name)
		switch {
		case !f.spec.InPlace:
			return err
		case err == nil:
			return a.catchUp(ctx, name)
		case a.noRows:
			return fmt.Errorf("%w: %w", err, &diff.Rewrite{Reason: name + " needs every row, and no other provider can give them"})
		default:
			return err
		}
	})
	if ctx.Err() != nil {
		return true
	}
	if err != nil {
		err = fmt.Errorf("provider %s: %w", name, err)
	}
	has = a.returned(ctx, name)
	needed, needsRewrite := errors.AsType[*diff.Rewrite](err)
	f.update(func() {
		*state = copyState{activity: activity{failure: err}, placed: placed, has: cmp.Or(has, state.has), took: time.Since(began)}
		if needsRewrite {
			state.rewrite, state.activity = needed.Reason, activity{doing: "Publishing afresh, because " + needed.Reason + "."}
			if f.source.failure != nil {
				state.activity = activity{failure: &reasons.Error{Reason: reasons.CopyOutOfService, Message: err.Error()}}
			}
		}
	})
	if needsRewrite {
		f.wakeSources.notify()
	}
	if err == nil {
		a.dropDelivered(ctx)
	}
	return err == nil
}

// rewriteWanted returns why a provider needs a new version, if one does.
func (f *Follower) rewriteWanted() (reason string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, name := range f.spec.Providers {
		if f.active != nil {
			reason = cmp.Or(reason, f.active.copies[name].rewrite)
		}
	}
	return reason
}

// returned returns the latest snapshot that a provider has returned. It is zero if there is none, or if that cannot be found out.
func (a *attempt) returned(ctx context.Context, name string) (has record.Snapshot) {
	if link, err := a.link(ctx, name); err == nil && a.spec.InPlace {
		has, _ = replica.Returned(ctx, a.config.Store, a.head.DatasetRef, link.Placement())
	}
	return has
}

// dropDelivered deletes the rows of the snapshots that every provider has.
func (a *attempt) dropDelivered(ctx context.Context) {
	least := a.head.Snapshot
	a.locked(func() {
		for _, c := range a.v.copies {
			if c.has.Number < least.Number {
				least = c.has
			}
		}
		if least.Number > 0 {
			a.v.dropSealed()
		}
	})
	if least.Number > 0 && least.Number > a.head.Live.First {
		_ = a.v.history.DropBacklog(ctx, least) // the next attempt tries again
	}
}

// catchUp brings a copy that is in service to the head. Its error may be a *diff.Rewrite.
func (a *attempt) catchUp(ctx context.Context, name string) error {
	link, err := a.link(ctx, name)
	if err != nil {
		return err
	}
	if err := replica.RequireReturned(ctx, a.config.Store, a.head.View(), link.Placement()); !errors.Is(err, replica.ErrLagging) {
		return err
	}
	if err := link.Reachable(ctx); err != nil {
		return err
	}
	ctx, timer := withSilenceLimit(ctx)
	defer timer.Stop()
	err = a.copyAt(link).CatchUp(ctx, a.v.history, func(step replica.Step, t *manifest.Table, n int64) {
		timer.Progress()
		a.report(a.activity, "%s the changes to table %s at %s: %d of %d rows.", step, t.Name, name, n, t.Rows)
	})
	link.Failed(err)

	switch {
	case errors.Is(err, provider.ErrCannotChange):
		return &diff.Rewrite{Reason: link.Name + " takes only whole tables"}
	case errors.As(err, new(*provider.UnholdableError)) && a.lacksSeveralChanges(ctx, link):
		// A later change may have corrected the row, but the provider cannot skip the one that added it.
		return &diff.Rewrite{Reason: link.Name + " could not hold a row of an earlier change"}
	case errors.As(err, new(*replica.Diverged)) && a.head.Live.At.Before(a.config.Started):
		// Only a version from before this process began can have been restored. So a provider cannot force one rewrite after another.
		return &diff.Rewrite{Reason: link.Name + " holds changes that the store does not, as after a restore"}
	case errors.As(err, new(*record.Tampering)), errors.Is(err, history.ErrTooFarBehind), a.copyAt(link).HasLostATable(ctx, err):
		return errors.Join(err, a.spoil(ctx, link, err))
	default:
		return err
	}
}

func (a *attempt) lacksSeveralChanges(ctx context.Context, link *links.Link) bool {
	has, err := replica.Returned(ctx, a.config.Store, a.head.DatasetRef, link.Placement())
	return err == nil && a.head.Snapshot.Number > has.Number+1
}
