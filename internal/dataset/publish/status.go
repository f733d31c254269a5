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
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/sample"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// Status says how far a dataset has got.
type Status struct {
	// Version is the active version, or nil if there is none. If it is updated in place, it is as of the snapshot to serve,
	// and nil until there is one.
	Version *manifest.Version
	Sample  sample.Sample
	// Placed says that Version may be served. Unless it is updated in place, that is when every provider has returned it intact,
	// even if a copy has gone out of service since.
	Placed bool
	// Copies has an element for each provider, if there is an active version.
	Copies []Copy
	// Sources has an element for each table of the spec.
	Sources []Source
	// WithheldTables have appeared in a schema, and stay home.
	WithheldTables []string
	// RetainedLog has, for each database that is followed by replication, how many bytes of its log it keeps for that.
	RetainedLog map[string]int64
	// Unerased says why dead rows that are due to be erased are not, if so.
	Unerased *reasons.Error
	// Newest is the last snapshot that was made, whether or not it is served.
	Newest int64
	// Reloaded has, for each provider whose copy was put back in service since the last Status, what had been wrong with it.
	Reloaded map[string]string
	// Working says what is under way. It is empty during the routine of keeping up with changes.
	Working string
	// Failure is what is wrong with the sources or the providers, if anything.
	Failure error
}

// Source says how a table stands to its source.
type Source struct {
	Table string
	// Remote and ChangedIn name the state of the table that is served, or else the newest. AsOf is when that last equalled the source.
	// All are zero if they are not known.
	Remote    string
	ChangedIn int64
	AsOf      time.Time
	// PollInterval is 0 for a source that is read only on request.
	PollInterval time.Duration
	// Problem is why the source cannot be read. Undelivered is why a provider takes no changes.
	Problem, Undelivered error
	// IsSuperseded says that there is a newer state than that one.
	IsSuperseded bool
	// IsKnown is false until the source has been looked at. The rest is zero until then.
	IsKnown, IsGone bool
	// Withheld names the columns that stay home. Compared is why the table is polled, though it names a publication.
	Withheld []string
	Compared string
}

// Copy says what one provider has returned of the version.
type Copy struct {
	Provider string
	Holds    bool
	Snapshot record.Snapshot
	// BehindSince is when the first snapshot that the provider lacks was made.
	BehindSince time.Time
	// AsOf is the earliest AsOf of the tables that it has in an older state than the one that is served. It is zero if there are none.
	AsOf time.Time
	// FellBack is set while it lacks some of what it had returned.
	FellBack bool
}

// Status says what to serve now.
func (f *Follower) Status(ctx context.Context) Status {
	f.mu.Lock()
	defer f.mu.Unlock()
	s := Status{Working: f.upkeep.doing, Failure: f.upkeep.failure, Reloaded: f.reloaded, Unerased: f.unerased,
		RetainedLog: map[string]int64{}}
	f.reloaded = map[string]string{}
	for _, g := range f.groups {
		if s.Working == "" || s.Working == readingSources {
			s.Working = cmp.Or(g.doing, s.Working)
		}
		s.Failure, s.WithheldTables = errors.Join(s.Failure, g.failure), append(s.WithheldTables, g.withheld...)
		if len(g.publications) > 0 {
			s.RetainedLog[g.provider] = g.retained
		}
	}
	f.addProblems(&s)
	if f.active != nil {
		f.addCopies(ctx, &s)
	}
	for _, t := range f.tablesLocked() {
		s.Sources = append(s.Sources, f.sourceOf(t, s))
	}
	return s
}

// addProblems names each failure once, with all the tables that have it.
func (f *Follower) addProblems(s *Status) {
	var problems []error
	tables := map[string][]string{}
	for _, t := range f.tablesLocked() {
		switch {
		case t.problem == nil:
		case errors.Is(t.problem, source.ErrUnfinished) && f.active != nil && f.active.head.Table(t.Name) != nil:
		case errors.Is(t.problem, source.ErrUnfinished):
			s.Working = fmt.Sprintf("Waiting for table %s: %v.", t.Name, t.problem)
		default:
			text := t.problem.Error()
			if tables[text] = append(tables[text], t.Name); len(tables[text]) == 1 {
				problems = append(problems, t.problem)
			}
		}
	}
	for _, problem := range problems {
		s.Failure = errors.Join(s.Failure, fmt.Errorf("table %s: %w", strings.Join(tables[problem.Error()], ", "), problem))
	}
}

