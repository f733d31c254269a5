package verifier

import (
	"context"
	"math"
	"sync"
)

// unlimited is the limit of a limiter that never makes anyone wait.
const unlimited = math.MaxInt32

// limiter bounds the concurrent work for each key separately, so that a slow provider delays only its own queries.
type limiter struct {
	limit    int
	channels sync.Map
}

// slots returns a key's channel, which holds one value for each piece of work in progress.
func (l *limiter) slots(namespace, name string) chan struct{} {
	found, _ := l.channels.LoadOrStore(namespace+"/"+name, make(chan struct{}, l.limit))
	return found.(chan struct{})
}

func (l *limiter) acquire(ctx context.Context, namespace, name string) (release func(), err error) {
	return acquireEither(ctx, l.slots(namespace, name), nil)
}

// acquireEither takes a slot of preferred if one is free, and otherwise whichever comes free first.
func acquireEither(ctx context.Context, preferred, other chan struct{}) (release func(), err error) {
	if ctx.Err() != nil { // the select would choose at random
		return nil, context.Cause(ctx)
	}
	taken := preferred
	select {
	case preferred <- struct{}{}:
	default:
		select {
		case preferred <- struct{}{}:
		case other <- struct{}{}:
			taken = other
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		}
	}
	return func() { <-taken }, nil
}
