package audit

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/engine"
	"github.com/spotcheck-dev/spotcheck/internal/evidence"
	"github.com/spotcheck-dev/spotcheck/internal/portable"
	"github.com/spotcheck-dev/spotcheck/internal/record"
	"github.com/spotcheck-dev/spotcheck/internal/results"
	"github.com/spotcheck-dev/spotcheck/internal/value"
)

// holdTo finds the right answer, unless it is known, and holds each party's to it.
func (c *Case) holdTo(ctx context.Context, right func() (record.Result, error)) (err error) {
	if c.Right == nil {
		found, err := right()
		if tooLarge := (*results.TooLargeError)(nil); errors.As(err, &tooLarge) && !tooLarge.Row {
			c.convictAllAsTooShort(tooLarge.Limit)
			return nil
		} else if err != nil {
			return fmt.Errorf("cannot compute the right answer: %w", err)
		}
		c.Right = &found
	}
	for _, p := range c.Parties {
		if p.Settled() {
			continue
		}
		if p.Proof, err = c.differs(ctx, p, *c.Right, "the right answer is"); err != nil {
			return err
		}
		p.Cleared = p.Proof == nil && p.shown
	}
	return nil
}

// convictAllAsTooShort is for a right answer that is several times the size of any that was accepted.
func (c *Case) convictAllAsTooShort(limit int64) {
	for _, p := range c.Parties {
		if !p.Settled() {
			p.Proof = &evidence.Proof{
				Offence: record.WrongAnswer, RightExceeds: limit,
				Message: fmt.Sprintf("it answered %s, and the right answer takes over %d bytes", results.Brief(p.Result), limit),
			}
		}
	}
}

// recompute runs the query on the rows in a session.
func (c *Case) recompute(ctx context.Context, s *engine.Session) (record.Result, error) {
	ctx, cancel := context.WithTimeout(ctx, max(c.Commit.Query.Timeout, time.Hour))
	defer cancel()
	return c.keep(ctx, s.Select(ctx, c.Plan.SQL[portable.DuckDB], c.Plan.Shape.Columns))
}

// keep allows more room than a provider had, so that the limit cannot stand in the way of an honest answer's audit.
func (c *Case) keep(ctx context.Context, rows value.Stream) (record.Result, error) {
	keeper := c.Keeper
	keeper.MaxBytes *= 4
	return keeper.Keep(ctx, &c.Plan.Shape, rows)
}

// differs returns the proof that a party's answer is not the given one, or nil if it is.
func (c *Case) differs(ctx context.Context, p *Party, from record.Result, source string) (*evidence.Proof, error) {
	same, err := c.Plan.Shape.Matches(results.Rows(ctx, c.Store, from), results.Rows(ctx, c.Store, p.Result))
	if same || err != nil {
		return nil, err
	}
	claimed, found := results.Brief(p.Result), results.Brief(from)
	if claimed == found {
		found += " with other values"
	}
	return &evidence.Proof{Offence: record.WrongAnswer, Against: &from, Message: fmt.Sprintf("it answered %s, and %s %s", claimed, source, found)}, nil
}
