package verifier

import (
	"context"
	"fmt"
	"slices"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/sample"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/sampletest"
	"github.com/spotcheck-dev/spotcheck/internal/sql/finish"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/results"
	"github.com/spotcheck-dev/spotcheck/verifier/internal/audit"
)

// sampleCheck tests the answer against the owner's sample.
type sampleCheck struct{ *caseRunner }

// run makes the check, unless the same answer has passed that very one before.
func (s sampleCheck) run(ctx context.Context) (*record.Check, error) {
	plan := s.query.plan
	if plan.Probe == nil {
		return noCheck("no sample can estimate a query with " + plan.Unestimable), nil
	}
	current, err := sample.Current(ctx, s.audit.Version)
	if err != nil {
		return nil, err
	}
	key := checkKeyOf(s.open.commit, plan)
	if passed, ok := s.passedChecks.Get(key); ok && passed.sample == current.Folder {
		return &passed.Check, nil
	}
	check, err := s.test(ctx, current)
	if err == nil && check.Passed {
		s.passedChecks.Add(key, passedCheck{*check, current.Folder})
	}
	return check, err
}

func (s sampleCheck) test(ctx context.Context, current sample.Sample) (*record.Check, error) {
	const explained = 5
	c, plan := s.open.commit, s.query.plan
	drawn, err := s.sample(ctx, current)
	if err != nil {
		return nil, err
	}
	if drawn.Draws == 0 && drawn.Population > 0 {
		return noCheck("the sample has no row of this snapshot"), nil
	}
	claim := sampletest.Claim{
		Columns: plan.Shape.Columns, Count: c.Answer.Result.Count, Rows: asEstimated(plan, results.Rows(ctx, s.config.Store, c.Answer.Result)),
	}
	check := &record.Check{Method: record.BySample, Draws: drawn.Draws}
	check.Report, err = drawn.Test(claim, sampletest.Level{Epsilon: c.Terms.Epsilon, FalseAlarmRate: c.Terms.FalseAlarmRate}, explained)
	if err != nil || !check.Passed {
		return check, err
	}
	// A sample can show that rows were left out. Only signed rows can show that none was made up.
	switch {
	case plan.Probe.Selection:
		check.Problem, err = s.audit.ShowYourWork(ctx)
	case plan.Probe.Extremes != nil:
		check.Problem, err = s.unattained(ctx, claim)
	}
	check.Passed = check.Problem == ""
	return check, err
}

// asEstimated finishes the cells that the manager computes from hidden ones, so that the sample tests what the user gets.
func asEstimated(p *plan.Plan, returned value.Stream) value.Stream {
	return finish.Rows(returned, slices.DeleteFunc(slices.Clone(p.Shape.Finish), func(o finish.Output) bool {
		return o.Formula == nil || p.Probe.Selection
	}))
}

func (s sampleCheck) sample(ctx context.Context, current sample.Sample) (gathered *sampletest.Sample, err error) {
	plan, version := s.query.plan, s.audit.Version
	use := plan.Tables[0]
	table := version.Table(use.Name.Name)
	size := s.open.commit.Terms.SampleSize
	wanted := audit.Extract{Version: version.View(), Table: table, Columns: use.Columns, Sample: fmt.Sprint(current.Folder, " ", size)}
	rows, k := s.cache.Open(wanted)
	if rows == nil {
		draws, drawn, err := sample.Draws(ctx, version, table, use.Columns, size)
		if err != nil {
			return nil, err
		}
		if rows, err = wanted.Load(draws); err != nil {
			return nil, err
		}
		k = int64(drawn)
		s.cache.Keep(wanted, rows, k)
	}
	defer rows.Close()
	err = s.audit.Select(ctx, rows, plan.Probe.SQL, plan.Probe.Columns, func(probed value.Stream) (err error) {
		gathered, err = sampletest.Gather(plan.Probe, table.Alive(), int(k), probed)
		return err
	})
	return gathered, err
}

// unattained describes a claimed min or max for which the provider shows no signed row. It returns "" if there is none.
func (s sampleCheck) unattained(ctx context.Context, claim sampletest.Claim) (problem string, err error) {
	probe := s.query.plan.Probe
	shown, excuse, err := s.audit.Show(ctx, s.audit.Parties[0], probe.Extremes)
	if shown == nil {
		return excuse, err
	}
	defer shown.Close()
	type extreme struct {
		group   string
		measure int
		value   value.Value
	}
	attained := map[extreme]bool{}
	err = s.audit.Select(ctx, shown.Table, probe.SQL, probe.Columns, func(probed value.Stream) error {
		return probed(func(row value.Row) error {
			for i, m := range probe.Measures {
				attained[extreme{row[:len(probe.Keys)].Key(), i, row[m.Input]}] = true
			}
			return nil
		})
	})
	if err != nil {
		return "", err
	}
	err = claim.Rows(func(row value.Row) error {
		for i, m := range probe.Measures {
			isExtreme := m.Statistic == plan.Min || m.Statistic == plan.Max
			if isExtreme && row[m.Output].Valid && !attained[extreme{row.Pick(probe.Keys).Key(), i, row[m.Output]}] {
				problem = fmt.Sprintf("it shows no signed row in which %s is %s", claim.Columns[m.Output].Name, value.Quote(row[m.Output].Text))
			}
		}
		return nil
	})
	return problem, err
}
