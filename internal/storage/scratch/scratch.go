// Package scratch makes temporary files, and limits how much space each namespace may take with them.
//
// It imports nothing of Spotcheck.
package scratch

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"math"
	"os"
)

// File is a temporary file with no name, so the system frees it even if the process is killed.
type File struct {
	file  *os.File
	claim Claim
}

// New returns an empty file, whose bytes count against a namespace.
func New(namespace string) (*File, error) {
	file, err := os.CreateTemp("", "spotcheck-")
	if err != nil {
		return nil, err
	}
	if err := os.Remove(file.Name()); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return &File{file: file, claim: Claim{Namespace: namespace}}, nil
}

func (f *File) Write(p []byte) (int, error) {
	if err := f.claim.Grow(int64(len(p))); err != nil {
		return 0, err
	}
	return f.file.Write(p)
}

// ReadAt implements io.ReaderAt.
func (f *File) ReadAt(p []byte, offset int64) (int, error) { return f.file.ReadAt(p, offset) }

// Descriptor returns the open file, for a worker to read.
func (f *File) Descriptor() *os.File { return f.file }

// Close frees the file. There is nothing to lose, so it reports nothing.
func (f *File) Close() {
	_ = f.file.Close()
	f.claim.Release()
}

// Spool keeps its first bytes in memory, and the rest in a File. The caller must Close it.
type Spool struct {
	Namespace string
	// InMemory is how many bytes need no file.
	InMemory int64

	head     bytes.Buffer
	file     *File
	buffered *bufio.Writer
	size     int64
}

func (s *Spool) Write(p []byte) (_ int, err error) {
	s.size += int64(len(p))
	if s.size <= s.InMemory {
		return s.head.Write(p)
	}
	if s.file == nil {
		if s.file, err = New(s.Namespace); err != nil {
			return 0, err
		}
		s.buffered = bufio.NewWriterSize(s.file, 64<<10)
	}
	return s.buffered.Write(p)
}

// Size returns the bytes written.
func (s *Spool) Size() int64 { return s.size }

// Reader ends the writing, and returns what was written.
func (s *Spool) Reader() (io.Reader, error) {
	if s.file == nil {
		return &s.head, nil
	}
	return io.MultiReader(&s.head, io.NewSectionReader(s.file, 0, math.MaxInt64)), s.buffered.Flush()
}

// Close frees the file, if there is one.
func (s *Spool) Close() {
	if s.file != nil {
		s.file.Close()
	}
}
