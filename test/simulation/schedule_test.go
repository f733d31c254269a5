package simulation

import (
	"context"
	"encoding/binary"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"runtime/pprof"
	"sync"
	"time"
)

// schedule makes a history repeatable. A goroutine waits before it changes anything, for a time that depends only on the seed, the
// instant, and what it is about to do. So no two act at the same instant, and the world needs no locks.
type schedule struct {
	seed uint64

	mu sync.Mutex
	// taken has the instants that a goroutine is waiting for.
	taken map[int64]bool
	// random is the stream of the instant randomAt.
	random   *rand.ChaCha8
	randomAt time.Time
}

const longestWait = 4 * time.Millisecond

// named names a goroutine's work, to tell it from others that begin at the same instant. The verifier names its checks like this.
func named(ctx context.Context, work ...any) context.Context {
	return pprof.WithLabels(ctx, pprof.Labels("work", fmt.Sprint(work...)))
}

// draw returns a number that is fixed by the seed, the present instant and what.
func (s *schedule) draw(what ...string) uint64 {
	hash := fnv.New64a()
	for _, part := range what {
		_, _ = hash.Write([]byte(part)) // it cannot fail
	}
	return rand.NewPCG(s.seed^hash.Sum64(), uint64(time.Now().UnixNano())).Uint64()
}

// wait sleeps for at least d, until an instant that is this goroutine's alone. The lot comes from draw.
func (s *schedule) wait(d time.Duration, lot uint64) {
	s.mu.Lock()
	now := time.Now().UnixNano()
	at := now + int64(d) + 1 + int64(lot%uint64(longestWait))
	for s.taken[at] {
		at++
	}
	s.taken[at] = true
	s.mu.Unlock()
	time.Sleep(time.Duration(at - now))
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.taken, at)
}

// Read stands in for crypto/rand. Each instant has its own stream, so what a killed process still draws does not matter.
func (s *schedule) Read(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if now := time.Now(); !now.Equal(s.randomAt) {
		var key [32]byte
		binary.LittleEndian.PutUint64(key[:], s.draw("random"))
		s.random, s.randomAt = rand.NewChaCha8(key), now
	}
	return s.random.Read(p)
}
