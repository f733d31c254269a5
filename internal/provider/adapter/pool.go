package adapter

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/puddle/v2"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// MaxConnections bounds the connections that run statements at one database. It leaves some for audits
// however many queries are running.
const MaxConnections = 16

// ConnectTimeout bounds a login, and BriefTimeout a request that any working server answers at once.
const (
	ConnectTimeout = 20 * time.Second
	BriefTimeout   = 2 * time.Second
)

var errPoolFull = &provider.Error{
	Fault: provider.Unreachable, Crowded: true, Message: "every connection to it is busy with another of Spotcheck's statements",
}

// Connection is one connection to a database.
type Connection interface {
	Ping(context.Context) error
	// Abandon has the server stop a statement that may still be running.
	Abandon(context.Context)
	// Worn reports whether the connection should not be used again.
	Worn() bool
	Close()
}

// Pool keeps database connections between statements.
type Pool[C Connection] struct{ pool *puddle.Pool[C] }

// NewPool makes no connection until one is needed.
func NewPool[C Connection](connect func(context.Context) (C, error)) (Pool[C], error) {
	p, err := puddle.NewPool(&puddle.Config[C]{
		MaxSize: MaxConnections,
		Constructor: func(ctx context.Context) (C, error) {
			ctx, cancel := context.WithTimeout(ctx, ConnectTimeout)
			defer cancel()
			return connect(ctx)
		},
		Destructor: func(c C) { c.Close() },
	})
	return Pool[C]{p}, err
}

// With lends a connection. After a failure it is closed, not drained: the reply may never end.
func (p Pool[C]) With(ctx context.Context, use func(context.Context, C) error) error {
	held, err := p.acquire(ctx)
	if err != nil {
		return err
	}
	using, cancel := context.WithCancel(ctx)
	defer cancel()
	err = use(using, held.Value())
	if err != nil && ctx.Err() != nil {
		brief, cancel := context.WithTimeout(context.WithoutCancel(ctx), BriefTimeout)
		defer cancel()
		held.Value().Abandon(brief)
	}
	if err != nil || held.Value().Worn() {
		held.Destroy()
	} else {
		held.Release()
	}
	return err
}

func (p Pool[C]) acquire(ctx context.Context) (*puddle.Resource[C], error) {
	held, err := p.takeTurn(ctx)
	if err != nil || held.IdleDuration() < time.Second {
		return held, err
	}
	brief, cancel := context.WithTimeout(ctx, BriefTimeout)
	defer cancel()
	err = held.Value().Ping(brief)
	if err == nil {
		return held, nil
	}
	held.Destroy()
	if errors.Is(err, context.Canceled) {
		return nil, err
	}
	p.pool.Reset() // what cut one idle connection has cut the rest
	return p.takeTurn(ctx)
}

// takeTurn waits a little where the server allows no more connections, since one of ours may come free.
func (p Pool[C]) takeTurn(ctx context.Context) (*puddle.Resource[C], error) {
	const tries, pause = 10, 100 * time.Millisecond
	for try := 1; ; try++ {
		full := p.pool.Stat().AcquiredResources() == MaxConnections
		held, err := p.pool.Acquire(ctx)
		switch {
		case errors.Is(err, puddle.ErrClosedPool):
			return nil, provider.ErrClosed
		case err != nil && full:
			return nil, errPoolFull
		case !provider.Crowded(err) || try == tries:
			return held, err
		case task.Sleep(ctx, pause) != nil:
			return nil, err
		}
	}
}

// Drain closes the pool, and waits for the connections in use to come back.
func (p Pool[C]) Drain() { p.pool.Close() }

// Close is Drain without the wait.
func (p Pool[C]) Close() { go p.Drain() }
