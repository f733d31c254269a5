package controllers

import (
	"context"
	"errors"

	"k8s.io/apimachinery/pkg/api/meta"
	"k8s.io/apimachinery/pkg/types"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/verifier"
)

type waiverReconciler struct {
	*operator
	runs jobs[*record.Receipt, struct{}]
}

func (r *waiverReconciler) setup(mgr ctrl.Manager) error {
	return ctrl.NewControllerManagedBy(mgr).For(&v1alpha1.AuditWaiver{}, edited).WatchesRawSource(&r.runs).Complete(r)
}

func (r *waiverReconciler) Reconcile(ctx context.Context, req ctrl.Request) (ctrl.Result, error) {
	w := &v1alpha1.AuditWaiver{}
	contract, due, err := r.findRequest(ctx, req.NamespacedName, w, &w.Spec.ContractRef)
	if !due {
		r.runs.forget(req.NamespacedName)
		return failed(err)
	}
	run := r.runs.ensure(r.lifetime, req.NamespacedName, string(w.UID), func(ctx context.Context, _ func(struct{})) (*record.Receipt, error) {
		return r.verifier.Waive(ctx, contract, record.ID(w.Spec.Audit), w.Name, w.Spec.Reason)
	})
	if !run.finished() {
		return ctrl.Result{}, nil
	}
	after := w.DeepCopy()
	s := waiverStatus(after, run.result, run.err)
	if err := r.writeStatus(ctx, w, after, w.Status.Observed, s); err != nil {
		return failed(err)
	}
	r.runs.forget(req.NamespacedName)
	return retryUnlessComplete(after.Status.Observed), nil
}

// findRequest reads an AuditWaiver or an AuditRequest into request. ref must point into it. It reports whether the request is in this
// replica's shard and not yet complete.
func (o *operator) findRequest(
	ctx context.Context, key types.NamespacedName, request client.Object, ref *v1alpha1.Reference,
) (record.Contract, bool, error) {
	found, err := o.find(ctx, key, request)
	if !found || isComplete(observedOf(request)) {
		return record.Contract{}, false, err
	}
	contract, c := record.Contract{Namespace: key.Namespace, Name: ref.Name}, &v1alpha1.VerificationContract{}
	_, err = o.find(ctx, types.NamespacedName(contract), c)
	return contract, err == nil && o.mine(c), err
}

func isComplete(o v1alpha1.Observed) bool {
	return meta.IsStatusConditionTrue(o.Conditions, v1alpha1.ConditionComplete)
}

func retryUnlessComplete(o v1alpha1.Observed) ctrl.Result {
	if isComplete(o) {
		return ctrl.Result{}
	}
	return ctrl.Result{RequeueAfter: backoff(o)}
}

func waiverStatus(w *v1alpha1.AuditWaiver, receipt *record.Receipt, err error) state {
	var s state
	missing := errors.Is(err, verifier.ErrNoSuchAudit)
	switch {
	case missing:
		s = state{needsAction, reasons.AuditNotFound, "Contract " + w.Spec.ContractRef.Name + " has no audit " + w.Spec.Audit + " on record."}
	case err != nil:
		s = stateOf(err)
	case receipt.Waiver == nil:
		s = state{needsAction, reasons.AlreadySettled, "Nothing was waived: the query had already ended as " + string(receipt.Verdict) + "."}
	default:
		s = state{ready, reasons.Waived, receipt.Message}
	}
	if err == nil {
		w.Status.Verdict = v1alpha1.Verdict(receipt.Verdict)
	}
	s.applyTo(&w.Status.Observed, w.Generation)
	setIf(&w.Status.Observed, err == nil || missing, v1alpha1.ConditionComplete, s.reason, "")
	return s
}
