package adapter

import (
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// IdleTimeout is how long an unused connection stays open. It may hold the last place at a server or a pooler, which
// another manager needs for an audit. So this is shorter than any silence that an audit puts up with.
const IdleTimeout = 3 * time.Second

// sweepSoon keeps a timer running for as long as the pool has connections.
func (p *Pool[C]) sweepSoon() {
	const interval = IdleTimeout / 6
	if !p.sweeping.CompareAndSwap(false, true) {
		return
	}
	time.AfterFunc(interval, task.Reporting(func() {
		p.sweeping.Store(false)
		if !p.closeIdle(IdleTimeout) {
			p.sweepSoon()
		}
	}))
}

// closeIdle closes the connections that have been unused for the given time, and reports whether the pool is then empty.
func (p *Pool[C]) closeIdle(unused time.Duration) (isEmpty bool) {
	// The most recently used goes back last. It is then taken first, and those that the load does not need grow old.
	for _, conn := range slices.Backward(p.pool.AcquireAllIdle()) {
		if conn.IdleDuration() < unused {
			conn.ReleaseUnused()
			continue
		}
		conn.Hijack() // unlike Destroy, this leaves the pool's count at once
		task.Go(conn.Value().Close)
	}
	if p.pool.Stat().TotalResources() > 0 {
		return false
	}
	p.emptied()
	return true
}
