package controllers

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/controller"
	"sigs.k8s.io/controller-runtime/pkg/handler"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/kube/cluster"
	"github.com/spotcheck-dev/spotcheck/internal/kube/metrics"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/results"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/verifier"
)

type queryReconciler struct {
	*operator
	issuer *penaltyReconciler
	runs   jobs[queryRun, queryProgress]
}

// queryRun is the result of one call of the verifier.
type queryRun struct {
	order verifier.Order
	record.Case
	head []value.Row
}

type queryProgress struct {
	verifier.Progress
	terms *record.Terms
}

func (r *queryReconciler) setup(mgr ctrl.Manager) error {
	return ctrl.NewControllerManagedBy(mgr).
		For(&v1alpha1.OutsourcedQuery{}, edited).
		Watches(&v1alpha1.VerificationContract{}, r.dependents(&v1alpha1.OutsourcedQueryList{}, needsContract), changedForDependents).
		Watches(&v1alpha1.OutsourcedDataset{}, r.throughContracts(needsDataset), changedForDependents).
		Watches(&v1alpha1.QueryProvider{}, r.throughContracts(needsProvider), changedForDependents).
		WatchesRawSource(&r.runs).
		WithOptions(controller.Options{MaxConcurrentReconciles: 16}).
		Complete(r)
}

func (r *queryReconciler) throughContracts(n need) handler.EventHandler {
	return r.through(&v1alpha1.VerificationContractList{}, n, &v1alpha1.OutsourcedQueryList{}, needsContract)
}

func (r *queryReconciler) Reconcile(ctx context.Context, req ctrl.Request) (ctrl.Result, error) {
	q, contract := &v1alpha1.OutsourcedQuery{}, &v1alpha1.VerificationContract{}
	found, err := r.find(ctx, req.NamespacedName, q)
	if found {
		_, err = r.find(ctx, types.NamespacedName{Namespace: q.Namespace, Name: q.Spec.ContractRef.Name}, contract)
	}
	if err != nil {
		return failed(err)
	}
	if !found || !r.mine(contract) {
		r.runs.forget(req.NamespacedName)
		return ctrl.Result{}, nil
	}
	if q.Status.Verdict != "" {
		r.runs.forget(req.NamespacedName)
		return r.expire(ctx, q)
	}

	order, err := r.orderOf(ctx, q, contract)
	if err != nil {
		return failed(err)
	}
	// A run keeps the terms that it began with, so only a new query of the same name replaces it.
	run := r.runs.ensure(r.lifetime, req.NamespacedName, string(q.UID),
		func(ctx context.Context, report func(queryProgress)) (queryRun, error) {
			return r.run(ctx, order, report)
		})
	switch {
	case !run.finished():
		return r.showProgress(ctx, q, run)
	case run.err == nil:
		return r.complete(ctx, q, run)
	default:
		return r.showWait(ctx, q, run, order)
	}
}

func queryOf(q *v1alpha1.OutsourcedQuery) record.Query {
	var parameters []value.Value
	for _, p := range q.Spec.Parameters {
		parameters = append(parameters, value.Value{Text: p.Text, Valid: !p.Null})
	}
	return record.Query{
		Contract: record.Contract{Namespace: q.Namespace, Name: q.Spec.ContractRef.Name}, Name: q.Name, UID: string(q.UID), SQL: q.Spec.SQL,
		Native: q.Spec.Dialect == v1alpha1.DialectNative, Verification: record.Verification(q.Spec.Verification),
		Timeout: q.Spec.Timeout.Duration, Parameters: parameters,
	}
}

// orderOf gathers what the verifier needs. contract is blank if it does not exist.
func (r *queryReconciler) orderOf(
	ctx context.Context, q *v1alpha1.OutsourcedQuery, contract *v1alpha1.VerificationContract,
) (verifier.Order, error) {
	order := verifier.Order{Query: queryOf(q), Restored: cluster.IsRestored(q)}
	if contract.Name == "" {
		order.Hold = &verifier.Wait{
			Reason:  reasons.ContractNotFound,
			Message: "Waiting for VerificationContract " + q.Spec.ContractRef.Name + ", which does not exist.",
		}
		return order, nil
	}
	ds, err := r.directory.DatasetOf(ctx, contract)
	if t, hold := cluster.TermsOf(contract, ds); hold != nil {
		order.Hold = (*verifier.Wait)(hold)
	} else {
		started := time.Now()
		if q.Status.StartTime != nil {
			started = q.Status.StartTime.Time
		}
		order.Terms, order.Freshness, order.Deadline = &t, r.freshnessOf(ds, t), started.Add(order.Query.Timeout)
		order.Unpublished = (*verifier.Wait)(cluster.Unpublished(ds))
	}
	return order, err
}

