package controllers

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"k8s.io/apimachinery/pkg/api/meta"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/types"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/publish"
	"github.com/spotcheck-dev/spotcheck/internal/formats/objects"
	"github.com/spotcheck-dev/spotcheck/internal/kube/cluster"
	"github.com/spotcheck-dev/spotcheck/internal/kube/metrics"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

type datasetReconciler struct {
	*operator
	runs jobs[publish.Status, datasetProgress]
	// stale has the datasets that have had a copy go out of service since their followers last checked.
	stale sync.Map
}

// datasetProgress is what a job reports. A job that does one round reports a message, and one that never ends its follower.
type datasetProgress struct {
	message  string
	follower *publish.Follower
}

// recheck wakes a dataset whose copy has gone out of service, so that the copy is mended at once.
func (r *datasetReconciler) recheck(key types.NamespacedName) {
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
		if run := r.runs.of(req.NamespacedName); run != nil && !found && err == nil {
			task.Go(func() { r.dropSlots(run) })
		}
		r.runs.forget(req.NamespacedName)
		r.shown.Delete(req.NamespacedName)
		metrics.ForgetDataset(req.Namespace, req.Name)
		return failed(err)
	}
	spec, err := r.specOf(ctx, ds)
	switch {
	case err != nil:
		return r.finishRound(ctx, ds, spec, publish.Status{Failure: err})
	case spec.InPlace:
		return r.followContinuously(ctx, ds, spec)
	default:
		return r.followInRounds(ctx, ds, spec)
	}
}

func (r *datasetReconciler) newFollower(spec publish.Spec, progress func(string)) *publish.Follower {
	return publish.NewFollower(publish.Config{
		Store: r.Store, Logs: r.logs, Directory: r.directory, Log: ctrl.Log.WithName("publisher"), Retention: r.Retention, Progress: progress,
		Holds: func(ctx context.Context, namespace string) ([]manifest.Hold, error) {
			existing, err := r.contractsIn(ctx, namespace)
			if err != nil {
				return nil, err
			}
			return r.verifier.Holds(ctx, namespace, existing)
		},
	}, spec)
}

// dropSlots drops the replication slots of a deleted dataset at once, since its provider may be deleted with it.
func (r *datasetReconciler) dropSlots(run *job[publish.Status, datasetProgress]) {
	<-run.done
	if progress := run.progress.Load(); progress != nil && progress.follower != nil {
		if err := progress.follower.DropSlots(r.lifetime); err != nil {
			ctrl.Log.WithName("publisher").Error(err, "A replication slot is not dropped yet")
		}
	}
}

// followContinuously runs a follower until the dataset's inputs change. The follower wakes the reconciler when it has news.
func (r *datasetReconciler) followContinuously(
	ctx context.Context, ds *v1alpha1.OutsourcedDataset, spec publish.Spec,
) (ctrl.Result, error) {
	key := client.ObjectKeyFromObject(ds)
	run := r.runs.ensure(r.lifetime, key, r.inputsOf(ctx, ds, spec),
		func(ctx context.Context, report func(datasetProgress)) (publish.Status, error) {
			follower := r.newFollower(spec, nil)
			defer follower.Close()
			report(datasetProgress{follower: follower})
			follower.Run(ctx, func() { r.runs.wake(key, 0) })
			return publish.Status{}, context.Cause(ctx)
		})
	progress := run.progress.Load()
	if run.finished() { // it has panicked
		r.runs.forget(key)
		return ctrl.Result{}, run.err
	} else if progress == nil {
		return ctrl.Result{}, nil
	}
	if _, stale := r.stale.LoadAndDelete(key); stale {
		progress.follower.Recheck()
	}
	status := progress.follower.Status(ctx)
	r.announceReloads(ds, status.Reloaded)
	if status.Working != "" && status.Failure == nil && time.Since(run.started) < quietPeriod {
		return ctrl.Result{RequeueAfter: quietPeriod}, nil
	}
	_, _, err := r.show(ctx, ds, status)
	return failed(err)
}

