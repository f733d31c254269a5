package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// Full reads from every party all the rows that the query touches, and recomputes the answer from them. It returns nil once each party
// is cleared or convicted. It keeps trying while a party's clock runs, but returns a failure that may be the owner's.
func (c *Case) Full(ctx context.Context) error {
	cleared, endRead := c.tryCache(ctx)
	defer endRead()
	if cleared || c.tryNarrow(ctx) {
		return nil
	}
	if err := c.startCopy(ctx); err != nil {
		return err
	}
	defer c.keepAnswer()
	for pause := 2 * task.Tick; ; pause = min(2*pause, c.grace()/2) {
		stopped := c.round(ctx, endRead)
		if c.copy.broken {
			return errors.Join(stopped, errors.New("the audit must start again"))
		}
		waiting := slices.DeleteFunc(c.unsettled(), func(p *Party) bool { return p.clock == nil || p.clock.state == clockStopped })
		if len(waiting) == 0 {
			return cmp.Or(stopped, c.undecided)
		}
		if err := c.SaveClockStop(ctx, stopped); err != nil {
			return err
		}
		if err := c.wait(ctx, waiting, pause); err != nil {
			return err
		}
	}
}

// round makes one attempt at each party that still owes its rows, and judges as soon as the copy is whole.
func (c *Case) round(ctx context.Context, endRead func()) (stopped error) {
	defer endRead()
	for _, p := range c.unsettled() {
		if !p.shown && !c.copy.broken {
			stopped = errors.Join(stopped, c.demand(ctx, p))
		}
	}
	if c.Right == nil {
		c.readOtherCopies(ctx)
	}
	if c.copy.missing > 0 || c.copy.broken {
		c.clearShown()
		return stopped
	}
	c.keepCopy(ctx)
	endRead()
	first, second := c.evaluatorsOn(c.copy.Rows)
	return errors.Join(stopped, c.settle(ctx, first, second))
}

// readResult is how one attempt to read a party's rows went.
type readResult struct {
	failure error
	// notLiable says why the failure may be the owner's. It is nil if the failure is the provider's.
	notLiable error
	// overdue is how long the provider was silent beyond its grace. advanced is whether any new block came.
	overdue  time.Duration
	advanced bool
}

// demand makes one attempt to read a party's rows. Its error says why the party's clock is stopped.
func (c *Case) demand(ctx context.Context, p *Party) error {
	k, err := c.clockOf(ctx, p)
	if err != nil {
		return err
	}
	k.state = clockStopped
	release, err := c.Admit(ctx, p.Provider)
	if err != nil {
		return err
	}
	defer release()
	link, err := c.link(ctx, p.Provider)
	if err != nil {
		return errors.Join(err, c.contain(ctx, k, 0, err.Error()))
	}
	ended, err := c.attempt(ctx, p)
	if err != nil {
		return err
	}
	r := c.readParty(ctx, p, k, link)
	ended()

	tampering, tampered := errors.AsType[*record.Tampering](r.failure)
	switch {
	case r.failure == nil:
		p.shown = true
		return c.Release(ctx, p)
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case !cameFromProvider(r.failure):
		return r.failure
	case r.notLiable != nil:
		problem := r.failure.Error() // as text, so that it does not decide the reason
		return errors.Join(fmt.Errorf("%w: %s", r.notLiable, problem), c.contain(ctx, k, 0, problem))
	case tampered:
		return c.convictOnRows(ctx, p, link.Target, tampering)
	default:
		return c.charge(ctx, p, r)
	}
}

func (c *Case) readParty(ctx context.Context, p *Party, k *clock, link *links.Link) (r readResult) {
	notLiableBefore := c.requireLiableAfterLogin(ctx, link, k)
	// A provider that sends each block just in time never runs its clock. It is contained until it has sent them all.
	const slowestRowsPerSecond = 10_000
	due := time.Now().Add(2*c.grace() + time.Duration(c.copy.total/slowestRowsPerSecond)*time.Second)
	r.overdue, r.failure = c.timedRead(ctx, k.limit(c.grace()), func(ctx context.Context, progress func()) error {
		return c.read(ctx, link, p.scans, func() {
			progress()
			r.advanced = true
			if !k.contained() && time.Now().After(due) {
				_ = c.contain(ctx, k, 0, "it is sending its rows slowly") // the next block tries again
			}
		})
	})
	if r.failure == nil {
		return r
	}
	if errors.Is(r.failure, errSilent) {
		k.silences++
	}
	if tampering, ok := errors.AsType[*record.Tampering](r.failure); ok {
		limited, cancel := context.WithTimeout(ctx, c.grace())
		defer cancel()
		scan.Pinpoint(limited, link, c.Version, tampering)
		// Liability is checked again, in case we began to reload the copy during the read.
		r.notLiable = cmp.Or(notLiableBefore, c.requireLiable(ctx, link))
		return r
	}
	r.notLiable = cmp.Or(c.requireProvidersFault(ctx, link, r.failure), notLiableBefore, c.requireLiable(ctx, link))
	return r
}

// charge adds a failure that is the provider's own to its clock, and convicts it at the deadline. A read that was cut after new rows
// had come is not a refusal, and resumes at once.
func (c *Case) charge(ctx context.Context, p *Party, r readResult) error {
	k := p.clock
	if err := c.contain(ctx, k, r.overdue, r.failure.Error()); err != nil {
		return err
	}
	switch {
	case r.advanced:
		k.state = readAdvanced
	case k.Waited < k.Deadline:
		k.state = clockRunning
	default:
		message := fmt.Sprintf("it did not serve its audit within %s: %v", k.Deadline, r.failure)
		p.Proof = &record.Proof{Offence: record.AuditRefused, Waited: k.Waited, Message: message}
	}
	return nil
}

// wait pauses until the next attempt, and adds the pause to each clock that is running.
func (c *Case) wait(ctx context.Context, waiting []*Party, pause time.Duration) error {
	running := slices.DeleteFunc(waiting, func(p *Party) bool { return p.clock.state != clockRunning })
	if len(running) == 0 {
		return nil
	}
	for _, p := range running {
		pause = min(pause, p.clock.Deadline-p.clock.Waited)
		c.Report(fmt.Sprintf("%s is contained: it has not served its audit, and is fined if it does not within %s: %s",
			p.Provider, p.clock.Deadline, p.clock.Problem))
	}
	if err := task.Sleep(ctx, pause); err != nil {
		return err
	}
	for _, p := range running {
		if err := c.contain(ctx, p.clock, pause, ""); err != nil {
			return err
		}
	}
	return nil
}

// readOtherCopies fills the local copy from providers that are not parties to the case. They owe nothing, so they are never fined
// here, but a copy that turns out to be altered is taken out of service.
func (c *Case) readOtherCopies(ctx context.Context) {
	for _, name := range c.Commit.Terms.Providers {
		isParty := slices.ContainsFunc(c.Parties, func(p *Party) bool { return p.Provider == name })
		if isParty || c.copy.missing == 0 || c.copy.broken {
			continue
		}
		link, err := c.inService(ctx, name)
		if err != nil {
			continue
		}
		_, err = c.timedRead(ctx, c.grace(), func(ctx context.Context, progress func()) error {
			return c.read(ctx, link, c.newScans(), progress)
		})
		if tampering, ok := errors.AsType[*record.Tampering](err); ok {
			_ = c.spoil(ctx, link.Placement(), tampering.Error()) // its own next audit will find the same
		}
	}
}
