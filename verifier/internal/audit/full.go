package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// Full has every party show all the rows that the query touches, and recomputes the answer from them.
// It returns nil once each is settled. It waits out a party that stalls, but not a failure that may be the owner's.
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
		waiting := slices.DeleteFunc(c.unsettled(), func(p *Party) bool { return p.clock == nil || p.clock.state == halted })
		if len(waiting) == 0 {
			return cmp.Or(stopped, c.undecided)
		}
		if err := c.Stopped(ctx, stopped); err != nil {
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
	first, second := c.witnessesOf(c.copy.Rows)
	return errors.Join(stopped, c.settle(ctx, first, second))
}

// reading is how one attempt at a party's rows went.
type reading struct {
	failure error
	// doubt is why the failure may be the owner's, or nil.
	doubt error
	// overdue is the provider's silence beyond its grace, and advanced whether any new block came.
	overdue  time.Duration
	advanced bool
}

// demand makes one attempt at a party's rows. Its error is why the party's clock is stopped.
func (c *Case) demand(ctx context.Context, p *Party) error {
	k, err := c.clockOf(ctx, p)
	if err != nil {
		return err
	}
	k.state = halted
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

	tampering, tampered := errors.AsType[*dataset.Tampering](r.failure)
	switch {
	case r.failure == nil:
		p.shown = true
		return c.Release(ctx, p)
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case !cameFromProvider(r.failure):
		return r.failure
	case r.doubt != nil:
		problem := r.failure.Error() // as text, so that it does not decide the reason
		return errors.Join(fmt.Errorf("%w: %s", r.doubt, problem), c.contain(ctx, k, 0, problem))
	case tampered:
		return c.convictOnRows(ctx, p, link.Target, tampering)
	default:
		return c.charge(ctx, p, r)
	}
}

func (c *Case) readParty(ctx context.Context, p *Party, k *clock, link *links.Link) (r reading) {
	doubtBefore := c.doubtCopyAfterProof(ctx, link, k)
	// A provider that drips its rows out never runs its clock, but it gets no new queries meanwhile.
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
	if tampering, ok := errors.AsType[*dataset.Tampering](r.failure); ok {
		brief, cancel := context.WithTimeout(ctx, c.grace())
		defer cancel()
		c.Version.Pinpoint(brief, link, tampering)
		// The copy is looked at again, in case it was being loaded anew during the read.
		r.doubt = cmp.Or(doubtBefore, c.doubtCopy(ctx, link))
		return r
	}
	r.doubt = cmp.Or(c.doubtFailure(ctx, link, r.failure), doubtBefore, c.doubtCopy(ctx, link))
	return r
}

// charge puts a failure that is the provider's own on its clock, and convicts it at the deadline.
// A read that was cut after new rows had come is no refusal: it goes on at once from where it was.
func (c *Case) charge(ctx context.Context, p *Party, r reading) error {
	k := p.clock
	if err := c.contain(ctx, k, r.overdue, r.failure.Error()); err != nil {
		return err
	}
	switch {
	case r.advanced:
		k.state = advancing
	case k.Waited < k.Deadline:
		k.state = running
	default:
		message := fmt.Sprintf("it did not serve its audit within %s: %v", k.Deadline, r.failure)
		p.Proof = &record.Proof{Offence: record.AuditRefused, Waited: k.Waited, Message: message}
	}
	return nil
}

// wait passes the time until the next attempt, on the clocks of those who are to blame for it.
func (c *Case) wait(ctx context.Context, waiting []*Party, pause time.Duration) error {
	stalling := slices.DeleteFunc(waiting, func(p *Party) bool { return p.clock.state != running })
	if len(stalling) == 0 {
		return nil
	}
	for _, p := range stalling {
		pause = min(pause, p.clock.Deadline-p.clock.Waited)
		c.Report(fmt.Sprintf("%s is contained: it has not served its audit, and is fined if it does not within %s: %s",
			p.Provider, p.clock.Deadline, p.clock.Problem))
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

// readOtherCopies fills the copy from providers that are no party to the case. They are asked as a favour, so
// nothing here fines them. A copy that turns out to be altered is still taken out of service.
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
		if tampering, ok := errors.AsType[*dataset.Tampering](err); ok {
			_ = c.spoil(ctx, link.Placement(), tampering.Error()) // its own next audit will find the same
		}
	}
}
