package cluster

import (
	"context"
	"fmt"
	"slices"

	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/formats/objects"
	"github.com/spotcheck-dev/spotcheck/internal/kube/terms"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/verifier"
)

// DatasetOf returns a contract's dataset, or nil if it names none or that does not exist.
func (d *Directory) DatasetOf(
	ctx context.Context, c *v1alpha1.VerificationContract, options ...client.GetOption,
) (*v1alpha1.OutsourcedDataset, error) {
	if c.Spec.DatasetRef == nil {
		return nil, nil
	}
	ds := &v1alpha1.OutsourcedDataset{}
	if found, err := d.find(ctx, c.Namespace, c.Spec.DatasetRef.Name, ds, options...); !found {
		return nil, err
	}
	return ds, nil
}

// TermsOf returns the terms that a query would run under now. If no query can run, the error says why.
func TermsOf(c *v1alpha1.VerificationContract, ds *v1alpha1.OutsourcedDataset) (record.Terms, *reasons.Error) {
	spec := c.Spec
	t := record.Terms{
		Stakes: verifier.StakesOf(terms.Game(spec)), Generation: c.Generation, Currency: spec.Currency, Providers: Names(spec.ProviderRefs),
		Epsilon: spec.Epsilon, FalseAlarmRate: float64(*spec.FalseAlarmRate), SampleSize: int(spec.SampleSize),
		AuditDeadline: spec.AuditDeadline.Duration, StopAtConviction: spec.AfterConviction == v1alpha1.AfterConvictionStop,
		SuspendAfter: int64(spec.SuspendAfterPenalties), ForbidNative: spec.ForbidNative, FineNative: spec.FineNative,
	}
	if spec.DatasetRef == nil && spec.MaxReplicaLag != nil {
		t.MaxReplicaLag = spec.MaxReplicaLag.Duration
	}
	if spec.Probation != nil {
		t.ProbationStreak = int64(spec.Probation.CleanChecks)
	}
	holders := t.Providers
	if spec.AuditorRef != nil {
		t.Auditor = spec.AuditorRef.Name
		holders = append(slices.Clone(holders), t.Auditor)
	}
	switch {
	case spec.Suspend:
		return t, &reasons.Error{Reason: reasons.Suspended, Message: "VerificationContract " + c.Name + " is suspended."}
	case spec.DatasetRef == nil:
		return t, nil
	case ds == nil:
		return t, &reasons.Error{
			Reason: reasons.DatasetNotFound, Message: "Waiting for OutsourcedDataset " + spec.DatasetRef.Name + ", which does not exist.",
		}
	}
	for _, name := range holders {
		if !slices.Contains(Names(ds.Spec.ProviderRefs), name) {
			return t, &reasons.Error{
				Reason: reasons.InvalidSpec, Message: fmt.Sprintf("%s is not among the providerRefs of OutsourcedDataset %s.", name, ds.Name),
			}
		}
	}
	served, ok := servedTo(t.Providers, ds)
	if !ok {
		return t, waitingFor(ds)
	}
	t.Dataset, t.KeySecret = &record.DatasetRef{Namespace: ds.Namespace, Name: ds.Name, Version: served.Version}, served.KeySecret
	t.Snapshot = record.Snapshot{Number: served.Snapshot, ID: served.SnapshotID}
	return t, nil
}

// servedTo returns the version and snapshot that a contract's queries read. That is the dataset's newest or, if none of the contract's
// providers has it yet, the latest that one of them has.
func servedTo(providers []string, ds *v1alpha1.OutsourcedDataset) (served v1alpha1.CopyStatus, ok bool) {
	status := ds.Status
	newest := v1alpha1.CopyStatus{
		Version: status.Version, KeySecret: status.KeySecret, Snapshot: status.Snapshot, SnapshotID: status.SnapshotID,
	}
	for _, held := range objects.Copies(ds) {
		switch {
		case held.Version == "" || !slices.Contains(providers, held.Name):
		case held.Version == newest.Version && held.Snapshot >= newest.Snapshot:
			return newest, status.Serving
		case !ok || held.Snapshot > served.Snapshot:
			served, ok = held, true
		}
	}
	return served, ok && status.Serving
}

// Unpublished returns a reason to wait if a dataset has been edited, or a new version of it is being loaded. ds may be nil.
func Unpublished(ds *v1alpha1.OutsourcedDataset) *reasons.Error {
	if ds == nil || ds.Status.ObservedGeneration == ds.Generation && ds.Status.Reason() != reasons.Publishing {
		return nil
	}
	return waitingFor(ds)
}

func waitingFor(ds *v1alpha1.OutsourcedDataset) *reasons.Error {
	why := ds.Status.Ready()
	// The dataset's own message counts rows. Copying it would cost a status write for every waiting query at each new count.
	if ds.Status.Reason() == reasons.Publishing || why.ObservedGeneration != ds.Generation {
		why.Message = "it is being published."
	}
	return &reasons.Error{
		Reason: reasons.DatasetNotReady, Message: "Waiting for OutsourcedDataset " + ds.Name + ": " + why.Message,
	}
}
