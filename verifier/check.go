package verifier

import (
	"context"

	"github.com/spotcheck-dev/spotcheck/internal/evaluator"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// runCheck tests the answer in the contract's cheap way: against the sample or a second provider. An error is never the provider's
// fault.
func (cr *caseRunner) runCheck(ctx context.Context) (*record.Check, error) {
	const triesAtTheSample = 3
	switch c := cr.open.commit; {
	case c.Reviews != nil:
		return noCheck("the answer is audited after the fact"), nil
	case c.Terms.Mode != record.Sample:
		return secondProviderCheck{cr}.run(ctx)
	}
	check, err := sampleCheck{cr}.run(ctx)
	if err == nil || ctx.Err() != nil {
		return check, err
	}
	cr.failedChecks++
	if cr.failedChecks < triesAtTheSample && !evaluator.IsLasting(err) {
		return nil, err
	}
	return noCheck("the sample test could not be made (" + oneLine(err) + ")"), nil
}

func noCheck(why string) *record.Check {
	return &record.Check{Method: record.NoCheck, Report: record.Report{Problem: why}}
}
