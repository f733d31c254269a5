// Package worker runs tenants' SQL and decodes tenants' files in child processes of this program, which can be killed.
//
// A worker has a hard limit on memory, does one job at a time, and ends when its parent does. It gets no environment, key or login.
// A job's result is rows.
//
//   - worker.go keeps idle workers, and turns.go shares them out among namespaces.
//   - process.go is the parent's side of a job, and serve.go is the worker's.
//
// It may import only sql/value and task.
package worker

import (
	"context"
	"os"
	"slices"
	"sync"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
)

// Small is the memory of a worker for ordinary jobs. Such a worker is kept for the next job. A large one does only one.
const Small = 128 << 20

// Kind is one kind of job, whose requests are of type R. Declare it in a variable, and call its Serve from init.
type Kind[R any] struct {
	// Name is shown in the list of processes.
	Name string

	mu sync.Mutex
	// idle is ordered by last use, the most recent at the end.
	idle []*process
}

// Job is one request, and where its result goes.
type Job[R any] struct {
	Namespace string
	Request   R
	// IsLarge asks for a worker with the memory of Large, in place of a Small one.
	IsLarge bool
	// File, if set, is open in the worker too.
	File *os.File
	// Note, if set, gets any remarks before Receive is called.
	Note    func(string)
	Receive value.Receiver
}

// Memory returns the job's limit in bytes.
func (j Job[R]) Memory() int64 {
	if j.IsLarge {
		return Large.Memory
	}
	return Small
}

// Run does a job in a worker. Its error is the cause of ctx's end, an error of job.Receive, or an *Error.
// The caller should hold one of some Turns.
func (k *Kind[R]) Run(ctx context.Context, job Job[R]) (err error) {
	var p *process
	if !job.IsLarge {
		p = k.take(job.Namespace)
	}
	if p == nil {
		if p, err = start(k.Name, job.Memory()); err != nil {
			return &Error{Class: Interrupted, Message: "a worker cannot be started: " + err.Error()}
		}
	}
	p.namespace = job.Namespace
	reusable, err := run(ctx, p, job)
	if reusable && !job.IsLarge && p.memoryInUse() < Small/2 {
		p = k.keep(p)
	}
	if p != nil {
		p.stop()
	}
	return err
}

// take returns an idle worker, or nil. It takes another namespace's only if there is no room for one more. So a namespace whose jobs
// keep killing their workers does not make another wait for a new one.
func (k *Kind[R]) take(namespace string) *process {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.idle = slices.DeleteFunc(k.idle, (*process).hasEnded)
	at := slices.IndexFunc(k.idle, func(p *process) bool { return p.namespace == namespace })
	if at < 0 && len(k.idle) == atOnce {
		at = slices.IndexFunc(k.idle, func(p *process) bool { return !p.isLowered })
	}
	if at < 0 {
		return nil
	}
	p := k.idle[at]
	k.idle = slices.Delete(k.idle, at, at+1)
	return p
}

// keep adds an idle worker, and returns the one that must make room, if any.
func (k *Kind[R]) keep(p *process) (surplus *process) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.idle = append(k.idle, p); len(k.idle) > atOnce {
		surplus, k.idle = k.idle[0], k.idle[1:]
	}
	return surplus
}
