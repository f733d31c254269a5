package adapter

import (
	"errors"
	"io"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// Piped connects write to read by a pipe, and waits for both. If both fail, it returns the error that caused the other.
func Piped(write func(io.Writer) error, read func(io.Reader) error) error {
	r, w := io.Pipe()
	written := make(chan error, 1)
	task.Go(func() {
		err := task.Safely(func() error { return write(w) })
		w.CloseWithError(err)
		written <- err
	})
	err := read(r)
	_ = r.Close() // always nil
	switch cause := <-written; {
	case cause != nil && !errors.Is(cause, io.ErrClosedPipe):
		return cause
	case err == nil:
		return provider.Remote(cause) // the server claimed success before it had all the rows
	default:
		return err
	}
}
