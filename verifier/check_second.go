package verifier

import (
	"context"
	"errors"
	"fmt"

	"github.com/spotcheck-dev/spotcheck/internal/answer"
	"github.com/spotcheck-dev/spotcheck/internal/record"
	"github.com/spotcheck-dev/spotcheck/internal/results"
	"github.com/spotcheck-dev/spotcheck/verifier/internal/audit"
)

// secondProviderCheck asks another provider, and commits its answer before looking at it.
type secondProviderCheck struct{ *inquiry }

func (s secondProviderCheck) check(ctx context.Context) (*record.Check, error) {
	c := s.open.commit
	second, err := s.recallSecond(ctx)
	if err == nil && second == nil {
		second, err = s.obtainSecond(ctx)
	}
	if err != nil {
		return nil, err
	}
	if second.Answer == nil {
		return noCheck("no other provider answered (" + second.Silence + ")"), nil
	}

	first, other := c.Answer.Result, second.Answer.Result
	shape := answer.Native(first.Columns)
	if s.query.plan != nil {
		shape = s.query.plan.Shape
	}
	check := &record.Check{Method: record.BySecondProvider, Second: second.Answer.Provider, Claims: []string{results.Brief(first), results.Brief(other)}}
	if len(first.Columns) == len(other.Columns) {
		check.Passed, err = shape.Agree(results.Rows(ctx, s.config.Store, first), results.Rows(ctx, s.config.Store, other))
	}
	if !check.Passed {
		check.Problem = fmt.Sprintf("%s answered %s, and %s answered %s", c.Answer.Provider, check.Claims[0], check.Second, check.Claims[1])
		if check.Claims[0] == check.Claims[1] {
			check.Problem += " with other values"
		}
	}
	return check, err
}

// recallSecond returns the second answer on record, if there is one, and makes its provider a party.
func (in *inquiry) recallSecond(ctx context.Context) (*record.Second, error) {
	q := in.open.commit.Query
	second, err := in.Book(q.Contract).FindSecond(ctx, q.ID())
	in.join(second)
	return second, err
}

func (s secondProviderCheck) obtainSecond(ctx context.Context) (*record.Second, error) {
	q := s.open.commit.Query
	second, err := s.askAnother(ctx)
	if err == nil {
		second, err = s.Book(q.Contract).Second(ctx, q.ID(), second)
	}
	if err != nil {
		return nil, err
	}
	s.join(second)
	return second, nil
}

func (in *inquiry) join(second *record.Second) {
	if second != nil && second.Answer != nil {
		in.audit.Parties = append(in.audit.Parties[:1], &audit.Party{Answer: *second.Answer})
	}
}

func (s secondProviderCheck) askAnother(ctx context.Context) (*record.Second, error) {
	c := s.open.commit
	var failed setbacks
	for _, name := range c.Coins.Others {
		asking, cancel := context.WithTimeoutCause(ctx, c.Query.Timeout, errTimedOut)
		a, err := s.ask(asking, s.query, &c.Terms, name, func(p Progress) { s.open.report(Checking, p.Message) })
		if cancel(); err == nil {
			return &record.Second{Answer: a}, nil
		}
		failed = append(failed, setback{name, err})
	}
	silence := failed.wait("").Message
	if c.Terms.Dataset == nil || ctx.Err() != nil {
		return nil, errors.New("no other provider answers: " + silence)
	}
	return &record.Second{Silence: silence}, nil
}
