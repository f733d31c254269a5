package verifier

import (
	"context"
	"errors"
	"runtime/pprof"
	"sync"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// openCase is a committed answer that this process is checking.
type openCase struct {
	commit *record.Commit
	// isNew is set if this process has just named the query, so that no other can have a receipt for it yet.
	isNew bool
	// done is closed once receipt is set, or the case is cancelled.
	done    chan struct{}
	receipt *record.Receipt
	cancel  context.CancelFunc

	mu         sync.Mutex
	latest     Progress
	follower   func(Progress)
	endAttempt context.CancelFunc
}

func (o *openCase) follow(report func(Progress)) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.follower = report
	report(o.latest)
}

func (o *openCase) report(stage reasons.Reason, message string) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.latest = Progress{Stage: stage, Message: message, Commit: o.commit}
	if o.follower != nil {
		o.follower(o.latest)
	}
}

// newAttempt returns a context that lasts until the next attempt, or until interrupt is called.
func (o *openCase) newAttempt(ctx context.Context) context.Context {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.endAttempt()
	ctx, o.endAttempt = context.WithCancel(ctx) // the next attempt, or cancel, ends it
	return ctx
}

// interrupt ends the present attempt, so that the case reads its records again.
func (o *openCase) interrupt() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.endAttempt()
}

func (o *openCase) await(ctx context.Context) (*record.Receipt, error) {
	select {
	case <-o.done:
		if o.receipt == nil {
			return nil, errors.New("the check was set aside, and will be taken up again")
		}
		return o.receipt, nil
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

// resume starts checking a commit in the background, unless this process is already doing so.
func (v *Verifier) resume(c *record.Commit, isNew bool) *openCase {
	v.mu.Lock()
	defer v.mu.Unlock()
	id := c.Query.ID()
	if v.open[id] != nil {
		return v.open[id]
	}
	ctx, cancel := context.WithCancel(pprof.WithLabels(v.lifetime, pprof.Labels("work", string(id))))
	if v.lastChecks[c.Query.Contract].gap != nil {
		cancel()
	}
	open := &openCase{commit: c, isNew: isNew, done: make(chan struct{}), cancel: cancel, endAttempt: func() {}}
	open.report(reasons.Checking, "Checking the answer of "+c.Answer.Provider+".")
	v.open[id] = open
	v.checks.Go(task.Reporting(func() {
		defer close(open.done)
		defer cancel()
		defer func() {
			v.mu.Lock()
			defer v.mu.Unlock()
			delete(v.open, id)
		}()
		pprof.SetGoroutineLabels(ctx)
		if ctx.Err() == nil {
			open.receipt = v.conclude(ctx, open)
		}
		if open.receipt != nil {
			v.settled(record.Case{Commit: c, Receipt: open.receipt})
		}
	}))
	return open
}
