package audit

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset"
	"github.com/spotcheck-dev/spotcheck/internal/evidence"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/record"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// Full has every party show all the rows that the query touches, and recomputes the answer from them.
// It returns nil once each is settled. It waits out a party that stalls, but not a fault of the owner's.
func (c *Case) Full(ctx context.Context) error {
	if err := c.startCopy(ctx); err != nil {
		return err
	}
	for pause := 2 * tick; ; pause = min(2*pause, c.grace()/2) {
		var owners error
		for _, p := range c.Parties {
			if !p.Settled() && !p.shown && !c.copy.broken {
				owners = errors.Join(owners, c.demand(ctx, p))
			}
		}
		c.readOtherCopies(ctx)
		if c.copy.broken {
			return errors.Join(owners, errors.New("the audit must start again"))
		}
		if c.copy.missing == 0 {
			if err := c.holdTo(ctx, func() (record.Result, error) { return c.recompute(ctx, c.copy.session) }); err != nil {
				return err
			}
		}
		stalling := slices.DeleteFunc(slices.Clone(c.Parties), func(p *Party) bool { return p.Settled() || p.clock == nil || !p.clock.running })
		if len(stalling) == 0 {
			return owners
		}
		if err := c.wait(ctx, stalling, pause); err != nil {
			return err
		}
	}
}

// ErrHeld is an audit that waits, with its provider contained and the clock stopped, for a failure that may be either side's.
// Giving up on it would let a cheater off, and running the clock might fine an honest provider.
var ErrHeld = errors.New("the provider cannot be reached from here, and stays contained until it can")

// demand makes one attempt at a party's rows. Its error is the owner's.
func (c *Case) demand(ctx context.Context, p *Party) error {
	k, err := c.clockOf(ctx, p)
	if err != nil {
		return err
	}
	k.running = false
	leave, err := c.Admit(ctx, p.Provider)
	if err != nil {
		return err
	}
	defer leave()
	link, err := c.holder(ctx, p.Provider)
	if err != nil {
		return err
	}
	// A provider that drips its rows out never runs its clock, but it gets no new queries meanwhile.
	const slowestRowsPerSecond = 10_000
	due := time.Now().Add(2*c.grace() + time.Duration(c.copy.total/slowestRowsPerSecond)*time.Second)
	overdue, failure := watched(ctx, c.grace(), k.limit(c.grace()), func(ctx context.Context, w *watch) error {
		return c.read(ctx, link, p.scans, func() {
			if w.progress(); !k.contained() && time.Now().After(due) {
				_ = c.contain(ctx, k, 0, "it is sending its rows slowly") // the next block tries again
			}
		})
	})
	if errors.Is(failure, errSilent) {
		k.attempts++
	}
	var proof *dataset.Tampering
	switch {
	case failure == nil:
		p.shown = true
		return c.Release(ctx, p)
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case errors.As(failure, &proof):
		brief, cancel := context.WithTimeout(ctx, c.grace())
		defer cancel()
		c.Version.Pinpoint(brief, link, proof)
		p.Proof = tampered(proof)
		return nil
	case provider.FailedLocally(failure):
		return errors.Join(fmt.Errorf("%w: %w", ErrHeld, failure), c.contain(ctx, k, 0, failure.Error()))
	case provider.FaultOf(failure) == "":
		return failure
	case !k.trusts(link):
		return errors.Join(fmt.Errorf("%s cannot be audited with its present address and Secret, which have never worked: %w", p.Provider, failure), c.contain(ctx, k, 0, failure.Error()))
	case !c.Directory.Online(ctx):
		return errors.New("the operator's own network is down")
	}
	if err := c.contain(ctx, k, overdue, failure.Error()); err != nil {
		return err
	}
	if k.running = true; k.Waited >= k.Deadline {
		p.Proof = &evidence.Proof{Offence: record.AuditRefused, Waited: k.Waited, Message: fmt.Sprintf("it did not serve its audit within %s: %v", k.Deadline, failure)}
	}
	return nil
}

// wait passes the time until the next attempt, on the clocks of those who are to blame for it.
func (c *Case) wait(ctx context.Context, stalling []*Party, pause time.Duration) error {
	for _, p := range stalling {
		pause = min(pause, p.clock.Deadline-p.clock.Waited)
		c.Report(fmt.Sprintf("%s is contained: it has not served its audit, and is fined if it does not within %s: %s", p.Provider, p.clock.Deadline, p.clock.Problem))
	}
	if err := task.Sleep(ctx, pause); err != nil {
		return err
	}
	for _, p := range stalling {
		if err := c.contain(ctx, p.clock, pause, ""); err != nil {
			return err
		}
	}
	return nil
}

// readOtherCopies fills the copy from providers that are no party to the case. They are asked as a favour:
// how they fail is not held against them here.
func (c *Case) readOtherCopies(ctx context.Context) {
	for _, name := range c.Commit.Terms.Providers {
		isParty := slices.ContainsFunc(c.Parties, func(p *Party) bool { return p.Provider == name })
		if isParty || c.copy.missing == 0 || c.copy.broken {
			continue
		}
		if link, err := c.holder(ctx, name); err == nil {
			_, _ = watched(ctx, c.grace(), c.grace(), func(ctx context.Context, w *watch) error { return c.read(ctx, link, c.newScans(), w.progress) })
		}
	}
}
