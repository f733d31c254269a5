package verifier

import (
	"context"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/sampletest"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// runCheck uses the contract's cheap way to cast doubt on an answer. Its error is the owner's.
func (in *inquiry) runCheck(ctx context.Context) (*record.Check, error) {
	const triesAtTheSample = 3
	switch c := in.open.commit; {
	case c.Reviews != nil:
		return noCheck("the answer is audited after the fact"), nil
	case c.Terms.Mode != record.Sample:
		return secondProviderCheck{in}.run(ctx)
	}
	check, err := sampleCheck{in}.run(ctx)
	if err == nil || ctx.Err() != nil {
		return check, err
	}
	in.failedChecks++
	if in.failedChecks < triesAtTheSample {
		return nil, err
	}
	return noCheck("the sample test could not be made (" + oneLine(err) + ")"), nil
}

func noCheck(why string) *record.Check {
	return &record.Check{Method: record.NoCheck, Report: sampletest.Report{Problem: why}}
}
