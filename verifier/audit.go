package verifier

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/task"
	"github.com/spotcheck-dev/spotcheck/verifier/internal/audit"
)

// checkAnswer makes the check, and says what audit follows. A failed check goes on record, so that its audit stays owed after a restart.
func (cr *caseRunner) checkAnswer(ctx context.Context) (err error) {
	if cr.check == nil {
		check, err := cr.runCheck(ctx)
		if err != nil || cr.current.Stage == protocol.Closed {
			return err
		}
		cr.check = check
	}
	checked := protocol.Checked{Case: cr.id(), Check: cr.check}
	if needsAudit(cr.open.commit, cr.check) || slices.ContainsFunc(cr.current.Parties, protocol.Party.Contained) {
		if checked.Method, err = cr.beginAudit(ctx); err != nil {
			return err
		}
		cr.log.Info("Auditing an answer", "method", checked.Method, "checkPassed", cr.check.Passed)
	}
	if checked.Rows = cr.audit.Rows; isSuspect(cr.check) && checked.Method != "" {
		return cr.Record(ctx, checked)
	}
	cr.note(checked)
	return nil
}

func isSuspect(check *record.Check) bool { return !check.Passed && check.Method != record.NoCheck }

// beginAudit returns the method that will settle the case. Where it can help, it first tries the cheap audit, which reads only the
// rows behind each answer.
func (cr *caseRunner) beginAudit(ctx context.Context) (record.AuditMethod, error) {
	a, terms := cr.audit, cr.open.commit.Terms
	// A signed answer's bundle needs whole columns, which a provider owes only until it is convicted.
	worthwhile := terms.StopAtConviction && !a.IsSigned() || len(a.Parties) > 1 && terms.Auditor == ""
	if isSuspect(cr.check) && worthwhile && a.Plan.SignedRows != nil {
		if _, err := a.ShowYourWork(ctx); err != nil {
			return "", err
		}
	}
	switch {
	case terms.StopAtConviction && anyConvicted(cr.current):
		return record.ShowYourWork, nil
	case terms.Auditor != "":
		return record.TrustedEngine, nil
	default:
		return record.FullAudit, nil
	}
}

func (cr *caseRunner) readRows(ctx context.Context, provider string) error {
	if judged, found := cr.audit.Shortcut(ctx); found {
		return cr.noteJudged(ctx, judged)
	}
	return cr.audit.Read(ctx, provider)
}

// noteJudged puts a conviction on record at once, so that no erasure can take its rows before there is a Penalty to keep them.
func (cr *caseRunner) noteJudged(ctx context.Context, judged protocol.Judged) error {
	if len(judged.Wrong) > 0 {
		return cr.Record(ctx, judged)
	}
	cr.note(judged)
	return nil
}

func (cr *caseRunner) evaluate(ctx context.Context) error {
	judged, err := cr.audit.Evaluate(ctx)
	switch unfinished, _ := errors.AsType[*audit.UnfinishedError](err); {
	case err == nil:
		return cr.noteJudged(ctx, judged)
	case unfinished != nil:
		if cr.note(judged); !cr.current.AwaitsRows() {
			return cr.endUnfinished(ctx, unfinished)
		}
	case ctx.Err() == nil && len(cr.stalling()) > 0: // a clock runs even while the owner cannot compute the answer
		cr.block(ctx, err)
	default:
		return err
	}
	return nil
}

func (cr *caseRunner) stalling() []protocol.Party {
	return slices.DeleteFunc(slices.Clone(cr.current.Parties), func(p protocol.Party) bool { return p.Status != protocol.Stalling })
}

// pause waits before the next round of attempts, but not past a deadline. A read that was getting on goes on at once.
func (cr *caseRunner) pause(ctx context.Context) error {
	var pause time.Duration
	if !slices.ContainsFunc(cr.current.Parties, func(p protocol.Party) bool { return p.Status == protocol.Reading }) {
		pause = cr.pauses.NextBackOff()
	}
	if stop := cr.current.Stop(); stop != nil {
		cr.reportStop(*stop)
	}
	for _, p := range cr.stalling() {
		pause = max(0, min(pause, cr.audit.Grace()/2, cr.current.Deadline-p.Waited))
		cr.Report(fmt.Sprintf("%s is contained: it has not served its audit, and is fined if it does not within %s: %s",
			p.Provider, cr.current.Deadline, p.Problem))
	}
	if err := task.Sleep(ctx, pause); err != nil {
		return err
	}
	cr.note(protocol.Waited{Case: cr.id(), Round: cr.current.Round, For: pause})
	return nil
}

// Admit implements audit.Host.
func (cr *caseRunner) Admit(ctx context.Context, provider string) (func(), error) {
	releaseProvider, err := cr.admitAtProvider(ctx, provider)
	if err != nil {
		return nil, err
	}
	releaseNamespace, err := cr.reading.acquire(ctx, cr.book.Contract.Namespace, "")
	if err != nil {
		releaseProvider()
		return nil, err
	}
	return func() {
		releaseNamespace()
		releaseProvider()
	}, nil
}

// admitAtProvider waits for the provider's own turn or, for a second read at once, one of the namespace's spare turns.
func (cr *caseRunner) admitAtProvider(ctx context.Context, provider string) (func(), error) {
	namespace := cr.book.Contract.Namespace
	releaseAudit, err := cr.audits.acquire(ctx, namespace, provider)
	if err != nil {
		return nil, err
	}
	releaseRead, err := acquireEither(ctx, cr.firstReads.slots(namespace, provider), cr.spareReads.slots(namespace, ""))
	if err != nil {
		releaseAudit()
		return nil, err
	}
	return func() {
		releaseRead()
		releaseAudit()
	}, nil
}

// Report implements audit.Host.
func (cr *caseRunner) Report(message string) { cr.open.report(reasons.Auditing, message) }
