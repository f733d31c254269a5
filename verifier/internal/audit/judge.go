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

// errEvaluationsDiffer ends an audit that was served, but cannot say what the right answer is.
var errEvaluationsDiffer = errors.New("two evaluations of the query on the same signed rows differ from each other")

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
// runs. To convict, both must agree. judge returns their answer, or nil if it is too large to keep, and a proof for each party that
// gave another. source is the words that introduce that answer in a proof's message.
func (c *Case) judge(
	ctx context.Context, parties []*Party, source string, first, second evaluator,
) (*record.Result, map[string]*record.Proof, error) {
	var got [2]evaluation
	suspects := parties
	for i, e := range []evaluator{first, second} {
		got[i] = c.evaluate(ctx, e)
		if got[i].err != nil {
			continue
		}
		left, err := c.differing(ctx, suspects, got[i].result)
		if err != nil {
			return nil, nil, err
		}
		if len(left) == 0 && len(parties) > 0 && len(suspects) == len(parties) { // this evaluator agrees with every party
			return &got[i].result, nil, nil
		}
		suspects = left
	}

	wrong := map[string]*record.Proof{}
	if limit := min(got[0].exceeds(), got[1].exceeds()); limit > 0 {
		for _, p := range suspects {
			wrong[p.Provider] = tooShort(p, limit)
		}
		return nil, wrong, nil
	}
	if err := c.requireAgreement(ctx, got[0], got[1]); err != nil {
		return nil, nil, err
	}
	for _, p := range suspects {
		wrong[p.Provider] = wrongAnswer(p, got[0].result, source)
	}
	return &got[0].result, wrong, nil
}

func (c *Case) requireAgreement(ctx context.Context, first, second evaluation) error {
	for _, t := range []evaluation{first, second} {
		if t.err != nil && t.exceeds() == 0 {
			return fmt.Errorf("cannot compute the right answer: %w", t.err)
		}
	}
	if first.err != nil || second.err != nil {
		return errEvaluationsDiffer
	}
	agreed, err := c.Plan.Shape.Agree(c.rowsOf(ctx, first.result), c.rowsOf(ctx, second.result))
	if err == nil && !agreed {
		return errEvaluationsDiffer
	}
	return err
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
