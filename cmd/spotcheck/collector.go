package main

import (
	"context"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// paceCollector lets a small heap grow by a fixed amount between collections. By Go's default it would only double, and a busy gateway
// would collect many times a second. A large heap still only doubles. GOGC turns this off.
func paceCollector(ctx context.Context) {
	const leastGrowth, smallestHeap = 64 << 20, 8 << 20
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	for os.Getenv("GOGC") == "" && task.Sleep(ctx, 250*time.Millisecond) == nil {
		metrics.Read(live)
		debug.SetGCPercent(max(100, int(100*leastGrowth/max(live[0].Value.Uint64(), smallestHeap)))) //nolint:gosec // it is at most 800
	}
}
