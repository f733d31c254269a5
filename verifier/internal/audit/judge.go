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

// ErrEvaluationsDiffer ends an audit that was served, but cannot say what the right answer is.
var ErrEvaluationsDiffer = errors.New("two evaluations of the query on the same signed rows differ from each other")

// evaluator computes the query's answer in one way.
type evaluator func(context.Context) value.Stream

// evaluation is what an evaluator gave.
type evaluation struct {
	result record.Result
	err    error
}

// exceeds returns the limit that the answer passed if it was too large to keep, and otherwise 0.
func (t evaluation) exceeds() int64 {
	if tooLarge, ok := errors.AsType[*results.TooLargeError](t.err); ok && !tooLarge.Row {
		return tooLarge.Limit
	}
	return 0
}

// evaluatorsOn returns two evaluators on the given rows: the reference engine, and its twin, which plans queries differently.
func (c *Case) evaluatorsOn(rows *Rows) (first, second evaluator) {
	sql, columns := c.Plan.SQL[dialect.DuckDB], c.Plan.Shape.Columns
	inTurn := func(run func(context.Context, string, []value.Column) value.Stream) evaluator {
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

// evaluate runs an evaluator and keeps its answer. It allows a larger answer than a provider may give, so that no limit blocks the
// audit of an honest one.
func (c *Case) evaluate(ctx context.Context, e evaluator) (t evaluation) {
	ctx, cancel := context.WithTimeout(ctx, max(c.Commit.Query.Timeout, time.Hour))
	defer cancel()
	keeper := c.Keeper.WithoutQuotas()
	keeper.MaxBytes *= 4
	t.result, t.err = keeper.Keep(ctx, &c.Plan.Shape, e(ctx))
	return t
}

// judge compares the parties' answers with those of two evaluators. One evaluator is enough to clear a party, so the second seldom
// runs. To convict, both must agree. judge returns their answer, or nil if it is too large to keep. source is the words that introduce
// that answer in a proof's message.
func (c *Case) judge(ctx context.Context, parties []*Party, source string, first, second evaluator) (*record.Result, error) {
	var got [2]evaluation
	suspects := parties
	for i, e := range []evaluator{first, second} {
		got[i] = c.evaluate(ctx, e)
		if got[i].err != nil {
			continue
		}
		left, err := c.differing(ctx, suspects, got[i].result)
		if err != nil {
			return nil, err
		}
		if len(left) == 0 && len(parties) > 0 && len(suspects) == len(parties) { // this evaluator agrees with every party
			return &got[i].result, nil
		}
		suspects = left
	}

	if limit := min(got[0].exceeds(), got[1].exceeds()); limit > 0 {
		for _, p := range suspects {
			p.Proof = tooShort(p, limit)
		}
		return nil, nil
	}
	for _, t := range got {
		if t.err != nil && t.exceeds() == 0 {
			return nil, fmt.Errorf("cannot compute the right answer: %w", t.err)
		}
	}
	if got[0].err != nil || got[1].err != nil {
		return nil, ErrEvaluationsDiffer
	}
	right := got[0].result
	agreed, err := c.Plan.Shape.Agree(c.rowsOf(ctx, right), c.rowsOf(ctx, got[1].result))
	if err != nil {
		return nil, err
	}
	if !agreed {
		return nil, ErrEvaluationsDiffer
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

// settle finds the right answer, unless that was already tried. It then clears each party that gave that answer and has returned its
// rows.
func (c *Case) settle(ctx context.Context, first, second evaluator) error {
	if c.Right == nil && c.undecided == nil {
		suspects := c.unsettled()
		right, err := c.judge(ctx, suspects, "the right answer is", first, second)
		switch {
		case errors.Is(err, ErrEvaluationsDiffer):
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
	claimed, found := results.Summary(p.Result), results.Summary(right)
	if claimed == found {
		found += " with other values"
	}
	return &record.Proof{
		Offence: record.WrongAnswer, Against: &right, Message: fmt.Sprintf("it answered %s, and %s %s", claimed, source, found),
	}
}

// tooShort convicts a party when the right answer is several times larger than any that a provider may give.
func tooShort(p *Party, limit int64) *record.Proof {
	return &record.Proof{
		Offence: record.WrongAnswer, RightExceeds: limit,
		Message: fmt.Sprintf("it answered %s, and the right answer takes over %d bytes", results.Summary(p.Result), limit),
	}
}
