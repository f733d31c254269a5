package verifier

import (
	"context"
	"runtime"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// MakeWay implements audit.Host. On few cores, an audit that reads while other queries arrive works only a quarter of the time.
func (cr *caseRunner) MakeWay(ctx context.Context, worked time.Duration) {
	const enoughCores, lately, longestPause = 4, 200 * time.Millisecond, 50 * time.Millisecond
	last := time.Unix(0, cr.lastDispatch.Load())
	if runtime.GOMAXPROCS(0) < enoughCores && last.After(cr.open.commit.At) && time.Since(last) < lately {
		_ = task.Sleep(ctx, min(3*worked, longestPause)) // the read ends if ctx has
	}
}
