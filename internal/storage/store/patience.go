package store

import (
	"context"
	"fmt"
	"io"
	"time"
)

// patience ends a request to a bucket when one of its steps takes too long. Only time spent waiting
// for the bucket counts, so a record of any size can be streamed at any pace.
type patience struct {
	ctx   context.Context
	end   context.CancelCauseFunc
	limit time.Duration
}

func newPatience(ctx context.Context, limit time.Duration) *patience {
	ctx, end := context.WithCancelCause(ctx)
	return &patience{ctx: ctx, end: end, limit: limit}
}

// await runs a step that may have to send so many bytes before the bucket replies.
func (p *patience) await(unsent int64, step func() error) error {
	const slowestBytesPerSecond, mostBuffered = 256 << 10, 64 << 20
	limit := p.limit + time.Duration(min(unsent, mostBuffered)/slowestBytesPerSecond)*time.Second
	timer := time.AfterFunc(limit, func() { p.end(fmt.Errorf("the store's bucket did not reply within %s", limit)) })
	defer timer.Stop()
	err := step()
	if err != nil && p.ctx.Err() != nil {
		return context.Cause(p.ctx)
	}
	return err
}

type patientWriter struct {
	*patience
	to      io.WriteCloser
	written int64
}

func (w *patientWriter) Write(data []byte) (n int, err error) {
	w.written += int64(len(data))
	err = w.await(w.written, func() (err error) {
		n, err = w.to.Write(data)
		return err
	})
	return n, err
}

func (w *patientWriter) Close() error { return w.await(w.written, w.to.Close) }

type patientReader struct {
	*patience
	from io.ReadCloser
}

func (r patientReader) Read(data []byte) (n int, err error) {
	err = r.await(0, func() (err error) {
		n, err = r.from.Read(data)
		return err
	})
	return n, err
}

func (r patientReader) Close() error {
	defer r.end(nil)
	return r.from.Close()
}
