// Package statelog keeps each namespace's protocol.State, in the store and in memory.
//
// Each transition is one numbered record that is written only if absent, so all processes agree on their order. A record holds the
// entries that changed, and not the events, so a later release need not decide as this one does in order to read it.
//
// It may import formats/transitions, protocol, storage/record, storage/store and task.
package statelog

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// MaxAge is how late the state that Log.Recent returns can be.
const MaxAge = 2 * time.Second

// Logs is one process's view of every namespace. It is safe for concurrent use.
type Logs struct {
	store store.Store
	owner protocol.Owner
	// OnChange, if set before the first use, is told of each state that this process writes or reads. It must not block.
	OnChange func(namespace string, before, after protocol.State)
	// Schedule is called as each read or change of a log begins, and its result as that ends. Calls that share a write end together,
	// so a simulation waits in both to fix their order. Nothing else may set it.
	Schedule func(context.Context) (end func())

	mu   sync.Mutex
	logs map[string]*Log
}

// New returns logs that read the store when they are first used. place says where the process runs, and no other live one may have
// the same. If it is empty, a successor of this process must wait for its leases to end.
func New(s store.Store, place string) *Logs {
	return &Logs{store: s, owner: protocol.NewOwner(cmp.Or(place, rand.Text()), time.Now()), logs: map[string]*Log{}}
}

// Owner names this process.
func (all *Logs) Owner() protocol.Owner { return all.owner }

// Of returns a namespace's log.
func (all *Logs) Of(namespace string) *Log {
	all.mu.Lock()
	defer all.mu.Unlock()
	if all.logs[namespace] == nil {
		all.logs[namespace] = &Log{all: all, namespace: namespace, turn: make(chan struct{}, 1)}
	}
	return all.logs[namespace]
}

func (all *Logs) list() []*Log {
	all.mu.Lock()
	defer all.mu.Unlock()
	return slices.Collect(maps.Values(all.logs))
}

// Release ends this process's leases, so that others need not wait for them. Call it once all its work has stopped.
func (all *Logs) Release(ctx context.Context) (failures error) {
	for _, l := range all.list() {
		if known := l.view.Load(); known != nil && time.Now().Before(known.Leases[all.owner]) {
			_, err := l.Apply(ctx, protocol.Released{})
			failures = errors.Join(failures, err)
		}
	}
	return failures
}

// Poll looks for other processes' transitions, in the namespaces that have been read. It is cheap where there are none.
func (all *Logs) Poll(ctx context.Context) (failures error) {
	for _, l := range all.list() {
		if known := l.view.Load(); known != nil && time.Since(known.asOf) > MaxAge/2 {
			changed, err := store.Exists(ctx, all.store, l.key(known.next))
			if changed {
				_, err = l.Latest(ctx)
			}
			failures = errors.Join(failures, err)
		}
	}
	return failures
}

// Log is one namespace's state.
type Log struct {
	all       *Logs
	namespace string
	view      atomic.Pointer[view]
	// turn is held by whoever reads or writes the store.
	turn chan struct{}
	// refreshing is set while Recent has a read under way in the background.
	refreshing atomic.Bool

	mu sync.Mutex
	// queue has the calls of Apply that will share the next record.
	queue []*request
}

func (l *Log) schedule(ctx context.Context) (end func()) {
	if l.all.Schedule == nil {
		return func() {}
	}
	return l.all.Schedule(ctx)
}

// view is the state after the records before next, which were all that the store had at asOf.
type view struct {
	protocol.State
	next int64
	asOf time.Time
}

// Recent returns the state as it was at most MaxAge ago. If it is called often, it never waits for the store.
func (l *Log) Recent(ctx context.Context) (protocol.State, error) {
	defer l.schedule(ctx)()
	known := l.view.Load()
	if known == nil || time.Since(known.asOf) >= MaxAge {
		return l.since(ctx, time.Now().Add(-MaxAge/2))
	}
	if time.Since(known.asOf) > MaxAge/2 && l.refreshing.CompareAndSwap(false, true) {
		task.Go(func() {
			defer l.refreshing.Store(false)
			_, _ = l.Latest(context.WithoutCancel(ctx)) // if it fails, a later call waits for the store and reports that
		})
	}
	return known.State, nil
}

// Latest returns the state with every transition that was on record before the call.
func (l *Log) Latest(ctx context.Context) (protocol.State, error) { return l.since(ctx, time.Now()) }

// since returns the state as of some moment after t. Callers that wait together share one read.
func (l *Log) since(ctx context.Context, t time.Time) (protocol.State, error) {
	defer l.schedule(ctx)()
	if ctx.Err() != nil { // the select would choose at random
		return protocol.State{}, context.Cause(ctx)
	}
	select {
	case l.turn <- struct{}{}:
		defer func() { <-l.turn }()
	case <-ctx.Done():
		return protocol.State{}, context.Cause(ctx)
	}
	if known := l.view.Load(); known == nil || !known.asOf.After(t) {
		if err := l.refresh(ctx); err != nil {
			return protocol.State{}, err
		}
	}
	return l.view.Load().State, nil
}

func (l *Log) publish(v *view) {
	var before protocol.State
	if old := l.view.Swap(v); old != nil {
		before = old.State
	}
	if l.all.OnChange != nil && !before.Equal(v.State) {
		l.all.OnChange(l.namespace, before, v.State)
	}
}
