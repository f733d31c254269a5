package publish

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/sample"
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
	// Newest is the last snapshot that was made, whether or not it is served.
	Newest int64
	// Reloaded has, for each provider whose copy was put back in service since the last Status, what had been wrong with it.
	Reloaded map[string]string
	// Working says what is under way. It is empty during the routine of keeping up with changes.
	Working string
	// Failure is what is wrong with the sources or the providers, if anything.
	Failure error
}

// Copy says what one provider has returned of the version.
type Copy struct {
	Provider string
	Holds    bool
	Snapshot record.Snapshot
	// BehindSince is when the first snapshot that the provider lacks was made.
	BehindSince time.Time
	// FellBack is set while it lacks some of what it had returned.
	FellBack bool
}

// Status says what to serve now.
func (f *Follower) Status(ctx context.Context) Status {
	f.mu.Lock()
	defer f.mu.Unlock()
	s := Status{Working: f.source.doing, Failure: f.source.failure, Reloaded: f.reloaded}
	f.reloaded = map[string]string{}
	v := f.active
	if v == nil {
		return s
	}
	v.advance(time.Now())
	s.Sample, s.Newest = v.sample, v.head.Snapshot.Number
	upToDate, everywhere := true, true
	for _, name := range f.spec.Providers {
		c := v.copies[name]
		held := Copy{Provider: name, Holds: c.has.Number > 0 || c.placed && !f.spec.InPlace, Snapshot: c.has, FellBack: c.fellBack}
		if c.has.Number < s.Newest {
			held.BehindSince, upToDate = v.history.SupersededAt(c.has), false
		}
		s.Copies, s.Failure, everywhere = append(s.Copies, held), errors.Join(s.Failure, c.failure), everywhere && held.Holds
		late := c.fellBack || c.has.Number < v.served.Number || c.has.Number < s.Newest && !v.caughtUp
		if late && c.failure == nil {
			s.Working = cmp.Or(s.Working, c.doing, "Bringing "+name+" up to date.")
		}
	}
	v.caughtUp = v.caughtUp || upToDate && f.source.doing == ""
	if !f.spec.InPlace {
		s.Version, s.Placed = v.head, everywhere
	} else if v.served.Number > 0 {
		var err error
		s.Version, err = v.history.At(ctx, v.served)
		s.Placed, s.Failure = err == nil, errors.Join(s.Failure, err)
	}
	return s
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
