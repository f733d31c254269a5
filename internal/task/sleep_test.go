package task_test

import (
	"context"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/task"
)

func TestSleepAlwaysFailsOnceItsContextHasEnded(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for range 100 {
		if task.Sleep(ctx, 0) == nil {
			t.Fatal("it slept")
		}
	}
}
