// Package task runs work: with its panics caught, after a pause, under an idle timeout, or on two cores.
//
// It imports nothing of Spotcheck, and any package may import it.
package task

import (
	"context"
	"fmt"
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
