package gateway

import (
	"cmp"
	"crypto/rand"
	"crypto/subtle"
	"encoding/binary"
	"maps"
	"slices"
	"sync"
	"time"
)

// sessions holds the clients that have logged in. One namespace may take every place, but only until another wants its share.
type sessions struct {
	limit int

	mu   sync.Mutex
	byID map[uint32]*session
}

var errDisplaced = failure(connectionLimit,
	"terminating the connection, because the gateway is full and this namespace has more than its share")

// add gives a session a place, and the key for cancel requests.
func (all *sessions) add(c *session) error {
	all.mu.Lock()
	defer all.mu.Unlock()
	if len(all.byID) >= all.limit {
		displaced := toDisplace(slices.Collect(maps.Values(all.byID)), c.contract.Namespace)
		if displaced == nil {
			return failure(connectionLimit, "too many clients: the gateway takes %d connections", all.limit)
		}
		delete(all.byID, displaced.id)
		displaced.end(errDisplaced)
	}
	if all.byID == nil {
		all.byID = map[uint32]*session{}
	}
	for c.id == 0 || all.byID[c.id] != nil {
		var random [8]byte
		_, _ = rand.Read(random[:]) // it never fails
		c.id, c.secret = binary.BigEndian.Uint32(random[:])>>1, random[4:]
	}
	c.idleSince.Store(time.Now().UnixNano())
	all.byID[c.id] = c
	return nil
}

// toDisplace returns the session that has been idle longest, of the namespace that has the most. It returns nil unless that
// namespace would still have as many as the newcomer's.
func toDisplace(present []*session, newcomer string) *session {
	counts := map[string]int{}
	for _, c := range present {
		counts[c.contract.Namespace]++
	}
	first := slices.MinFunc(present, func(a, b *session) int {
		return cmp.Or(cmp.Compare(counts[b.contract.Namespace], counts[a.contract.Namespace]),
			cmp.Compare(a.idleSince.Load(), b.idleSince.Load()))
	})
	if counts[first.contract.Namespace] <= counts[newcomer]+1 {
		return nil
	}
	return first
}

func (all *sessions) remove(c *session) {
	all.mu.Lock()
	defer all.mu.Unlock()
	if all.byID[c.id] == c {
		delete(all.byID, c.id)
	}
}

func (all *sessions) cancel(id uint32, secret []byte) {
	all.mu.Lock()
	c := all.byID[id]
	all.mu.Unlock()
	if c != nil && subtle.ConstantTimeCompare(secret, c.secret) == 1 {
		c.cancel(errCancelled)
	}
}
