package controllers

import (
	"context"
	"errors"
	"sync"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/types"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/controller"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/links"
	"github.com/spotcheck-dev/spotcheck/internal/kube/cluster"
	"github.com/spotcheck-dev/spotcheck/internal/kube/metrics"
	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/results"
)

type contractReconciler struct {
	*operator
	// compacting has the contracts that compactSoon is working on.
	compacting sync.Map
	signings   signings
}

func (r *contractReconciler) setup(mgr ctrl.Manager) error {
	r.signings.byContract = map[types.NamespacedName]*signing{}
	return ctrl.NewControllerManagedBy(mgr).
		For(&v1alpha1.VerificationContract{}, edited).
		Watches(&v1alpha1.OutsourcedDataset{}, r.dependents(&v1alpha1.VerificationContractList{}, needsDataset), changedForDependents).
		Watches(&v1alpha1.QueryProvider{}, r.dependents(&v1alpha1.VerificationContractList{}, needsProvider), changedForDependents).
		WatchesRawSource(&r.contracts).
		WithOptions(controller.Options{MaxConcurrentReconciles: 4}).
		Complete(r)
}

func (r *contractReconciler) Reconcile(ctx context.Context, req ctrl.Request) (ctrl.Result, error) {
	c := &v1alpha1.VerificationContract{}
	if found, err := r.find(ctx, req.NamespacedName, c); !found || !r.mine(c) {
		r.signings.forget(req.NamespacedName)
		metrics.ForgetContract(req.Namespace, req.Name)
		return failed(err)
	}
	in, err := r.gather(ctx, c)
	if err != nil {
		return failed(err)
	}
	var s state
	var result ctrl.Result
	after := c.DeepCopy()
	unread := r.readBooks(ctx, c, &in)
	if unread == nil {
		s = contractStatus(after, in)
		if len(in.unsigned) > 0 {
			result.RequeueAfter = max(signingRetry, backoff(after.Status.Observed))
		}
	} else {
		gap, _ := errors.AsType[*ledger.Gap](unread)
		s = unreadBooksStatus(after, gap, unread)
		result.RequeueAfter = backoff(after.Status.Observed)
	}
	if err := r.writeStatus(ctx, c, after, c.Status.Observed, s); err != nil {
		return failed(err)
	}
	metrics.SetContract(after)
	return result, nil
}

func (r *contractReconciler) gather(ctx context.Context, c *v1alpha1.VerificationContract) (in contractInputs, err error) {
	in.providers = map[string]*v1alpha1.QueryProvider{}
	for _, ref := range c.Spec.ProviderRefs {
		p := &v1alpha1.QueryProvider{}
		if found, err := r.find(ctx, types.NamespacedName{Namespace: c.Namespace, Name: ref.Name}, p); err != nil {
			return in, err
		} else if found {
			in.providers[ref.Name] = p
		}
	}
	if in.dataset, err = r.directory.DatasetOf(ctx, c); err != nil {
		return in, err
	}
	t, _ := cluster.TermsOf(c, in.dataset)
	var signers []*links.Link
	for _, name := range t.Providers {
		if p := in.providers[name]; p == nil || p.Spec.PublicKey == "" || p.Status.Ready().Status != metav1.ConditionTrue {
			continue
		}
		if link, err := r.directory.Link(ctx, c.Namespace, name); err == nil && link.Signer != nil { // if not, its own status will say why
			signers = append(signers, link)
		}
	}
	in.unsigned = r.signatures(client.ObjectKeyFromObject(c), t, signers)
	in.isSigning = in.unsigned == nil
	return in, nil
}

func (r *contractReconciler) readBooks(ctx context.Context, c *v1alpha1.VerificationContract, in *contractInputs) (err error) {
	contract := record.Contract{Namespace: c.Namespace, Name: c.Name}
	if in.statement, err = r.verifier.Statement(ctx, contract); err != nil {
		return err
	}
	if in.unwritable = r.verifier.Book(contract).WriteFailure(); in.unwritable == nil && in.statement.NeedsCompaction() {
		r.compactSoon(contract)
	}
	if in.charged, err = r.charged(ctx, contract, in.statement); err != nil || c.Spec.DatasetRef == nil && in.statement.Sequence == 0 {
		return err
	}
	token, err := r.verifier.Book(contract).IssueListToken(ctx)
	in.queriesURL, in.itemsURL = r.link(queriesPath(contract, token)), r.link(results.ItemsPath(contract, token))
	if c.Spec.DatasetRef != nil {
		in.uncheckedURL = r.link(results.UnauditedPath(contract, token))
	}
	return err
}
