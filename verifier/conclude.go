package verifier

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/cenkalti/backoff/v5"
	"github.com/go-logr/logr"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/classify"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/task"
	"github.com/spotcheck-dev/spotcheck/verifier/internal/audit"
)

// caseRunner carries out what the protocol asks for one case, and tells it what came of that. It decides nothing itself.
type caseRunner struct {
	*Verifier
	open  *openCase
	book  *ledger.Book
	log   logr.Logger
	query compiled
	// audit is never nil: it holds the parties' answers even if there is no audit.
	audit  *audit.Case
	second *record.Second
	// failedSecond lists the providers that failed the latest try at a second answer.
	failedSecond []string
	// check is kept while the audit that it calls for is begun. failedChecks counts the times that it could not be made.
	check        *record.Check
	failedChecks int

	// current is the case after the last event, or nil until it is claimed. todo is the effects still to be carried out.
	current *protocol.Case
	todo    []protocol.Effect
	// unwritten has the events that current reflects, and the log does not.
	unwritten []protocol.Change
	pauses    backoff.ExponentialBackOff
}

func (v *Verifier) newCaseRunner(open *openCase) *caseRunner {
	c := open.commit
	cr := &caseRunner{Verifier: v, open: open, book: v.Book(c.Query.Contract), log: v.logFor(c)}
	cr.pauses = backoff.ExponentialBackOff{InitialInterval: 2 * task.Tick, Multiplier: 2, MaxInterval: protocol.Lease}
	cr.audit = &audit.Case{
		Commit: c, Parties: []*audit.Party{{Answer: *c.Answer}}, Host: cr, Logs: v.config.Logs,
		Directory: v.config.Directory, Evaluator: v.config.Evaluator, Store: v.config.Store, Keeper: v.keeper(c.Query), Cache: v.cache,
	}
	return cr
}

// conclude tries until the case has a receipt, however long that takes. It returns nil if ctx ends first.
func (v *Verifier) conclude(ctx context.Context, open *openCase) *record.Receipt {
	cr, began := v.newCaseRunner(open), time.Now()
	defer cr.audit.Close()
	ctx = provider.WithQueryID(ctx, open.commit.Query.SentID())
	for ctx.Err() == nil {
		// A waiver ends the attempt, and with it any pause.
		attempt := open.newAttempt(ctx)
		var receipt *record.Receipt
		err := task.Safely(func() (err error) {
			receipt, err = cr.try(attempt, began)
			return err
		})
		cr.audit.LetOthersRead()
		switch {
		case err == nil:
			return receipt
		case attempt.Err() != nil:
		case errors.Is(err, errNotOwner):
			_ = task.Sleep(attempt, protocol.Lease/20)
		default:
			cr.block(attempt, err)
			_ = task.Sleep(attempt, cr.pauses.NextBackOff())
		}
	}
	return nil
}

// try claims the case, and carries out effects until it has a receipt. began is when this process first tried.
func (cr *caseRunner) try(ctx context.Context, began time.Time) (*record.Receipt, error) {
	if err := cr.requireWritable(cr.book.Contract); err != nil {
		return nil, &reasons.Error{Reason: reasons.StoreUnavailable, Message: err.Error()}
	}
	if cr.open.isNew {
		cr.open.isNew = false
	} else if receipt, err := cr.findReceipt(ctx); err != nil || receipt != nil {
		return receipt, err
	}
	if err := cr.claim(ctx); err != nil {
		return nil, err
	}
	task.Go(func() { task.Restarting(ctx, cr.keepLease) })
	// A closed case needs no plan, but its evidence is sealed with the key if there still is one.
	if err := cr.prepare(ctx); err != nil && cr.current.Stage != protocol.Closed {
		if err := cr.giveUpIfLate(ctx, err, began); err != nil {
			return nil, err
		}
	}
	for {
		effect := cr.todo[0]
		cr.todo = cr.todo[1:]
		var (
			receipt *record.Receipt
			err     error
		)
		switch effect.Kind {
		case protocol.RunCheck:
			err = cr.giveUpIfLate(ctx, cr.checkAnswer(ctx), began)
		case protocol.ReadRows:
			err = cr.readRows(ctx, effect.Provider)
		case protocol.Evaluate:
			err = cr.evaluate(ctx)
		case protocol.Pause:
			if err = cr.pause(ctx); err == nil {
				receipt, err = cr.findReceipt(ctx)
			}
		case protocol.WriteReceipt:
			receipt, err = cr.writeReceipt(ctx)
		case protocol.Yield:
			err = errNotOwner
		}
		if receipt != nil || err != nil {
			return receipt, err
		}
	}
}

// findReceipt returns the receipt if another process has written one.
func (cr *caseRunner) findReceipt(ctx context.Context) (*record.Receipt, error) {
	found, err := cr.book.Find(ctx, cr.id())
	if found.Receipt != nil {
		cr.forget(ctx)
	}
	return found.Receipt, err
}

func (cr *caseRunner) prepare(ctx context.Context) error {
	query, version, err := cr.catalogs.recompile(ctx, cr.open.commit)
	if err == nil {
		cr.query, cr.audit.Plan, cr.audit.Version = query, query.plan, version
	}
	return err
}

// giveUpIfLate ends a check that has failed until the query's timeout. Only one with no dataset can, since it has no audit to owe.
func (cr *caseRunner) giveUpIfLate(ctx context.Context, failure error, began time.Time) error {
	c := cr.open.commit
	if failure == nil || ctx.Err() != nil || errors.Is(failure, errNotOwner) || c.Terms.Dataset != nil || time.Since(began) < c.Query.Timeout {
		return failure
	}
	cr.note(protocol.GaveUp{Case: cr.id(), Why: oneLine(failure)})
	return nil
}

// block shows that the case is held up by something on the owner's side.
func (cr *caseRunner) block(ctx context.Context, why error) {
	const longest = 1000
	stop := protocol.Stop{Reason: classify.Reason(why), Message: value.Clip(oneLine(why), longest)}
	if cr.current != nil {
		_ = cr.Record(ctx, protocol.Blocked{Case: cr.id(), Stop: stop}) // if the store is what failed, the next try says so
	}
	cr.reportStop(stop)
}

func (cr *caseRunner) reportStop(stop protocol.Stop) {
	cr.open.report(reasons.CheckBlocked, "The check cannot go on. Nobody is fined for that, and it stays owed: "+stop.Message)
}

func oneLine(err error) string { return strings.ReplaceAll(err.Error(), "\n", "; ") }
