package source

import (
	"context"
	"errors"
	"os"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/source/parquet"
)

func scanParquet(ctx context.Context, file *os.File, o Options, to visitor) error {
	reader := parquet.Reader{Namespace: o.Namespace, Note: to.noteOfTable}
	if o.LeavesOut() {
		reader.Excluded = o.Excluded
	}
	err := reader.Read(ctx, file, to.receiver(header{bytesMayBeText: true}))
	if fault, ok := errors.AsType[*parquet.Error](err); ok {
		return &Error{Column: fault.Column, Problem: fault.Problem}
	}
	return err
}
