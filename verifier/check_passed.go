package verifier

import (
	"cmp"
	"context"
	"crypto/sha256"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/sample"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// checkKey has all that the outcome of a sample check depends on, but for the sample.
type checkKey struct {
	record.View
	query              [sha256.Size]byte
	answer             string
	size               int
	epsilon, alarmRate float64
}

// passedCheck is a check that need not be made again while its sample, which is named by its folder, is the current one.
type passedCheck struct {
	record.Check
	sample string
}

func checkKeyOf(c *record.Commit, p *plan.Plan) checkKey {
	const noEpsilon = -1.0
	return checkKey{
		View: c.Terms.View(), query: sha256.Sum256([]byte(p.Probe.SQL + "\x00" + c.Query.SQL + "\x00" + c.Answer.SQL)),
		answer: c.Answer.Result.Digest, size: c.Terms.SampleSize,
		epsilon: *cmp.Or(c.Terms.Epsilon, new(noEpsilon)), alarmRate: c.Terms.FalseAlarmRate,
	}
}

// passedBefore returns the check that an answer is sure to pass, or nil. Any failure is left for the check itself to meet.
func (v *Verifier) passedBefore(ctx context.Context, c *record.Commit, p *plan.Plan) *record.Check {
	if c.Terms.Mode != record.Sample || p.Probe == nil {
		return nil
	}
	passed, ok := v.passedChecks.Get(checkKeyOf(c, p))
	if !ok {
		return nil
	}
	version, err := v.catalogs.version(ctx, &c.Terms)
	if err != nil {
		return nil
	}
	if current, err := sample.Current(ctx, version); err != nil || current.Folder != passed.sample {
		return nil
	}
	return &passed.Check
}
