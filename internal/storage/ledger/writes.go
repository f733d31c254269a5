package ledger

import (
	"context"
	"crypto/rand"
	"errors"
	"io"
	"maps"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
)

// bookStore is the store as one Book uses it. It notes the writes that fail, and keeps the checkpoint that was last read.
type bookStore struct {
	store.Store
	checkpoint atomic.Pointer[checkpoint]
	// root is the contract's folder.
	root    string
	probing sync.Mutex

	mu sync.Mutex
	// failures has the last failed write to each of the contract's folders, until a probe of that folder works.
	failures map[string]*failedWrite
	// tried is when the last write or probe ended. While there are failures, only those that fail count.
	tried time.Time
}

type failedWrite struct {
	err error
	// bytes is how much it had written.
	bytes int64
}

func (s *bookStore) Create(ctx context.Context, key string, content store.Content) error {
	return s.watch(ctx, key, content, s.Store.Create)
}

func (s *bookStore) Put(ctx context.Context, key string, content store.Content) error {
	return s.watch(ctx, key, content, s.Store.Put)
}

func (s *bookStore) watch(
	ctx context.Context, key string, content store.Content, write func(context.Context, string, store.Content) error,
) error {
	var counted countingWriter
	err := write(ctx, key, func(w io.Writer) error {
		counted.to = w
		return content(&counted)
	})
	s.mu.Lock()
	defer s.mu.Unlock()
	if err != nil && !errors.Is(err, store.ErrExists) && ctx.Err() == nil {
		folder, _, _ := strings.Cut(strings.TrimPrefix(key, s.root), "/")
		s.failures[folder], s.tried = &failedWrite{err, counted.bytes}, time.Now()
	} else if err == nil && len(s.failures) == 0 {
		s.tried = time.Now()
	}
	return err
}

type countingWriter struct {
	to    io.Writer
	bytes int64
}

func (w *countingWriter) Write(data []byte) (int, error) {
	w.bytes += int64(len(data))
	return w.to.Write(data)
}

// WriteFailure returns the error of a failed write to the books. It is nil again once Probe has shown that such a write works.
func (b *Book) WriteFailure() error {
	s := b.watched
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.failures) == 0 {
		return nil
	}
	return s.failures[slices.Min(slices.Collect(maps.Keys(s.failures)))].err
}

// ProbeInterval is how often a folder that failed is tried again.
const ProbeInterval = time.Second

// Probe writes to each folder in which a write has failed. If there is none, it writes to the journal once nothing has been written for
// idle. It returns at once if no probe is due, or one is under way.
func (b *Book) Probe(ctx context.Context, idle time.Duration) {
	s := b.watched
	if !s.probing.TryLock() {
		return
	}
	defer s.probing.Unlock()
	s.mu.Lock()
	failures, since := maps.Clone(s.failures), time.Since(s.tried)
	s.mu.Unlock()
	if len(failures) == 0 && since >= idle {
		s.probe(ctx, "journal", nil)
	} else if since >= ProbeInterval {
		for _, folder := range slices.Sorted(maps.Keys(failures)) {
			s.probe(ctx, folder, failures[folder])
		}
	}
}

// probe is as large as the write that failed, within limits, because a full disk may still take a few bytes.
func (s *bookStore) probe(ctx context.Context, folder string, last *failedWrite) {
	const least, most, timeout = 8 << 10, 1 << 20, 5 * time.Second
	bytes, limited := int64(least), ctx
	if last != nil {
		// A request that hangs would hide that the store is back.
		var cancel context.CancelFunc
		limited, cancel = context.WithTimeout(ctx, timeout)
		defer cancel()
		bytes = min(max(last.bytes, least), most)
	}
	err := s.Store.Put(limited, s.root+folder+"/probe", func(w io.Writer) error {
		_, err := io.CopyN(w, rand.Reader, bytes)
		return err
	})
	s.mu.Lock()
	defer s.mu.Unlock()
	s.tried = time.Now()
	switch {
	case s.failures[folder] != last: // another write has failed meanwhile
	case err == nil:
		delete(s.failures, folder)
	case limited.Err() == nil:
		s.failures[folder] = &failedWrite{err, bytes}
	}
}
