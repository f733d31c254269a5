package publish

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"time"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/dataset"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// copyState is what is known of one provider's copy of an edition.
type copyState struct {
	activity
	// has is the latest snapshot that it has returned, and took how long that took.
	has  dataset.Snapshot
	took time.Duration
	// rewrite is why it needs a new version, if it does.
	rewrite string
}

// followCopy brings one provider to the newest snapshot. It reports whether that worked, or was not needed.
func (f *Follower) followCopy(ctx context.Context, name string) bool {
	var e *edition
	if f.locked(func() { e = f.edition }); e == nil {
		return true
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(e.superseded, cancel)()

	state, began := e.copies[name], time.Now()
	r := f.newRun(e, &state.activity)
	has, _ := r.returned(ctx, name) // if that fails, so does what follows
	f.locked(func() { state.has = cmp.Or(has, state.has) })
	err := task.Safely(func() error { return r.keepUp(ctx, name) })
	if ctx.Err() != nil {
		return true
	}
	if err != nil {
		err = fmt.Errorf("provider %s: %w", name, err)
	}
	has, _ = r.returned(ctx, name)
	needed, wantsRewrite := errors.AsType[*dataset.Rewrite](err)
	f.update(func() {
		state.activity, state.has, state.took = activity{failure: err}, cmp.Or(has, state.has), time.Since(began)
		maps.Copy(f.reloaded, r.Reloaded)
		state.rewrite = ""
		if wantsRewrite {
			state.rewrite, state.activity = needed.Reason, activity{doing: "Publishing afresh, because " + needed.Reason + "."}
			if f.source.failure != nil {
				state.activity = activity{failure: &reasons.Error{Reason: reasons.CopyOutOfService, Message: err.Error()}}
			}
		}
	})
	if wantsRewrite {
		f.wakeSources.ring()
	}
	if err == nil {
		f.tidy(ctx, e, r.Version)
	}
	return err == nil
}

// tidy lets go of the rows that every provider has.
func (f *Follower) tidy(ctx context.Context, e *edition, head *dataset.Version) {
	least := head.Snapshot
	f.locked(func() {
		for _, c := range e.copies {
			if c.has.Number < least.Number {
				least = c.has
			}
		}
		if least.Number > 0 {
			e.dropSealed()
		}
	})
	if least.Number > head.Live.First {
		_ = head.DropBacklog(ctx, least) // the next change tries again
	}
}

func (r *run) returned(ctx context.Context, name string) (dataset.Snapshot, error) {
	link, err := r.Directory.Link(ctx, r.Dataset.Namespace, name)
	if err != nil {
		return dataset.Snapshot{}, err
	}
	return r.Version.Returned(ctx, r.Store, link.Placement())
}

// keepUp puts a copy in service, unless it is, and brings it to the run's snapshot. Its error may be a *dataset.Rewrite.
func (r *run) keepUp(ctx context.Context, name string) error {
	if _, err := r.place(ctx, name); r.lacksRows && err != nil {
		return fmt.Errorf("%w: %w", err, &dataset.Rewrite{Reason: name + " needs every row, and no other provider can give them"})
	} else if err != nil {
		return err
	}
	link, err := r.Directory.Link(ctx, r.Dataset.Namespace, name)
	if err != nil {
		return err
	}
	if err := r.Version.View().RequireReturned(ctx, r.Store, link.Placement()); !errors.Is(err, dataset.ErrLagging) {
		return err
	}
	if err := link.Reachable(ctx); err != nil {
		return err
	}
	ctx, alive, stop := watchdog(ctx)
	defer stop()
	err = r.Version.CatchUp(ctx, link.Placement(), link, func(step dataset.Step, t *dataset.Table, n int64) {
		alive()
		r.say("%s the changes to table %s at %s: %d of %d rows.", step, t.Name, name, n, t.Rows)
	})
	link.Failed(err)
	return r.remedy(ctx, link, err)
}

// remedy does what a failure to catch up calls for.
func (r *run) remedy(ctx context.Context, link *links.Link, failure error) error {
	diverged := errors.As(failure, new(*dataset.Diverged))
	switch {
	case errors.Is(failure, provider.ErrCannotChange):
		return &dataset.Rewrite{Reason: link.Name + " takes only whole tables"}
	case errors.As(failure, new(*provider.UnholdableError)) && r.hasChangedSince(ctx, link):
		return &dataset.Rewrite{Reason: link.Name + " could not hold a row of an earlier change"}
	case diverged && r.Version.Live.At.Before(r.Started):
		// Only a store from before this process began can be a restored one. So a provider cannot force version after version.
		return &dataset.Rewrite{Reason: link.Name + " holds changes that the store does not, as after a restore"}
	case errors.As(failure, new(*dataset.Tampering)), errors.Is(failure, dataset.ErrTooFarBehind),
		r.Version.HasLostATable(ctx, link.Placement(), link, failure):
		return errors.Join(failure, r.spoil(ctx, link, failure))
	default:
		return failure
	}
}

// hasChangedSince reports whether there is a later change than the first that a copy lacks, which may have put that one right.
func (r *run) hasChangedSince(ctx context.Context, link *links.Link) bool {
	has, err := r.Version.Returned(ctx, r.Store, link.Placement())
	return err == nil && r.Version.Snapshot.Number > has.Number+1
}

// withLiveRows is withRows for a version that is followed in place. The sources lack its dead rows, and its ids.
func (r *run) withLiveRows(ctx context.Context, use func(*dataset.Version, dataset.Rows) error) error {
	if r.sealed != nil {
		return use(r.history.First(), r.sealed.Rows)
	}
	err := r.withHolder(ctx, func(holder *links.Link, held *dataset.Version) error { return use(held, r.rowsAt(ctx, holder, held)) })
	if r.lacksRows = errors.Is(err, errNoHolder); r.lacksRows {
		return noRowsError{err}
	}
	return err
}

// resampleLive draws from a provider that is up to date. While there is none, the sample that there is goes on serving.
func (r *run) resampleLive(ctx context.Context) error {
	from := FromFullRead
	if r.Sampling.From == FromDecoys {
		from = FromDecoys
	}
	if err := r.resample(ctx, from); !errors.Is(err, errNoHolder) {
		return err
	}
	return nil
}
