package audit

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// clock is the time that a provider has kept an audit waiting. It is advanced tick by tick, never
// read off the wall, so time for which the operator was down or frozen is not on it.
type clock struct {
	ledger.Stall
	state clockState
	// silences counts the attempts that were ended because nothing came.
	silences int
}

// clockState is what the last attempt means for the wait before the next.
type clockState int

const (
	// halted is a failure that may be the owner's, or no failure at all.
	halted clockState = iota
	// running is a failure that is the provider's own.
	running
	// advancing is a read that was cut after it had brought new rows.
	advancing
)

// contained reports whether the stall is on record.
func (k *clock) contained() bool { return !k.Since.IsZero() }

func (c *Case) clockOf(ctx context.Context, p *Party) (*clock, error) {
	if p.clock == nil {
		q := c.Commit.Query
		stall, err := ledger.Stall{
			Contract: q.Contract, ID: q.ID(), Query: q.Name, Provider: p.Provider, Deadline: c.Commit.Terms.AuditDeadline,
		}.Load(ctx, c.Store)
		if err != nil {
			return nil, err
		}
		p.clock = &clock{Stall: stall}
	}
	return p.clock, nil
}

// Resume takes up an audit from its record. It contains each party at whose rows an earlier process died,
// and pauses if that keeps happening. It reports whether any party had failed an attempt, and so owes its audit.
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

// contain records the stall, with more time on its clock. Time that cannot be recorded is not counted.
func (c *Case) contain(ctx context.Context, k *clock, more time.Duration, problem string) error {
	next, first := k.Stall, !k.contained()
	next.Waited += more
	if first {
		next.Since, next.Problem = time.Now().UTC().Truncate(time.Second), problem
	}
	if err := next.Save(ctx, c.Store); err != nil {
		return err
	}
	k.Stall = next
	if first {
		c.Contained(k.Provider, problem)
	}
	return nil
}

// Release lifts a party's containment. For one that is convicted, call it only once the receipt is written.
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

// limit doubles with each attempt, so that a provider that is merely slow gets through in the end.
func (k *clock) limit(grace time.Duration) time.Duration {
	return grace + min(grace<<min(k.silences, 20)-grace, max(0, k.Deadline-k.Waited))
}
