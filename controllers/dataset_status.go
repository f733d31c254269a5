package controllers

import (
	"fmt"
	"strings"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/dataset"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/publish"
	"github.com/spotcheck-dev/spotcheck/internal/kube/cluster"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

func publishingStatus(ds *v1alpha1.OutsourcedDataset, p publish.Progress) state {
	ds.Status.Serving = p.Version != "" && p.Version == ds.Status.Version
	s := state{working, v1alpha1.PublishingReason, p.Message}
	s.applyTo(&ds.Status.Observed, ds.Generation)
	return s
}

func datasetStatus(ds *v1alpha1.OutsourcedDataset, outcome publish.State, err error) state {
	status, version := &ds.Status, outcome.Version
	if outcome.Placed {
		status.Version = version.Version
	}
	status.Serving = version != nil && version.Version == status.Version
	if status.Serving {
		status.KeySecret, status.Tables = keySecretOf(ds), nil
		//nolint:gosec // from an int32
		status.Sample = &v1alpha1.SampleStatus{
			Draws: int32(outcome.Sample.Capacity), DrawnAt: metav1.NewTime(outcome.Sample.DrawnAt), Request: outcome.Sample.Request,
		}
		for _, t := range version.Tables {
			status.Tables = append(status.Tables, tableStatus(t, tablesRoom/len(version.Tables)))
		}
	}
	s := state{
		ready, v1alpha1.PublishedReason, "Every row was read back intact from " + strings.Join(cluster.Names(ds.Spec.ProviderRefs), ", ") + ".",
	}
	if err != nil {
		s = stateOf(err)
	}
	s.applyTo(&status.Observed, ds.Generation)
	return s
}

// tablesRoom is about how many bytes of columns and notes a status holds, which leaves most of an object's 1.5 MiB to the spec.
const tablesRoom = 384 << 10

// tableStatus lists as many notes as fit in half the room, and as many columns as fit in the rest.
func tableStatus(t dataset.Table, room int) v1alpha1.TableStatus {
	status := v1alpha1.TableStatus{Name: t.Name, Rows: t.Rows, Files: int64(t.Files), RemoteName: t.Remote.Name}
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
		described[i] = v1alpha1.Column{Name: value.Clip(c.Name, 255), Type: c.Type.String()}
	}
	return described
}
