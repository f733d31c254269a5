package controllers

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"time"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/publish"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source/cloud"
	"github.com/spotcheck-dev/spotcheck/internal/kube/cluster"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// specOf translates a dataset for package publish.
func (r *datasetReconciler) specOf(ctx context.Context, ds *v1alpha1.OutsourcedDataset) (publish.Spec, error) {
	spec := publish.Spec{
		Dataset:   record.DatasetRef{Namespace: ds.Namespace, Name: ds.Name},
		Providers: cluster.Names(ds.Spec.ProviderRefs), InPlace: inPlace(ds),
		Sampling: publish.Sampling{Capacity: int(ds.Spec.SampleCapacity), Request: value.Clip(ds.Annotations[v1alpha1.ResampleAnnotation], 255)},
	}
	if resampling := ds.Spec.Resampling; resampling != nil {
		spec.Sampling.From = publish.Origin(resampling.From)
		if resampling.Interval != nil {
			spec.Sampling.Interval = resampling.Interval.Duration
		}
	}
	var err error
	if spec.Key, err = r.keyOf(ctx, ds); err != nil {
		return spec, err
	}
	spec.Identity, spec.Served, spec.EraseAfter = identityOf(ds, spec.Key), ds.Status.Snapshot, eraseAfterOf(ds)
	for _, t := range ds.Spec.AllTables() {
		table, err := r.tableOf(ds, t, spec.Identity)
		if err != nil {
			return spec, err
		}
		spec.Tables = append(spec.Tables, table)
	}
	for _, s := range ds.Spec.Schemas {
		like, err := r.tableOf(ds, tableLike(s), spec.Identity)
		if err != nil {
			return spec, err
		}
		spec.Schemas = append(spec.Schemas, publish.Schema{Like: like, Exclude: s.Exclude})
	}
	return spec, nil
}

// tableLike returns what each table of a schema stands for, but for its names.
func tableLike(s v1alpha1.Schema) v1alpha1.Table {
	at := &v1alpha1.DatabaseSource{ProviderRef: s.ProviderRef, Schema: s.Schema, VisibleRowsOnly: s.VisibleRowsOnly,
		Publication: s.Publication}
	return v1alpha1.Table{Source: v1alpha1.Source{Database: at, PollInterval: s.PollInterval}}
}

func (r *datasetReconciler) tableOf(ds *v1alpha1.OutsourcedDataset, t v1alpha1.Table, identity manifest.Current) (publish.Table, error) {
	options, err := cluster.OptionsOf(t)
	options.Followed, options.Namespace = inPlace(ds), ds.Namespace
	table := publish.Table{
		Name: t.Name, Spec: digestOf(ds, t), Options: options, Keys: seal.Keys{Key: t.Key}, IsFixed: t.Source.Upload != nil,
		PollInterval: pollIntervalOf(t.Source),
	}
	for _, index := range t.Indexes {
		table.Keys.Indexes = append(table.Keys.Indexes, index.Columns)
	}
	if at := t.Source.Database; at != nil {
		table.Database = &publish.DatabaseTable{Provider: at.ProviderRef.Name}
		table.Database.Table, table.Database.Publication = cluster.DatabaseTableOf(*at), at.Publication
	} else {
		table.Find = r.finder(ds, t.Source)
	}
	if !inPlace(ds) {
		if table.PollInterval = pollInterval; table.Database != nil { // a database's tables are read again together, at any edit
			table.Spec = identity.Spec
		}
	}
	return table, err
}

func eraseAfterOf(ds *v1alpha1.OutsourcedDataset) time.Duration {
	if ds.Spec.EraseAfter == nil {
		return 24 * time.Hour
	}
	return ds.Spec.EraseAfter.Duration
}

func inPlace(ds *v1alpha1.OutsourcedDataset) bool { return ds.Spec.Updates == v1alpha1.UpdatesInPlace }

