package source

import (
	"context"
	"errors"
	"io"
	"os"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/source/parquet"
	"github.com/spotcheck-dev/spotcheck/internal/storage/scratch"
)

// scanParquet reads from direct if that is a file on a disk, and otherwise from a temporary copy of in.
func scanParquet(ctx context.Context, in, direct io.Reader, o Options, to visitor) error {
	file, ok := direct.(*os.File)
	if !ok {
		spool, err := scratch.New(o.Namespace)
		if err != nil {
			return err
		}
		defer spool.Close()
		if _, err := io.Copy(spool, in); err != nil {
			return err
		}
		file = spool.Descriptor()
	}
	reader := parquet.Reader{Namespace: o.Namespace, Note: to.noteOfTable}
	if len(o.Exclude) > 0 {
		reader.Excluded = o.Excluded
	}
	err := reader.Read(ctx, file, to.receiver(header{bytesMayBeText: true}))
	if fault, ok := errors.AsType[*parquet.Error](err); ok {
		return &Error{Column: fault.Column, Problem: fault.Problem}
	}
	return err
}
