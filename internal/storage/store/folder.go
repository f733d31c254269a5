package store

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"time"
)

// Folder is a store on a file system. A record is written to a staging file, synced, and then linked into place.
type Folder struct {
	root string
	// durable maps each folder that is known to exist on disk to its *sharedSync.
	durable sync.Map
}

// staging holds records that are still being written.
const staging = ".staging"

// OpenFolder opens the store at root, creating it if need be, and clears what crashed writers left.
func OpenFolder(root string) (*Folder, error) {
	f := &Folder{root: filepath.Clean(root)}
	if err := os.MkdirAll(filepath.Join(root, staging), 0o700); err != nil {
		return nil, fmt.Errorf("store: %w", err)
	}
	left, err := os.ReadDir(filepath.Join(root, staging))
	for _, entry := range left {
		// A young file may be another live process's.
		if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) > 24*time.Hour {
			_ = os.Remove(filepath.Join(root, staging, entry.Name())) // the next start tries again
		}
	}
	return f, err
}

func (f *Folder) path(key string) (string, error) {
	if key != "" && !filepath.IsLocal(key) {
		return "", fmt.Errorf("store: key %q leaves the folder", key)
	}
	return filepath.Join(f.root, key), nil
}

// Create implements Store.
func (f *Folder) Create(_ context.Context, key string, content Content) error {
	return f.write(key, content, os.Link)
}

// Put implements Store.
func (f *Folder) Put(_ context.Context, key string, content Content) error {
	return f.write(key, content, os.Rename)
}

func (f *Folder) write(key string, content Content, place func(from, to string) error) error {
	path, err := f.path(key)
	if err != nil {
		return err
	}
	file, err := os.CreateTemp(filepath.Join(f.root, staging), "")
	if err != nil {
		return withoutStagingName(err, key)
	}
	defer os.Remove(file.Name())
	defer file.Close()
	buffered := bufio.NewWriter(file)
	if err := content(buffered); err != nil {
		return withoutStagingName(err, key)
	}
	if err := buffered.Flush(); err != nil {
		return withoutStagingName(err, key)
	}
	if err := file.Sync(); err != nil {
		return withoutStagingName(err, key)
	}
	err = f.within(filepath.Dir(path), func() error { return place(file.Name(), path) })
	if err != nil && !errors.Is(err, fs.ErrExist) {
		return withoutStagingName(err, key)
	}
	// A writer that lost the race syncs too: it is about to act on a record that the winner may not have synced yet.
	if err := f.sync(filepath.Dir(path)); err != nil {
		return withoutStagingName(err, key)
	}
	if err != nil {
		return ErrExists
	}
	return nil
}

// withoutStagingName rewords an error to name the record's folder. The staging file's random name would make every failure look new.
func withoutStagingName(err error, key string) error {
	var (
		path *fs.PathError
		link *os.LinkError
	)
	switch {
	case errors.As(err, &path) && filepath.Base(filepath.Dir(path.Path)) == staging:
		err = path.Err
	case errors.As(err, &link):
		err = link.Err
	default:
		return err
	}
	return fmt.Errorf("the store cannot write to %s: %w", filepath.Dir(key), err)
}

// within runs place once folder exists on disk. It retries, because Delete may remove an empty folder in between.
func (f *Folder) within(folder string, place func() error) (err error) {
	for range 3 {
		if _, known := f.durable.Load(folder); !known {
			if err = f.makeFolder(folder); err != nil {
				continue
			}
		}
		if err = place(); !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		f.durable.Delete(folder)
	}
	return err
}

func (f *Folder) makeFolder(folder string) error {
	if err := os.MkdirAll(folder, 0o700); err != nil {
		return err
	}
	for at := folder; at != f.root; at = filepath.Dir(at) {
		if err := syncFolder(filepath.Dir(at)); err != nil {
			return err
		}
	}
	f.durable.LoadOrStore(folder, &sharedSync{})
	return nil
}

// sync makes a folder's entries durable, with one call to the disk for all who are waiting on that folder.
func (f *Folder) sync(folder string) error {
	if shared, ok := f.durable.Load(folder); ok {
		return shared.(*sharedSync).do(func() error { return syncFolder(folder) })
	}
	return syncFolder(folder)
}

func syncFolder(path string) error {
	folder, err := os.Open(path)
	if err != nil {
		return err
	}
	defer folder.Close()
	return folder.Sync()
}

func notFound(err error, key string) error {
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s: %w", key, ErrNotFound)
	}
	return err
}

// Open implements Store.
func (f *Folder) Open(_ context.Context, key string) (io.ReadCloser, error) {
	path, err := f.path(key)
	if err != nil {
		return nil, err
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, notFound(err, key)
	}
	return file, nil
}

// ReadRange implements Store.
func (f *Folder) ReadRange(_ context.Context, key string, offset, length int64) ([]byte, error) {
	path, err := f.path(key)
	if err != nil {
		return nil, err
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, notFound(err, key)
	}
	defer file.Close()
	data := make([]byte, length)
	_, err = file.ReadAt(data, offset)
	return data, err
}

// Modified implements Store.
func (f *Folder) Modified(_ context.Context, key string) (time.Time, error) {
	info, err := f.stat(key)
	if err != nil {
		return time.Time{}, err
	}
	return info.ModTime(), nil
}

// Size implements Store.
func (f *Folder) Size(_ context.Context, key string) (int64, error) {
	info, err := f.stat(key)
	if err != nil {
		return 0, err
	}
	return info.Size(), nil
}

func (f *Folder) stat(key string) (os.FileInfo, error) {
	path, err := f.path(key)
	if err != nil {
		return nil, err
	}
	info, err := os.Stat(path)
	return info, notFound(err, key)
}

// List implements Store.
func (f *Folder) List(_ context.Context, folder string) ([]string, error) {
	path, err := f.path(folder)
	if err != nil {
		return nil, err
	}
	entries, err := os.ReadDir(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = entry.Name()
		if entry.IsDir() {
			names[i] += "/"
		}
	}
	return names, err
}

// Delete implements Store.
func (f *Folder) Delete(_ context.Context, key string) error {
	path, err := f.path(key)
	if err != nil {
		return err
	}
	if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	for at := filepath.Dir(path); at != f.root && os.Remove(at) == nil; at = filepath.Dir(at) {
		f.durable.Delete(at)
	}
	return nil
}
