package controllers

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/types"
	ctrl "sigs.k8s.io/controller-runtime"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/dataset"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/publish"
	"github.com/spotcheck-dev/spotcheck/internal/kube/cluster"
	"github.com/spotcheck-dev/spotcheck/internal/kube/metrics"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

type datasetReconciler struct {
	*operator
	runs jobs[publish.State, datasetProgress]
	// started is when this process did.
	started time.Time
	// stale holds the datasets of which a copy has gone out of service since their last run began.
	stale sync.Map
}

// datasetProgress is what a run that ends is doing, or else the follower of one that does not.
type datasetProgress struct {
	publish.Progress
	follower *publish.Follower
}

// spoiled wakes a dataset whose copy has gone out of service, so that the copy is loaded again at once.
func (r *datasetReconciler) spoiled(version dataset.Ref) {
	key := types.NamespacedName{Namespace: version.Namespace, Name: version.Name}
	r.stale.Store(key, true)
	r.runs.wake(key, 0)
}

func (r *datasetReconciler) setup(mgr ctrl.Manager) error {
	return ctrl.NewControllerManagedBy(mgr).
		For(&v1alpha1.OutsourcedDataset{}, edited).
		Watches(&v1alpha1.QueryProvider{}, r.dependents(&v1alpha1.OutsourcedDatasetList{}, needsProvider), changedForDependents).
		WatchesMetadata(cluster.SecretMetadata(), r.dependents(&v1alpha1.OutsourcedDatasetList{}, needsSecret)).
		WatchesMetadata(cluster.SecretMetadata(), r.through(&v1alpha1.QueryProviderList{}, needsSecret,
			&v1alpha1.OutsourcedDatasetList{}, needsProvider)).
		WatchesRawSource(&r.runs).
		Complete(r)
}

func (r *datasetReconciler) Reconcile(ctx context.Context, req ctrl.Request) (ctrl.Result, error) {
	ds := &v1alpha1.OutsourcedDataset{}
	if found, err := r.find(ctx, req.NamespacedName, ds); !found || !r.mine(ds) {
		r.runs.forget(req.NamespacedName)
		metrics.ForgetDataset(req.Namespace, req.Name)
		return failed(err)
	}
	after := ds.DeepCopy()
	spec, err := r.specOf(ctx, ds)
	if err == nil && inPlace(ds) {
		return r.follow(ctx, ds, spec)
	}
	var outcome publish.State
	if err == nil {
		run := r.runs.ensure(r.lifetime, req.NamespacedName, r.inputsOf(ctx, ds, spec),
			func(ctx context.Context, report func(datasetProgress)) (publish.State, error) {
				r.stale.Delete(req.NamespacedName)
				return r.publisher().Sync(ctx, spec, func(p publish.Progress) { report(datasetProgress{Progress: p}) })
			})
		if !run.finished() {
			if progress := run.reported(); progress != nil {
				if err := r.writeDatasetStatus(ctx, ds, after, publishingStatus(after, progress.Message, r.canServe(ctx, ds, nil))); err != nil {
					return failed(err)
				}
			}
			return ctrl.Result{RequeueAfter: progressInterval}, nil
		}
		outcome, err = run.result, run.err
	}
	s := datasetStatus(after, outcome, err, r.canServe(ctx, ds, outcome.Version))
	if err := r.writeDatasetStatus(ctx, ds, after, s); err != nil {
		return failed(err)
	}
	r.runs.forget(req.NamespacedName)
	r.tellOfReloads(after, outcome.Reloaded)
	if _, stale := r.stale.LoadAndDelete(req.NamespacedName); stale {
		return ctrl.Result{RequeueAfter: time.Millisecond}, nil
	}
	next := retryOrPoll(s, after.Status.Observed)
	if s.reason == reasons.AwaitingUpload { // someone is waiting at a prompt, and the file may arrive at another replica
		next.RequeueAfter = min(next.RequeueAfter, 2*time.Second)
	}
	if interval := spec.Sampling.Interval; interval > 0 && s.phase == ready {
		next.RequeueAfter = min(next.RequeueAfter, max(time.Until(outcome.Sample.DrawnAt.Add(interval)), 100*time.Millisecond))
	}
	return next, nil
}

func (r *datasetReconciler) publisher() publish.Publisher {
	return publish.Publisher{Store: r.Store, Directory: r.directory, Log: ctrl.Log.WithName("publisher"), Started: r.started}
}

// canServe reports whether the version in a dataset's status still opens. opened is one that is known to, or nil.
func (r *datasetReconciler) canServe(ctx context.Context, ds *v1alpha1.OutsourcedDataset, opened *dataset.Version) bool {
	if ds.Status.Version == "" || opened != nil && opened.Version == ds.Status.Version {
		return ds.Status.Version != ""
	}
	key, err := r.directory.Key(ctx, ds.Namespace, ds.Status.KeySecret)
	if err == nil {
		_, err = dataset.Open(ctx, r.Store, key, dataset.Ref{Namespace: ds.Namespace, Name: ds.Name, Version: ds.Status.Version})
	}
	return err == nil
}

func (r *datasetReconciler) writeDatasetStatus(ctx context.Context, before, after *v1alpha1.OutsourcedDataset, s state) error {
	for _, held := range before.Status.Providers {
		if !slices.Contains(cluster.Names(after.Spec.ProviderRefs), held.Name) {
			metrics.ForgetCopy(after.Namespace, after.Name, held.Name)
		}
	}
	metrics.SetDataset(after)
	after.Status.UploadURL = ""
	if len(uploadsOf(after)) > 0 {
		after.Status.UploadURL = r.link(uploadsPath(after.Namespace, after.Name))
	}
	var uses []cluster.SecretUse
	for _, t := range after.Spec.Tables {
		uses = append(uses, cluster.BucketSecretUses(t.Source.Bucket)...)
	}
	r.warnOfUnmarked(ctx, after, &after.Status.Observed, uses)
	return r.writeStatus(ctx, before, after, before.Status.Observed, s)
}

func (r *datasetReconciler) tellOfReloads(ds *v1alpha1.OutsourcedDataset, reloaded map[string]string) {
	for provider, problem := range reloaded {
		r.events.Eventf(ds, nil, corev1.EventTypeWarning, "CopyReloaded", "Reconcile",
			"The copy at %s was out of service, and has been loaded and read back again: %s", provider, value.Clip(problem, 500))
	}
}

// inputsOf sums up a run's inputs. When the result changes, the run is cancelled and started again.
func (r *datasetReconciler) inputsOf(ctx context.Context, ds *v1alpha1.OutsourcedDataset, spec publish.Spec) string {
	inputs := fmt.Sprint(ds.Generation, spec.Identity, spec.Sampling)
	for _, name := range spec.Providers {
		inputs += r.directory.Login(ctx, ds.Namespace, name)
	}
	return inputs
}
