package audit

import (
	"cmp"
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/classify"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/replica"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// attempt runs one read of a party's rows, and puts its beginning and its end on record. read may fill in the end's details.
// It returns the end. An error is a failure in the owner's store or engine, which says nothing of the provider.
func (c *Case) attempt(
	ctx context.Context, p *Party, optional bool, read func(*links.Link, *protocol.ReadEnded) error,
) (protocol.ReadEnded, error) {
	began := protocol.ReadBegan{Case: c.id(), Copy: protocol.CopyKey{Provider: p.Provider}}
	end := protocol.ReadEnded{Case: c.id(), Provider: p.Provider, Optional: optional}
	link, failure := c.link(ctx, p.Provider)
	if failure == nil {
		c.proveLogin(ctx, p, link)
		began.Copy, began.Login = c.copyAt(link).Key, link.Login
	}
	if err := c.Record(ctx, began); err != nil {
		return end, err
	}
	if failure != nil {
		end.Outcome, end.Reason = protocol.Unsent, classify.Reason(failure)
	} else {
		failure = c.copyAt(link).Diagnose(ctx, read(link, &end), c.Plan.Tables)
		end.Outcome = cmp.Or(end.Outcome, c.outcomeOf(ctx, failure))
	}
	switch {
	case ctx.Err() != nil:
		return end, context.Cause(ctx)
	case end.Outcome == "":
		return end, failure
	case failure != nil:
		const longest = 800
		end.Problem = value.Clip(failure.Error(), longest)
		end.Tampering, _ = errors.AsType[*record.Tampering](failure)
	}
	if end.Outcome == protocol.Altered {
		if err := c.secure(ctx, p, link, end.Tampering); err != nil {
			return end, err
		}
	}
	return end, c.Record(ctx, end)
}

// proveLogin lets a login that is new to the copy, or to the epoch, try to prove itself. If it cannot, the protocol stops the clock.
func (c *Case) proveLogin(ctx context.Context, p *Party, link *links.Link) {
	ctx, cancel := context.WithTimeoutCause(ctx, c.silenceLimit(p), errSilent)
	defer cancel()
	if s, err := c.state(ctx); err == nil && s.Copy(c.copyAt(link).Key).Accepted {
		_ = c.copyAt(link).ProveLogin(ctx, s)
	}
}

// outcomeOf classes how a read ended. It returns "" for a failure in the owner's store or engine.
func (c *Case) outcomeOf(ctx context.Context, failure error) protocol.Outcome {
	switch {
	case failure == nil:
		return protocol.Returned
	case errors.As(failure, new(*record.Tampering)):
		return protocol.Altered
	case replica.IsBehind(failure):
		return protocol.Lacking
	case provider.FailedLocally(failure):
		return protocol.Unrouted
	case provider.FaultOf(failure) == "":
		return ""
	case provider.Throttled(failure):
		return protocol.Throttled
	case provider.Unclassed(failure):
		return protocol.Unknown
	case !c.Directory.Online(ctx):
		return protocol.Unrouted
	default:
		return protocol.Refused
	}
}

var errSilent = &provider.Error{Fault: provider.Unreachable, Message: "it sends its rows too slowly, or not at all"}

// timedRead runs a read, and ends it if the provider is silent for limit. It returns by how much in all its silences passed the grace.
// It counts ticks, and so leaves out any time for which the manager was frozen.
func (c *Case) timedRead(ctx context.Context, limit time.Duration, read func(context.Context, func()) error) (time.Duration, error) {
	ctx, timer := task.WithIdleTimeout(ctx, limit, errSilent)
	defer timer.Stop()
	var overdue atomic.Int64
	progress := func() { overdue.Add(int64(max(0, timer.Progress()-c.Grace()))) }
	err := read(ctx, progress)
	progress()
	return time.Duration(overdue.Load()), err
}

// Grace is how long a provider may take over each block of rows without its clock running.
func (c *Case) Grace() time.Duration {
	return min(max(c.Commit.Terms.AuditDeadline, 5*time.Second), 30*time.Second)
}

// silenceLimit is how long a silence may last in this attempt. It doubles with each attempt that timed out, so that a provider that
// is only slow succeeds in the end.
func (c *Case) silenceLimit(p *Party) time.Duration {
	grace, left := c.Grace(), c.Commit.Terms.AuditDeadline-c.stateOf(p).Waited
	return grace + min(grace<<min(p.silences, 20)-grace, max(0, left))
}