// followInRounds runs one round of a follower. Its outcome is in the status before the next round begins,
// so each version gets served, even if the sources change faster than providers can be loaded.
func (r *datasetReconciler) followInRounds(ctx context.Context, ds *v1alpha1.OutsourcedDataset, spec publish.Spec) (ctrl.Result, error) {
	key := client.ObjectKeyFromObject(ds)
	run := r.runs.ensure(r.lifetime, key, r.inputsOf(ctx, ds, spec),
		func(ctx context.Context, report func(datasetProgress)) (publish.Status, error) {
			r.stale.Delete(key)
			follower := r.newFollower(spec, func(message string) { report(datasetProgress{message: message}) })
			defer follower.Close()
			status := follower.Sync(ctx)
			return status, status.Failure
		})
	if run.finished() {
		status := run.result
		status.Failure = run.err // which may be a panic
		return r.finishRound(ctx, ds, spec, status)
	}
	if progress := run.reported(); progress != nil {
		if _, _, err := r.show(ctx, ds, publish.Status{Working: progress.message}); err != nil {
			return failed(err)
		}
	}
	return ctrl.Result{RequeueAfter: progressInterval}, nil
}

// finishRound shows the outcome of a round, and schedules the next.
func (r *datasetReconciler) finishRound(
	ctx context.Context, ds *v1alpha1.OutsourcedDataset, spec publish.Spec, status publish.Status,
) (ctrl.Result, error) {
	after, s, err := r.show(ctx, ds, status)
	if err != nil {
		return failed(err)
	}
	key := client.ObjectKeyFromObject(ds)
	r.runs.forget(key)
	r.announceReloads(after, status.Reloaded)
	if _, stale := r.stale.LoadAndDelete(key); stale {
		return ctrl.Result{RequeueAfter: time.Millisecond}, nil
	}
	next := retryOrPoll(s, after.Status.Observed)
	if s.reason == reasons.AwaitingUpload { // someone is waiting at a prompt, and the file may arrive at another replica
		next.RequeueAfter = min(next.RequeueAfter, 2*time.Second)
	}
	if interval := spec.Sampling.Interval; interval > 0 && s.phase == ready {
		next.RequeueAfter = min(next.RequeueAfter, max(time.Until(status.Sample.DrawnAt.Add(interval)), 100*time.Millisecond))
	}
	return next, nil
}

// canServe reports whether the version in a dataset's status can still be opened. opened, if not nil, is a version that was just opened.
func (r *datasetReconciler) canServe(ctx context.Context, ds *v1alpha1.OutsourcedDataset, opened *manifest.Version) bool {
	if ds.Status.Version == "" || opened != nil && opened.Version == ds.Status.Version {
		return ds.Status.Version != ""
	}
	key, err := r.directory.Key(ctx, ds.Namespace, ds.Status.KeySecret)
	if err == nil {
		_, err = manifest.Open(ctx, r.Store, key, record.DatasetRef{Namespace: ds.Namespace, Name: ds.Name, Version: ds.Status.Version})
	}
	return err == nil
}

// show writes a follower's status to its dataset, and returns the dataset as written.
func (r *datasetReconciler) show(
	ctx context.Context, before *v1alpha1.OutsourcedDataset, status publish.Status,
) (*v1alpha1.OutsourcedDataset, state, error) {
	after := r.withLatestTimes(before)
	s := datasetStatus(after, status, r.canServe(ctx, before, status.Version))
	for _, held := range before.Status.Providers {
		if !slices.Contains(cluster.Names(after.Spec.ProviderRefs), held.Name) {
			metrics.ForgetCopy(after.Namespace, after.Name, held.Name)
		}
	}
	metrics.SetDataset(after)
	metrics.SetRetainedLog(after, status.RetainedLog)
	after.Status.UploadURL = ""
	if len(uploadsOf(after)) > 0 {
		after.Status.UploadURL = r.link(uploadsPath(after.Namespace, after.Name))
	}
	meta.RemoveStatusCondition(&after.Status.Conditions, objects.RetiredCondition)
	r.shown.Store(client.ObjectKeyFromObject(after), after.Status.DeepCopy())
	if onlyTimeHasPassed(before, after) {
		return after, s, nil
	}
	return after, s, r.writeStatus(ctx, before, after, before.Status.Observed, s)
}

func (r *datasetReconciler) announceReloads(ds *v1alpha1.OutsourcedDataset, reloaded map[string]string) {
	for provider, problem := range reloaded {
		r.events.Eventf(ds, nil, corev1.EventTypeWarning, "CopyReloaded", "Reconcile",
			"The copy at %s was out of service, and has been loaded and read back again: %s", provider, value.Clip(problem, 500))
	}
}

// inputsOf summarizes what a follower depends on. When that changes, its job is cancelled and started again.
func (r *datasetReconciler) inputsOf(ctx context.Context, ds *v1alpha1.OutsourcedDataset, spec publish.Spec) string {
	inputs := fmt.Sprint(ds.Generation, spec.Identity, spec.Sampling)
	for _, name := range spec.Providers {
		inputs += r.directory.Login(ctx, ds.Namespace, name)
	}
	return inputs
}
