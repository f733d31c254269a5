package publish

import (
	"context"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
)

// maxSilence leaves a provider time to index a large table, during which it sends nothing.
const maxSilence = 30 * time.Minute

// watchdog returns a context that ends if alive is not called for maxSilence, so that a stuck transfer is tried again.
func watchdog(ctx context.Context) (_ context.Context, alive, stop func()) {
	ctx, end := context.WithCancelCause(ctx)
	timer := time.AfterFunc(maxSilence, func() {
		end(&provider.Error{Fault: provider.Unreachable, Message: "nothing moved for " + maxSilence.String()})
	})
	return ctx, func() { timer.Reset(maxSilence) }, func() {
		timer.Stop()
		end(nil)
	}
}
