package provider

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/puddle/v2"

	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// MaxConnections bounds the connections that run statements at one database. It leaves some for audits
// however many queries are running.
const MaxConnections = 16

const (
	connectTimeout = 20 * time.Second
	pingTimeout    = 2 * time.Second
)

var (
	errClosed   = puddle.ErrClosedPool
	errPoolFull = &Error{Fault: Unreachable, Crowded: true, Message: "every connection to it is busy with another of Spotcheck's statements"}
)

type connection interface {
	ping(context.Context) error
	// abandon has the server stop a statement that may still be running.
	abandon(context.Context)
	// worn reports whether the connection should not be used again.
	worn() bool
	close()
}

// pool keeps database connections between statements.
type pool[C connection] struct{ *puddle.Pool[C] }

func newPool[C connection](connect func(context.Context) (C, error)) (pool[C], error) {
	p, err := puddle.NewPool(&puddle.Config[C]{
		MaxSize: MaxConnections,
		Constructor: func(ctx context.Context) (C, error) {
			ctx, cancel := context.WithTimeout(ctx, connectTimeout)
			defer cancel()
			return connect(ctx)
		},
		Destructor: func(c C) { c.close() },
	})
	return pool[C]{p}, err
}

// with lends a connection. After a failure it is closed, not drained: the reply may never end.
func (p pool[C]) with(ctx context.Context, use func(context.Context, C) error) error {
	held, err := p.acquire(ctx)
	if err != nil {
		return err
	}
	using, cancel := context.WithCancel(ctx)
	defer cancel()
	err = use(using, held.Value())
	if err != nil && ctx.Err() != nil {
		brief, cancel := context.WithTimeout(context.WithoutCancel(ctx), pingTimeout)
		defer cancel()
		held.Value().abandon(brief)
	}
	if err != nil || held.Value().worn() {
		held.Destroy()
	} else {
		held.Release()
	}
	return err
}

func (p pool[C]) acquire(ctx context.Context) (*puddle.Resource[C], error) {
	held, err := p.takeTurn(ctx)
	if err != nil || held.IdleDuration() < time.Second {
		return held, err
	}
	brief, cancel := context.WithTimeout(ctx, pingTimeout)
	defer cancel()
	err = held.Value().ping(brief)
	if err == nil {
		return held, nil
	}
	held.Destroy()
	if errors.Is(err, context.Canceled) {
		return nil, err
	}
	p.Reset() // what cut one idle connection has cut the rest
	return p.takeTurn(ctx)
}

// takeTurn waits a little where the server allows no more connections, since one of ours may come free.
func (p pool[C]) takeTurn(ctx context.Context) (*puddle.Resource[C], error) {
	const tries, pause = 10, 100 * time.Millisecond
	for try := 1; ; try++ {
		full := p.Stat().AcquiredResources() == MaxConnections
		held, err := p.Acquire(ctx)
		switch {
		case err != nil && full:
			return nil, errPoolFull
		case !Crowded(err) || try == tries:
			return held, err
		case task.Sleep(ctx, pause) != nil:
			return nil, err
		}
	}
}

// Close does not wait for connections in use, which close as they come back.
func (p pool[C]) Close() { go p.Pool.Close() }
