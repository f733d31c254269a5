package controllers

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/publish"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/seal"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source/cloud"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source/database"
	"github.com/spotcheck-dev/spotcheck/internal/kube/cluster"
	"github.com/spotcheck-dev/spotcheck/internal/sql/collation"
	"github.com/spotcheck-dev/spotcheck/internal/sql/tree"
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
	for _, t := range ds.Spec.Tables {
		options, err := cluster.OptionsOf(t)
		if err != nil {
			return spec, err
		}
		table := publish.Table{Name: t.Name, Options: options, Find: r.finder(ds, t.Source), Keys: seal.Keys{Key: t.Key}}
		table.Options.Followed, table.Options.Namespace, table.PollInterval = inPlace(ds), ds.Namespace, pollIntervalOf(t.Source)
		for _, index := range t.Indexes {
			table.Keys.Indexes = append(table.Keys.Indexes, index.Columns)
		}
		if t.Source.Database != nil {
			table.Collations = r.collations(ds.Namespace, *t.Source.Database, options)
		}
		if t.Source.Database != nil && len(t.Key) == 0 {
			table.PrimaryKey = r.primaryKey(ds.Namespace, *t.Source.Database, options)
		}
		spec.Tables = append(spec.Tables, table)
	}
	var err error
	if spec.Key, err = r.keyOf(ctx, ds); err != nil {
		return spec, err
	}
	spec.Served = ds.Status.Snapshot
	spec.Identity, err = identityOf(ds, spec.Key)
	return spec, err
}

func inPlace(ds *v1alpha1.OutsourcedDataset) bool { return ds.Spec.Updates == v1alpha1.UpdatesInPlace }

// identityOf summarizes the settings whose change calls for a new version.
// A reload request is one of them, unless the dataset is updated in place.
func identityOf(ds *v1alpha1.OutsourcedDataset, key manifest.Key) (manifest.Current, error) {
	identity, tables := manifest.Current{UID: string(ds.UID), KeySecret: keySecretOf(ds), KeyID: key.ID()}, slices.Clone(ds.Spec.Tables)
	for i := range tables {
		tables[i].Source.PollInterval = nil
	}
	described, err := json.Marshal(tables)
	if reload := ds.Annotations[v1alpha1.ReloadAnnotation]; inPlace(ds) {
		described, identity.Reload = append([]byte(v1alpha1.UpdatesInPlace), described...), reload
	} else {
		described = append(described, reload...)
	}
	digest := sha256.Sum256(described)
	identity.Spec = hex.EncodeToString(digest[:])
	return identity, err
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
		if s.Database != nil {
			return []source.Input{r.databaseTable(namespace, *s.Database)}, "", func() {}, nil
		}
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

func (r *datasetReconciler) databaseTable(namespace string, s v1alpha1.DatabaseSource) source.Input {
	table := databaseTableOf(s)
	read := func(ctx context.Context, o source.Options, note func(string), receive value.Receiver) error {
		link, err := r.directory.Link(ctx, namespace, s.ProviderRef.Name)
		if err != nil {
			return err
		}
		return table.Read(ctx, link, o, note, receive)
	}
	return source.Typed(table.Name.String()+" at "+s.ProviderRef.Name, read)
}

func databaseTableOf(s v1alpha1.DatabaseSource) database.Table {
	return database.Table{Name: tree.TableName{Schema: s.Schema, Name: s.Table}, VisibleRowsOnly: s.VisibleRowsOnly}
}

func (r *datasetReconciler) primaryKey(
	namespace string, s v1alpha1.DatabaseSource, o source.Options,
) func(context.Context) ([]string, error) {
	return func(ctx context.Context) ([]string, error) {
		link, err := r.directory.Link(ctx, namespace, s.ProviderRef.Name)
		if err != nil {
			return nil, err
		}
		names, err := databaseTableOf(s).PrimaryKey(ctx, link)
		return o.Renamed(names), err
	}
}

func (r *datasetReconciler) collations(
	namespace string, s v1alpha1.DatabaseSource, o source.Options,
) func(context.Context, seal.Lesson, func(string)) ([]*collation.Collation, error) {
	return func(ctx context.Context, l seal.Lesson, note func(string)) ([]*collation.Collation, error) {
		link, err := r.directory.Link(ctx, namespace, s.ProviderRef.Name)
		if err != nil {
			return nil, err
		}
		return databaseTableOf(s).Collations(ctx, link, o, l, note)
	}
}
