package publish

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/history"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/sample"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/statelog"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// A dead row is blanked where it is: its id and its death stay, so no table is loaded again. The snapshots that had it can then no
// longer be audited. So they are closed to new queries first, and stay whole for as long as an audit or a fine needs one.

// settling is how long a query that began before a snapshot was closed needs to be on record, or to learn of that.
const settling = statelog.MaxAge + time.Second

// erase makes an erasure if one is due, and removes what is erased from the store. The providers follow as they catch up.
func (f *Follower) erase(ctx context.Context, v *activeVersion) error {
	a := f.newAttempt(v, &activity{})
	e, delay, err := a.dueErasure(ctx)
	if err == nil && len(e.Tables) > 0 {
		if err = a.makeErasure(ctx, e); errors.Is(err, errNoHolder) || provider.FaultOf(err) != "" {
			delay, err = &reasons.Error{Reason: reasons.ProvidersUnavailable, Message: "no provider can be read: " + err.Error()}, nil
		}
	}
	f.locked(func() { f.unerased = delay })
	if err != nil {
		return err
	}
	return holding(ctx, f.writing, 1, func() error { return f.scrub(ctx, v) })
}

// dueErasure returns the erasure to make now, which may have no tables, and what keeps rows from it that are due.
func (a *attempt) dueErasure(ctx context.Context) (e protocol.Erasure, delay *reasons.Error, err error) {
	// It begins at half time, which leaves the other half for the work. The newest quarter is spared, since queries may still read that.
	period, isDue := a.spec.EraseAfter, false
	dueAge := min(period/2, period-2*settling)
	for i := range a.head.Tables {
		since := a.v.history.DeadSince(a.head, i)
		isDue = isDue || !since.IsZero() && time.Since(since) >= dueAge
	}
	isOld := time.Since(a.head.Live.At) >= dueAge && a.head.Live.Reason != ""
	if !isDue && (!isOld || !a.hasPredecessors(ctx)) {
		return e, nil, nil
	}
	var served int64
	a.locked(func() {
		a.v.advance(time.Now())
		served = a.v.served.Number
	})
	if isDue {
		e = a.erasureThrough(min(served, max(a.head.Live.First, a.v.history.LastMadeBefore(time.Now().Add(-dueAge/2)))))
	}
	return a.withinHolds(ctx, e)
}

// hasPredecessors reports whether providers still have an earlier version, whose rows may be dead.
func (a *attempt) hasPredecessors(ctx context.Context) bool {
	s, _ := a.log().Recent(ctx) // if the store fails, other work says so
	for key := range s.Copies {
		if key.Dataset == a.head.Name && key.Version != a.head.Version {
			return true
		}
	}
	return false
}

// erasureThrough returns the erasure of the rows that were dead at a snapshot.
func (a *attempt) erasureThrough(snapshot int64) protocol.Erasure {
	e := protocol.Erasure{Through: snapshot}
	for _, t := range a.head.Tables {
		if len(t.DeathsIn(t.ErasedThrough, snapshot)) > 0 {
			e.Tables = append(e.Tables, t.Remote.Name)
		}
	}
	return e
}

// withinHolds cuts an erasure back to what no audit and no fine needs.
func (a *attempt) withinHolds(ctx context.Context, e protocol.Erasure) (_ protocol.Erasure, delay *reasons.Error, err error) {
	var holds []manifest.Hold
	if a.config.Holds != nil {
		if holds, err = a.config.Holds(ctx, a.head.Namespace); err != nil {
			return e, nil, err
		}
	}
	s, err := a.log().Latest(ctx)
	for _, c := range s.Cases {
		if c.Stage != protocol.Closed {
			holds = append(holds, manifest.AuditHold(c.View, c.Query))
		}
	}
	for _, hold := range holds {
		if s.Spoils(e, hold.View) {
			e, delay = a.erasureThrough(hold.Snapshot.Number), &hold.Why
		} else if hold.Name == a.head.Name && hold.Version != a.head.Version {
			delay = cmp.Or(delay, &hold.Why)
		}
	}
	return e, delay, err
}

