package adapter

import (
	"context"
	"errors"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
)

// ErrNoTurn reports work whose time ran out in a queue. A pooler that has no free server connection says nothing,
// and Spotcheck's own statements, from any manager, may be what holds them all.
var ErrNoTurn = &provider.Error{
	Fault: provider.Unreachable, Throttled: true, Message: "the statement was kept waiting for a turn, as by a pooler whose pool is full",
}

// ErrReadOnly reports a server that takes no writes for now.
var ErrReadOnly = &provider.Error{
	Fault: provider.Unreachable, Message: "the server is a standby or read-only, and no connection to its address led to a primary",
}

// InTurn is With for loads and audits, whose silences count against the provider. It calls begin, which any server answers at once,
// and then work. If ctx ends during begin, or work was left less time by a late start, it returns ErrNoTurn.
func (p *Pool[C]) InTurn(ctx context.Context, begin, work func(context.Context, C) error) error {
	asked, keptWaiting := time.Now(), false
	err := p.With(ctx, func(ctx context.Context, c C) error {
		err := begin(ctx, c)
		keptWaiting = err != nil || time.Since(asked) > ShortTimeout
		if err == nil {
			err = work(ctx, c)
		}
		if err != nil && ctx.Err() != nil && keptWaiting {
			return ErrNoTurn
		}
		return err
	})
	if errors.Is(err, errPingUnanswered) {
		return ErrNoTurn
	}
	return err
}

// AtPrimary is InTurn for writes. A balancer may lead to standbys too, so it tries other connections while begin returns ErrReadOnly.
// It calls work at most once.
func (p *Pool[C]) AtPrimary(ctx context.Context, begin, work func(context.Context, C) error) error {
	const tries = MaxConnections + 8 // every idle connection may lead to a standby
	for try := 1; ; try++ {
		begun := false
		err := p.InTurn(ctx, begin, func(ctx context.Context, c C) error {
			begun = true
			return work(ctx, c)
		})
		if begun || !errors.Is(err, ErrReadOnly) || try == tries {
			return err
		}
	}
}
