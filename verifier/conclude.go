package verifier

import (
	"context"
	"errors"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/record"
	"github.com/spotcheck-dev/spotcheck/internal/task"
	"github.com/spotcheck-dev/spotcheck/verifier/internal/audit"
)

// inquiry is what has been learnt of a committed answer so far.
type inquiry struct {
	*Verifier
	open  *openCase
	query compiled
	// audit holds the parties even where there is nothing to audit.
	audit *audit.Case
	check *record.Check
	// method is "" until an audit is begun.
	method record.AuditMethod
}

// conclude inquires until there is a receipt. What fails on the owner's side is tried again for
// as long as the query's timeout, and then the verdict is Inconclusive. It returns nil if ctx ends.
func (v *Verifier) conclude(ctx context.Context, open *openCase) *record.Receipt {
	c := open.commit
	in := &inquiry{Verifier: v, open: open, audit: v.newAudit(open)}
	defer in.audit.Close()
	var lost time.Duration
	for pause := 100 * time.Millisecond; ; pause = min(2*pause, 10*time.Second) {
		found, err := v.Book(c.Query.Contract).Find(ctx, c.Query.ID())
		if err == nil && found.Receipt != nil {
			return found.Receipt
		}
		began := time.Now()
		if err == nil {
			err = task.Safely(func() error { return in.inquire(ctx) })
		}
		if ctx.Err() != nil {
			return nil
		}
		lost = in.ownersTime(lost, time.Since(began), err)
		if err == nil || lost >= c.Query.Timeout || errors.Is(err, errRenderedOtherwise) {
			receipt, writeErr := in.writeReceipt(ctx, err)
			if err = writeErr; err == nil {
				return receipt
			}
		}
		open.report(Blocked, "The check cannot go on, and nobody is fined for that: "+err.Error())
		if task.Sleep(ctx, pause) != nil {
			return nil
		}
		lost += pause
	}
}

// ownersTime is the time that counts toward giving up, after one more attempt.
func (in *inquiry) ownersTime(before, attempt time.Duration, failure error) time.Duration {
	switch {
	case errors.Is(failure, audit.ErrHeld):
		return 0
	case in.method == record.FullAudit && !errors.Is(failure, context.DeadlineExceeded):
		return before // it was spent waiting on the provider, which has a clock of its own
	default:
		return before + attempt
	}
}

// inquire checks the answer, and audits it if that is called for. It goes on from where it last failed.
func (in *inquiry) inquire(ctx context.Context) error {
	c := in.open.commit
	query, version, err := in.catalogs.recompile(ctx, c)
	if err != nil {
		return err
	}
	in.query, in.audit.Plan, in.audit.Version = query, query.plan, version
	if in.check == nil {
		found, err := in.checker().check(ctx)
		if err != nil {
			return err
		}
		in.check = found
	}
	if !needsAudit(c, in.check) {
		return nil
	}
	return in.runAudit(ctx)
}
