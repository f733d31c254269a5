package duckdb

import (
	"errors"
	"strings"

	"github.com/duckdb/duckdb-go/v2"

	"github.com/spotcheck-dev/spotcheck/internal/worker"
)

// MemoryWithin returns the cap for an engine in a worker that has so much memory. The cap covers only DuckDB's buffers, so the rest is
// left for its plans, its vectors and the program.
func MemoryWithin(workerMemory int64) int64 {
	const least = 64 << 20
	return max(workerMemory-max(least, workerMemory/3), workerMemory/2)
}

// Classify says what a statement's failure means for a worker that has so much memory. It returns other errors as they are.
func Classify(err error, workerMemory int64) error {
	failure, ok := errors.AsType[*duckdb.Error](err)
	if !ok {
		return err
	}
	message, _, _ := strings.Cut(failure.Msg, "\n")
	switch failure.Type {
	case duckdb.ErrorTypeOutOfMemory:
		if strings.Contains(failure.Msg, "max_temp_directory_size") {
			return &worker.Error{Class: worker.OverDisk, Message: "it needs more scratch space than it may take"}
		}
		return worker.ErrMemory(workerMemory)
	case duckdb.ErrorTypeInternal, duckdb.ErrorTypeFatal: // the database takes no more statements
		return &worker.Error{Class: worker.Crashed, Message: message}
	case duckdb.ErrorTypeIO, duckdb.ErrorTypePermission, duckdb.ErrorTypeInterrupt:
		return &worker.Error{Class: worker.Interrupted, Message: message}
	}
	if strings.Contains(message, "bad_alloc") {
		return worker.ErrMemory(workerMemory)
	}
	return &worker.Error{Class: worker.Refused, Message: message}
}
