// Package store keeps Spotcheck's records. The books rest on Create: of all the writers of a key, in any number of processes, one
// wins, and what it wrote survives a crash.
//
// It may import only formats and task.
package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"strings"
	"time"
)

// Errors that callers act on.
var (
	ErrExists   = errors.New("the record exists")
	ErrNotFound = errors.New("the record does not exist")
)

// Content writes a record's bytes. If it fails, nothing is stored.
type Content func(io.Writer) error

// Bytes is a record with the given content.
func Bytes(data []byte) Content {
	return func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}
}

// Store maps keys, which are paths with slashes, to bytes.
type Store interface {
	// Create writes a record if it is absent, and otherwise returns ErrExists. If a bucket's reply is lost and the write
	// is retried, the record that exists is the caller's own. So use Put for a key that no other writer can have.
	Create(ctx context.Context, key string, content Content) error
	// Put writes a record, replacing any that is there, all at once.
	Put(ctx context.Context, key string, content Content) error
	// Open reads a record, or returns ErrNotFound.
	Open(ctx context.Context, key string) (io.ReadCloser, error)
	// ReadRange reads part of a record, or returns ErrNotFound. It fails if the record ends before the range does.
	ReadRange(ctx context.Context, key string, offset, length int64) ([]byte, error)
	// Modified says when a record was written, or returns ErrNotFound.
	Modified(ctx context.Context, key string) (time.Time, error)
	// Size returns a record's length in bytes, or ErrNotFound.
	Size(ctx context.Context, key string) (int64, error)
	// List returns the sorted names in a folder. folder must end in a slash, and so does the name of each subfolder.
	List(ctx context.Context, folder string) ([]string, error)
	// Delete removes a record if it exists.
	Delete(ctx context.Context, key string) error
}

// Open opens the store at file:///folder, or at s3://, gs:// or azblob:// and then bucket/prefix.
// The drivers of the last two are large, so a program that wants them imports them itself.
func Open(ctx context.Context, address string) (Store, error) {
	u, err := url.Parse(address)
	switch {
	case err != nil:
		return nil, fmt.Errorf("store: %w", err)
	case u.Scheme == "file" && u.Host == "" && u.Path != "":
		return OpenFolder(u.Path)
	case u.Scheme == "s3", u.Scheme == "gs", u.Scheme == "azblob":
		return openBucket(ctx, u)
	default:
		return nil, fmt.Errorf("store %q: write file:///absolute/folder, or s3://, gs:// or azblob:// and then bucket/prefix", u.Redacted())
	}
}

// Exists reports whether there is a record at key.
func Exists(ctx context.Context, s Store, key string) (bool, error) {
	_, err := s.Modified(ctx, key)
	if errors.Is(err, ErrNotFound) {
		return false, nil
	}
	return err == nil, err
}

// Folders returns the names of a folder's subfolders, without their slashes.
func Folders(ctx context.Context, s Store, folder string) ([]string, error) {
	names, err := s.List(ctx, folder)
	var folders []string
	for _, name := range names {
		if name, ok := strings.CutSuffix(name, "/"); ok {
			folders = append(folders, name)
		}
	}
	return folders, err
}

// DeleteAll removes everything under a folder.
func DeleteAll(ctx context.Context, s Store, folder string) error {
	names, err := s.List(ctx, folder)
	for _, name := range names {
		if strings.HasSuffix(name, "/") {
			err = errors.Join(err, DeleteAll(ctx, s, folder+name))
		} else {
			err = errors.Join(err, s.Delete(ctx, folder+name))
		}
	}
	return err
}
