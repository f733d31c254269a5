package scratch

import (
	"crypto/rand"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"syscall"
)

const folderPrefix = "spotcheck-scratch-"

var folder atomic.Pointer[string]

// Folder returns where Shared files are made. Until OpenFolder is called, that is the temporary folder itself.
func Folder() string {
	if own := folder.Load(); own != nil {
		return *own
	}
	return os.TempDir()
}

// OpenFolder gives this process a folder of its own, and removes those that killed processes have left. A folder is in use for as long
// as it is locked.
func OpenFolder() (remove func(), err error) {
	left, _ := filepath.Glob(filepath.Join(os.TempDir(), folderPrefix+"*")) // the pattern is valid
	for _, path := range left {
		if locked, err := lock(path); err == nil {
			_ = errors.Join(os.RemoveAll(path), locked.Close()) // at worst it takes up room
		}
	}
	// It gets its name only once it is locked, so that no other process takes it for one that was left.
	hidden, err := os.MkdirTemp("", ".")
	if err != nil {
		return nil, err
	}
	path := filepath.Join(filepath.Dir(hidden), folderPrefix+filepath.Base(hidden)[1:])
	locked, err := lock(hidden)
	if err == nil {
		err = os.Rename(hidden, path)
	}
	if err != nil {
		return nil, errors.Join(err, os.Remove(hidden))
	}
	folder.Store(&path)
	return func() {
		folder.Store(nil)
		_ = errors.Join(os.RemoveAll(path), locked.Close()) // the next process tries again
	}, nil
}

func lock(path string) (*os.File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	if err := syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return file, nil
}

// Shared is a temporary file that workers open by its Path. It is deleted once nobody uses it and it is not kept.
type Shared struct {
	Path  string
	file  *os.File
	claim Claim
	// usage's lock guards these.
	users          int
	isKept, isGone bool
}

// NewShared returns an empty file, whose one user is the caller.
func NewShared(namespace string) (*Shared, error) {
	// Workers remember files by their paths, so no path may ever come again.
	file, err := os.CreateTemp(Folder(), "rows-"+rand.Text())
	if err != nil {
		return nil, err
	}
	return &Shared{Path: file.Name(), file: file, claim: Claim{Namespace: namespace}, users: 1}, nil
}

func (f *Shared) Write(p []byte) (int, error) {
	if err := f.claim.Grow(int64(len(p))); err != nil {
		return 0, err
	}
	return f.file.Write(p)
}

// Finish ends the writing.
func (f *Shared) Finish() error { return f.file.Close() }

// Size returns the bytes written. Only a user may call it.
func (f *Shared) Size() int64 { return f.claim.bytes }

// Use adds a user, unless the file is gone.
func (f *Shared) Use() bool {
	usage.Lock()
	defer usage.Unlock()
	if f.isKept {
		usage.kept = append(f.otherKept(), f)
	}
	if !f.isGone {
		f.users++
	}
	return !f.isGone
}

// Release removes a user.
func (f *Shared) Release() {
	usage.Lock()
	defer usage.Unlock()
	f.users--
	f.deleteIfUnwanted()
}

// Keep lets the file stay with no user, until its space is needed or Discard is called. Only a user may call it.
func (f *Shared) Keep() {
	usage.Lock()
	defer usage.Unlock()
	usage.kept, f.isKept = append(f.otherKept(), f), true
}

// Discard undoes Keep.
func (f *Shared) Discard() {
	usage.Lock()
	defer usage.Unlock()
	f.discard()
}

func (f *Shared) discard() {
	usage.kept, f.isKept = f.otherKept(), false
	f.deleteIfUnwanted()
}

func (f *Shared) otherKept() []*Shared {
	return slices.DeleteFunc(usage.kept, func(other *Shared) bool { return other == f })
}

func (f *Shared) deleteIfUnwanted() {
	if f.users == 0 && !f.isKept && !f.isGone {
		f.isGone = true
		_ = errors.Join(f.file.Close(), os.Remove(f.Path)) // it is usually closed already, and the folder goes with the process
		f.claim.take(-f.claim.bytes)
	}
}