func identityOf(ds *v1alpha1.OutsourcedDataset, key manifest.Key) manifest.Current {
	identity, tables := manifest.Current{UID: string(ds.UID), KeySecret: keySecretOf(ds), KeyID: key.ID()}, ds.Spec.AllTables()
	for _, s := range ds.Spec.Schemas {
		tables = append(tables, tableLike(s))
		tables[len(tables)-1].Exclude = s.Exclude
	}
	if identity.Spec = digestOf(ds, tables...); inPlace(ds) {
		identity.Reload = ds.Annotations[v1alpha1.ReloadAnnotation]
	}
	return identity
}

// digestOf summarizes the settings whose change calls for some tables to be published afresh.
// A reload request is one of them, unless the dataset is updated in place.
func digestOf(ds *v1alpha1.OutsourcedDataset, tables ...v1alpha1.Table) string {
	deciding := make([]v1alpha1.Table, len(tables))
	for i, t := range tables {
		t.DeepCopyInto(&deciding[i])
		if deciding[i].Source.PollInterval = nil; t.Source.Database != nil {
			deciding[i].Source.Database.Publication = ""
		}
	}
	described, _ := json.Marshal(deciding) //nolint:errchkjson // it was decoded from JSON
	if inPlace(ds) {
		described = append([]byte(v1alpha1.UpdatesInPlace), described...)
	} else {
		described = append(described, ds.Annotations[v1alpha1.ReloadAnnotation]...)
	}
	digest := sha256.Sum256(described)
	return hex.EncodeToString(digest[:])
}

// pollIntervalOf returns how often to check a source. The default is longer for sources that cost more to check.
func pollIntervalOf(s v1alpha1.Source) time.Duration {
	switch {
	case s.PollInterval != nil:
		return s.PollInterval.Duration
	case s.Database != nil:
		return 30 * time.Second
	case s.Bucket != nil:
		return 10 * time.Second
	default:
		return 2 * time.Second
	}
}

// finder returns the Find function of a publish.Table.
func (r *datasetReconciler) finder(
	ds *v1alpha1.OutsourcedDataset, s v1alpha1.Source,
) func(context.Context) ([]source.Input, string, func(), error) {
	namespace := ds.Namespace
	return func(ctx context.Context) (inputs []source.Input, stamp string, done func(), err error) {
		if s.Upload != nil {
			inputs, stamp, err = r.findUpload(ctx, uploadOf(ds, *s.Upload))
			return inputs, stamp, func() {}, err
		}
		var files source.Folder
		pattern := s.Path
		if s.Bucket != nil {
			pattern = s.Bucket.Key
			files, done, err = r.openBucket(ctx, namespace, *s.Bucket)
		} else {
			files, done, err = r.openFolder(namespace)
		}
		if errors.Is(err, fs.ErrNotExist) {
			err = fmt.Errorf("%s: %w", pattern, source.ErrMissing)
		} else if err == nil {
			if inputs, stamp, err = source.FilesIn(files, pattern); err != nil {
				done()
			}
		}
		if errors.Is(err, source.ErrMissing) && s.Bucket == nil {
			err = fmt.Errorf("%w in the folder %s under the manager's data root", err, namespace)
		}
		return inputs, stamp, done, err
	}
}

func (r *datasetReconciler) openFolder(namespace string) (source.Folder, func(), error) {
	root, err := r.directory.OpenFolder(namespace)
	if err != nil {
		return nil, nil, err
	}
	return source.FolderOf(root.FS()), func() { _ = root.Close() }, nil
}

func (r *datasetReconciler) openBucket(ctx context.Context, namespace string, s v1alpha1.BucketSource) (source.Folder, func(), error) {
	bucket, err := r.directory.Bucket(ctx, namespace, s)
	if err != nil {
		return nil, nil, err
	}
	files, done, err := bucket.Open(ctx)
	if errors.Is(err, cloud.ErrCredentials) {
		err = &reasons.Error{Reason: reasons.InvalidSecret, Message: err.Error()}
	}
	return files, done, err
}
