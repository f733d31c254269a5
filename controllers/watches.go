package controllers

import (
	"context"
	"errors"

	"k8s.io/apimachinery/pkg/api/meta"
	"k8s.io/apimachinery/pkg/runtime"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/builder"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/event"
	"sigs.k8s.io/controller-runtime/pkg/handler"
	"sigs.k8s.io/controller-runtime/pkg/predicate"
	"sigs.k8s.io/controller-runtime/pkg/reconcile"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
)

// needs indexes each object by what it refers to, so that it wakes when that arrives or changes.
const needs = "needs"

// need is a kind of object that others refer to. A need and a name together make a value of the index.
type need string

const (
	needsSecret   need = "Secret/"
	needsProvider need = "QueryProvider/"
	needsDataset  need = "OutsourcedDataset/"
	needsContract need = "VerificationContract/"
)

func (n need) named(name string) string { return string(n) + name }

func (n need) each(refs ...v1alpha1.Reference) []string {
	values := make([]string, len(refs))
	for i, ref := range refs {
		values[i] = n.named(ref.Name)
	}
	return values
}

func needsOf(object client.Object) (all []string) {
	switch o := object.(type) {
	case *v1alpha1.QueryProvider:
		return needsSecret.each(o.Spec.SecretRef)
	case *v1alpha1.OutsourcedDataset:
		for _, s := range o.Spec.Schemas {
			all = append(all, needsProvider.named(s.ProviderRef.Name))
		}
		for _, t := range o.Spec.AllTables() {
			if t.Source.Database != nil {
				all = append(all, needsProvider.named(t.Source.Database.ProviderRef.Name))
			}
			if t.Source.Bucket != nil && t.Source.Bucket.SecretRef != nil {
				all = append(all, needsSecret.named(t.Source.Bucket.SecretRef.Name))
			}
		}
		return append(append(all, needsSecret.named(keySecretOf(o))), needsProvider.each(o.Spec.ProviderRefs...)...)
	case *v1alpha1.VerificationContract:
		if o.Spec.DatasetRef != nil {
			all = needsDataset.each(*o.Spec.DatasetRef)
		}
		return append(all, needsProvider.each(o.Spec.ProviderRefs...)...)
	case *v1alpha1.OutsourcedQuery:
		if o.Status.Verdict == "" {
			return needsContract.each(o.Spec.ContractRef)
		}
	}
	return nil
}

func addIndexes(ctx context.Context, indexer client.FieldIndexer) (err error) {
	for _, kind := range []client.Object{
		&v1alpha1.QueryProvider{}, &v1alpha1.OutsourcedDataset{}, &v1alpha1.VerificationContract{}, &v1alpha1.OutsourcedQuery{},
	} {
		err = errors.Join(err, indexer.IndexField(ctx, kind, needs, needsOf))
	}
	return err
}

// needing lists the objects of a kind that need the named one.
func (o *operator) needing(ctx context.Context, kind client.ObjectList, n need, namespace, name string) (requests []reconcile.Request) {
	list := kind.DeepCopyObject().(client.ObjectList)
	err := o.List(ctx, list, client.InNamespace(namespace), client.MatchingFields{needs: n.named(name)}, client.UnsafeDisableDeepCopy)
	if err == nil {
		err = meta.EachListItem(list, func(item runtime.Object) error {
			requests = append(requests, reconcile.Request{NamespacedName: client.ObjectKeyFromObject(item.(client.Object))})
			return nil
		})
	}
	if err != nil {
		ctrl.LoggerFrom(ctx).Error(err, "Cannot list dependents", "of", n.named(name))
	}
	return requests
}

// dependents wakes the objects of a kind that need the one that changed.
func (o *operator) dependents(kind client.ObjectList, n need) handler.EventHandler {
	return handler.EnqueueRequestsFromMapFunc(func(ctx context.Context, changed client.Object) []reconcile.Request {
		return o.needing(ctx, kind, n, changed.GetNamespace(), changed.GetName())
	})
}

// through is dependents with one step between. For example, a changed dataset wakes the queries of the contracts that need it.
func (o *operator) through(between client.ObjectList, first need, kind client.ObjectList, second need) handler.EventHandler {
	return handler.EnqueueRequestsFromMapFunc(func(ctx context.Context, changed client.Object) (requests []reconcile.Request) {
		for _, link := range o.needing(ctx, between, first, changed.GetNamespace(), changed.GetName()) {
			requests = append(requests, o.needing(ctx, kind, second, link.Namespace, link.Name)...)
		}
		return requests
	})
}

// edited passes a user's edit, or a status that a restore wiped. It ignores the controller's own writes.
var edited = builder.WithPredicates(predicate.Or[client.Object](
	predicate.GenerationChangedPredicate{}, predicate.AnnotationChangedPredicate{}, predicate.LabelChangedPredicate{},
	predicate.Funcs{UpdateFunc: func(e event.UpdateEvent) bool {
		return len(observedOf(e.ObjectNew).Conditions) == 0 || e.ObjectOld.GetUID() != e.ObjectNew.GetUID()
	}},
))

// changedForDependents passes a change that matters to the objects that depend on this one. It ignores a new count or a reworded
// message.
var changedForDependents = builder.WithPredicates(predicate.Or[client.Object](
	predicate.GenerationChangedPredicate{}, predicate.LabelChangedPredicate{},
	predicate.Funcs{UpdateFunc: func(e event.UpdateEvent) bool { return summaryOf(e.ObjectOld) != summaryOf(e.ObjectNew) }},
))

type summary struct {
	generation int64
	reason     reasons.Reason
	version    string
	// suspended counts a contract's suspended providers. holders counts a dataset's providers that hold some version.
	suspended, holders int
}

func summaryOf(object client.Object) summary {
	s := summary{generation: observedOf(object).ObservedGeneration, reason: observedOf(object).Reason()}
	switch o := object.(type) {
	case *v1alpha1.OutsourcedDataset:
		if o.Status.Serving {
			s.version = o.Status.Version
		}
		for _, held := range o.Status.Providers {
			if held.Version != "" {
				s.holders++
			}
		}
	case *v1alpha1.VerificationContract:
		s.suspended = len(o.Status.SuspendedProviders)
	}
	return s
}

func observedOf(object client.Object) v1alpha1.Observed {
	switch o := object.(type) {
	case *v1alpha1.QueryProvider:
		return o.Status.Observed
	case *v1alpha1.OutsourcedDataset:
		return o.Status.Observed
	case *v1alpha1.VerificationContract:
		return o.Status.Observed
	case *v1alpha1.OutsourcedQuery:
		return o.Status.Observed
	case *v1alpha1.AuditWaiver:
		return o.Status.Observed
	case *v1alpha1.AuditRequest:
		return o.Status.Observed
	default:
		return v1alpha1.Observed{}
	}
}
