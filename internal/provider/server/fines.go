package server

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"io"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
)

// Fines is a folder that keeps the bundle of each fine that the provider is told of.
type Fines struct {
	Folder string
	// Trim copies a bundle without its columns.
	Trim func(w io.Writer, bundle io.Reader) error
	// Told is called with the path of each bundle that has arrived.
	Told func(path string)
}

var penaltyName = regexp.MustCompile(`^[a-z0-9][-a-z0-9.]{0,200}$`)

// receive stores a bundle. One that comes again replaces the first only if it is the same, with or without its columns.
func (f *Fines) receive(_ http.ResponseWriter, r *http.Request) error {
	name := r.PathValue("name")
	if !penaltyName.MatchString(name) {
		return errors.New("that is not the name of a Penalty")
	}
	if err := os.MkdirAll(f.Folder, 0o700); err != nil {
		return err
	}
	file, err := os.CreateTemp(f.Folder, ".arriving-")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name()) // it is gone once it has been renamed
	received := sha256.New()
	_, err = io.Copy(io.MultiWriter(file, received), r.Body)
	if err = errors.Join(err, file.Sync(), file.Close()); err != nil {
		return err
	}
	path := filepath.Join(f.Folder, name+".jsonl")
	if err := f.requireSame(path, received.Sum(nil)); err != nil {
		return err
	}
	if err := os.Rename(file.Name(), path); err != nil { //nolint:gosec // penaltyName allows no slash
		return err
	}
	f.Told(path)
	return nil
}

// requireSame fails if there is a bundle at path that has another digest, both whole and trimmed.
func (f *Fines) requireSame(path string, digest []byte) error {
	earlier, err := os.Open(path) //nolint:gosec // penaltyName allows no slash
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	defer earlier.Close()
	whole, trimmed := sha256.New(), sha256.New()
	read := io.TeeReader(earlier, whole)
	isTrimmed := f.Trim(trimmed, read) == nil && bytes.Equal(trimmed.Sum(nil), digest)
	if _, err := io.Copy(io.Discard, read); err != nil {
		return err
	} else if !isTrimmed && !bytes.Equal(whole.Sum(nil), digest) {
		return errors.New("it has another bundle for that Penalty")
	}
	return nil
}
