package publish

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/history"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// group is tables that are read together and move together: those of one database, or one table of files.
// The Follower's lock guards what the Status shows. The rest belongs to whoever holds the group's share of Follower.reading.
type group struct {
	activity
	// provider is empty for files.
	provider string
	tables   []*table
	// unlisted are the schemas whose tables are not among those yet, and listed the others.
	unlisted, listed []Schema
	// withheld names the tables that have appeared in those since.
	withheld []string
	wasRead  bool
	interval time.Duration
	// due is when the sources are next to be read.
	due  time.Time
	wake signal
	replicated
}

// table is a table of the spec, and what is known of its source.
type table struct {
	Table
	// checks say when some of the table's recent states were last known to equal the source. The newest is last.
	checks []check
	// problem is why the source could not be followed at the last try. isGone says that it was removed, which is none.
	problem error
	isGone  bool
	// faultyStamp is that of files whose content is the problem. Reading them again is pointless until it changes.
	faultyStamp string
	// withheld names the source's columns that stay home. compared is why a table that names a publication is polled.
	withheld []string
	compared string
	// rewrite is why the table must be published afresh. reload asks for all of its files to be read.
	rewrite string
	reload  bool
}

type check struct {
	remote    string
	changedIn int64
	at        time.Time
	stamp     string
}

func (c check) isOf(t *manifest.Table) bool {
	return c.remote == t.Remote.Name && c.changedIn == t.ChangedIn
}

// lastCheck returns the last check of a state of the table, which may be zero.
func (t *table) lastCheck(state *manifest.Table) check {
	if at := slices.IndexFunc(t.checks, func(c check) bool { return c.isOf(state) }); at >= 0 {
		return t.checks[at]
	}
	return check{}
}

func (t *table) noteCheck(state *manifest.Table, at time.Time, stamp string) {
	const kept = 32
	t.checks = slices.DeleteFunc(t.checks[max(0, len(t.checks)-kept):], func(c check) bool { return c.isOf(state) })
	t.checks = append(t.checks, check{state.Remote.Name, state.ChangedIn, at, stamp})
}

func groupsOf(spec Spec) (groups []*group) {
	groupOf := func(t Table) *group {
		at := slices.IndexFunc(groups, func(g *group) bool { return t.Database != nil && g.provider == t.Database.Provider })
		if at < 0 {
			at, groups = len(groups), append(groups, &group{interval: t.PollInterval, wake: make(signal, 1)})
		}
		g := groups[at]
		if g.doing, g.interval = readingSources, min(g.interval, t.PollInterval); t.Database != nil {
			g.provider = t.Database.Provider
			if name := t.Database.Publication; name != "" && spec.InPlace && !slices.Contains(g.publications, name) {
				g.publications = append(g.publications, name)
			}
		}
		return g
	}
	for _, t := range spec.Tables {
		g := groupOf(t)
		g.tables = append(g.tables, &table{Table: t})
	}
	for _, s := range spec.Schemas {
		g := groupOf(s.Like)
		g.unlisted = append(g.unlisted, s)
	}
	return groups
}

// tables lists all that are known so far.
func (f *Follower) tables() (all []*table) {
	f.locked(func() { all = f.tablesLocked() })
	return all
}

func (f *Follower) tablesLocked() (all []*table) {
	for _, g := range f.groups {
		all = append(all, g.tables...)
	}
	place := func(t *table) int { // those of schemas come last
		return cmp.Or(1+slices.IndexFunc(f.spec.Tables, func(listed Table) bool { return listed.Name == t.Name }), math.MaxInt)
	}
	slices.SortStableFunc(all, func(a, b *table) int { return cmp.Compare(place(a), place(b)) })
	return all
}

// runGroup follows one group for as long as there is a version.
func (f *Follower) runGroup(ctx context.Context, g *group) {
	// Each snapshot costs a few writes to the store, to each provider and to the cluster.
	const leastPause, snapshotInterval = 100 * time.Millisecond, 500 * time.Millisecond
	for pause := time.Hour; ctx.Err() == nil; {
		g.wake.wait(ctx, pause)
		_ = holding(ctx, f.reading, 1, func() error { // the group keeps its own failures
			if pause = time.Hour; f.version() == nil {
				return nil
			}
			pause = retryInterval
			if g.log != nil {
				g.awaitChanges(ctx)
			}
			began := time.Now()
			if g.log != nil || !began.Before(g.due) {
				_ = f.follow(ctx, false, g) // the group keeps its error for the status
			}
			if pause = max(time.Until(g.due), leastPause); g.log != nil {
				pause = snapshotInterval - time.Since(began)
			}
			return nil
		})
	}
}

// retryInterval is how soon a source is tried again after a failure that may be temporary.
const retryInterval = 5 * time.Second

