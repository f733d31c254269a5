package verifier

import (
	"context"
	"errors"
	"fmt"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/sql/compare"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/results"
)

// secondProviderCheck asks another provider, and stores that answer before comparing it with the first.
type secondProviderCheck struct{ *caseRunner }

func (s secondProviderCheck) run(ctx context.Context) (*record.Check, error) {
	if err := s.obtainSecond(ctx); err != nil {
		return nil, err
	}
	first, second := s.open.commit.Answer, s.second.Answer
	if second == nil {
		return noCheck("no other provider answered (" + s.second.Problem + ")"), nil
	}
	passed, err := s.agree(ctx, first.Result, second.Result)
	if err != nil {
		return nil, err
	}
	check := &record.Check{
		Method: record.BySecondProvider, Second: second.Provider, Claims: []string{results.Summary(first.Result), results.Summary(second.Result)},
	}
	check.Passed = passed
	if passed {
		return check, nil
	}
	check.Problem = fmt.Sprintf("%s answered %s, and %s answered %s", first.Provider, check.Claims[0], second.Provider, check.Claims[1])
	if check.Claims[0] == check.Claims[1] {
		check.Problem += " with other values"
	}
	if s.open.commit.Terms.Dataset == nil {
		if excuse, cleared := s.excuse(ctx); excuse != "" && ctx.Err() == nil {
			s.note(protocol.GaveUp{Case: s.id(), Check: check, Why: check.Problem + ", but " + excuse, Cleared: cleared})
		}
	}
	return check, ctx.Err()
}

func (s secondProviderCheck) agree(ctx context.Context, a, b record.Result) (bool, error) {
	if len(a.Columns) != len(b.Columns) {
		return false, nil
	}
	shape := compare.Native(a.Columns, b.Columns...)
	if s.query.plan != nil {
		shape = s.query.plan.Shape
	}
	return shape.Agree(results.Rows(ctx, s.config.Store, a), results.Rows(ctx, s.config.Store, b))
}

func (s secondProviderCheck) obtainSecond(ctx context.Context) error {
	if s.second != nil {
		return nil
	}
	second, err := s.askAnother(ctx)
	if err != nil {
		return err
	}
	if second, err = s.book.Second(ctx, s.open.commit.Query.ID(), second); err != nil {
		return err
	}
	if s.setSecond(second); second.Answer != nil {
		s.note(protocol.Joined{Case: s.id(), Provider: second.Answer.Provider})
	}
	return nil
}

func (s secondProviderCheck) askAnother(ctx context.Context) (*record.Second, error) {
	c := s.open.commit
	a, failed := s.askInTurn(ctx, &c.Terms, c.Coins.Others, func(name string) (*record.Answer, error) { return s.askWithin(ctx, name) })
	if a != nil {
		return &record.Second{Answer: a, Failed: failed.providersAtFault()}, nil
	}
	s.failedSecond = failed.providersAtFault()
	problem := failed.wait("").Message
	if c.Terms.Dataset == nil || ctx.Err() != nil {
		return nil, errors.New("no other provider answers: " + problem)
	}
	return &record.Second{Problem: problem, Failed: s.failedSecond}, nil
}

func (s secondProviderCheck) askWithin(ctx context.Context, name string) (*record.Answer, error) {
	c := s.open.commit
	ctx, cancel := context.WithTimeoutCause(ctx, c.Query.Timeout, errTimedOut)
	defer cancel()
	query := s.query
	query.isCheck = true
	return s.ask(ctx, query, &c.Terms, name, func(p Progress) { s.open.report(reasons.Checking, p.Message) })
}
