package audit

import (
	"maps"
	"slices"
	"sync"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/spotcheck-dev/spotcheck/internal/evaluator"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// Cache keeps authenticated columns and right answers. A snapshot's rows never change, so neither goes out of date. The columns are
// files in scratch space, which give way when anything else needs the room.
//
// Losing any of it costs only time, so its failures are not reported.
type Cache struct {
	limit   int64
	answers *lru.Cache[answerKey, record.Result]

	mu sync.Mutex
	// kept is ordered by last use, the most recent at the end.
	kept []keptExtract
	// reading has a channel for each copy that is being read, which is closed when that ends.
	reading map[readKey]chan struct{}
}

type keptExtract struct {
	Extract
	evaluator.Kept
	rows, bytes int64
}

type answerKey struct {
	version record.View
	sql     string
}

type readKey struct {
	version  record.View
	provider string
}

// NewCache returns a cache of about so many bytes of columns. With 0 it keeps nothing.
func NewCache(limit int64) *Cache {
	answers, _ := lru.New[answerKey, record.Result](1000) // it fails only for a size that is not positive
	return &Cache{limit: limit, answers: answers, reading: map[readKey]chan struct{}{}}
}

func (e Extract) holds(wanted Extract) bool {
	return e.Version == wanted.Version && e.Table.Name == wanted.Table.Name && e.Sample == wanted.Sample &&
		!slices.ContainsFunc(wanted.Columns, func(at int) bool { return !slices.Contains(e.Columns, at) })
}

// Open returns a table that has a cached extract, and its number of rows. The caller must Close it. It is nil if there is none.
func (c *Cache) Open(wanted Extract) (table *evaluator.Table, rows int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for {
		at := slices.IndexFunc(c.kept, func(k keptExtract) bool { return k.holds(wanted) })
		if at < 0 {
			return nil, 0
		}
		found := c.kept[at]
		c.kept = slices.Delete(c.kept, at, at+1)
		if table = found.Open(); table != nil {
			c.kept = append(c.kept, found)
			return table, found.rows
		}
		found.Discard() // some of its files have had to make room
	}
}

// Keep caches a table that has an extract. It drops the least recently used ones to make room.
func (c *Cache) Keep(e Extract, table *evaluator.Table, rows int64) {
	const leastBytes = 1 << 20 // so that the number of entries has a bound too
	kept := keptExtract{Extract: e, rows: rows, bytes: max(leastBytes, evaluator.SizeOf([]*evaluator.Table{table}))}
	if already, _ := c.Open(e); already != nil {
		already.Close()
	} else if kept.bytes <= c.limit {
		kept.Kept = table.Keep()
		for _, dropped := range c.add(kept) {
			dropped.Discard()
		}
	}
}

func (c *Cache) add(kept keptExtract) (dropped []keptExtract) {
	c.mu.Lock()
	defer c.mu.Unlock()
	room, staying := c.limit-kept.bytes, []keptExtract{kept}
	for _, other := range slices.Backward(c.kept) {
		if kept.holds(other.Extract) || other.bytes > room {
			dropped = append(dropped, other)
		} else {
			room, staying = room-other.bytes, append(staying, other)
		}
	}
	slices.Reverse(staying)
	c.kept = staying
	return dropped
}

// beginRead notes that a copy is being read, and returns the function that ends that. If another read of the copy is under way, it
// returns a channel that closes when that one ends.
func (c *Cache) beginRead(at readKey) (end func(), other <-chan struct{}) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if other := c.reading[at]; other != nil {
		return nil, other
	}
	ended := make(chan struct{})
	c.reading[at] = ended
	return sync.OnceFunc(func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		delete(c.reading, at)
		close(ended)
	}), nil
}

// Drop removes the columns and answers of some snapshots.
func (c *Cache) Drop(isDropped func(record.View) bool) {
	for _, key := range c.answers.Keys() {
		if isDropped(key.version) {
			c.answers.Remove(key)
		}
	}
	c.mu.Lock()
	views := map[record.View]bool{}
	for _, kept := range c.kept {
		views[kept.Version] = true
	}
	c.mu.Unlock()
	maps.DeleteFunc(views, func(view record.View, _ bool) bool { return !isDropped(view) }) // which may be slow

	c.mu.Lock()
	defer c.mu.Unlock()
	c.kept = slices.DeleteFunc(c.kept, func(kept keptExtract) bool {
		if views[kept.Version] {
			kept.Discard()
		}
		return views[kept.Version]
	})
}
