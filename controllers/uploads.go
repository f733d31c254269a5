package controllers

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"sync"
	"time"

	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/uploads"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// UploadLimits are sizes in bytes: of one file, and of all that a namespace has in the store. A Namespace of 0 is no limit.
type UploadLimits struct{ File, Namespace int64 }

// requireRoom fails if a file would take its namespace past the quota. arriving is the size of its other files that are being received.
func (l UploadLimits) requireRoom(ctx context.Context, s store.Store, file uploads.File, arriving int64) error {
	if l.Namespace == 0 {
		return nil
	}
	stored, err := uploads.BytesIn(ctx, s, file.Namespace)
	if err != nil || stored+arriving+file.Size <= l.Namespace {
		return err
	}
	return &reasons.Error{Reason: reasons.QuotaExceeded, Message: fmt.Sprintf(
		"with %s, the uploads of namespace %s would pass %d bytes, which is the manager's --namespace-uploads-size: put it in a bucket, "+
			"or wait until the files of deleted datasets are past their retention", file.Name, file.Namespace, l.Namespace)}
}

func uploadsPath(namespace, dataset string) string {
	return "/uploads/" + namespace + "/" + dataset + "/"
}

func uploadOf(ds *v1alpha1.OutsourcedDataset, u v1alpha1.Upload) uploads.File {
	return uploads.File{Namespace: ds.Namespace, Dataset: ds.Name, Name: u.Name, SHA256: u.SHA256, Size: u.Size}
}

// uploadsOf lists the uploads that a dataset's tables name.
func uploadsOf(ds *v1alpha1.OutsourcedDataset) (files []uploads.File) {
	for _, t := range ds.Spec.AllTables() {
		if t.Source.Upload != nil {
			files = append(files, uploadOf(ds, *t.Source.Upload))
		}
	}
	return files
}

// findUpload returns an uploaded file as a table's input, or says why it is not there.
func (o *operator) findUpload(ctx context.Context, file uploads.File) (inputs []source.Input, stamp string, err error) {
	received, err := file.Exists(ctx, o.Store)
	switch {
	case err != nil:
		return nil, "", err
	case received:
		return file.Source(ctx, o.Store)
	case o.ResultsURL == "":
		return nil, "", &reasons.Error{Reason: reasons.InvalidSpec,
			Message: "no file can be sent, since the manager's results server is off"}
	case file.Size > o.Uploads.File:
		return nil, "", &reasons.Error{Reason: reasons.InvalidSpec, Message: fmt.Sprintf(
			"%s is over %d bytes, which is the manager's --max-upload-size: compress it, or put it in a bucket", file.Name, o.Uploads.File)}
	default:
		return nil, "", cmp.Or[error](o.Uploads.requireRoom(ctx, o.Store, file, 0), awaitedUpload(file))
	}
}

// awaitedUpload is the error for a file that has not been sent yet.
type awaitedUpload uploads.File

func (a awaitedUpload) Error() string {
	return a.Name + " has not been sent yet: run kubectl spotcheck publish"
}
func (a awaitedUpload) Unwrap() error {
	return &reasons.Error{Reason: reasons.AwaitingUpload, Message: a.Error()}
}

// UploadsRoute is the pattern at which to serve UploadsHandler.
const UploadsRoute = "PUT /uploads/{namespace}/{dataset}/{digest}"

// UploadsHandler receives the files that datasets name. It needs no login, because it accepts only bytes with a digest that a dataset
// names.
func UploadsHandler(cluster client.Reader, s store.Store, limits UploadLimits) http.Handler {
	var receiving sync.Map
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		ds := &v1alpha1.OutsourcedDataset{}
		_ = cluster.Get(r.Context(), types.NamespacedName{Namespace: r.PathValue("namespace"), Name: r.PathValue("dataset")},
			ds) // a missing dataset names no files
		files := uploadsOf(ds)
		at := slices.IndexFunc(files, func(f uploads.File) bool { return f.SHA256 == r.PathValue("digest") && f.Size <= limits.File })
		if at < 0 {
			http.NotFound(w, r)
			return
		}
		// Each file is received once at a time, so that its unchecked bytes never take more than its size.
		if _, busy := receiving.LoadOrStore(files[at], true); busy {
			http.Error(w, "the file is being sent already", http.StatusConflict)
			return
		}
		defer receiving.Delete(files[at])
		received, err := files[at].Exists(r.Context(), s)
		if err == nil && !received {
			err = limits.requireRoom(r.Context(), s, files[at], arrivingBeside(&receiving, files[at]))
		}
		if err == nil && !received {
			err = files[at].Receive(r.Context(), s, idleTimeoutBody{r.Body, http.NewResponseController(w)})
		}
		if errors.As(err, new(*reasons.Error)) {
			http.Error(w, err.Error(), http.StatusInsufficientStorage)
		} else if errors.Is(err, uploads.ErrOtherContent) {
			http.Error(w, err.Error(), http.StatusBadRequest)
		} else if err != nil {
			log.FromContext(r.Context()).Error(err, "Could not store an uploaded file", "namespace", ds.Namespace, "dataset", ds.Name)
			http.Error(w, "the file could not be received and stored: the manager's log says why", http.StatusServiceUnavailable)
		}
	})
}

// arrivingBeside returns the size of the other files of a file's namespace that are among the keys of receiving.
func arrivingBeside(receiving *sync.Map, file uploads.File) (bytes int64) {
	for key := range receiving.Range {
		if other := key.(uploads.File); other.Namespace == file.Namespace && other != file {
			bytes += other.Size
		}
	}
	return bytes
}

// idleTimeoutBody fails a read after a minute of silence, so that another sender can try.
type idleTimeoutBody struct {
	io.Reader
	connection *http.ResponseController
}

func (b idleTimeoutBody) Read(p []byte) (int, error) {
	if err := b.connection.SetReadDeadline(time.Now().Add(time.Minute)); err != nil {
		return 0, err
	}
	return b.Reader.Read(p)
}

// collectUploadsOf deletes the files that a dataset no longer names. A deleted dataset's files are kept until its last version is
// dropped.
func (j *janitor) collectUploadsOf(ctx context.Context, ref record.DatasetRef) error {
	// The dataset is read uncached, and after the listing, so that a file which it has only just named is not deleted.
	folder, ds := uploads.Folder(ref.Namespace, ref.Name), &v1alpha1.OutsourcedDataset{}
	digests, err := j.Store.List(ctx, folder)
	if err != nil {
		return err
	}
	if err := j.uncached.Get(ctx, types.NamespacedName{Namespace: ref.Namespace, Name: ref.Name}, ds); client.IgnoreNotFound(err) != nil {
		return err
	} else if err != nil {
		if versions, err := manifest.Versions(ctx, j.Store, ref); err != nil || len(versions) > 0 {
			return err
		}
	}
	for _, digest := range digests {
		if !slices.ContainsFunc(uploadsOf(ds), func(f uploads.File) bool { return f.SHA256 == digest }) {
			err = errors.Join(err, j.Store.Delete(ctx, folder+digest))
		}
	}
	return err
}
