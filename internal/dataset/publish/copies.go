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
	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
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
	// fellBack is set while it lacks some of what it had returned.
	fellBack bool
	// tested is when it last showed that it has its snapshot. lagging is since when it has not shown the changes that it was sent.
	tested, lagging time.Time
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
	c, began := v.copies[name], time.Now()
	a := f.newAttempt(v, &c.activity)
	link, err := a.link(ctx, name)
	if err == nil {
		a.observe(ctx, link)
		err = task.Safely(func() error { return a.bringUpToDate(ctx, link) })
		a.observe(ctx, link)
	}
	if ctx.Err() != nil {
		return true
	}
	if err != nil {
		err = fmt.Errorf("provider %s: %w", name, err)
	}
	f.update(func() { c.finish(err, time.Since(began), f.source.failure != nil) })
	if errors.As(err, new(*diff.Rewrite)) {
		f.wakeSources.notify()
	}
	if err == nil {
		a.dropDelivered(ctx)
	}
	return err == nil
}

func (a *attempt) bringUpToDate(ctx context.Context, link *links.Link) error {
	err := a.place(ctx, link)
	switch {
	case !a.spec.InPlace:
		return err
	case err == nil:
		return a.catchUp(ctx, link)
	case a.noRows:
		return fmt.Errorf("%w: %w", err, &diff.Rewrite{Reason: link.Name + " needs every row, and no other provider can give them"})
	default:
		return err
	}
}

// observe notes what the protocol knows of a copy, if that can be found out.
func (a *attempt) observe(ctx context.Context, link *links.Link) {
	if held, _, err := a.stateOf(ctx, link); err == nil {
		a.locked(func() {
			c := a.v.copies[link.Name]
			c.placed, c.has, c.fellBack = held.Accepted, cmp.Or(held.Snapshot, c.has), held.Status == protocol.Behind
		})
	}
}

// finish notes how an attempt ended.
func (c *copyState) finish(err error, took time.Duration, sourcesFail bool) {
	// A change may take this long to reach the standby that it is read back from, before that counts as a failure.
	const usualLag = 30 * time.Second
	c.activity, c.took, c.rewrite = activity{failure: err}, took, ""
	if !errors.Is(err, scan.ErrBehind) {
		c.lagging = time.Time{}
	} else if c.lagging = cmp.Or(c.lagging, time.Now()); time.Since(c.lagging) < usualLag {
		c.failure = nil
	}
	if needed, ok := errors.AsType[*diff.Rewrite](err); ok {
		c.rewrite, c.activity = needed.Reason, activity{doing: "Publishing afresh, because " + needed.Reason + "."}
		if sourcesFail {
			c.activity = activity{failure: &reasons.Error{Reason: reasons.CopyOutOfService, Message: err.Error()}}
		}
	}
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

// dropDelivered deletes the rows of the snapshots that every provider has, once they are past the retention.
func (a *attempt) dropDelivered(ctx context.Context) {
	// The time moves in steps, since finding what to delete lists the whole backlog.
	keep := a.config.Retention
	least, dropped := a.head.Snapshot.Number, int64(0)
	a.locked(func() {
		for _, c := range a.v.copies {
			least = min(least, c.has.Number)
		}
		if dropped = a.v.dropped; least > 0 {
			a.v.dropSealed()
		}
	})
	least = min(least, a.v.history.LastMadeBefore(time.Now().Add(-keep).Truncate(keep/16)))
	if least > dropped && least > a.head.Live.First && a.v.history.DropBacklog(ctx, least) == nil { // or the next attempt tries again
		a.locked(func() { a.v.dropped = least })
	}
}

// catchUp brings a copy that is in service to the head. Its error may be a *diff.Rewrite.
func (a *attempt) catchUp(ctx context.Context, link *links.Link) error {
	held, s, err := a.stateOf(ctx, link)
	if ahead := held.Snapshot.Number - a.head.Snapshot.Number; err != nil || ahead > 0 || ahead == 0 && held.Status != protocol.Behind {
		return err
	}
	if err := link.Reachable(ctx); err != nil {
		return err
	}
	ctx, timer := withSilenceLimit(ctx)
	defer timer.Stop()
	err = a.copyAt(link).CatchUp(ctx, s, func(step replica.Step, t *manifest.Table, n int64) {
		timer.Progress()
		a.report(a.activity, "%s the changes to table %s at %s: %d of %d rows.", step, t.Name, link.Name, n, t.Rows)
	})
	link.Failed(err)
	switch {
	case errors.Is(err, provider.ErrCannotChange):
		return &diff.Rewrite{Reason: link.Name + " takes only whole tables"}
	case errors.As(err, new(*provider.UnholdableError)) && a.head.Snapshot.Number > held.Snapshot.Number+1:
		// A later change may have corrected the row, but the provider cannot skip the one that added it.
		return &diff.Rewrite{Reason: link.Name + " could not hold a row of an earlier change"}
	case errors.As(err, new(*replica.Diverged)) && held.AcceptedIn < s.Epoch:
		// Within one epoch the provider has made the changes up, and it must not be able to force one rewrite after another.
		return &diff.Rewrite{Reason: link.Name + " holds changes that the store does not, as after a restore"}
	case errors.As(err, new(*record.Tampering)), errors.Is(err, history.ErrTooFarBehind):
		return errors.Join(err, a.spoil(ctx, link, err))
	default:
		return err
	}
}
