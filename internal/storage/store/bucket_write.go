package store

import (
	"bytes"
	"context"
	"errors"
	"math/rand/v2"
	"net/http"
	"time"

	"gocloud.dev/blob"
	"gocloud.dev/gcerrors"

	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// smallRecord is the most that is held in memory before it is sent. A larger record is streamed.
const smallRecord = 1 << 20

func (b bucket) Create(ctx context.Context, key string, content Content) error {
	err := b.write(ctx, key, content, true)
	if gcerrors.Code(err) == gcerrors.FailedPrecondition {
		return ErrExists
	}
	return err
}

func (b bucket) Put(ctx context.Context, key string, content Content) error {
	return b.write(ctx, key, content, false)
}

func (b bucket) write(ctx context.Context, key string, content Content, ifAbsent bool) error {
	u := &upload{ctx: ctx, bucket: b, key: key, options: blob.WriterOptions{IfNotExist: ifAbsent, ContentType: "application/octet-stream"}}
	if err := content(u); err != nil || u.stream != nil {
		return u.close(err)
	}
	if b.allocatesBuffer {
		u.options.BufferSize = u.held.Len() + 1 // a record that fills the buffer would take a second request
	}
	return b.whileThrottled(ctx, func() error { return u.close(u.open()) })
}

// whileThrottled repeats a request that the bucket finds too frequent, until the timeout. Google Cloud Storage takes one write a second
// to a name, and its client repeats only conditional writes.
func (b bucket) whileThrottled(ctx context.Context, send func() error) error {
	for began := time.Now(); ; {
		err := send()
		if !isThrottled(err) || time.Since(began) > b.timeout {
			return err
		}
		if err := task.Sleep(ctx, time.Second/2+rand.N(time.Second)); err != nil {
			return err
		}
	}
}

func isThrottled(err error) bool {
	var reply interface{ HTTPStatusCode() int } // from an S3 server
	return gcerrors.Code(err) == gcerrors.ResourceExhausted || errors.As(err, &reply) && reply.HTTPStatusCode() == http.StatusTooManyRequests
}

// upload holds a small record back, so that its size is known and it can be sent again.
type upload struct {
	ctx     context.Context
	bucket  bucket
	key     string
	options blob.WriterOptions
	held    bytes.Buffer
	// stream is nil while no request is under way.
	stream *requestWriter
}

func (u *upload) Write(data []byte) (int, error) {
	if u.stream == nil && u.held.Len()+len(data) <= smallRecord {
		return u.held.Write(data)
	}
	if u.stream == nil {
		if err := u.open(); err != nil {
			return 0, err
		}
	}
	return u.stream.Write(data)
}

// open begins a request, and sends what is held.
func (u *upload) open() error {
	r := u.bucket.newRequest(u.ctx)
	to, err := u.bucket.NewWriter(r.ctx, u.key, &u.options)
	if err != nil {
		r.timer.Stop()
		return err
	}
	u.stream = &requestWriter{request: r, to: to}
	_, err = u.stream.Write(u.held.Bytes())
	return err
}

// close ends the request. After a failure it stores nothing.
func (u *upload) close(failure error) error {
	stream := u.stream
	if u.stream = nil; stream == nil {
		return failure
	}
	defer stream.timer.Stop()
	if failure == nil {
		return stream.Close()
	}
	stream.timer.Stop()
	_ = stream.Close() // it reports the cancellation
	return failure
}
