package cluster

import (
	"bufio"
	"context"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	corev1 "k8s.io/api/core/v1"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source/cloud"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
)

// OpenFolder opens a namespace's folder of files. Neither .. nor a symbolic link leads out of an os.Root.
func (d *Directory) OpenFolder(namespace string) (*os.Root, error) {
	if d.DataRoot == "" {
		return nil, &reasons.Error{Reason: reasons.InvalidSpec, Message: "a path cannot be used, since the manager has no --data-root"}
	}
	return os.OpenRoot(filepath.Join(d.DataRoot, namespace))
}

// Bucket says how to reach a tenant's bucket, with the credentials that its Secret holds now.
func (d *Directory) Bucket(ctx context.Context, namespace string, s v1alpha1.BucketSource) (cloud.Bucket, error) {
	bucket := cloud.Bucket{
		Service: cloud.Service(s.Service), Name: s.Name, Endpoint: s.Endpoint, Region: s.Region, Account: s.Account, Dial: d.dial,
	}
	if s.SecretRef == nil {
		return bucket, nil
	}
	secret, err := d.credentials(ctx, namespace, s.SecretRef.Name, addressOf(s))
	if err == nil {
		err = setCredentials(&bucket, secret)
	}
	return bucket, err
}

func setCredentials(b *cloud.Bucket, secret *corev1.Secret) error {
	entry := func(name string) string { return Entry(secret, name) }
	b.CA = secret.Data["ca.crt"]
	switch b.Service {
	case cloud.GCS:
		b.ServiceAccountKey = entry("serviceAccountKey")
		return RequireEntries(secret, "serviceAccountKey")
	case cloud.Azure:
		b.AccountKey, b.SASToken = entry("accountKey"), entry("sasToken")
		if b.SASToken != "" {
			return nil
		}
		return RequireEntries(secret, "accountKey")
	default:
		b.AccessKeyID, b.SecretAccessKey, b.SessionToken = entry("accessKeyID"), entry("secretAccessKey"), entry("sessionToken")
		return RequireEntries(secret, "accessKeyID", "secretAccessKey")
	}
}

// stagingOf returns where a provider's rows are staged before it loads them. Equal specs give results that compare equal.
func (d *Directory) stagingOf(namespace string, s *v1alpha1.Staging) provider.Staging {
	switch {
	case s == nil:
		return provider.Staging{}
	case s.Bucket == nil:
		return provider.Staging{Database: s.Database, Location: s.Location, Files: stagingFolder{d, namespace, s.Path}}
	}
	files := stagingBucket{directory: d, namespace: namespace, spec: *s.Bucket}
	if s.Bucket.SecretRef != nil {
		files.secret, files.spec.SecretRef = s.Bucket.SecretRef.Name, nil
	}
	return provider.Staging{Database: s.Database, Location: s.Location, Files: files}
}

// stagingFolder is a provider.Files in a namespace's folder.
type stagingFolder struct {
	directory         *Directory
	namespace, folder string
}

func (f stagingFolder) Write(_ context.Context, name string, content func(io.Writer) error) error {
	root, err := f.directory.OpenFolder(f.namespace)
	if err != nil {
		return err
	}
	defer root.Close()
	return writeFile(root, path.Join(f.folder, name), content)
}

func (f stagingFolder) Remove(_ context.Context, prefix string) error {
	root, err := f.directory.OpenFolder(f.namespace)
	if err != nil {
		return err
	}
	defer root.Close()
	entries, err := fs.ReadDir(root.FS(), path.Clean(f.folder))
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), prefix) {
			err = errors.Join(err, root.RemoveAll(path.Join(f.folder, entry.Name())))
		}
	}
	return err
}

// writeFile puts a file in place whole, or not at all. Others may read it, as a database that shares the volume must.
func writeFile(root *os.Root, name string, content func(io.Writer) error) error {
	if err := root.MkdirAll(path.Dir(name), 0o755); err != nil {
		return err
	}
	hidden := path.Join(path.Dir(name), ".spotcheck-"+rand.Text())
	file, err := root.OpenFile(hidden, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		return err
	}
	defer root.Remove(hidden) //nolint:errcheck // it is gone once it has been renamed
	buffered := bufio.NewWriterSize(file, 1<<20)
	if err := errors.Join(content(buffered), buffered.Flush(), file.Sync(), file.Close()); err != nil {
		return err
	}
	return root.Rename(hidden, name)
}

// stagingBucket is a provider.Files under a bucket's key.
type stagingBucket struct {
	directory         *Directory
	namespace, secret string
	spec              v1alpha1.BucketSource
}

func (b stagingBucket) open(ctx context.Context) (cloud.Bucket, error) {
	if b.secret != "" {
		b.spec.SecretRef = &v1alpha1.Reference{Name: b.secret}
	}
	return b.directory.Bucket(ctx, b.namespace, b.spec)
}

func (b stagingBucket) Write(ctx context.Context, name string, content func(io.Writer) error) error {
	bucket, err := b.open(ctx)
	if err != nil {
		return err
	}
	return bucket.Write(ctx, path.Join(b.spec.Key, name), content)
}

func (b stagingBucket) Remove(ctx context.Context, prefix string) error {
	bucket, err := b.open(ctx)
	if err != nil {
		return err
	}
	return bucket.Remove(ctx, path.Join(b.spec.Key, prefix))
}
