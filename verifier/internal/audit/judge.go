package audit

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/results"
)

// ErrWitnessesDiffer ends an audit that was served, but cannot say what the right answer is.
var ErrWitnessesDiffer = errors.New("two evaluations of the query on the same signed rows differ from each other")

// witness is one evaluation of the query.
type witness func(context.Context) value.Stream

// testimony is what a witness said.
type testimony struct {
	result record.Result
	err    error
}

// exceeds is the size that the answer passed, if it was too large to keep. Otherwise it is 0.
func (t testimony) exceeds() int64 {
	if tooLarge, ok := errors.AsType[*results.TooLargeError](t.err); ok && !tooLarge.Row {
		return tooLarge.Limit
	}
	return 0
}

// witnessesOf are the reference engine and its twin.
func (c *Case) witnessesOf(rows *Rows) (first, second witness) {
	sql, columns := c.Plan.SQL[dialect.DuckDB], c.Plan.Shape.Columns
	inTurn := func(run func(context.Context, string, []value.Column) value.Stream) witness {
		return func(ctx context.Context) value.Stream {
			return func(sink value.Sink) error {
				release, err := c.AdmitToEngine(ctx)
				if err != nil {
					return err
				}
				defer release()
				return run(ctx, sql, columns)(sink)
			}
		}
	}
	return inTurn(rows.Select), inTurn(rows.selectOnTwin)
}

// hear allows more room than a provider had, so that no limit can stand in the way of an honest answer's audit.
func (c *Case) hear(ctx context.Context, w witness) (t testimony) {
	ctx, cancel := context.WithTimeout(ctx, max(c.Commit.Query.Timeout, time.Hour))
	defer cancel()
	keeper := c.Keeper.WithoutQuotas()
	keeper.MaxBytes *= 4
	t.result, t.err = keeper.Keep(ctx, &c.Plan.Shape, w(ctx))
	return t
}

// judge holds the parties' answers to two witnesses. Either one acquits, so the second is seldom heard. It takes both,
// in agreement, to convict. judge returns the answer that they give, or nil if that is too large to keep.
// source introduces that answer in a message.
func (c *Case) judge(ctx context.Context, parties []*Party, source string, first, second witness) (*record.Result, error) {
	var heard [2]testimony
	suspects := parties
	for i, w := range []witness{first, second} {
		heard[i] = c.hear(ctx, w)
		if heard[i].err != nil {
			continue
		}
		left, err := c.differing(ctx, suspects, heard[i].result)
		if err != nil {
			return nil, err
		}
		if len(left) == 0 && len(parties) > 0 && len(suspects) == len(parties) { // this witness alone agrees with them all
			return &heard[i].result, nil
		}
		suspects = left
	}

	if limit := min(heard[0].exceeds(), heard[1].exceeds()); limit > 0 {
		for _, p := range suspects {
			p.Proof = tooShort(p, limit)
		}
		return nil, nil
	}
	for _, t := range heard {
		if t.err != nil && t.exceeds() == 0 {
			return nil, fmt.Errorf("cannot compute the right answer: %w", t.err)
		}
	}
	if heard[0].err != nil || heard[1].err != nil {
		return nil, ErrWitnessesDiffer
	}
	right := heard[0].result
	agreed, err := c.Plan.Shape.Agree(c.rowsOf(ctx, right), c.rowsOf(ctx, heard[1].result))
	if err != nil {
		return nil, err
	}
	if !agreed {
		return nil, ErrWitnessesDiffer
	}
	for _, p := range suspects {
		p.Proof = wrongAnswer(p, right, source)
	}
	return &right, nil
}

func (c *Case) rowsOf(ctx context.Context, r record.Result) value.Stream {
	return results.Rows(ctx, c.Store, r)
}

// differing returns the parties whose answer is not the given one.
func (c *Case) differing(ctx context.Context, parties []*Party, from record.Result) (wrong []*Party, err error) {
	for _, p := range parties {
		same, err := c.Plan.Shape.Matches(c.rowsOf(ctx, from), c.rowsOf(ctx, p.Result))
		if err != nil {
			return nil, err
		}
		if !same {
			wrong = append(wrong, p)
		}
	}
	return wrong, nil
}

// settle finds the right answer, unless that has been tried, and clears each party that gave it and has shown its rows.
func (c *Case) settle(ctx context.Context, first, second witness) error {
	if c.Right == nil && c.undecided == nil {
		suspects := c.unsettled()
		right, err := c.judge(ctx, suspects, "the right answer is", first, second)
		switch {
		case errors.Is(err, ErrWitnessesDiffer):
			c.undecided = err
		case err != nil && len(suspects) > 0: // with everyone convicted, the fines need not wait for a result
			return err
		}
		c.Right = right
	}
	c.clearShown()
	return nil
}

func (c *Case) clearShown() {
	for _, p := range c.unsettled() {
		p.Cleared = c.Right != nil && p.shown
	}
}

func wrongAnswer(p *Party, right record.Result, source string) *record.Proof {
	claimed, found := results.Brief(p.Result), results.Brief(right)
	if claimed == found {
		found += " with other values"
	}
	return &record.Proof{
		Offence: record.WrongAnswer, Against: &right, Message: fmt.Sprintf("it answered %s, and %s %s", claimed, source, found),
	}
}

// tooShort is for a right answer that is several times the size of any that was accepted.
func tooShort(p *Party, limit int64) *record.Proof {
	return &record.Proof{
		Offence: record.WrongAnswer, RightExceeds: limit,
		Message: fmt.Sprintf("it answered %s, and the right answer takes over %d bytes", results.Brief(p.Result), limit),
	}
}
