package evaluator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/scratch"
	"github.com/spotcheck-dev/spotcheck/internal/task"
	"github.com/spotcheck-dev/spotcheck/internal/worker"
)

// A query may hold a quick turn for quickTime. If it then waits for a large turn for longer than retryAfter, it gets one more quick
// turn, of longerTime. So one that was only a little too slow does not wait for all the costly ones.
const (
	quickTime  = time.Second
	retryAfter = 5 * time.Second
	longerTime = 4 * time.Second
)

var quickTurns = worker.NewTurns()

// Workers evaluates in worker processes. Every query starts in a small worker, on a quick turn. One that needs more memory or time goes
// on in a large turn, so that cheap queries pass it.
type Workers struct{}

// Select implements Evaluator.
func (Workers) Select(ctx context.Context, q Query, use func(value.Stream) error) (err error) {
	const tries = 3 // a crash counts against the query only if it happens each time
	for range tries {
		if err = runSmallOrLarge(ctx, q, use); worker.ClassOf(err) != worker.Crashed {
			break
		}
	}
	return err
}

var errNotQuick = errors.New("the query needs a longer turn")

func runSmallOrLarge(ctx context.Context, q Query, use func(value.Stream) error) error {
	var release func()
	err := runSmall(ctx, q, quickTime, use)
	if errors.Is(err, errNotQuick) {
		waiting, cancel := context.WithTimeout(ctx, retryAfter)
		defer cancel()
		if release, _ = worker.Large.Take(waiting, q.Namespace); release == nil { // if ctx has ended, runSmall says so
			err = runSmall(ctx, q, longerTime, use)
		}
	}
	if !errors.Is(err, errNotQuick) && worker.ClassOf(err) != worker.OverMemory {
		return err
	}
	if release == nil {
		if release, err = worker.Large.Take(ctx, q.Namespace); err != nil {
			return err
		}
	}
	defer release()
	return runLarge(ctx, q, use)
}

// runSmall takes a quick turn, for the given time.
func runSmall(ctx context.Context, q Query, turn time.Duration, use func(value.Stream) error) error {
	release, err := quickTurns.Take(ctx, q.Namespace)
	if err != nil {
		return err
	}
	defer release()
	running, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	// If a large turn is free when the quick one ends, the query goes on where it is.
	largeTurn := make(chan func(), 1)
	timer := time.AfterFunc(turn, task.Reporting(func() {
		defer close(largeTurn)
		if releaseLarge, ok := worker.Large.TakeIfFree(q.Namespace); ok {
			largeTurn <- releaseLarge
			release()
		} else {
			cancel(errNotQuick)
		}
	}))
	defer func() {
		if !timer.Stop() {
			for releaseLarge := range largeTurn {
				releaseLarge()
			}
		}
	}()
	return run(running, q, q.request(), use)
}

// runLarge needs a large turn.
func runLarge(ctx context.Context, q Query, use func(value.Stream) error) (err error) {
	r := q.request()
	if r.SpillDir, err = os.MkdirTemp(r.Folder, "spill-"); err != nil {
		return err
	}
	room := scratch.Claim{Namespace: q.Namespace}
	defer room.Release()
	defer os.RemoveAll(r.SpillDir)
	var shortage error
	if limit := scratch.Limit(); limit > 0 {
		share := max(0, min(limit/2, limit-SizeOf(q.Tables)))
		if shortage = room.GrowAsFarAs(share); room.Bytes() >= share*3/4 {
			shortage = nil
		}
		r.SpillBytes = max(room.Bytes(), 1)
	}
	if err = run(ctx, q, r, use); worker.ClassOf(err) == worker.OverDisk {
		// If others held much of its share, it may yet fit.
		message := fmt.Sprintf("it needs over %d MiB of scratch space beside its rows", r.SpillBytes>>20)
		return cmp.Or[error](shortage, &worker.Error{Class: worker.OverDisk, Message: message})
	}
	return err
}

func run(ctx context.Context, q Query, r request, use func(value.Stream) error) error {
	return use(func(sink value.Sink) error {
		ctx, timer := task.WithIdleTimeout(ctx, q.Timeout, worker.ErrTime(q.Timeout))
		defer timer.Stop()
		return audits.Run(ctx, worker.Job[request]{
			Namespace: q.Namespace, Request: r, IsLarge: r.SpillDir != "", Receive: value.Expect(q.Columns, sink),
		})
	})
}
