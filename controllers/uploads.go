package controllers

import (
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
	"github.com/spotcheck-dev/spotcheck/internal/dataset"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/uploads"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

func uploadsPath(namespace, dataset string) string {
	return "/uploads/" + namespace + "/" + dataset + "/"
}

func uploadOf(ds *v1alpha1.OutsourcedDataset, u v1alpha1.Upload) uploads.File {
	return uploads.File{Namespace: ds.Namespace, Dataset: ds.Name, Name: u.Name, SHA256: u.SHA256, Size: u.Size}
}

// uploadsOf lists the files that a dataset's tables are to be sent.
func uploadsOf(ds *v1alpha1.OutsourcedDataset) (files []uploads.File) {
	for _, t := range ds.Spec.Tables {
		if t.Source.Upload != nil {
			files = append(files, uploadOf(ds, *t.Source.Upload))
		}
	}
	return files
}

// findUpload is a publish.Table's Find.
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
	case file.Size > o.MaxUploadBytes:
		return nil, "", &reasons.Error{Reason: reasons.InvalidSpec, Message: fmt.Sprintf(
			"%s is over %d bytes, which is the manager's --max-upload-size: compress it, or put it in a bucket", file.Name, o.MaxUploadBytes)}
	default:
		return nil, "", &reasons.Error{
			Reason: reasons.AwaitingUpload, Message: file.Name + " has not been sent yet: run kubectl spotcheck publish",
		}
	}
}

// UploadsRoute is the pattern at which to serve UploadsHandler.
const UploadsRoute = "PUT /uploads/{namespace}/{dataset}/{digest}"

// UploadsHandler takes the files that datasets name. It needs no login: whoever wrote the dataset chose the bytes, by their digest.
func UploadsHandler(cluster client.Reader, s store.Store, maxBytes int64) http.Handler {
	var receiving sync.Map
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		ds := &v1alpha1.OutsourcedDataset{}
		_ = cluster.Get(r.Context(), types.NamespacedName{Namespace: r.PathValue("namespace"), Name: r.PathValue("dataset")},
			ds) // or it stays blank
		files := uploadsOf(ds)
		at := slices.IndexFunc(files, func(f uploads.File) bool { return f.SHA256 == r.PathValue("digest") && f.Size <= maxBytes })
		if at < 0 {
			http.NotFound(w, r)
			return
		}
		// One at a time for each file, so that what is held before it can be checked stays within its size.
		if _, busy := receiving.LoadOrStore(files[at], true); busy {
			http.Error(w, "the file is being sent already", http.StatusConflict)
			return
		}
		defer receiving.Delete(files[at])
		received, err := files[at].Exists(r.Context(), s)
		if err == nil && !received {
			err = files[at].Receive(r.Context(), s, impatientBody{r.Body, http.NewResponseController(w)})
		}
		if errors.Is(err, uploads.ErrOtherContent) {
			http.Error(w, err.Error(), http.StatusBadRequest)
		} else if err != nil {
			log.FromContext(r.Context()).Error(err, "Could not store an uploaded file", "namespace", ds.Namespace, "dataset", ds.Name)
			http.Error(w, "the file could not be received and stored: the manager's log says why", http.StatusServiceUnavailable)
		}
	})
}

// impatientBody gives up on a sender that falls silent, so that another can try.
type impatientBody struct {
	io.Reader
	connection *http.ResponseController
}

func (b impatientBody) Read(p []byte) (int, error) {
	if err := b.connection.SetReadDeadline(time.Now().Add(time.Minute)); err != nil {
		return 0, err
	}
	return b.Reader.Read(p)
}

// collectUploadsOf removes the files that a dataset no longer names. Those of a deleted one go once its last version has.
func (j *janitor) collectUploadsOf(ctx context.Context, ref dataset.Ref) error {
	// The files are listed first, and the dataset is read past the cache, so that one which has just been named is not taken for unwanted.
	folder, ds := uploads.Folder(ref.Namespace, ref.Name), &v1alpha1.OutsourcedDataset{}
	digests, err := j.Store.List(ctx, folder)
	if err != nil {
		return err
	}
	if err := j.uncached.Get(ctx, types.NamespacedName{Namespace: ref.Namespace, Name: ref.Name}, ds); client.IgnoreNotFound(err) != nil {
		return err
	} else if err != nil {
		if versions, err := dataset.Versions(ctx, j.Store, ref); err != nil || len(versions) > 0 {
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
