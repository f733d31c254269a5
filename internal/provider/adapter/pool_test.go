package adapter_test

import (
	"context"
	"errors"
	"io"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/provider/adapter"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// connection records what the pool does to it.
type connection struct {
	broken, spent     bool
	cancelled, closed atomic.Bool
}

func (c *connection) CancelStatement(ctx context.Context) { c.cancelled.Store(ctx.Err() == nil) }
func (c *connection) Reusable() bool                      { return !c.spent }
func (c *connection) Close()                              { c.closed.Store(true) }

func (c *connection) Ping(context.Context) error {
	if c.broken {
		return io.EOF
	}
	return nil
}

// newPool returns a pool whose server refuses the first few connections, as if it had too many.
func newPool(t *testing.T, refusals int32) *adapter.Pool[*connection] {
	var attempts atomic.Int32
	pool, err := adapter.NewPool(func(context.Context) (*connection, error) {
		if attempts.Add(1) <= refusals {
			return nil, &provider.Error{Fault: provider.Unreachable, Throttled: true}
		}
		return &connection{}, nil
	}, func() {})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(pool.Drain)
	return pool
}

func borrow(ctx context.Context, pool *adapter.Pool[*connection], use func(*connection) error) (used *connection, err error) {
	err = pool.With(ctx, func(_ context.Context, c *connection) error {
		used = c
		return use(c)
	})
	return used, err
}

func succeed(*connection) error { return nil }

func TestOnlyAHealthyConnectionIsReused(t *testing.T) {
	for name, c := range map[string]struct {
		broken, spent, cancelled, reused bool
		err                              error
	}{
		"a success":          {reused: true},
		"a failure":          {err: io.EOF},
		"a cancelled call":   {err: context.Canceled, cancelled: true},
		"a spent connection": {spent: true},
		"one cut while idle": {broken: true},
	} {
		synctest.Test(t, func(t *testing.T) {
			pool := newPool(t, 0)
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			first, _ := borrow(ctx, pool, func(conn *connection) error {
				conn.broken, conn.spent = c.broken, c.spent
				if c.cancelled {
					cancel()
				}
				return c.err
			})
			time.Sleep(adapter.IdleTimeout / 2)
			second, err := borrow(t.Context(), pool, succeed)
			synctest.Wait()
			if err != nil || (first == second) != c.reused || first.closed.Load() == c.reused || first.cancelled.Load() != c.cancelled {
				t.Errorf("%s: reused %t, closed %t, cancelled %t, %v", name, first == second, first.closed.Load(), first.cancelled.Load(), err)
			}
		})
	}
}

func TestAThrottledLoginIsRetriedForAWhile(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for refusals, wantThrottled := range map[int32]bool{9: false, 10: true} {
			_, err := borrow(t.Context(), newPool(t, refusals), succeed)
			if provider.Throttled(err) != wantThrottled || (err != nil) != wantThrottled {
				t.Errorf("after %d refusals: got %v", refusals, err)
			}
		}
	})
}

// The owner's own statements fill the pool, so the wait must not count against the provider.
func TestWaitingForAFullPoolIsThrottling(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pool, release := newPool(t, 0), make(chan error)
		defer close(release)
		for range adapter.MaxConnections {
			go func() { _, _ = borrow(t.Context(), pool, func(*connection) error { return <-release }) }()
		}
		synctest.Wait()
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		if _, err := borrow(ctx, pool, succeed); !provider.Throttled(err) {
			t.Errorf("got %v", err)
		}
	})
}

func TestAClosedPoolSaysSo(t *testing.T) {
	pool := newPool(t, 0)
	pool.Drain()
	if _, err := borrow(t.Context(), pool, succeed); !errors.Is(err, provider.ErrClosed) {
		t.Errorf("got %v", err)
	}
}

func TestConnectionsThatTheLoadDoesNotNeedAreClosed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pool := newPool(t, 0)
		var extra *connection
		busy, _ := borrow(t.Context(), pool, func(*connection) (err error) {
			extra, err = borrow(t.Context(), pool, succeed)
			return err
		})
		for range 10 {
			// A sweep holds every idle connection for an instant, and a call in that instant opens another. So keep off its beat.
			time.Sleep(adapter.IdleTimeout/4 + time.Millisecond)
			if used, _ := borrow(t.Context(), pool, succeed); used != busy {
				t.Fatal("a steady load changed its connection")
			}
		}
		if !extra.closed.Load() {
			t.Error("the extra connection is open")
		}
		time.Sleep(2 * adapter.IdleTimeout)
		if !busy.closed.Load() {
			t.Error("the last connection is open")
		}
	})
}

func TestBeingThrottledClosesIdleConnectionsAtOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pool := newPool(t, 0)
		var idle *connection
		_, _ = borrow(t.Context(), pool, func(*connection) error {
			idle, _ = borrow(t.Context(), pool, succeed)
			return adapter.ErrNoTurn
		})
		synctest.Wait()
		if !idle.closed.Load() {
			t.Error("it is open")
		}
	})
}

func TestASilenceIsThrottlingOnlyIfWorkWaitedForItsTurn(t *testing.T) {
	taking := func(d time.Duration) func(context.Context, *connection) error {
		return func(ctx context.Context, _ *connection) error { return task.Sleep(ctx, d) }
	}
	for wait, want := range map[time.Duration]bool{time.Millisecond: false, 29 * time.Second: true, time.Hour: true} {
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
			defer cancel()
			if err := newPool(t, 0).InTurn(ctx, taking(wait), taking(time.Hour)); err == nil || provider.Throttled(err) != want {
				t.Errorf("after a wait of %s: got %v", wait, err)
			}
		})
	}
}
