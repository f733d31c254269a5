// Package task runs work: with its panics caught, after a pause, under an idle timeout, or on two cores.
//
// It imports nothing of Spotcheck, and any package may import it.
package task

import (
	"context"
	"fmt"
	"os"
	"runtime/debug"
	"time"
)

// Panic is a panic that was caught.
type Panic struct{ Message, Stack string }

func (p *Panic) Error() string { return "internal error: " + p.Message }

// Safely returns a panic in work as a *Panic, so that one tenant's input cannot end every tenant's operator.
func Safely(work func() error) error {
	return Recast(work, func(p *Panic) error { return p })
}

// Recast is Safely for a library that panics on bad input. as converts the panic into the error to return.
func Recast(work func() error, as func(*Panic) error) (err error) {
	defer func() {
		if caught := recover(); caught != nil {
			err = as(&Panic{Message: fmt.Sprint(caught), Stack: string(debug.Stack())})
		}
	}()
	return work()
}

// Report is told of each panic that has no caller to be returned to. A program may set it before it starts any work.
var Report = func(p *Panic) { fmt.Fprintf(os.Stderr, "%v\n%s", p, p.Stack) }

// Go runs work in a goroutine. If it panics, that is reported, and ends only the goroutine.
func Go(work func()) { go Reporting(work)() }

// Reporting wraps work that a timer or a group will run, so that a panic in it is reported and ends nothing else.
func Reporting(work func()) func() {
	return func() {
		_ = Recast(func() error { work(); return nil }, func(p *Panic) error { Report(p); return nil }) // it returns only nil
	}
}

// Restarting runs a loop until it returns. If it panics, that is reported, and it starts again after a pause, unless ctx has ended.
func Restarting(ctx context.Context, loop func(context.Context)) {
	const pause = time.Second
	for returned := false; ; {
		Reporting(func() {
			loop(ctx)
			returned = true
		})()
		if returned || Sleep(ctx, pause) != nil {
			return
		}
	}
}

// Catching wraps work that a group will run, so that a panic in it becomes its error.
func Catching(work func() error) func() error {
	return func() error { return Safely(work) }
}

// Sleep returns nil after d, or the cause of ctx's end if that comes first.
func Sleep(ctx context.Context, d time.Duration) error {
	if ctx.Err() != nil { // if d is 0, the select would choose at random
		return context.Cause(ctx)
	}
	select {
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-time.After(d):
		return nil
	}
}