func (f *Follower) addCopies(ctx context.Context, s *Status) {
	v := f.active
	v.advance(time.Now())
	s.Sample, s.Newest = v.sample, v.head.Snapshot.Number
	if v.served.Number > 0 {
		var err error
		s.Version, err = v.history.At(ctx, v.served)
		s.Placed, s.Failure = err == nil, errors.Join(s.Failure, err)
	}
	upToDate, everywhere, isReading := true, true, s.Working != ""
	for _, name := range f.spec.Providers {
		c := v.copies[name]
		held := Copy{Provider: name, Holds: c.has.Number > 0 || c.placed && !f.spec.InPlace, Snapshot: c.has, FellBack: c.fellBack}
		if c.has.Number < s.Newest {
			held.BehindSince, held.AsOf, upToDate = v.history.SupersededAt(c.has), f.laggingAsOf(ctx, c, s.Version), false
		}
		s.Copies, s.Failure, everywhere = append(s.Copies, held), errors.Join(s.Failure, c.failure), everywhere && held.Holds
		late := c.fellBack || c.has.Number < v.served.Number || c.has.Number < s.Newest && !v.caughtUp
		if late && c.failure == nil {
			s.Working = cmp.Or(s.Working, c.doing, "Bringing "+name+" up to date.")
		}
		if c.failure != nil && c.erased < erasedThrough(v.head) {
			s.Unerased = cmp.Or(s.Unerased, &reasons.Error{Reason: reasons.ProvidersUnavailable, Message: c.failure.Error()})
		}
	}
	if v.caughtUp = v.caughtUp || upToDate && !isReading; !f.spec.InPlace {
		s.Version, s.Placed = v.head, everywhere
	}
}

func (t *table) asOf(state *manifest.Table) time.Time {
	if checked := t.lastCheck(state).at; checked.After(state.ReadAt) {
		return checked
	}
	return state.ReadAt
}

func (f *Follower) laggingAsOf(ctx context.Context, c *copyState, served *manifest.Version) (earliest time.Time) {
	if served == nil || c.has.Number == 0 || c.has.Number >= served.Snapshot.Number {
		return earliest
	}
	held, err := f.active.history.At(ctx, c.has)
	for _, t := range f.tablesLocked() {
		if err != nil || held.Table(t.Name) == nil || held.Table(t.Name).ChangedIn == served.Table(t.Name).ChangedIn {
			continue
		}
		if at := t.asOf(held.Table(t.Name)); earliest.IsZero() || at.Before(earliest) {
			earliest = at
		}
	}
	return earliest
}

func (f *Follower) sourceOf(t *table, s Status) Source {
	src := Source{Table: t.Name, Problem: cmp.Or(t.problem, f.upkeep.failure), IsGone: t.isGone, Withheld: t.withheld, Compared: t.compared}
	for _, g := range f.groups {
		if !slices.Contains(g.tables, t) {
			continue
		}
		if src.IsKnown = g.wasRead; (f.spec.InPlace || t.Database == nil) && !t.IsFixed {
			src.PollInterval = g.interval
		}
	}
	if f.active == nil || f.active.head.Table(t.Name) == nil {
		return src
	}
	newest, state := f.active.head.Table(t.Name), cmp.Or(s.Version, f.active.head).Table(t.Name)
	src.Remote, src.ChangedIn, src.AsOf, src.Problem = state.Remote.Name, state.ChangedIn, t.asOf(state), t.problem
	if read, ok := f.current.Tables[t.Name]; ok && src.AsOf.IsZero() {
		src.AsOf, src.Withheld = read.At, read.Withheld
	}
	for _, name := range f.spec.Providers {
		src.Undelivered = cmp.Or(src.Undelivered, f.active.copies[name].failure)
	}
	src.IsSuperseded = state.ChangedIn < newest.ChangedIn
	return src
}

// minWait is how long a snapshot that one provider has waits for the others. If that provider took longer, so may they.
const minWait = 2 * time.Second

// advance chooses the snapshot to serve. It is the newest that all providers have, so that a check can go to any of them.
// But a provider that has failed or lacks the served snapshot is not waited for, and a slow one only until the deadline.
func (v *activeVersion) advance(now time.Time) {
	var fastest, slowest *copyState
	for _, c := range v.copies {
		if fastest == nil || c.has.Number > fastest.has.Number {
			fastest = c
		}
		keepsUp := c.failure == nil && c.has.Number >= v.served.Number
		if keepsUp && (slowest == nil || c.has.Number < slowest.has.Number) {
			slowest = c
		}
	}
	if slowest == nil || !v.deadline.IsZero() && !now.Before(v.deadline) {
		slowest = fastest
	}
	if slowest.has.Number > v.served.Number {
		v.served, v.deadline = slowest.has, time.Time{}
	}
	if fastest.has.Number > v.served.Number && v.deadline.IsZero() {
		v.deadline = now.Add(max(minWait, fastest.took))
	}
}

// untilNextReport returns how long Run may wait before it reports the Status again, if nothing happens.
func (f *Follower) untilNextReport() time.Duration {
	const progressInterval = 3 * time.Second
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.active != nil {
		f.active.advance(time.Now())
	}
	if f.active == nil || f.active.deadline.IsZero() {
		return progressInterval
	}
	return min(progressInterval, time.Until(f.active.deadline))
}
