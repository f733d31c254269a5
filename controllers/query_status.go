package controllers

import (
	"cmp"
	"strconv"
	"strings"
	"time"

	"github.com/shopspring/decimal"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/results"
)

func progressStatus(q *v1alpha1.OutsourcedQuery, p queryProgress, started time.Time) state {
	if q.Status.StartTime == nil {
		q.Status.StartTime = &metav1.Time{Time: started}
	}
	if p.Commit != nil {
		q.Status.Provider, p.terms = p.Commit.Answer.Provider, &p.Commit.Terms
		q.Status.Accountable = accountable(q.Status)
	}
	if p.terms != nil {
		q.Status.Terms = termsOf(*p.terms)
	}
	s := state{working, p.Stage, p.Message}
	if p.Stage == reasons.CheckBlocked {
		s.phase = waiting
	}
	s.applyTo(&q.Status.Observed, q.Generation)
	return s
}

// verdictStatus copies a receipt into a query's status.
func verdictStatus(q *v1alpha1.OutsourcedQuery, run queryRun, started time.Time, url string) state {
	status, commit, receipt := &q.Status, run.Commit, run.Receipt
	status.Verdict, status.Terms = v1alpha1.Verdict(receipt.Verdict), termsOf(commit.Terms)
	status.Checked, status.Audited = new(commit.CheckDue()), new(receipt.Audit != nil)
	status.CompletionTime = &metav1.Time{Time: receipt.At}
	if status.StartTime == nil && started.Before(receipt.At) {
		status.StartTime = &metav1.Time{Time: started}
	}
	if commit.Answer != nil {
		status.Provider = commit.Answer.Provider
	}
	if receipt.Result != nil {
		status.Result = resultOf(*receipt.Result, run.head, url)
	}
	status.Check, status.Audit = checkOf(commit, receipt.Check), auditOf(commit, receipt)

	var fined decimal.Decimal
	status.Payments, status.Penalties = nil, nil
	for _, charge := range receipt.Charges {
		if fine := charge.Fine; fine != nil {
			fined = fined.Add(fine.Amount)
			status.Fined = fined.String()
			status.Penalties = append(status.Penalties, v1alpha1.QueryPenalty{
				Name: fine.Penalty, Provider: fine.Provider, Reason: v1alpha1.PenaltyReason(fine.Offence), Amount: fine.Amount.String(),
			})
		} else {
			status.Payments = append(status.Payments, v1alpha1.Payment{
				Provider: charge.Provider, Earned: charge.Earned.String(), Held: charge.Held.String(),
			})
		}
	}

	status.Accountable = accountable(*status)

	s := state{needsAction, reasons.Reason(receipt.Verdict), receipt.Message}
	switch receipt.Verdict {
	case record.Unchecked, record.Plausible, record.Corroborated, record.Verified:
		s.phase = ready
	case record.Failed:
		s.reason = commit.Failure.Reason
	}
	s.applyTo(&status.Observed, q.Generation)
	if age := commit.Age; age != nil {
		status.DataAge = &metav1.Duration{Duration: age.Of}
		setIf(&status.Observed, age.Warning != "", v1alpha1.ConditionStale, reasons.NotFollowed, age.Warning)
	}
	setCondition(&status.Observed, v1alpha1.ConditionComplete, metav1.ConditionTrue, reasons.Reason(receipt.Verdict), "")
	return s
}

func accountable(s v1alpha1.OutsourcedQueryStatus) string {
	var fined []string
	for _, p := range s.Penalties {
		fined = append(fined, p.Provider)
	}
	return cmp.Or(strings.Join(fined, ","), s.Provider)
}

func termsOf(t record.Terms) *v1alpha1.Terms {
	shown := &v1alpha1.Terms{
		ContractGeneration: t.Generation, Mode: v1alpha1.Mode(t.Mode), Currency: t.Currency,
		Alpha: t.Alpha.String(), Fine: t.Fine.String(), Price: t.Price.String(), AuditCost: t.AuditCost.String(),
		AuditFloor: t.AuditFloor.String(),
	}
	if t.Dataset != nil {
		shown.Dataset, shown.DatasetVersion, shown.Snapshot = t.Dataset.Name, t.Dataset.Version, t.Snapshot.Number
	}
	if !t.Now.IsZero() {
		shown.Now = t.Now.Format(time.RFC3339Nano)
	}
	if t.Mode == record.Sample {
		shown.SampleSize = int32(t.SampleSize) //nolint:gosec // from an int32
		if t.Epsilon != nil {
			shown.Epsilon = strconv.FormatFloat(*t.Epsilon, 'f', -1, 64)
		}
	}
	return shown
}

func resultOf(r record.Result, head []value.Row, url string) *v1alpha1.Result {
	shown := &v1alpha1.Result{
		Columns: columnsOf(r.Shown()), Rows: make([][]v1alpha1.Cell, len(head)),
		RowCount: r.Count, Truncated: int64(len(head)) < r.Count, Summary: results.Summary(r), Digest: r.Digest, URL: url,
	}
	for i, c := range r.Shown() {
		c.Type.Precision = 0 // a result's precision is only the limit
		shown.Columns[i].Type = value.Clip(c.Type.Describe(), 255)
	}
	for i, row := range head {
		for _, v := range row {
			shown.Rows[i] = append(shown.Rows[i], v1alpha1.Cell(v))
		}
	}
	return shown
}

func checkOf(commit *record.Commit, c *record.Check) *v1alpha1.Check {
	if c == nil {
		return nil
	}
	shown := &v1alpha1.Check{
		Trigger: v1alpha1.TriggerCoin, Method: v1alpha1.Method(c.Method), Passed: c.Passed, Problem: value.Clip(c.Problem, 2000),
		SampleSize: int32(c.Draws), SecondProvider: c.Second, Answers: c.Claims, //nolint:gosec // from an int32
	}
	if commit.Query.Verification != record.Random {
		shown.Trigger = v1alpha1.TriggerRequested
	} else if commit.Probation {
		shown.Trigger = v1alpha1.TriggerProbation
	}
	for _, f := range c.Findings {
		shown.Estimates = append(shown.Estimates, v1alpha1.Estimate(f))
	}
	return shown
}

func auditOf(commit *record.Commit, r *record.Receipt) *v1alpha1.Audit {
	if r.Audit == nil {
		return nil
	}
	shown := &v1alpha1.Audit{Trigger: v1alpha1.TriggerFloor, Method: v1alpha1.Method(r.Audit.Method), Rows: r.Audit.Rows,
		Cached: r.Audit.Cached}
	if commit.Query.Verification == record.AlwaysAudit {
		shown.Trigger = v1alpha1.TriggerRequested
	} else if !r.Check.Passed {
		shown.Trigger = v1alpha1.TriggerCheck
	}
	return shown
}
