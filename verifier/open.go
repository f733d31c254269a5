package verifier

import (
	"sync"

	"github.com/spotcheck-dev/spotcheck/internal/record"
)

// openCase is a committed answer on its way to a receipt.
type openCase struct {
	commit *record.Commit
	// done is closed once receipt is set, or the verifier stops.
	done    chan struct{}
	receipt *record.Receipt

	mu       sync.Mutex
	latest   Progress
	follower func(Progress)
}

func (o *openCase) follow(report func(Progress)) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.follower = report
	report(o.latest)
}

func (o *openCase) report(stage Stage, message string) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.latest = (Progress{Stage: stage, Message: message, Commit: o.commit}); o.follower != nil {
		o.follower(o.latest)
	}
}

// resume starts concluding a commit, unless this process is at it already.
func (v *Verifier) resume(c *record.Commit) *openCase {
	v.mu.Lock()
	defer v.mu.Unlock()
	id := c.Query.ID()
	if v.open[id] != nil {
		return v.open[id]
	}
	open := &openCase{commit: c, done: make(chan struct{})}
	open.report(Checking, "Checking the answer of "+c.Answer.Provider+".")
	v.open[id] = open
	v.checks.Go(func() {
		defer close(open.done)
		if open.receipt = v.conclude(v.lifetime, open); open.receipt != nil {
			v.settled(record.Case{Commit: c, Receipt: open.receipt})
		}
		v.mu.Lock()
		defer v.mu.Unlock()
		delete(v.open, id)
	})
	return open
}
