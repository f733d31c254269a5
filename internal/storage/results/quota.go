package results

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/singleflight"

	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// Quota keeps each namespace's stored answers within a size. A nil one allows any. It is safe for concurrent use.
//
// An answer's key ends in its size, so a listing shows how much is used. A key with no size counts as 0.
type Quota struct {
	store store.Store
	bytes int64
	// taken has a *usage for each namespace.
	taken    sync.Map
	counting singleflight.Group
}

type usage struct {
	sync.Mutex
	bytes   int64
	counted time.Time
}

// NewQuota returns nil for 0 bytes.
func NewQuota(s store.Store, bytes int64) *Quota {
	if bytes == 0 {
		return nil
	}
	return &Quota{store: s, bytes: bytes}
}

// QuotaError is an answer for which its namespace has no room.
type QuotaError struct {
	Namespace string
	Quota     int64
}

func (e *QuotaError) Error() string {
	return fmt.Sprintf("the stored answers of namespace %s would pass %d bytes, which is the manager's --namespace-results-size: "+
		"select less, or wait until those of deleted queries are past their retention", e.Namespace, e.Quota)
}

// admit counts an answer that is about to be stored, or fails with a *QuotaError.
func (q *Quota) admit(ctx context.Context, namespace string, size int64) error {
	if q == nil {
		return nil
	}
	found, _ := q.taken.LoadOrStore(namespace, &usage{})
	u := found.(*usage)
	u.Lock()
	age, fits := time.Since(u.counted), !u.counted.IsZero() && u.bytes+size <= q.bytes
	u.Unlock()
	// A recount finds what other replicas have stored, and what has been deleted. An answer that fits does not wait for it.
	const trusted, trustedToRefuse = time.Minute, time.Second
	if fits && age > trusted {
		q.recount(ctx, namespace, u)
	} else if !fits && age > trustedToRefuse {
		select {
		case counted := <-q.recount(ctx, namespace, u):
			if counted.Err != nil {
				return counted.Err
			}
		case <-ctx.Done(): // not its cause, which may be a timeout that counts against the provider
			return fmt.Errorf("the stored answers of namespace %s are still being counted: %w", namespace, ctx.Err())
		}
	}
	u.Lock()
	defer u.Unlock()
	if u.bytes+size > q.bytes {
		return &QuotaError{namespace, q.bytes}
	}
	u.bytes += size
	return nil
}

// recount goes on after the query that started it has ended, so that even a large store gets counted.
func (q *Quota) recount(ctx context.Context, namespace string, u *usage) <-chan singleflight.Result {
	return q.counting.DoChan(namespace, func() (any, error) {
		return nil, task.Safely(func() error {
			counted, err := q.count(context.WithoutCancel(ctx), namespace)
			if err == nil {
				u.Lock()
				defer u.Unlock()
				u.bytes, u.counted = counted, time.Now()
			}
			return err
		})
	})
}

func (q *Quota) count(ctx context.Context, namespace string) (bytes int64, err error) {
	contracts, err := ledger.ContractsIn(ctx, q.store, namespace)
	for _, c := range contracts {
		names, unlisted := ledger.Journal{Store: q.store, Contract: c}.ResultNames(ctx)
		err = errors.Join(err, unlisted)
		for _, name := range names {
			_, size, _ := strings.Cut(name, ".")
			n, _ := strconv.ParseInt(size, 10, 64)
			bytes += n
		}
	}
	return bytes, err
}
