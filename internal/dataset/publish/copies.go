package publish

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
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
	// erased is the last erasure that it was found to have had, and erasedAt is when.
	erased   int64
	erasedAt time.Time
	// comparedIn is one more than the epoch in which all of its tables were last held against the history.
	comparedIn int64
	// rewrite is nil unless the provider needs some tables afresh.
	rewrite *rewriteRequest
}

// rewriteRequest is the error of a provider that cannot get some tables in place. With no tables it is about all of them.
type rewriteRequest struct {
	reason string
	tables []string
}

func (r *rewriteRequest) Error() string { return r.reason }

func (r *rewriteRequest) names(t *table) bool {
	return r.tables == nil || slices.Contains(r.tables, strings.ToLower(t.Name))
}

// changedSince asks for the tables that have changed since a snapshot.
func (a *attempt) changedSince(snapshot int64, reason string) error {
	request := &rewriteRequest{reason: reason}
	for _, t := range a.head.Tables {
		if t.ChangedIn > snapshot {
			request.tables = append(request.tables, t.Name)
		}
	}
	return request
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
	request, _ := errors.AsType[*rewriteRequest](err)
	cannotBeRead := func(t *table) bool { return request != nil && request.names(t) && (t.problem != nil || t.isGone) }
	f.update(func() { c.finish(err, time.Since(began), slices.ContainsFunc(f.tablesLocked(), cannotBeRead)) })
	if request != nil {
		f.wakeUpkeep.notify()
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
		if err := a.catchUp(ctx, link); err != nil {
			return err
		}
		return a.eraseAt(ctx, link)
	case len(a.lacking) > 0:
		return fmt.Errorf("%w: %w", err, &rewriteRequest{link.Name + " needs every row, and no other provider can give them", a.lacking})
	case errors.As(err, new(*provider.UnholdableError)) && a.head.Snapshot.Number > a.head.Live.First:
		return a.changedSince(a.head.Live.First, link.Name+" could not hold a row that may since have been corrected")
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
	c.activity, c.took, c.rewrite = activity{failure: err}, took, nil
	if !errors.Is(err, scan.ErrBehind) {
		c.lagging = time.Time{}
	} else if c.lagging = cmp.Or(c.lagging, time.Now()); time.Since(c.lagging) < usualLag {
		c.failure = nil
	}
	if needed, ok := errors.AsType[*rewriteRequest](err); ok {
		c.rewrite, c.activity = needed, activity{doing: "Publishing afresh, because " + needed.reason + "."}
		if sourcesFail {
			c.activity = activity{failure: &reasons.Error{Reason: reasons.CopyOutOfService, Message: err.Error()}}
		}
	}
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
			a.v.dropSpools()
		}
	})
	least = min(least, a.v.history.LastMadeBefore(time.Now().Add(-keep).Truncate(keep/16)))
	if least > dropped && least > a.head.Live.First && a.v.history.DropBacklog(ctx, least) == nil { // or the next attempt tries again
		a.locked(func() { a.v.dropped = least })
	}
}

// catchUp brings a copy that is in service to the head. Its error may be a *rewriteRequest.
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
	c := a.v.copies[link.Name]
	err = a.copyAt(link).CatchUp(ctx, s, c.comparedIn != s.Epoch+1, func(step replica.Step, t *manifest.Table, n int64) {
		timer.Progress()
		a.report(a.activity, "%s the changes to table %s at %s: %d of %d rows.", step, t.Name, link.Name, n, t.Rows)
	})
	link.Failed(err)
	switch {
	case err == nil:
		c.comparedIn = s.Epoch + 1
		return nil
	case errors.Is(err, provider.ErrCannotChange):
		return a.changedSince(held.Snapshot.Number, link.Name+" takes only whole tables")
	case errors.As(err, new(*provider.UnholdableError)) && a.head.Snapshot.Number > held.Snapshot.Number+1:
		// A later change may have corrected the row, but the provider cannot skip the one that added it.
		return a.changedSince(held.Snapshot.Number, link.Name+" could not hold a row of an earlier change")
	case errors.As(err, new(*replica.Diverged)) && held.AcceptedIn < s.Epoch:
		// Within one epoch the provider has made the changes up, and it must not be able to force one rewrite after another.
		return &rewriteRequest{reason: link.Name + " holds changes that the store does not, as after a restore"}
	case errors.As(err, new(*record.Tampering)), errors.Is(err, history.ErrTooFarBehind):
		return errors.Join(err, a.spoil(ctx, link, err))
	default:
		return err
	}
}
