package statelog

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// Result is the state just after some changes, and the effects of the last of them.
type Result struct {
	protocol.State
	Effects []protocol.Effect
}

type request struct {
	changes []protocol.Change
	// done is closed once result or err is set.
	done   chan struct{}
	result Result
	err    error
}

// Apply steps the latest state through some changes, and returns once the outcome is on record. Calls that arrive during one write
// share the next. After an error the changes may be on record or not.
func (l *Log) Apply(ctx context.Context, changes ...protocol.Change) (Result, error) {
	defer l.schedule(ctx)()
	if ctx.Err() != nil {
		return Result{}, context.Cause(ctx)
	}
	r := &request{changes: changes, done: make(chan struct{})}
	l.mu.Lock()
	l.queue = append(l.queue, r)
	l.mu.Unlock()
	select {
	case l.turn <- struct{}{}:
		l.serveQueue(context.WithoutCancel(ctx)) // the others' changes must not fail with this caller
		<-l.turn
	case <-r.done:
	}
	return r.result, r.err
}

func (l *Log) serveQueue(ctx context.Context) {
	l.mu.Lock()
	batch := l.queue
	l.queue = nil
	l.mu.Unlock()
	if len(batch) == 0 {
		return
	}
	err := task.Safely(func() error { return l.commit(ctx, batch) })
	for _, r := range batch {
		r.err = err
		close(r.done)
	}
}

// commit first tries the view that it has, since the write fails if that is out of date.
func (l *Log) commit(ctx context.Context, batch []*request) error {
	for isFresh := false; ; isFresh = true {
		if known := l.view.Load(); known != nil && (isFresh || time.Since(known.asOf) < MaxAge) {
			after := l.step(known.State, batch)
			if unchanged := after.Equal(known.State); unchanged && isFresh {
				return nil
			} else if !unchanged {
				if err := l.write(ctx, known, after); !errors.Is(err, store.ErrExists) {
					return err
				}
			}
		}
		if err := l.refresh(ctx); err != nil {
			return err
		}
	}
}

func (l *Log) step(s protocol.State, batch []*request) protocol.State {
	now := time.Now().UTC()
	for _, r := range batch {
		for _, change := range r.changes {
			s, r.result.Effects = protocol.Step(s, protocol.Event{Change: change, By: l.all.owner, At: now})
		}
		r.result.State = s
	}
	return s
}

// write stores the record that follows a view. Its error is store.ErrExists if the view is out of date.
func (l *Log) write(ctx context.Context, known *view, after protocol.State) error {
	number, before, began := known.next, known.State, time.Now()
	if number%wholeEvery == 0 {
		before = protocol.State{}
	}
	if err := l.all.store.Create(ctx, l.key(number), store.JSON(difference(before, after))); err != nil {
		return err
	}
	numbers, err := l.list(ctx)
	if err != nil {
		return err
	}
	at, listed := slices.BinarySearch(numbers, number)
	// A slow writer can take the number of a record that was deleted, and a store that was replaced may lack those before this one.
	if !listed || numbers[len(numbers)-1] >= number+keptRecords || number > 0 && (at == 0 || numbers[at-1] != number-1) {
		l.view.Store(nil)
		return cmp.Or(l.discard(ctx, number, numbers), store.ErrExists)
	}
	l.publish(&view{State: after, next: number + 1, asOf: began})
	if number%wholeEvery == 0 {
		l.deleteBefore(ctx, number-keptRecords, numbers)
	}
	return nil
}

// discard deletes a record that follows nothing, if it is the last. Readers would otherwise start from it.
func (l *Log) discard(ctx context.Context, number int64, numbers []int64) error {
	if len(numbers) == 0 || numbers[len(numbers)-1] != number {
		return nil
	}
	return l.all.store.Delete(ctx, l.key(number))
}

func (l *Log) deleteBefore(ctx context.Context, first int64, numbers []int64) {
	var deleters sync.WaitGroup
	for _, number := range numbers {
		if number < first {
			deleters.Go(task.Reporting(func() { _ = l.all.store.Delete(ctx, l.key(number)) })) // the next whole record tries again
		}
	}
	deleters.Wait()
}
