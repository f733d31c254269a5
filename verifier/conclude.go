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

// inquiry is what has been learnt of a committed answer so far.
type inquiry struct {
	*Verifier
	open  *openCase
	book  *ledger.Book
	log   logr.Logger
	query compiled
	// audit holds the parties even where there is nothing to audit.
	audit  *audit.Case
	second *record.Second
	// failedSecond lists the providers that failed the latest try at a second answer.
	failedSecond []string
	check        *record.Check
	// failedChecks counts the times that the check could not be made.
	failedChecks int
	// method is "" until an audit is begun.
	method record.AuditMethod

	// recalled is set once the debt's record has been read, and saved is that record as it stands.
	recalled bool
	saved    record.Debt
	stop     *record.Stop
	// owed is set if a provider was already contained for this audit, which is then due whatever the check shows.
	owed bool
}

func (v *Verifier) newInquiry(open *openCase) *inquiry {
	c := open.commit
	in := &inquiry{Verifier: v, open: open, book: v.Book(c.Query.Contract), log: v.logFor(c)}
	in.audit = &audit.Case{
		Commit: c, Parties: []*audit.Party{{Answer: *c.Answer}}, Host: in, Started: v.started,
		Directory: v.config.Directory, Engine: v.config.Engine, Store: v.config.Store, Keeper: v.keeper(c.Query), Cache: v.cache,
	}
	return in
}

// conclude tries until the case has a receipt, however long that takes. It returns nil if ctx ends first.
func (v *Verifier) conclude(ctx context.Context, open *openCase) (receipt *record.Receipt) {
	in, began := v.newInquiry(open), time.Now()
	defer in.audit.Close()
	pauses := &backoff.ExponentialBackOff{InitialInterval: 100 * time.Millisecond, Multiplier: 2, MaxInterval: 10 * time.Second}
	blocked := func(err error, _ time.Duration) {
		if in.recalled {
			_ = in.Stopped(ctx, err) // if the store is what failed, the next try says so
		}
		open.report(reasons.CheckBlocked, "The check cannot go on. Nobody is fined for that, and it stays owed: "+oneLine(err))
	}
	// A waiver ends the attempt, and with it any pause, so that the next try sees the waiver at once.
	for receipt == nil && ctx.Err() == nil {
		attempt := open.newAttempt(ctx)
		try := func() (*record.Receipt, error) { return in.try(ctx, attempt, time.Since(began)) }
		receipt, _ = backoff.Retry(attempt, try, backoff.WithBackOff(pauses), backoff.WithMaxElapsedTime(0), backoff.WithNotify(blocked))
	}
	return receipt
}

// try makes one attempt at a receipt. spent is how long this process has been trying.
func (in *inquiry) try(ctx, attempt context.Context, spent time.Duration) (*record.Receipt, error) {
	c := in.open.commit
	found, err := in.book.Find(ctx, c.Query.ID())
	if err != nil || found.Receipt != nil {
		return found.Receipt, err
	}
	if err := in.recall(ctx); err != nil {
		return nil, err
	}
	waiver, err := in.book.FindWaiver(ctx, c.Query.ID())
	if err != nil {
		return nil, err
	}
	if waiver != nil {
		_ = in.prepare(ctx) // evidence is sealed with the key if there still is one
		return in.writeReceipt(ctx, ending{waiver: waiver})
	}

	err = task.Safely(func() error { return in.inquire(attempt) })
	// With no signed rows there is no audit to owe, so only there does a check run out of time.
	timedOut := c.Terms.Dataset == nil && spent >= c.Query.Timeout && attempt.Err() == nil
	if err == nil || timedOut || errors.Is(err, audit.ErrWitnessesDiffer) || errors.Is(err, errNotRepeatable) {
		return in.writeReceipt(ctx, ending{undecided: err})
	}
	return nil, err
}

func (in *inquiry) prepare(ctx context.Context) error {
	query, version, err := in.catalogs.recompile(ctx, in.open.commit)
	if err == nil {
		in.query, in.audit.Plan, in.audit.Version = query, query.plan, version
	}
	return err
}

// inquire checks the answer, and audits it if that is called for. It goes on from where it last failed.
func (in *inquiry) inquire(ctx context.Context) error {
	if err := in.prepare(ctx); err != nil {
		return err
	}
	if in.check == nil {
		check, err := in.runCheck(ctx)
		if err != nil {
			return err
		}
		in.check = check
	}
	if !in.owed && in.method == "" && !needsAudit(in.open.commit, in.check) {
		return nil
	}
	return in.runAudit(ctx)
}
