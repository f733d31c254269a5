package publish

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/diff"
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
	return f.newAttempt(v, &f.source).draw(ctx, FromAnywhere)
}

// updateSample extends the sample of a version that is updated in place, and then replaces it if that is due.
func (f *Follower) updateSample(ctx context.Context, v *activeVersion) error {
	if err := f.extendSample(ctx, v); err != nil {
		return err
	}
	return f.redrawIfDue(ctx, v)
}

// extendSample brings the sample up to the newest snapshot, and then makes that snapshot the head.
func (f *Follower) extendSample(ctx context.Context, v *activeVersion) error {
	newest, err := v.history.Newest(ctx)
	if err != nil || v.sample.Capacity > 0 && v.head.Snapshot == newest.Snapshot {
		return err
	}
	current, err := sample.Current(ctx, newest)
	if err == nil {
		err = sample.Extend(ctx, v.history, newest, current, f.config.Rand())
	}
	if errors.Is(err, store.ErrNotFound) || errors.Is(err, history.ErrTooFarBehind) {
		return &diff.Rewrite{Reason: "the store has lost its sample"}
	} else if err != nil {
		return err
	}
	f.update(func() { v.head, v.sample = newest, current })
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
	switch from {
	case FromSource:
		var rows manifest.Rows
		if rows, err = a.sourceRows(ctx); err == nil {
			err = drawFrom(rows)
		}
	case FromFullRead, FromDecoys:
		err = a.withHolder(ctx, func(holder *links.Link, held *manifest.Version) error {
			switch {
			case held.Snapshot != a.head.Snapshot:
				return errNoHolder
			case from == FromDecoys:
				return drawFrom(sample.WithDecoys(ctx, holder, held, rng))
			default:
				return drawFrom(a.rowsAt(ctx, holder, held))
			}
		})
	default:
		err = a.withRows(ctx, func(_ *manifest.Version, rows manifest.Rows) error { return drawFrom(rows) })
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
