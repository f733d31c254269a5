// Package uploads keeps the files that users send to the manager, by their digests.
//
// It may import dataset/source and storage/store.
package uploads

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// Root is the folder of the store that holds them, by namespace and dataset.
const Root = "uploads/"

// File is an upload that a dataset names.
type File struct {
	Namespace, Dataset string
	Name, SHA256       string
	Size               int64
}

// Folder holds the files of one dataset.
func Folder(namespace, dataset string) string { return Root + namespace + "/" + dataset + "/" }

func (f File) key() string { return Folder(f.Namespace, f.Dataset) + f.SHA256 }

// ErrOtherContent says that the bytes that were sent are not the file's.
var ErrOtherContent = errors.New("what was sent does not have the size and the digest that the dataset names")

// Exists reports whether the file has been received.
func (f File) Exists(ctx context.Context, s store.Store) (bool, error) {
	return store.Exists(ctx, s, f.key())
}

// Receive stores content, if it has the file's size and digest.
func (f File) Receive(ctx context.Context, s store.Store, content io.Reader) error {
	return s.Put(ctx, f.key(), func(w io.Writer) error {
		digest := sha256.New()
		size, err := io.Copy(io.MultiWriter(w, digest), io.LimitReader(content, f.Size+1))
		if err == nil && (size != f.Size || hex.EncodeToString(digest.Sum(nil)) != f.SHA256) {
			return ErrOtherContent
		}
		return err
	})
}

// BytesIn returns the size of all the files that a namespace has in the store.
func BytesIn(ctx context.Context, s store.Store, namespace string) (bytes int64, err error) {
	datasets, err := s.List(ctx, Root+namespace+"/")
	if err != nil {
		return 0, err
	}
	for _, dataset := range datasets {
		folder := Root + namespace + "/" + dataset
		digests, err := s.List(ctx, folder)
		if err != nil {
			return 0, err
		}
		for _, digest := range digests {
			size, err := s.Size(ctx, folder+digest)
			if err != nil && !errors.Is(err, store.ErrNotFound) { // it may just have been deleted
				return 0, err
			}
			bytes += size
		}
	}
	return bytes, nil
}

// Source returns the file as a table's only input. It can be read until ctx ends.
func (f File) Source(ctx context.Context, s store.Store) (inputs []source.Input, stamp string, err error) {
	return source.FilesIn(single{ctx, s, f}, f.Name)
}

// single is a source.Folder of one file.
type single struct {
	ctx   context.Context
	store store.Store
	File
}

func (s single) Match(string) ([]source.Entry, error) {
	return []source.Entry{{Name: s.Name, Size: s.Size, Modified: time.Unix(0, 0)}}, nil
}

func (s single) Open(string) (io.ReadCloser, error) { return s.store.Open(s.ctx, s.key()) }
