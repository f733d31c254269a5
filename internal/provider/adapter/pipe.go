package adapter

import (
	"errors"
	"io"
)

// Piped connects write to read by a pipe, and waits for both. If both fail, it returns the error that caused the other.
func Piped(write func(io.Writer) error, read func(io.Reader) error) error {
	r, w := io.Pipe()
	written := make(chan error, 1)
	go func() {
		err := write(w)
		w.CloseWithError(err)
		written <- err
	}()
	err := read(r)
	_ = r.Close() // always nil
	if cause := <-written; cause != nil && (err == nil || !errors.Is(cause, io.ErrClosedPipe)) {
		return cause
	}
	return err
}
