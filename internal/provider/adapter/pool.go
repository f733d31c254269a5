package adapter

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/jackc/puddle/v2"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// MaxConnections limits the connections that run statements at one database. It is above the default limit
// on concurrent queries, so that some are left for audits.
const MaxConnections = 16

// ConnectTimeout bounds a login, and ShortTimeout a request that any working server answers at once.
const (
	ConnectTimeout = 20 * time.Second
	ShortTimeout   = 2 * time.Second
)

var errPoolFull = &provider.Error{
	Fault: provider.Unreachable, Throttled: true, Message: "every connection to it is busy with another of Spotcheck's statements",
}

// ErrNoConnection reports that a call's context ended before a login had finished.
var ErrNoConnection = errors.New("the call ended before it had a connection")

var errPingUnanswered = errors.New("the call ended while an idle connection was being tested")

// Connection is one connection to a database.
type Connection interface {
	Ping(context.Context) error
	// CancelStatement asks the server to stop a statement that may still be running.
	CancelStatement(context.Context)
	// Reusable reports whether the connection may go back into the pool.
	Reusable() bool
	Close()
}

// Pool keeps database connections between statements.
type Pool[C Connection] struct {
	pool *puddle.Pool[C]
	// emptied is called once no connection is left.
	emptied func()
	// sweeping is set while a sweep for idle connections is due.
	sweeping atomic.Bool
}

// NewPool returns an empty pool, which connects on demand. It calls emptied whenever it has closed its last connection.
func NewPool[C Connection](connect func(context.Context) (C, error), emptied func()) (*Pool[C], error) {
	p, err := puddle.NewPool(&puddle.Config[C]{
		MaxSize: MaxConnections,
		// The pool calls both in goroutines of its own.
		Constructor: func(ctx context.Context) (c C, err error) {
			ctx, cancel := context.WithTimeout(ctx, ConnectTimeout)
			defer cancel()
			err = task.Safely(func() (err error) {
				c, err = connect(ctx)
				return err
			})
			return c, err
		},
		Destructor: func(c C) { task.Reporting(c.Close)() },
	})
	return &Pool[C]{pool: p, emptied: emptied}, err
}

// With calls use with a connection. If use fails, the connection is closed rather than drained, since the reply may never end.
func (p *Pool[C]) With(ctx context.Context, use func(context.Context, C) error) (err error) {
	defer func() {
		if provider.Throttled(err) {
			task.Go(func() { p.closeIdle(0) })
		}
		p.sweepSoon()
	}()
	conn, err := p.acquire(ctx)
	if err != nil {
		return err
	}
	using, cancel := context.WithCancel(ctx)
	defer cancel()
	err = use(using, conn.Value())
	if err != nil && ctx.Err() != nil {
		short, cancel := context.WithTimeout(context.WithoutCancel(ctx), ShortTimeout)
		defer cancel()
		conn.Value().CancelStatement(short)
	}
	if err != nil || !conn.Value().Reusable() {
		conn.Destroy()
	} else {
		conn.Release()
	}
	return err
}

func (p *Pool[C]) acquire(ctx context.Context) (*puddle.Resource[C], error) {
	conn, err := p.acquireWithRetry(ctx)
	if err != nil || conn.IdleDuration() < time.Second {
		return conn, err
	}
	short, cancel := context.WithTimeout(ctx, ShortTimeout)
	defer cancel()
	err = conn.Value().Ping(short)
	if err == nil {
		return conn, nil
	}
	conn.Destroy()
	if ctx.Err() != nil {
		return nil, errPingUnanswered
	}
	p.pool.Reset() // whatever broke this idle connection has probably broken the others
	return p.acquireWithRetry(ctx)
}

// acquireWithRetry retries for a second while the server refuses more connections, since one of the pool's may become free.
func (p *Pool[C]) acquireWithRetry(ctx context.Context) (*puddle.Resource[C], error) {
	const tries, pause = 10, 100 * time.Millisecond
	var refusal error
	for try := 1; ; try++ {
		stat := p.pool.Stat()
		full := stat.AcquiredResources() > 0 && stat.AcquiredResources()+stat.ConstructingResources() == MaxConnections
		conn, err := p.pool.Acquire(ctx)
		switch {
		case errors.Is(err, puddle.ErrClosedPool):
			return nil, provider.ErrClosed
		case err != nil && full:
			return nil, errPoolFull
		case err != nil && ctx.Err() != nil && refusal != nil:
			return nil, refusal
		case err != nil && ctx.Err() != nil && !provider.Throttled(err):
			return nil, ErrNoConnection
		case !provider.Throttled(err) || errors.Is(err, ErrNoTurn) || try == tries:
			return conn, err
		case task.Sleep(ctx, pause) != nil:
			return nil, err
		}
		refusal = err
	}
}

// Drain closes the pool, and waits for the connections in use to come back.
func (p *Pool[C]) Drain() { p.pool.Close() }

// Close drains the pool in the background.
func (p *Pool[C]) Close() { task.Go(p.Drain) }
