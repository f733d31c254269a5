package source

import (
	"context"
	"errors"
	"io"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/source/parquet"
	"github.com/spotcheck-dev/spotcheck/internal/storage/scratch"
)

// scanParquet reads from direct if that can seek, and otherwise from a temporary copy of in.
func scanParquet(ctx context.Context, in, direct io.Reader, o Options, to visitor) error {
	seekable, ok := direct.(parquet.File)
	if !ok {
		spool, err := scratch.New(o.Namespace)
		if err != nil {
			return err
		}
		defer spool.Close()
		if _, err := io.Copy(spool, in); err != nil {
			return err
		}
		seekable = spool
	}
	err := parquet.Reader{Excluded: o.Excluded, Note: to.noteOfTable}.Read(ctx, seekable, to.receiver(header{bytesMayBeText: true}))
	if fault, ok := errors.AsType[*parquet.Error](err); ok {
		return &Error{Column: fault.Column, Problem: fault.Problem}
	}
	return err
}
