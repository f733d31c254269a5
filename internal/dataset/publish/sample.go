package publish

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/history"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/sample"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// Origin is where a sample's rows are read from.
type Origin string

// The origins.
const (
	// FromAnywhere is the sources if possible, and otherwise a full read of a provider's copy.
	FromAnywhere Origin = ""
	FromSource   Origin = "Source"
	FromFullRead Origin = "FullRead"
	FromDecoys   Origin = "Decoys"
)

// Sampling says what sample to keep, and when to replace it.
type Sampling struct {
	Capacity int
	From     Origin
	// Interval is how often to draw a new sample, or 0 for never.
	Interval time.Duration
	// Request is a token from the user. A new one calls for a new sample.
	Request string
}

func (s Sampling) due(current sample.Sample) bool {
	return current.Capacity != s.Capacity || s.Request != "" && current.Request != s.Request ||
		s.Interval > 0 && time.Since(current.DrawnAt) >= s.Interval
}

// ensureSample reads the sample of a version that is not active yet, and draws one if there is none.
// No provider is loaded before that, so none is ever liable for a version without a sample.
func (f *Follower) ensureSample(ctx context.Context, v *activeVersion) (err error) {
	if v.sample, err = sample.Current(ctx, v.head); err != nil || v.sample.Capacity > 0 {
		return err
	}
	return f.newAttempt(v, &f.upkeep).draw(ctx, FromAnywhere)
}

// errNoSample means that a version cannot go on, since its sample cannot be extended.
var errNoSample = errors.New("the store has lost the version's sample")

// extendSample brings the sample up to the newest snapshot, and then makes that snapshot the head.
func (f *Follower) extendSample(ctx context.Context, v *activeVersion) error {
	newest, err := v.history.Newest(ctx)
	if err == nil && v.history.Successor() != "" && v.superseded.Err() == nil {
		return errSucceeded
	}
	if err != nil || v.sample.Capacity > 0 && v.head.Snapshot == newest.Snapshot {
		return err
	}
	current, err := sample.Current(ctx, newest)
	if err == nil {
		err = sample.Extend(ctx, v.history, newest, current, f.config.Rand())
	}
	if errors.Is(err, store.ErrNotFound) || errors.Is(err, history.ErrTooFarBehind) {
		return errNoSample
	} else if err != nil {
		return err
	}
	f.update(func() { v.head, v.sample, f.newest = newest, current, max(f.newest, newest.Snapshot.Number) })
	f.Recheck()
	return nil
}

// redrawIfDue replaces the sample if the spec asks for that. The old one serves meanwhile, so the Status shows no work.
func (f *Follower) redrawIfDue(ctx context.Context, v *activeVersion) error {
	if !f.spec.Sampling.due(v.sample) {
		return nil
	}
	a, from := f.newAttempt(v, &activity{}), f.spec.Sampling.From
	if !f.spec.InPlace {
		return a.draw(ctx, from)
	}
	// Only providers have the dead rows. If none is up to date, a later poll tries again.
	if from != FromDecoys {
		from = FromFullRead
	}
	if err := a.draw(ctx, from); !errors.Is(err, errNoHolder) {
		return err
	}
	return nil
}

// draw replaces the version's sample.
func (a *attempt) draw(ctx context.Context, from Origin) (err error) {
	a.report(a.activity, "Drawing a sample.")
	ctx, timer := withSilenceLimit(ctx)
	defer timer.Stop()
	rng, wanted := a.config.Rand(), sample.Sample{Capacity: a.spec.Sampling.Capacity, Request: a.spec.Sampling.Request}
	drawFrom := func(rows manifest.Rows) error {
		drawn, err := sample.Draw(ctx, a.head, wanted, rng, withProgress(rows, timer))
		if err == nil {
			a.update(func() { a.v.sample = drawn })
		}
		return err
	}
	// each is the rows of every table, as one of the attempt's methods finds them.
	each := func(find func(*manifest.Table) (manifest.Rows, error)) manifest.Rows {
		return func(t *manifest.Table, ids ...int64) value.Stream {
			rows, err := find(t)
			if err != nil {
				return func(value.Sink) error { return err }
			}
			return rows(t, ids...)
		}
	}
	switch from {
	case FromSource:
		err = drawFrom(each(func(t *manifest.Table) (manifest.Rows, error) { return a.sourceRows(ctx, a.head, t) }))
	case FromFullRead, FromDecoys:
		err = a.withHolder(ctx, func(holder *links.Link, held *manifest.Version) error {
			switch {
			case held.Snapshot != a.head.Snapshot:
				return errNoHolder
			case from == FromDecoys:
				return drawFrom(sample.WithDecoys(ctx, holder, held, rng))
			default:
				return drawFrom(a.rowsAt(ctx, holder, a.copyAt(holder).Key, held))
			}
		})
	default:
		err = a.withEachHolder(func() error {
			return drawFrom(each(func(t *manifest.Table) (manifest.Rows, error) { return a.rowsOf(ctx, a.head, t, "") }))
		})
	}
	if err != nil {
		return fmt.Errorf("cannot draw a sample: %w", err)
	}
	return nil
}

// withProgress restarts the timer after every thousand rows that are read.
func withProgress(rows manifest.Rows, timer *task.IdleTimer) manifest.Rows {
	return func(t *manifest.Table, ids ...int64) value.Stream {
		return func(sink value.Sink) error {
			n := 0
			return rows(t, ids...)(func(row value.Row) error {
				if n++; n%1000 == 0 {
					timer.Progress()
				}
				return sink(row)
			})
		}
	}
}
