package worker

import (
	"context"
	"sync"

	"golang.org/x/sync/semaphore"
)

// atOnce is how many jobs one Turns lets run.
const atOnce = 2

// Turns lets two jobs run at once, but only one of each namespace. Namespaces that wait take turns, however many jobs each has.
type Turns struct {
	all        *semaphore.Weighted
	namespaces sync.Map
}

// NewTurns returns turns that are all free.
func NewTurns() *Turns { return &Turns{all: semaphore.NewWeighted(atOnce)} }

func (t *Turns) of(namespace string) *semaphore.Weighted {
	own, _ := t.namespaces.LoadOrStore(namespace, semaphore.NewWeighted(1))
	return own.(*semaphore.Weighted)
}

// Take waits for a turn. release may be called more than once.
func (t *Turns) Take(ctx context.Context, namespace string) (release func(), err error) {
	release, ok := t.take(namespace, func(s *semaphore.Weighted) bool { return s.Acquire(ctx, 1) == nil })
	if !ok {
		return nil, context.Cause(ctx)
	}
	return release, nil
}

// TakeIfFree is Take without the wait.
func (t *Turns) TakeIfFree(namespace string) (release func(), ok bool) {
	return t.take(namespace, func(s *semaphore.Weighted) bool { return s.TryAcquire(1) })
}

func (t *Turns) take(namespace string, acquire func(*semaphore.Weighted) bool) (release func(), ok bool) {
	own := t.of(namespace)
	if !acquire(own) {
		return nil, false
	}
	if !acquire(t.all) {
		own.Release(1)
		return nil, false
	}
	return sync.OnceFunc(func() {
		t.all.Release(1)
		own.Release(1)
	}), true
}

// DefaultLargeMemory is the memory of a large worker, unless the manager is told otherwise.
const DefaultLargeMemory = 448 << 20

// Large is for the jobs that a small worker could not do. Jobs of every kind share its turns, so that their memory has one bound.
// Memory may be set before the first job.
var Large = struct {
	*Turns
	Memory int64
}{NewTurns(), DefaultLargeMemory}
