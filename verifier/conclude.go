package verifier

import (
	"context"
	"errors"
	"time"

	"github.com/cenkalti/backoff/v5"
	"github.com/go-logr/logr"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/task"
	"github.com/spotcheck-dev/spotcheck/verifier/internal/audit"
)

// caseRunner takes one committed answer through its check and audit. It keeps what it has learnt from one try to the next.
type caseRunner struct {
	*Verifier
	open  *openCase
	book  *ledger.Book
	log   logr.Logger
	query compiled
	// audit is never nil: it holds the parties even if there is no audit.
	audit  *audit.Case
	second *record.Second
	// failedSecond lists the providers that failed the latest try at a second answer.
	failedSecond []string
	check        *record.Check
	// failedChecks counts the times that the check could not be made.
	failedChecks int
	// method is "" until an audit is begun.
	method record.AuditMethod

	// debtLoaded is set once the debt's record has been read. saved is that record as it was last read or written.
	debtLoaded bool
	saved      record.Debt
	clockStop  *record.ClockStop
	// owed is set if a provider was already contained for this audit, which is then due whatever the check shows.
	owed bool
}

func (v *Verifier) newCaseRunner(open *openCase) *caseRunner {
	c := open.commit
	cr := &caseRunner{Verifier: v, open: open, book: v.Book(c.Query.Contract), log: v.logFor(c)}
	cr.audit = &audit.Case{
		Commit: c, Parties: []*audit.Party{{Answer: *c.Answer}}, Host: cr, Started: v.started,
		Directory: v.config.Directory, Engine: v.config.Engine, Store: v.config.Store, Keeper: v.keeper(c.Query), Cache: v.cache,
	}
	return cr
}

// conclude tries until the case has a receipt, however long that takes. It returns nil if ctx ends first.
func (v *Verifier) conclude(ctx context.Context, open *openCase) (receipt *record.Receipt) {
	cr, began := v.newCaseRunner(open), time.Now()
	defer cr.audit.Close()
	pauses := &backoff.ExponentialBackOff{InitialInterval: 100 * time.Millisecond, Multiplier: 2, MaxInterval: 10 * time.Second}
	blocked := func(err error, _ time.Duration) {
		if cr.debtLoaded {
			_ = cr.SaveClockStop(ctx, err) // if the store is what failed, the next try says so
		}
		open.report(reasons.CheckBlocked, "The check cannot go on. Nobody is fined for that, and it stays owed: "+oneLine(err))
	}
	// A waiver ends the attempt, and with it any pause, so that the next try sees the waiver at once.
	for receipt == nil && ctx.Err() == nil {
		attempt := open.newAttempt(ctx)
		try := func() (*record.Receipt, error) { return cr.try(ctx, attempt, time.Since(began)) }
		receipt, _ = backoff.Retry(attempt, try, backoff.WithBackOff(pauses), backoff.WithMaxElapsedTime(0), backoff.WithNotify(blocked))
	}
	return receipt
}

// try makes one attempt at a receipt. spent is how long this process has been trying.
func (cr *caseRunner) try(ctx, attempt context.Context, spent time.Duration) (*record.Receipt, error) {
	c := cr.open.commit
	if err := cr.requireWritable(c.Query.Contract); err != nil {
		return nil, &reasons.Error{Reason: reasons.StoreUnavailable, Message: err.Error()}
	}
	found, err := cr.book.Find(ctx, c.Query.ID())
	if err != nil || found.Receipt != nil {
		return found.Receipt, err
	}
	if err := cr.loadDebt(ctx); err != nil {
		return nil, err
	}
	waiver, err := cr.book.FindWaiver(ctx, c.Query.ID())
	if err != nil {
		return nil, err
	}
	if waiver != nil {
		_ = cr.prepare(ctx) // evidence is sealed with the key if there still is one
		return cr.writeReceipt(ctx, ending{waiver: waiver})
	}

	err = task.Safely(func() error { return cr.checkAndAudit(attempt) })
	// Only a check with no dataset can time out, because it has no audit that could stay owed.
	timedOut := c.Terms.Dataset == nil && spent >= c.Query.Timeout && attempt.Err() == nil
	if err == nil || timedOut || errors.Is(err, audit.ErrEvaluationsDiffer) || errors.Is(err, errNotRepeatable) {
		return cr.writeReceipt(ctx, ending{undecided: err})
	}
	return nil, err
}

func (cr *caseRunner) prepare(ctx context.Context) error {
	query, version, err := cr.catalogs.recompile(ctx, cr.open.commit)
	if err == nil {
		cr.query, cr.audit.Plan, cr.audit.Version = query, query.plan, version
	}
	return err
}

// checkAndAudit checks the answer, and audits it if needed. After an error it can be called again, and skips what is done.
func (cr *caseRunner) checkAndAudit(ctx context.Context) error {
	if err := cr.prepare(ctx); err != nil {
		return err
	}
	if cr.check == nil {
		check, err := cr.runCheck(ctx)
		if err != nil {
			return err
		}
		cr.check = check
	}
	if !cr.owed && cr.method == "" && !needsAudit(cr.open.commit, cr.check) {
		return nil
	}
	return cr.runAudit(ctx)
}
