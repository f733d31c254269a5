package controllers

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/equality"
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
type penaltyReconciler struct {
	*operator
	// working has an *atomic.Bool for each contract whose bundles are being worked on. It is set if another round is due.
	working sync.Map
}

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
	var due []bundleWork
	for _, fine := range statement.Fines {
		recorded, issued := statement.Resolutions[fine.Penalty]
		p := &v1alpha1.Penalty{}
		found, err := r.find(ctx, types.NamespacedName{Namespace: req.Namespace, Name: fine.Penalty}, p)
		isGone := !found && !exists && issued // a deleted contract's Penalties may stay deleted
		w := bundleWork{Fine: fine}
		if err == nil {
			w.Standing, err = r.verifier.Book(contract).Standing(ctx, fine.Penalty)
		}
		switch {
		case err != nil, isGone:
		case found:
			w.Standing, err = r.record(ctx, contract, p, recorded, w.Standing)
		default:
			err = r.issue(ctx, contract, fine, ledger.Resolved{Resolution: recorded, Reason: w.Reason})
		}
		if err != nil {
			return failed(err)
		}
		// A resolution that has just changed is not in the statement, but it is too recent to have expired.
		w.isExpired = w.ExpiredAt.IsZero() && hasExpired(fine, w.Standing, statement.IsOpen(fine) && !isGone, r.Retention, time.Now())
		if fine.Evidence != "" && (w.isExpired || w.needsSending()) {
			due = append(due, w)
		}
	}
	r.workOnBundles(contract, due)
	return ctrl.Result{}, nil
}

// record stores a change of a Penalty's resolution, and shows its history.
func (r *penaltyReconciler) record(
	ctx context.Context, contract record.Contract, p *v1alpha1.Penalty, recorded ledger.Resolution, standing ledger.Standing,
) (_ ledger.Standing, err error) {
	book, resolution := r.verifier.Book(contract), ledger.Resolution(p.Spec.Resolution)
	if isOutOfDate(p, recorded) {
		p.Spec.Resolution, p.Spec.ResolutionReason = v1alpha1.Resolution(recorded), standing.Reason
		return standing, ignoreConflict(r.Update(ctx, p))
	}
	standing, err = book.ChangeStanding(ctx, p.Name, func(s ledger.Standing) ledger.Standing {
		return withHistoryOf(p, s).After(recorded, resolution, p.Spec.ResolutionReason, time.Now().UTC())
	})
	if err == nil && resolution != recorded {
		err = book.Resolve(ctx, p.Name, resolution)
		r.contracts.wake(types.NamespacedName(contract), 0)
	}
	status := penaltyStatus(p.Generation, standing)
	if err != nil || equality.Semantic.DeepEqual(p.Status, status) {
		return standing, err
	}
	p.Status = status
	return standing, ignoreConflict(r.statuses.update(ctx, p))
}

// withHistoryOf takes a Penalty's history if the store has less of it, as after a restore.
func withHistoryOf(p *v1alpha1.Penalty, s ledger.Standing) ledger.Standing {
	for _, shown := range p.Status.History[min(len(s.History), len(p.Status.History)):] {
		s.Reason = cmp.Or(shown.Reason, s.Reason)
		s.History = append(slices.Clip(s.History), ledger.Resolved{
			Resolution: ledger.Resolution(shown.Resolution), Reason: shown.Reason, At: shown.Time.UTC(),
		})
	}
	return s
}

func penaltyStatus(generation int64, s ledger.Standing) v1alpha1.PenaltyStatus {
	const longestHistory = 200
	status := v1alpha1.PenaltyStatus{ObservedGeneration: generation}
	for _, entry := range s.History[max(0, len(s.History)-longestHistory):] {
		status.History = append(status.History, v1alpha1.Resolved{
			Resolution: v1alpha1.Resolution(entry.Resolution), Reason: entry.Reason, Time: metav1.NewTime(entry.At).Rfc3339Copy(),
		})
	}
	if !s.ToldAt.IsZero() {
		status.ProviderToldAt = new(metav1.NewTime(s.ToldAt).Rfc3339Copy())
	}
	if s.IsRemoved {
		status.ColumnsRemovedAt = new(metav1.NewTime(s.ExpiredAt).Rfc3339Copy())
	}
	return status
}

// isOutOfDate reports whether a Penalty was restored from a backup that is older than its resolution in the store. A Penalty that
// someone has edited since it was created is never out of date.
func isOutOfDate(p *v1alpha1.Penalty, recorded ledger.Resolution) bool {
	resolved := recorded != "" && recorded != ledger.Open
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
func (r *penaltyReconciler) issue(ctx context.Context, contract record.Contract, fine record.Fine, last ledger.Resolved) error {
	p := &v1alpha1.Penalty{
		ObjectMeta: metav1.ObjectMeta{Namespace: contract.Namespace, Name: fine.Penalty},
		Spec: v1alpha1.PenaltySpec{
			ContractRef: v1alpha1.Reference{Name: contract.Name}, ProviderRef: v1alpha1.Reference{Name: fine.Provider},
			QueryRef: v1alpha1.QueryReference{Name: fine.Query, UID: fine.QueryUID},
			Reason:   v1alpha1.PenaltyReason(fine.Offence), Amount: fine.Amount.String(), Currency: fine.Currency,
			Message: value.Clip(fine.Message, 2000), IssuedAt: fine.At.Format(time.RFC3339), Resolution: v1alpha1.Resolution(last.Resolution),
			ResolutionReason: last.Reason,
			Evidence:         &v1alpha1.Evidence{Key: fine.Evidence, Digest: fine.EvidenceDigest, URL: r.link("/" + fine.Evidence)},
		},
	}
	err := r.Create(ctx, p)
	if apierrors.IsAlreadyExists(err) || apierrors.IsNotFound(err) || apierrors.HasStatusCause(err, corev1.NamespaceTerminatingCause) {
		return nil
	}
	return err
}
