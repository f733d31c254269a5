package controllers

import (
	"context"
	"time"

	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/formats/objects"
)

// expire deletes a finished query at its TTL.
func (r *queryReconciler) expire(ctx context.Context, q *v1alpha1.OutsourcedQuery) (ctrl.Result, error) {
	if q.Status.ObservedGeneration != q.Generation || objects.LacksAccountable(q.Status) {
		return r.acknowledge(ctx, q)
	}
	return r.expireAtTTL(ctx, q)
}

func (r *queryReconciler) expireAtTTL(ctx context.Context, q *v1alpha1.OutsourcedQuery) (ctrl.Result, error) {
	ttl := q.Spec.TTLSecondsAfterFinished
	if ttl == nil || q.Status.CompletionTime == nil {
		return ctrl.Result{}, nil
	}
	if left := time.Until(q.Status.CompletionTime.Add(time.Duration(*ttl) * time.Second)); left > 0 {
		return ctrl.Result{RequeueAfter: left}, nil
	}
	return failed(client.IgnoreNotFound(r.Delete(ctx, q, client.Preconditions{UID: &q.UID, ResourceVersion: &q.ResourceVersion})))
}

// acknowledge writes a finished query's status again, for an edited TTL or in the current format.
// It reads from the API server, since the cache holds a trimmed copy.
func (r *queryReconciler) acknowledge(ctx context.Context, q *v1alpha1.OutsourcedQuery) (ctrl.Result, error) {
	whole := &v1alpha1.OutsourcedQuery{}
	if err := r.uncached.Get(ctx, client.ObjectKeyFromObject(q), whole); err != nil || whole.Status.Verdict == "" {
		return failed(client.IgnoreNotFound(err))
	}
	after := whole.DeepCopy()
	after.Status.ObservedGeneration, after.Status.Accountable = after.Generation, accountable(after.Status)
	for i := range after.Status.Conditions {
		after.Status.Conditions[i].ObservedGeneration = after.Generation
	}
	if err := r.writeStatus(ctx, whole, after, whole.Status.Observed, state{phase: working}); err != nil {
		return failed(err)
	}
	return r.expireAtTTL(ctx, after)
}
