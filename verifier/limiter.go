package verifier

import (
	"cmp"
	"context"
	"math"
	"sync"

	"golang.org/x/sync/semaphore"
)

// limiter bounds the concurrent work for each key separately, so that a slow provider delays only its own queries.
type limiter struct {
	// limit is 0 for no limit.
	limit      int
	semaphores sync.Map
}

func (l *limiter) acquire(ctx context.Context, namespace, name string) (release func(), err error) {
	found, _ := l.semaphores.LoadOrStore(namespace+"/"+name, semaphore.NewWeighted(cmp.Or(int64(l.limit), math.MaxInt64)))
	s := found.(*semaphore.Weighted)
	if s.Acquire(ctx, 1) != nil {
		return nil, context.Cause(ctx)
	}
	return func() { s.Release(1) }, nil
}
