package controllers

import (
	"context"
	"time"

	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/handler"
	"sigs.k8s.io/controller-runtime/pkg/reconcile"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// penaltyReconciler keeps a Penalty for each fine in a contract's books. Its requests name the contract, which need not exist.
type penaltyReconciler struct{ *operator }

func (r *penaltyReconciler) setup(mgr ctrl.Manager) error {
	return ctrl.NewControllerManagedBy(mgr).
		Named("penalty").
		Watches(&v1alpha1.VerificationContract{}, &handler.EnqueueRequestForObject{}, edited).
		Watches(&v1alpha1.Penalty{}, handler.EnqueueRequestsFromMapFunc(func(_ context.Context, p client.Object) []reconcile.Request {
			return []reconcile.Request{
				{NamespacedName: types.NamespacedName{Namespace: p.GetNamespace(), Name: p.(*v1alpha1.Penalty).Spec.ContractRef.Name}},
			}
		})).
		WatchesRawSource(&r.penalties).
		Complete(r)
}

func (r *penaltyReconciler) Reconcile(ctx context.Context, req ctrl.Request) (ctrl.Result, error) {
	c, contract := &v1alpha1.VerificationContract{}, record.Contract(req.NamespacedName)
	exists, err := r.find(ctx, req.NamespacedName, c)
	if err != nil || !r.mine(c) {
		return failed(err)
	}
	statement, err := r.verifier.Statement(ctx, contract)
	if err != nil {
		return failed(ignoreGap(err))
	}
	for _, fine := range statement.Fines {
		p := &v1alpha1.Penalty{}
		found, err := r.find(ctx, types.NamespacedName{Namespace: req.Namespace, Name: fine.Penalty}, p)
		recorded, issued := statement.Resolutions[fine.Penalty]
		switch {
		case err != nil:
		case found && isOutOfDate(p, recorded):
			p.Spec.Resolution = v1alpha1.Resolution(recorded)
			err = ignoreConflict(r.Update(ctx, p))
		case found && ledger.Resolution(p.Spec.Resolution) != recorded:
			err = r.verifier.Book(contract).Resolve(ctx, fine.Penalty, ledger.Resolution(p.Spec.Resolution))
			r.contracts.wake(req.NamespacedName, 0)
		case !found && (exists || !issued): // a deleted contract's Penalties may stay deleted
			err = r.issue(ctx, contract, fine, recorded)
		}
		if err != nil {
			return failed(err)
		}
	}
	return ctrl.Result{}, nil
}

// isOutOfDate reports whether a Penalty was restored from a backup that is older than its resolution in the store. A Penalty that
// someone has edited since it was created is never out of date.
func isOutOfDate(p *v1alpha1.Penalty, recorded ledger.Resolution) bool {
	resolved := recorded == ledger.Paid || recorded == ledger.Waived
	return resolved && p.Generation == 1 && ledger.Resolution(p.Spec.Resolution) != recorded
}

// ignoreConflict is for a write whose object is reconciled again anyway, because it has changed.
func ignoreConflict(err error) error {
	if apierrors.IsConflict(err) {
		return nil
	}
	return client.IgnoreNotFound(err)
}

// issue creates a fine's Penalty, unless it exists or its namespace is being deleted or gone.
func (r *penaltyReconciler) issue(ctx context.Context, contract record.Contract, fine record.Fine, resolution ledger.Resolution) error {
	p := &v1alpha1.Penalty{
		ObjectMeta: metav1.ObjectMeta{Namespace: contract.Namespace, Name: fine.Penalty},
		Spec: v1alpha1.PenaltySpec{
			ContractRef: v1alpha1.Reference{Name: contract.Name}, ProviderRef: v1alpha1.Reference{Name: fine.Provider},
			QueryRef: v1alpha1.QueryReference{Name: fine.Query, UID: fine.QueryUID},
			Reason:   v1alpha1.PenaltyReason(fine.Offence), Amount: fine.Amount.String(), Currency: fine.Currency,
			Message: value.Clip(fine.Message, 2000), IssuedAt: fine.At.Format(time.RFC3339), Resolution: v1alpha1.Resolution(resolution),
			Evidence: &v1alpha1.Evidence{Key: fine.Evidence, Digest: fine.EvidenceDigest, URL: r.link("/" + fine.Evidence)},
		},
	}
	err := r.Create(ctx, p)
	if apierrors.IsAlreadyExists(err) || apierrors.IsNotFound(err) || apierrors.HasStatusCause(err, corev1.NamespaceTerminatingCause) {
		return nil
	}
	return err
}
