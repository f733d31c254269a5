package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// request is one request to a bucket. It ends when one of its steps takes too long. Only the time spent waiting
// for the bucket counts, so a record of any size can be streamed at any pace.
type request struct {
	ctx     context.Context
	timer   *task.IdleTimer
	timeout time.Duration
}

const noLimit = time.Duration(math.MaxInt64)

var errNoReply = errors.New("the store's bucket did not reply")

func (b bucket) newRequest(ctx context.Context) request {
	ctx, timer := task.WithIdleTimeout(ctx, noLimit, errNoReply)
	return request{ctx, timer, b.timeout}
}

// do runs a request that has one step.
func (b bucket) do(ctx context.Context, send func(context.Context) error) error {
	r := b.newRequest(ctx)
	defer r.timer.Stop()
	return r.step(0, func() error { return send(r.ctx) })
}

// step waits for the bucket. It allows extra time for the unsent bytes that may have to be uploaded before the bucket replies.
func (r request) step(unsent int64, wait func() error) error {
	const slowestBytesPerSecond, mostBuffered = 256 << 10, 64 << 20
	limit := r.timeout + time.Duration(min(unsent, mostBuffered)/slowestBytesPerSecond)*time.Second
	r.timer.Reset(limit)
	defer r.timer.Reset(noLimit)
	switch err, cause := wait(), context.Cause(r.ctx); {
	case err == nil || cause == nil:
		return err
	case errors.Is(cause, errNoReply):
		return fmt.Errorf("%w within %s", cause, limit)
	default:
		return cause
	}
}

type requestWriter struct {
	request
	to      io.WriteCloser
	written int64
}

func (w *requestWriter) Write(data []byte) (n int, err error) {
	w.written += int64(len(data))
	err = w.step(w.written, func() (err error) {
		n, err = w.to.Write(data)
		return err
	})
	return n, err
}

func (w *requestWriter) Close() error { return w.step(w.written, w.to.Close) }

type requestReader struct {
	request
	from io.ReadCloser
}

func (r requestReader) Read(data []byte) (n int, err error) {
	err = r.step(0, func() (err error) {
		n, err = r.from.Read(data)
		return err
	})
	return n, err
}

func (r requestReader) Close() error {
	defer r.timer.Stop()
	return r.from.Close()
}
