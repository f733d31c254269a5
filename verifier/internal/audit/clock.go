package audit

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// clock is the time that a provider has kept an audit waiting. It counts ticks and pauses, not wall time, so it leaves out any time
// for which the manager was down or frozen.
type clock struct {
	ledger.UnservedAudit
	state clockState
	// silences counts the attempts that were ended because nothing came.
	silences int
}

// clockState says how the last attempt ended, which decides whether the pause before the next one counts.
type clockState int

const (
	// clockStopped follows a success, or a failure that may be the owner's.
	clockStopped clockState = iota
	// clockRunning follows a failure that is the provider's own.
	clockRunning
	// readAdvanced follows a read that was cut after it had brought new rows. The next attempt starts at once.
	readAdvanced
)

// contained reports whether the audit is on record as unserved.
func (k *clock) contained() bool { return !k.Since.IsZero() }

func (c *Case) clockOf(ctx context.Context, p *Party) (*clock, error) {
	if p.clock == nil {
		q := c.Commit.Query
		unserved, err := ledger.UnservedAudit{
			Contract: q.Contract, ID: q.ID(), Query: q.Name, Provider: p.Provider, Deadline: c.Commit.Terms.AuditDeadline,
		}.Load(ctx, c.Store)
		if err != nil {
			return nil, err
		}
		p.clock = &clock{UnservedAudit: unserved}
	}
	return p.clock, nil
}

// Resume continues an audit from its record. It contains each party whose rows an earlier process was reading when it died, and pauses
// if that has happened repeatedly. It reports whether any party has failed an attempt, and so owes an audit.
func (c *Case) Resume(ctx context.Context) (owed bool, err error) {
	deaths := 0
	for _, p := range c.Parties {
		k, err := c.clockOf(ctx, p)
		if err == nil && p.Unfinished > 0 && !p.Settled() {
			deaths = max(deaths, p.Unfinished)
			err = c.contain(ctx, k, 0, "the manager stopped in the middle of an attempt to audit it")
		}
		if err != nil {
			return false, err
		}
		owed = owed || k.contained() && p.Unfinished == 0
	}
	if deaths > 1 {
		const mostDoublings = 6
		err = task.Sleep(ctx, time.Second<<min(deaths-2, mostDoublings))
	}
	return owed, err
}

// contain records the audit as unserved, and adds more to the provider's clock. If the write fails, the time is not counted.
func (c *Case) contain(ctx context.Context, k *clock, more time.Duration, problem string) error {
	next, first := k.UnservedAudit, !k.contained()
	next.Waited += more
	if first {
		next.Since, next.Problem = time.Now().UTC().Truncate(time.Second), problem
	}
	if err := next.Save(ctx, c.Store); err != nil {
		return err
	}
	k.UnservedAudit = next
	if first {
		c.Contained(k.Provider, problem)
	}
	return nil
}

// Release ends a party's containment. For a convicted party, call it only after the receipt is written.
func (c *Case) Release(ctx context.Context, p *Party) error {
	k, err := c.clockOf(ctx, p)
	if err != nil || !k.contained() {
		return err
	}
	if err := k.Clear(ctx, c.Store); err != nil {
		return err
	}
	k.Since = time.Time{}
	c.Contained(p.Provider, "")
	return nil
}

var errSilent = &provider.Error{Fault: provider.Unreachable, Message: "it sends its rows too slowly, or not at all"}

// timedRead runs a read, and ends it if the provider is silent for limit. It returns by how much in all its silences passed the grace.
func (c *Case) timedRead(ctx context.Context, limit time.Duration, read func(context.Context, func()) error) (time.Duration, error) {
	ctx, timer := task.WithIdleTimeout(ctx, limit, errSilent)
	defer timer.Stop()
	var overdue atomic.Int64
	progress := func() { overdue.Add(int64(max(0, timer.Progress()-c.grace()))) }
	err := read(ctx, progress)
	progress()
	return time.Duration(overdue.Load()), err
}

// grace is how long a provider may take over each block of rows without its clock running.
func (c *Case) grace() time.Duration {
	return min(max(c.Commit.Terms.AuditDeadline, 5*time.Second), 30*time.Second)
}

// limit is how long a silence may last in this attempt. It doubles with each attempt that timed out, so that a provider that is only
// slow succeeds in the end.
func (k *clock) limit(grace time.Duration) time.Duration {
	return grace + min(grace<<min(k.silences, 20)-grace, max(0, k.Deadline-k.Waited))
}
