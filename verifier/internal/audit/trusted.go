package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/scan"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// The answer of the owner's own engine, the auditor, is taken as the right one. The parties are not asked for rows.
//
// Before a conviction, the auditor's copy is checked to be whole, and the auditor answers again. If the copy was damaged during only
// one of its two answers, they differ, and nobody is convicted.

// auditorIsGone reports whether the auditor's copy is out of service, and of a version that nothing mends any more. The providers'
// signed rows must then do. A copy that was only behind for a moment is put back in service.
func (c *Case) auditorIsGone(ctx context.Context) bool {
	link, err := c.link(ctx, c.Commit.Terms.Auditor)
	if err != nil {
		return false
	}
	s, err := c.state(ctx)
	held := s.Copy(c.copyAt(link).Key)
	if err != nil || held.Refusal(c.Version.Snapshot.Number) == nil || held.Status == protocol.Behind && c.copyAt(link).Verify(ctx, s) == nil {
		return false
	}
	current, err := manifest.ReadCurrent(ctx, c.Store, c.Version.DatasetRef)
	return err == nil && current.Version != c.Version.Version
}

// evaluateAtAuditor judges by the auditor's answer. Its engine raises a few errors even in the total rendering, and the providers'
// signed rows must then do.
func (c *Case) evaluateAtAuditor(ctx context.Context) (*record.Result, map[string]*record.Proof, error) {
	total := c.Plan.ForAudit()
	right, wrong, err := c.judge(ctx, c.unsettled(), rightAnswer, c.askAuditor(total, nil), c.askAuditor(total, c.requireWhole))
	c.auditorFails = c.auditorFails || errors.As(err, new(*plan.Fault))
	return c.withFault(ctx, right, wrong, c.askAuditor(c.Plan, nil)), wrong, err
}

// askAuditor returns a method that asks the auditor. If test is not nil, the auditor must pass it first.
func (c *Case) askAuditor(query *plan.Plan, test func(context.Context, *links.Link) error) method {
	ask := func(ctx context.Context, sink value.Sink) error {
		release, err := c.Admit(ctx, c.Commit.Terms.Auditor)
		if err != nil {
			return err
		}
		defer release()
		auditor, err := c.inService(ctx, c.Commit.Terms.Auditor)
		if err != nil {
			return err
		}
		if test != nil {
			err = test(ctx, auditor)
		}
		if err == nil {
			err = scan.Answer(ctx, auditor, provider.Audit, query)(sink)
		}
		return c.noteDamage(ctx, auditor, err)
	}
	return func(ctx context.Context, use func(value.Stream) error) error {
		ctx, cancel := context.WithTimeout(ctx, max(c.Commit.Query.Timeout, time.Hour))
		defer cancel()
		defer func() { c.auditorFails = c.auditorFails || errors.Is(ctx.Err(), context.DeadlineExceeded) }()
		return use(func(sink value.Sink) error {
			if err := ask(ctx, sink); err != nil {
				return fmt.Errorf("auditor %s: %w", c.Commit.Terms.Auditor, err)
			}
			return nil
		})
	}
}

func (c *Case) requireWhole(ctx context.Context, auditor *links.Link) error {
	for _, use := range c.Plan.Tables {
		if err := c.copyAt(auditor).RequireWhole(ctx, c.table(use)); err != nil {
			return err
		}
	}
	return nil
}

// noteDamage puts on record if the auditor's copy is why it failed, so that the copy is mended and the audit can go on.
func (c *Case) noteDamage(ctx context.Context, auditor *links.Link, failure error) error {
	at := c.copyAt(auditor)
	if errors.As(failure, new(*record.Tampering)) {
		return cmp.Or(at.Spoil(ctx, failure), fmt.Errorf("its copy is damaged: %w", failure))
	}
	return at.NoteIfBehind(ctx, at.Diagnose(ctx, failure, c.Plan.Tables))
}
