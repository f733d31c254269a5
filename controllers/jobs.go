package controllers

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"k8s.io/apimachinery/pkg/types"
	"k8s.io/client-go/util/workqueue"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/reconcile"

	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// waker lets background work enqueue a reconcile, now or after a delay. Unlike source.Channel it never blocks, even on a replica whose
// controllers have not started.
type waker struct {
	queue atomic.Pointer[workqueue.TypedRateLimitingInterface[reconcile.Request]]
	// early holds the requests from before the controller started.
	early sync.Map
}

// Start implements source.Source.
func (w *waker) Start(_ context.Context, queue workqueue.TypedRateLimitingInterface[reconcile.Request]) error {
	w.queue.Store(&queue)
	for key := range w.early.Range {
		w.wake(key.(types.NamespacedName), 0)
	}
	return nil
}

func (w *waker) String() string { return "background work" }

func (w *waker) wake(key types.NamespacedName, after time.Duration) {
	if w.queue.Load() == nil {
		w.early.Store(key, true)
	}
	if queue := w.queue.Load(); queue != nil {
		(*queue).AddAfter(reconcile.Request{NamespacedName: key}, after)
	}
}

// jobs runs at most one piece of slow work for each object, and wakes its reconciler when that ends.
// R is its result, and P what it reports meanwhile.
type jobs[R, P any] struct {
	waker
	running sync.Map
}

type job[R, P any] struct {
	// inputs identifies what the job was started from.
	inputs   string
	started  time.Time
	cancel   context.CancelFunc
	progress atomic.Pointer[P]

	done   chan struct{}
	result R
	err    error
}

func (j *job[R, P]) finished() bool {
	select {
	case <-j.done:
		return true
	default:
		return false
	}
}

// of returns an object's job, running or finished, or nil.
func (js *jobs[R, P]) of(key types.NamespacedName) *job[R, P] {
	found, _ := js.running.Load(key)
	j, _ := found.(*job[R, P])
	return j
}

// ensure returns the object's job. It starts a new one if there is none, or if the inputs have changed.
func (js *jobs[R, P]) ensure(
	ctx context.Context, key types.NamespacedName, inputs string, work func(context.Context, func(P)) (R, error),
) *job[R, P] {
	previous := js.of(key)
	if previous != nil && previous.inputs == inputs {
		return previous
	}
	js.forget(key)
	ctx, cancel := context.WithCancel(ctx) //nolint:gosec // forget calls it
	j := &job[R, P]{inputs: inputs, started: time.Now(), cancel: cancel, done: make(chan struct{})}
	js.running.Store(key, j)
	task.Go(func() {
		defer js.wake(key, 0)
		defer close(j.done)
		if previous != nil {
			<-previous.done
		}
		j.err = task.Safely(func() (err error) {
			j.result, err = work(ctx, func(p P) { j.progress.Store(&p) })
			return err
		})
		if caught := (*task.Panic)(nil); errors.As(j.err, &caught) {
			ctrl.Log.Error(j.err, "A job panicked", "object", key, "stack", caught.Stack)
		}
	})
	return j
}

// forget cancels an object's job and drops its result.
func (js *jobs[R, P]) forget(key types.NamespacedName) {
	if found, ok := js.running.LoadAndDelete(key); ok {
		found.(*job[R, P]).cancel()
	}
}

// Work that ends within quietPeriod writes no progress to its status. Longer work does so every progressInterval.
const (
	quietPeriod      = 2 * time.Second
	progressInterval = 3 * time.Second
)

// reported returns the job's progress, if it is time to write that into status.
func (j *job[R, P]) reported() *P {
	if time.Since(j.started) < quietPeriod {
		return nil
	}
	return j.progress.Load()
}
