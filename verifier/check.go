package verifier

import (
	"context"

	"github.com/spotcheck-dev/spotcheck/internal/record"
	"github.com/spotcheck-dev/spotcheck/internal/sampletest"
	"github.com/spotcheck-dev/spotcheck/verifier/game"
)

// checker is any cheap way to cast doubt on an answer. Its error is the owner's.
type checker interface {
	check(context.Context) (*record.Check, error)
}

func (in *inquiry) checker() checker {
	if in.open.commit.Terms.Mode == game.Sample {
		return sampleCheck{in}
	}
	return secondProviderCheck{in}
}

func noCheck(why string) *record.Check {
	return &record.Check{Method: record.NoCheck, Report: sampletest.Report{Problem: why}}
}
