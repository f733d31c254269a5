package store

import (
	"errors"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
)

// The disk here keeps only what was written before a sync began, and every third sync fails.
func TestASharedSyncCoversEachCallersWrite(t *testing.T) {
	const writers, each = 16, 200
	var (
		shared                  sharedSync
		written, durable, syncs atomic.Int64
		all                     sync.WaitGroup
	)
	flush := func() error {
		covered := written.Load()
		runtime.Gosched()
		if syncs.Add(1)%3 == 0 {
			return errors.New("the disk failed")
		}
		durable.Store(covered)
		return nil
	}
	for range writers {
		all.Go(func() {
			for range each {
				if mine := written.Add(1); shared.do(flush) == nil && durable.Load() < mine {
					t.Errorf("write %d was acknowledged before it was synced", mine)
					return
				}
			}
		})
	}
	all.Wait()
	if syncs.Load() >= writers*each {
		t.Errorf("%d writes took %d syncs", writers*each, syncs.Load())
	}
}
