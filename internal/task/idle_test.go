package task_test

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/task"
)

func TestIdleTimerEndsOnlyWorkThatMakesNoProgress(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		errIdle := errors.New("idle")
		ctx, timer := task.WithIdleTimeout(t.Context(), time.Second, errIdle)
		defer timer.Stop()
		time.Sleep(task.Tick / 2)
		for range 5 {
			time.Sleep(time.Second)
			if idle := timer.Progress(); idle != time.Second || ctx.Err() != nil {
				t.Fatalf("idle for %s: %v", idle, ctx.Err())
			}
		}
		timer.Reset(time.Minute)
		began := time.Now()
		<-ctx.Done()
		if waited := time.Since(began).Truncate(task.Tick); waited != time.Minute || !errors.Is(context.Cause(ctx), errIdle) {
			t.Errorf("it ended after %s with %v", waited, context.Cause(ctx))
		}
	})
}
