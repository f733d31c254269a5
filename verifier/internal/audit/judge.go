package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spotcheck-dev/spotcheck/internal/evaluator"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/results"
	"github.com/spotcheck-dev/spotcheck/internal/worker"
)

// errEvaluationsDiffer ends an audit that was served, but cannot say what the right answer is.
var errEvaluationsDiffer = errors.New("two evaluations of the query on the same signed rows differ from each other")

// UnfinishedError is an answer that cannot be computed within the limits.
type UnfinishedError struct {
	Cause error
	// Doubted is set if one evaluation did finish, and differs from a party's answer.
	Doubted bool
}

func (e *UnfinishedError) Error() string { return e.Cause.Error() }

// method computes the query's answer in one way, and calls use as an evaluator.Evaluator does.
type method func(ctx context.Context, use func(value.Stream) error) error

// evaluation is what a method gave.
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

// wouldRecur reports whether an evaluation failed in a way that no later try would mend.
func wouldRecur(err error) bool {
	tooLarge, _ := errors.AsType[*results.TooLargeError](err)
	return evaluator.IsLasting(err) || errors.As(err, new(*value.MalformedError)) || tooLarge != nil && tooLarge.Row
}

// on returns a method that evaluates the query on some rows.
func (c *Case) on(tables []*evaluator.Table, cautious bool) method {
	return c.rendered(c.Plan.ForAudit(), tables, cautious)
}

// rendered is on, for either of the query's renderings.
func (c *Case) rendered(p *plan.Plan, tables []*evaluator.Table, cautious bool) method {
	q := c.query(tables, p.SQL[dialect.Reference], p.Shape.Columns)
	q.Cautious = cautious
	return func(ctx context.Context, use func(value.Stream) error) error { return c.Evaluator.Select(ctx, q, use) }
}

// withFault marks the audit's answer if no honest provider gave it, and the query itself fails. The answer then has a NULL or a short
// sum where the user must get the error.
func (c *Case) withFault(ctx context.Context, right *record.Result, wrong map[string]*record.Proof, strictly method) *record.Result {
	if right == nil || c.Plan.Total == nil || len(wrong) < len(c.unsettled()) {
		return right
	}
	err := strictly(ctx, func(rows value.Stream) error { return rows(value.Discard) })
	if err == nil {
		return right
	}
	marked := *right
	unknown := &plan.Fault{Code: plan.LimitExceeded, Message: "it could not be run to its end"}
	raised, _ := errors.AsType[*plan.Fault](err)
	marked.Fault = cmp.Or(raised, c.Plan.FaultOf("", err.Error()), unknown)
	return &marked
}

// firstOnAll is the first method, for tables that have all their rows. It does not repeat an evaluation that is bound to fail.
func (c *Case) firstOnAll(tables []*evaluator.Table) method {
	return func(ctx context.Context, use func(value.Stream) error) error {
		if c.failed != nil {
			return c.failed
		}
		err := c.on(tables, false)(ctx, use)
		if evaluator.IsLasting(err) {
			c.failed = err
		}
		return err
	}
}

// evaluate runs a method and keeps its answer. It allows a larger answer than a provider may give, so that no limit blocks the
// audit of an honest one.
func (c *Case) evaluate(ctx context.Context, m method) (t evaluation) {
	keeper := c.Keeper.WithoutQuotas()
	keeper.MaxBytes *= 4
	t.err = m(ctx, func(rows value.Stream) (err error) {
		t.result, err = keeper.Keep(ctx, &c.Plan.Shape, rows)
		return err
	})
	return t
}

// judge compares the parties' answers with those of two methods. One method is enough to clear a party, so the second seldom
// runs. To convict, both must agree. judge returns their answer, or nil if it is too large to keep, and a proof for each party that
// gave another. source is the words that introduce that answer in a proof's message.
func (c *Case) judge(
	ctx context.Context, parties []*Party, source string, first, second method,
) (*record.Result, map[string]*record.Proof, error) {
	var got [2]evaluation
	suspects := parties
	for i, m := range []method{first, second} {
		got[i] = c.evaluate(ctx, m)
		if i == 0 && worker.ClassOf(got[i].err) == worker.OverTime { // the second has fewer optimizers, and would take longer still
			return nil, nil, &UnfinishedError{Cause: got[i].err}
		}
		if got[i].err != nil {
			continue
		}
		left, err := c.differing(ctx, suspects, got[i].result)
		if err != nil {
			return nil, nil, err
		}
		if len(left) == 0 && len(parties) > 0 && len(suspects) == len(parties) { // this method agrees with every party
			return &got[i].result, nil, nil
		}
		suspects = left
	}

	if c.Plan.StandsIn && len(suspects) > 0 && (got[0].err == nil || got[1].err == nil || got[0].exceeds() > 0) {
		return nil, nil, errEvaluationsDiffer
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
		if t.err != nil && t.exceeds() == 0 && !wouldRecur(t.err) {
			return fmt.Errorf("cannot compute the right answer: %w", t.err)
		}
	}
	for _, t := range []evaluation{first, second} {
		if wouldRecur(t.err) {
			return &UnfinishedError{Cause: t.err, Doubted: !wouldRecur(first.err) || !wouldRecur(second.err)}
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
	return &record.Proof{Offence: record.WrongAnswer, Against: &right, Message: results.Contrast(p.Result, right, source)}
}

// tooShort convicts a party when the right answer is several times larger than any that a provider may give.
func tooShort(p *Party, limit int64) *record.Proof {
	return &record.Proof{
		Offence: record.WrongAnswer, RightExceeds: limit,
		Message: fmt.Sprintf("it answered %s, and the right answer takes over %d bytes", results.Summary(p.Result), limit),
	}
}
