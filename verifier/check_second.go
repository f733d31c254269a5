package verifier

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/sql/compare"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/results"
	"github.com/spotcheck-dev/spotcheck/internal/task"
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
	if s.open.commit.Terms.Dataset == nil && s.neitherRepeats(ctx) {
		return nil, errNotRepeatable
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

var errNotRepeatable = errors.New(
	"neither provider gives the same answer twice, so the query depends on the clock, on chance, or on rows that change")

// neitherRepeats asks both providers again, and reports whether each now gives a different answer. Only that excuses a disagreement,
// because one cheat alone cannot cause it.
func (s secondProviderCheck) neitherRepeats(ctx context.Context) bool {
	// A view may read a clock that counts in whole seconds.
	if task.Sleep(ctx, time.Second) != nil {
		return false
	}
	for _, p := range s.audit.Parties {
		again, err := s.askWithin(ctx, p.Provider)
		if err != nil {
			return false
		}
		if same, err := s.agree(ctx, p.Result, again.Result); same || err != nil {
			return false
		}
	}
	return true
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
	s.join(second)
	return nil
}

func (s secondProviderCheck) askAnother(ctx context.Context) (*record.Second, error) {
	c := s.open.commit
	var failed providerFailures
	for _, name := range c.Coins.Others {
		a, err := s.askWithin(ctx, name)
		if err == nil {
			return &record.Second{Answer: a, Failed: failed.providersAtFault()}, nil
		}
		failed = append(failed, providerFailure{name, err})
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
