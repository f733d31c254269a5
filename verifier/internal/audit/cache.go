package audit

import (
	"context"
	"crypto/rand"
	"slices"
	"sync"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/manifest"
	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/duckdb"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// Cache keeps authenticated columns and right answers. A snapshot's rows never change, so neither goes out of date. The columns are
// tables in the reference engine, which spills to disk what does not fit in its memory.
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

// Extract is some columns of a table, with the ids. It has all the table's rows, or only those of the named Sample.
type Extract struct {
	Version record.View
	Table   *manifest.Table
	Columns []int
	Sample  string
}

type keptExtract struct {
	Extract
	name        string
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

// bytes estimates the space that the given number of rows takes.
func (e Extract) bytes(rows int64) int64 {
	const perCell = 16
	width := float64(perCell * (len(e.Columns) + 1))
	for _, at := range e.Columns {
		if kind := e.Table.Columns[at].Type.Kind; kind == value.Text || kind == value.Bytea {
			width += (e.Table.Stats[at].Min + e.Table.Stats[at].Max) / 2
		}
	}
	const perTable = 1 << 20
	return perTable + rows*int64(width)
}

func (c *Cache) find(wanted Extract) (keptExtract, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	at := slices.IndexFunc(c.kept, func(k keptExtract) bool { return k.holds(wanted) })
	if at < 0 {
		return keptExtract{}, false
	}
	found := c.kept[at]
	c.kept = append(slices.Delete(c.kept, at, at+1), found)
	return found, true
}

// Lend makes a cached extract readable in a session, under its table's name, and returns its number of rows. ok is false if it is not
// cached.
func (c *Cache) Lend(ctx context.Context, session *duckdb.Session, wanted Extract) (rows int64, ok bool) {
	found, ok := c.find(wanted)
	view := "CREATE TEMP VIEW " + dialect.DuckDB.Quote(wanted.Table.Remote.Name) + " AS FROM " + found.name
	return found.rows, ok && session.Exec(ctx, view) == nil
}

// Keep caches an extract that a session has loaded under its table's name. It drops the least recently used ones to make room.
func (c *Cache) Keep(ctx context.Context, session *duckdb.Session, e Extract, rows int64) {
	kept := keptExtract{Extract: e, rows: rows, bytes: e.bytes(rows)}
	if _, isKept := c.find(e); isKept || kept.bytes > c.limit {
		return
	}
	kept.name = "kept_" + rand.Text() // caches may share an engine
	if session.Exec(ctx, "CREATE TABLE "+kept.name+" AS FROM "+dialect.DuckDB.Quote(e.Table.Remote.Name)) != nil {
		return
	}
	for _, dropped := range c.add(kept) {
		_ = session.Exec(context.WithoutCancel(ctx), "DROP TABLE "+dropped.name) // at worst it takes up room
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
