package worker

import (
	"errors"
	"fmt"
	"time"
)

// Class says why a job failed.
type Class int

// The classes. After any but Refused, the worker is replaced.
const (
	// Interrupted says nothing of the job: its worker was killed from outside, or a disk failed.
	Interrupted Class = iota + 1
	// Refused is a fault in the request or the file.
	Refused
	// Crashed is a bug in a library, which the job may or may not meet again.
	Crashed
	OverMemory
	OverDisk
	OverTime
)

// Error is a job's failure.
type Error struct {
	Class   Class
	Message string
	// Column is set if the fault is in one column of a file.
	Column string
}

func (e *Error) Error() string { return e.Message }

// ClassOf returns the class of a job's failure, or 0 for any other error.
func ClassOf(err error) Class {
	if e, ok := errors.AsType[*Error](err); ok {
		return e.Class
	}
	return 0
}

// ErrMemory is the failure of a job that needs more than so many bytes.
func ErrMemory(limit int64) *Error {
	return &Error{Class: OverMemory, Message: fmt.Sprintf("it needs over %d MiB of memory", limit>>20)}
}

// ErrTime is the failure of a job that takes longer than limit.
func ErrTime(limit time.Duration) *Error {
	return &Error{Class: OverTime, Message: "it takes over " + limit.String()}
}
