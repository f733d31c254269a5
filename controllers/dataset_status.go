package controllers

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/publish"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/sample"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/formats/objects"
	"github.com/spotcheck-dev/spotcheck/internal/kube/cluster"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// datasetStatus fills in a dataset's status, and returns its state.
// stillServes says whether the version that the status already names can still be served.
func datasetStatus(ds *v1alpha1.OutsourcedDataset, outcome publish.Status, stillServes bool) (s state) {
	before := ds.Status.DeepCopy()
	showPublished(ds, outcome, stillServes)
	showSources(ds, before, outcome)
	ds.Status.AwaitedUpload = ""
	if awaited, ok := errors.AsType[awaitedUpload](outcome.Failure); ok {
		ds.Status.AwaitedUpload = awaited.SHA256
	}
	switch {
	case outcome.Failure != nil:
		s = stateOf(outcome.Failure)
	case outcome.Working != "" || !outcome.Placed:
		s = state{working, reasons.Publishing, cmp.Or(outcome.Working, "Loading the providers.")}
	default:
		providers := strings.Join(cluster.Names(ds.Spec.ProviderRefs), ", ")
		s = state{ready, reasons.Published, "Every row was read back intact from " + providers + "."}
		if why := ds.Status.VersionReason; why != "" {
			s.message += " This version was published afresh: " + why + "."
		}
	}
	s.applyTo(&ds.Status.Observed, ds.Generation)
	showSourceConditions(ds, outcome)
	return s
}

// showPublished puts the outcome's version in the status once it is placed. Until then the previous version is served.
func showPublished(ds *v1alpha1.OutsourcedDataset, outcome publish.Status, stillServes bool) {
	status, version, before := &ds.Status, outcome.Version, objects.Copies(ds)
	serves := outcome.Placed || version != nil && version.Version == status.Version
	status.Serving = serves || stillServes
	if serves {
		showVersion(status, version, outcome.Sample, keySecretOf(ds))
		showMeaning(ds, version)
	}
	if outcome.Copies == nil {
		return
	}
	status.Providers = nil
	for _, held := range outcome.Copies {
		shown := v1alpha1.CopyStatus{Name: held.Provider}
		if at := slices.IndexFunc(before, func(c v1alpha1.CopyStatus) bool { return c.Name == held.Provider }); at >= 0 {
			shown = before[at]
		}
		if serves && held.Holds {
			shown.Version, shown.KeySecret = status.Version, status.KeySecret
			shown.Snapshot, shown.SnapshotID = held.Snapshot.Number, held.Snapshot.ID
		}
		status.Providers = append(status.Providers, withLag(shown, held, outcome.Newest))
	}
}

func showVersion(status *v1alpha1.OutsourcedDatasetStatus, version *manifest.Version, drawn sample.Sample, keySecret string) {
	status.Version, status.Snapshot, status.SnapshotID = version.Version, version.Snapshot.Number, version.Snapshot.ID
	status.KeySecret, status.VersionReason, status.Tables = keySecret, "", nil
	if version.Live != nil {
		status.VersionReason = value.Clip(version.Live.Reason, 1000)
	}
	//nolint:gosec // from an int32
	status.Sample = &v1alpha1.SampleStatus{Draws: int32(drawn.Capacity), DrawnAt: metav1.NewTime(drawn.DrawnAt), Request: drawn.Request}
	for _, t := range version.Tables {
		status.Tables = append(status.Tables, tableStatus(t, tablesRoom/len(version.Tables)))
	}
}

// showMeaning says whether the version's columns mean what they do at their sources.
func showMeaning(ds *v1alpha1.OutsourcedDataset, version *manifest.Version) {
	var lost []string
	for _, spec := range ds.Spec.AllTables() {
		t := version.Table(spec.Name)
		if version.KeepsMeaning || spec.Source.Database == nil || t == nil {
			continue
		}
		for _, c := range t.Columns {
			if kind := c.Type.Kind; kind == value.Text || kind == value.Float || kind == value.Numeric && c.Type.Scale > 0 {
				lost = append(lost, t.Name+"."+t.Label(c))
			}
		}
	}
	if lost == nil {
		meta.RemoveStatusCondition(&ds.Status.Conditions, v1alpha1.ConditionMeaningLost)
		return
	}
	setCondition(&ds.Status.Observed, v1alpha1.ConditionMeaningLost, metav1.ConditionTrue, reasons.ReloadNeeded, fmt.Sprintf(
		"An earlier release published this version without its source's collations and types, such as enums, so queries of %s "+
			"may be answered otherwise than at the source. Change the annotation %s to mend that.",
		source.SomeNames(lost), v1alpha1.ReloadAnnotation))
}

// withLag sets how far a provider is behind. One that lacks the whole version keeps its BehindSince, since it may have been
// behind on the previous version too.
func withLag(shown v1alpha1.CopyStatus, held publish.Copy, newest int64) v1alpha1.CopyStatus {
	shown.Lag = max(0, newest-max(shown.Snapshot, held.Snapshot.Number))
	if !held.Holds || held.FellBack {
		shown.Lag = max(1, shown.Lag)
	}
	switch {
	case shown.Lag == 0:
		shown.BehindSince = nil
	case held.Holds || shown.BehindSince == nil:
		shown.BehindSince = new(metav1.NewTime(cmp.Or(held.BehindSince, time.Now())).Rfc3339Copy())
	}
	return shown
}

// tablesRoom is about how many bytes of columns and notes a status holds, which leaves most of an object's 1.5 MiB to the spec.
const tablesRoom = 384 << 10

// tableStatus lists as many notes as fit in half the room, and as many columns as fit in the rest.
func tableStatus(t manifest.Table, room int) v1alpha1.TableStatus {
	status := v1alpha1.TableStatus{Name: t.Name, Rows: t.Alive(), Files: int64(t.Files), RemoteName: t.Remote.Name}
	status.Source.ChangedIn = t.ChangedIn
	for _, at := range t.Key {
		status.Key = append(status.Key, value.Clip(t.Label(t.Columns[at]), 255))
	}
	used := 0
	for i, note := range t.Notes {
		note = value.Clip(note, 2000)
		used += len(note)
		if used > room/2 {
			status.Notes = append(status.Notes, fmt.Sprintf("there is no room for %d more notes", len(t.Notes)-i))
			break
		}
		status.Notes = append(status.Notes, note)
	}
	for i, c := range columnsOf(t.Columns) {
		c.Name = value.Clip(t.Label(t.Columns[i]), 255)
		used += len(`{"name":"","type":""},`) + len(c.Name) + len(c.Type)
		if used > room {
			status.ColumnsOmitted = int64(len(t.Columns) - i)
			break
		}
		status.Columns = append(status.Columns, c)
	}
	return status
}

func columnsOf(columns []value.Column) []v1alpha1.Column {
	described := make([]v1alpha1.Column, len(columns))
	for i, c := range columns {
		described[i] = v1alpha1.Column{Name: value.Clip(c.Name, 255), Type: value.Clip(c.Type.Describe(), 255)}
	}
	return described
}
