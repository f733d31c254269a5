package store

import (
	"sync"
	"sync/atomic"
)

// sharedSync lets one sync serve every caller that came before it began.
type sharedSync struct {
	begun atomic.Uint64

	mu sync.Mutex
	// succeeded is the number of the last sync that succeeded.
	succeeded uint64
}

// do returns nil once a sync that began after the call has succeeded. One that is under way may have missed the caller's write.
func (s *sharedSync) do(flush func() error) error {
	needed := s.begun.Load() + 1
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.succeeded >= needed {
		return nil
	}
	number := s.begun.Add(1)
	if err := flush(); err != nil {
		return err
	}
	s.succeeded = number
	return nil
}