// statusRoom is how many bytes of rows a status holds.
const statusRoom = 16 << 10

func (r *queryReconciler) run(ctx context.Context, order verifier.Order, report func(queryProgress)) (run queryRun, err error) {
	run.order = order
	run.Case, err = r.verifier.Run(ctx, order, func(p verifier.Progress) { report(queryProgress{p, order.Terms}) })
	if err != nil {
		return run, err
	}
	// Penalties are issued before the status is written, so that whoever sees the verdict finds them too.
	// If the query is deleted first, the penalty reconciler issues them.
	for _, fine := range run.Receipt.Fines() {
		if run.Commit.Query.UID == order.Query.UID && time.Since(fine.At) < time.Minute {
			err = errors.Join(err, r.issuer.issue(ctx, order.Query.Contract, fine, ledger.Resolved{}))
		}
	}
	if run.Receipt.Result != nil && err == nil {
		run.head, err = results.Head(ctx, r.Store, *run.Receipt.Result, statusRoom)
		if errors.Is(err, store.ErrNotFound) || errors.Is(err, results.ErrAltered) { // the verdict is shown even if the rows are lost
			run.head, err = nil, nil
		}
	}
	return run, err
}

func (r *queryReconciler) showProgress(
	ctx context.Context, q *v1alpha1.OutsourcedQuery, run *job[queryRun, queryProgress],
) (ctrl.Result, error) {
	// A queued query writes no status at first, because a write for each would make the backlog longer.
	const quietQueue = time.Minute
	p := run.reported()
	if p != nil && p.Stage == reasons.Queued && time.Since(run.started) < quietQueue {
		return ctrl.Result{RequeueAfter: max(progressInterval, time.Since(run.started)/2)}, nil
	}
	if p != nil {
		after := q.DeepCopy()
		if err := r.writeStatus(ctx, q, after, q.Status.Observed, progressStatus(after, *p, run.started)); err != nil {
			return failed(err)
		}
	}
	return ctrl.Result{RequeueAfter: progressInterval}, nil
}

// showWait writes into status why a run ended without a verdict. now is the order as it would be built now.
func (r *queryReconciler) showWait(
	ctx context.Context, q *v1alpha1.OutsourcedQuery, run *job[queryRun, queryProgress], now verifier.Order,
) (ctrl.Result, error) {
	key, tried := client.ObjectKeyFromObject(q), run.result.order
	if fmt.Sprint(tried.Hold) != fmt.Sprint(now.Hold) { // the reason to wait changed during the run
		r.runs.forget(key)
		return ctrl.Result{RequeueAfter: time.Millisecond}, nil
	}
	s, after := stateOf(run.err), q.DeepCopy()
	was := q.Status.Ready()
	if who, _, _ := strings.Cut(s.message, ":"); now.Hold == nil && q.Status.Reason() == s.reason && strings.HasPrefix(was.Message, who) {
		s.message = was.Message // or a provider could cause endless writes by rewording its errors
	}
	s.applyTo(&after.Status.Observed, q.Generation)
	if now.Hold != nil || s.reason == reasons.StoreChanged || s.reason == reasons.StoreUnavailable || s.reason == reasons.DatasetNotReady {
		after.Status.StartTime = nil // waiting for the owner's objects does not count towards the timeout
	} else if after.Status.StartTime == nil {
		after.Status.StartTime = &metav1.Time{Time: run.started}
	}
	if err := r.writeStatus(ctx, q, after, q.Status.Observed, s); err != nil {
		return failed(err)
	}
	r.runs.forget(key)
	if now.Hold != nil && errors.Is(run.err, tried.Hold) {
		return ctrl.Result{}, nil // a watch will wake it
	}
	pause := backoff(after.Status.Observed)
	if start := after.Status.StartTime; start != nil && time.Since(start.Time) < now.Query.Timeout {
		pause = min(pause, now.Query.Timeout-time.Since(start.Time)+time.Millisecond)
	}
	return ctrl.Result{RequeueAfter: pause}, nil
}

func (r *queryReconciler) complete(
	ctx context.Context, q *v1alpha1.OutsourcedQuery, run *job[queryRun, queryProgress],
) (ctrl.Result, error) {
	after := q.DeepCopy()
	s := verdictStatus(after, run.result, run.started, r.link(results.Path(run.result.Commit)))
	if err := r.writeStatus(ctx, q, after, q.Status.Observed, s); err != nil {
		return failed(err)
	}
	metrics.ObserveDuration(run.result.Case, time.Since(run.started))
	r.runs.forget(client.ObjectKeyFromObject(q))
	r.contracts.wake(types.NamespacedName(run.result.order.Query.Contract), ledgerDelay) // the receipt may be another process's
	return r.expire(ctx, after)
}
