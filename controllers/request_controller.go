package controllers

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	ctrl "sigs.k8s.io/controller-runtime"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/verifier"
)

type requestReconciler struct {
	*operator
	runs jobs[v1alpha1.AuditTally, v1alpha1.AuditTally]
}

func (r *requestReconciler) setup(mgr ctrl.Manager) error {
	return ctrl.NewControllerManagedBy(mgr).For(&v1alpha1.AuditRequest{}, edited).WatchesRawSource(&r.runs).Complete(r)
}

func (r *requestReconciler) Reconcile(ctx context.Context, req ctrl.Request) (ctrl.Result, error) {
	request := &v1alpha1.AuditRequest{}
	contract, due, err := r.findRequest(ctx, req.NamespacedName, request, &request.Spec.ContractRef)
	if !due {
		r.runs.forget(req.NamespacedName)
		return failed(err)
	}
	review := func(ctx context.Context, report func(v1alpha1.AuditTally)) (v1alpha1.AuditTally, error) {
		return r.reviewAll(ctx, contract, request, report)
	}
	run, after := r.runs.ensure(r.lifetime, req.NamespacedName, string(request.UID), review), request.DeepCopy()
	if !run.finished() {
		if tally := run.reported(); tally != nil {
			if err := r.writeStatus(ctx, request, after, request.Status.Observed, requestStatus(after, *tally, nil)); err != nil {
				return failed(err)
			}
		}
		return ctrl.Result{RequeueAfter: progressInterval}, nil
	}
	if err := r.writeStatus(ctx, request, after, request.Status.Observed, requestStatus(after, run.result, run.err)); err != nil {
		return failed(err)
	}
	r.runs.forget(req.NamespacedName)
	return retryUnlessComplete(after.Status.Observed), nil
}

func (r *requestReconciler) reviewAll(
	ctx context.Context, contract record.Contract, request *v1alpha1.AuditRequest, report func(v1alpha1.AuditTally),
) (tally v1alpha1.AuditTally, err error) {
	answers, err := r.verifier.Unaudited(ctx, contract)
	if err != nil {
		return tally, err
	}
	books, err := r.verifier.Statement(ctx, contract)
	if err != nil {
		return tally, err
	}
	tally.Dropped = books.Dropped.Queries
	only, asked := request.Spec.ProviderRef, request.CreationTimestamp.Add(time.Second) // the timestamp was rounded down
	answers = slices.DeleteFunc(answers, func(a ledger.Unaudited) bool { return a.At.After(asked) || only != nil && only.Name != a.Provider })
	tally.Answers = int32(len(answers)) //nolint:gosec // they are in memory
	var waiting error                   // one provider's copy must not hold up the audits of the others
	for _, answer := range answers {
		report(tally)
		receipt, err := r.verifier.Review(ctx, contract, answer.ID)
		switch {
		case errors.Is(err, verifier.ErrVersionGone), errors.Is(err, verifier.ErrNoSuchAudit), errors.Is(err, verifier.ErrCannotCompare):
			tally.Skipped++
		case errors.As(err, new(*verifier.Wait)):
			waiting = cmp.Or(waiting, err)
		case err != nil:
			return tally, err
		case receipt.Verdict == record.Verified:
			tally.Verified++
		case receipt.Verdict == record.Cheated:
			tally.Cheated++
		default:
			tally.Inconclusive++
		}
	}
	return tally, waiting
}

func requestStatus(request *v1alpha1.AuditRequest, t v1alpha1.AuditTally, err error) state {
	done := t.Verified + t.Cheated + t.Inconclusive + t.Skipped
	s := state{working, reasons.Auditing, fmt.Sprintf("%d of %d answers are audited.", done, t.Answers)}
	switch {
	case err != nil:
		s = stateOf(err)
	case done == t.Answers:
		s = state{ready, reasons.Audited,
			fmt.Sprintf("Of %d answers, %d were right, %d brought a fine, %d are inconclusive and %d were skipped.",
				t.Answers, t.Verified, t.Cheated, t.Inconclusive, t.Skipped) + droppedNote(t)}
	}
	request.Status.Tally = &t
	s.applyTo(&request.Status.Observed, request.Generation)
	setIf(&request.Status.Observed, s.phase == ready, v1alpha1.ConditionComplete, s.reason, "")
	return s
}