// keepUp does what concerns the version as a whole. It opens or makes one, and meets the spec and the providers' requests.
// With readAll it checks every source too, and leaves the sample and the dead rows to its caller.
func (f *Follower) keepUp(ctx context.Context, readAll bool) {
	var err error
	if v := f.version(); v != nil && f.spec.InPlace {
		if err = holding(ctx, f.writing, 1, func() error { return f.extendSample(ctx, v) }); f.closeIfOutdated(err) {
			err = nil
		}
	}
	if isRequested := f.takeRequests(); err == nil && (readAll || isRequested || f.version() == nil) {
		err = holding(ctx, f.reading, len(f.groups), func() error { return f.followTogether(ctx, readAll) })
		for _, g := range f.groups {
			g.wake.notify()
		}
	}
	if v := f.version(); err == nil && v != nil && !readAll {
		f.locked(func() { f.upkeep.doing = "" })
		f.wakeReporter.notify()
		err = f.maintain(ctx, v)
	}
	f.end(&f.upkeep, err)
}

// followTogether makes one version of all the tables that need a new one.
func (f *Follower) followTogether(ctx context.Context, readAll bool) error {
	if f.version() == nil {
		if err := f.open(ctx); err != nil {
			return err
		}
	}
	v := f.version()
	groups := slices.DeleteFunc(slices.Clone(f.groups), func(g *group) bool {
		return v != nil && !readAll && len(g.unlisted) == 0 &&
			!slices.ContainsFunc(g.tables, func(t *table) bool { return f.whyFresh(v, t) != "" })
	})
	if v == nil { // all must succeed, so those that failed last time come first
		slices.SortStableFunc(groups, func(a, b *group) int { return cmp.Compare(f.healthOf(a), f.healthOf(b)) })
	}
	return f.follow(ctx, readAll, groups...)
}

func (f *Follower) healthOf(g *group) (health int) {
	f.locked(func() {
		if g.failure == nil && !slices.ContainsFunc(g.tables, func(t *table) bool { return t.problem != nil }) {
			health = 1
		}
	})
	return health
}

// maintain draws a new sample and erases dead rows, if either is due.
func (f *Follower) maintain(ctx context.Context, v *activeVersion) error {
	err := holding(ctx, f.writing, 1, func() error {
		if f.version() != v {
			return nil
		}
		return cmp.Or(f.noteReload(ctx), f.redrawIfDue(ctx, v))
	})
	if f.spec.InPlace && f.spec.EraseAfter > 0 {
		err = errors.Join(err, task.Safely(func() error { return f.erase(ctx, v) }))
	}
	if f.closeIfOutdated(err) || v.superseded.Err() != nil {
		return nil //nolint:nilerr // the work was for a version that is gone
	}
	return err
}

func (f *Follower) upkeepInterval() time.Duration {
	interval := retryInterval
	for _, g := range f.groups {
		interval = min(interval, g.interval)
	}
	if f.spec.EraseAfter > 0 {
		interval = min(interval, f.spec.EraseAfter/8)
	}
	return max(interval, 100*time.Millisecond)
}

// closeIfOutdated makes the version be opened again if an error shows that the store was replaced, or that another process is ahead.
func (f *Follower) closeIfOutdated(err error) bool {
	isOutdated := history.IsOutdated(err) || errors.Is(err, errSucceeded) || errors.Is(err, errNoSample)
	if isOutdated {
		f.activate(nil)
		f.wakeUpkeep.notify()
	}
	return isOutdated
}

// takeRequests marks the tables that providers need afresh, and reports whether any was not marked yet.
func (f *Follower) takeRequests() (isNews bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, name := range f.spec.Providers {
		if f.active == nil || f.active.copies[name].rewrite == nil {
			continue
		}
		request := f.active.copies[name].rewrite
		for _, t := range f.tablesLocked() {
			if t.rewrite == "" && request.names(t) {
				t.rewrite, isNews = request.reason, true
			}
		}
	}
	return isNews
}

// whyFresh says why a table must be published afresh whatever its source holds, or is empty. v may be nil.
func (f *Follower) whyFresh(v *activeVersion, t *table) (reason string) {
	if v == nil {
		return "it is new"
	}
	var spec string
	f.locked(func() {
		if reason, spec = t.rewrite, f.specOf(v.head, t); t.reload && !v.head.KeepsMeaning {
			reason = "it was reloaded, so that its columns keep what their sources mean by them"
		}
	})
	if spec != t.Spec {
		return "the dataset's spec was changed"
	}
	return reason
}

// specOf returns the Spec that a table of a version was read by. The Follower's lock must be held.
func (f *Follower) specOf(v *manifest.Version, t *table) string {
	const unknown = "another"
	at, spec := v.Position(t.Name), f.current.Tables[t.Name].Spec
	if at >= 0 && v.Live != nil {
		spec = v.Live.Origins[at].Spec
	}
	switch {
	case at < 0:
		return unknown
	case spec != "":
		return spec
	case f.current.Spec == f.spec.Identity.Spec: // formats before 7 have only that
		return t.Spec
	default:
		return unknown
	}
}
