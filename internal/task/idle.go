package task

import (
	"context"
	"sync"
	"time"
)

// Tick is how often an IdleTimer advances.
const Tick = 100 * time.Millisecond

// IdleTimer cancels a context when work makes no progress for too long. It counts ticks and does not read the clock,
// so time in which this process was frozen is never blamed on the other side.
type IdleTimer struct {
	cancel context.CancelCauseFunc

	mu          sync.Mutex
	idle, limit time.Duration
}

// WithIdleTimeout returns a context that ends with cause once limit passes with no call of Progress. The caller must Stop the timer.
func WithIdleTimeout(ctx context.Context, limit time.Duration, cause error) (context.Context, *IdleTimer) {
	ctx, cancel := context.WithCancelCause(ctx)
	t := &IdleTimer{cancel: cancel, limit: limit}
	Go(func() {
		for Sleep(ctx, Tick) == nil {
			t.mu.Lock()
			if t.idle += Tick; t.idle > t.limit {
				cancel(cause)
			}
			t.mu.Unlock()
		}
	})
	return ctx, t
}

// Progress restarts the timer, and returns how long the work had been idle.
func (t *IdleTimer) Progress() (idle time.Duration) {
	t.mu.Lock()
	defer t.mu.Unlock()
	idle, t.idle = t.idle, 0
	return idle
}

// Reset restarts the timer with a new limit.
func (t *IdleTimer) Reset(limit time.Duration) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.idle, t.limit = 0, limit
}

// Stop ends the timer and cancels its context.
func (t *IdleTimer) Stop() { t.cancel(nil) }