func (a *attempt) makeErasure(ctx context.Context, e protocol.Erasure) error {
	if _, err := a.log().Apply(ctx, protocol.ErasureDue(e)); err != nil {
		return err
	}
	if err := task.Sleep(ctx, settling); err != nil {
		return err
	}
	if allowed, _, err := a.withinHolds(ctx, e); err != nil || allowed.Through < e.Through {
		return err
	}
	erasures := map[string]*history.Erasure{}
	err := a.withHolder(ctx, func(holder *links.Link, held *manifest.Version) (err error) {
		if held.Snapshot.Number < e.Through {
			return errNoHolder
		}
		ctx, timer := withSilenceLimit(ctx)
		defer timer.Stop()
		for i := 0; err == nil && i < len(held.Tables); i++ {
			if t := &held.Tables[i]; slices.Contains(e.Tables, t.Remote.Name) {
				erasures[t.Remote.Name], err = scan.ErasureOf(ctx, holder, held, t, e.Through)
				timer.Progress()
			}
		}
		if errors.As(err, new(*record.Tampering)) {
			err = errors.Join(err, a.spoil(ctx, holder, err))
			a.Recheck()
		}
		return err
	})
	if err != nil {
		return err
	}
	return holding(ctx, a.writing, 1, func() error { return a.recordErasure(ctx, e, erasures) })
}

func (a *attempt) recordErasure(ctx context.Context, e protocol.Erasure, erasures map[string]*history.Erasure) error {
	if a.version() != a.v {
		return nil
	}
	after, err := a.log().Apply(ctx, protocol.ErasureBegan(e))
	if err != nil || !after.Allows(e) {
		return err
	}
	head := a.v.head
	change := history.NewChange(head)
	for i, t := range head.Tables {
		if erasure := erasures[t.Remote.Name]; erasure != nil {
			change.Tables = append(change.Tables, history.TableChange{Table: i, Erasure: erasure})
		}
	}
	if err := history.Append(ctx, head, change); err != nil {
		return err
	}
	a.config.Log.Info("Erasing the rows that were dead at a snapshot", "snapshot", e.Through, "tables", e.Tables)
	return a.extendSample(ctx, a.v)
}

func erasedThrough(v *manifest.Version) (snapshot int64) {
	for _, t := range v.Tables {
		snapshot = max(snapshot, t.ErasedThrough)
	}
	return snapshot
}

// scrub removes the erased rows from the backlog, the sample and the private copy. It is safe to repeat.
func (f *Follower) scrub(ctx context.Context, v *activeVersion) error {
	through, key := erasedThrough(v.head), manifest.Folder(v.head.DatasetRef)+"scrubbed"
	if through <= v.scrubbed || f.version() != v {
		return nil
	}
	done, err := store.Read[int64](ctx, f.config.Store, key)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return err
	}
	if done < through {
		if through > v.head.Live.First {
			f.locked(v.dropSpools)
		}
		if err := cmp.Or(v.history.EraseBacklog(ctx, v.head, done), sample.Erase(ctx, v.head, v.sample, done)); err != nil {
			return err
		}
		if err := f.config.Store.Put(ctx, key, store.JSON(through)); err != nil {
			return err
		}
	}
	v.scrubbed = through
	return nil
}

// eraseAt blanks the erased rows at a provider that has caught up. It looks again now and then, since a backup may bring them back.
func (a *attempt) eraseAt(ctx context.Context, link *links.Link) error {
	c, through := a.v.copies[link.Name], erasedThrough(a.head)
	if through == 0 || c.erased == through && time.Since(c.erasedAt) < max(testInterval, a.spec.EraseAfter/8) {
		return nil
	}
	ctx, timer := withSilenceLimit(ctx)
	defer timer.Stop()
	for i := range a.head.Tables {
		t := &a.head.Tables[i]
		if t.ErasedThrough == 0 {
			continue
		}
		if err := a.copyAt(link).Erase(ctx, t); errors.Is(err, provider.ErrCannotChange) {
			return &rewriteRequest{link.Name + " cannot erase rows", []string{t.Name}}
		} else if err != nil {
			return err
		}
		timer.Progress()
	}
	a.locked(func() { c.erased, c.erasedAt = through, time.Now() })
	return nil
}
