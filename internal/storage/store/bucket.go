package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/aws/aws-sdk-go-v2/service/s3"
	"gocloud.dev/blob"
	_ "gocloud.dev/blob/s3blob" // registers s3://
	"gocloud.dev/gcerrors"
	"google.golang.org/api/googleapi"
)

// bucket is a store in object storage. Create relies on conditional writes.
type bucket struct {
	*blob.Bucket
	// timeout is how long the bucket may keep any one step of a request waiting.
	timeout time.Duration
	// allocatesBuffer is set if the driver takes a buffer of many megabytes for each write, unless it is told a size.
	allocatesBuffer bool
}

// takeTimeout removes the parameter timeout, which is Spotcheck's own, from a bucket's URL.
func takeTimeout(u *url.URL) (time.Duration, error) {
	query := u.Query()
	given := cmp.Or(query.Get("timeout"), "20s")
	timeout, err := time.ParseDuration(given)
	if err != nil || timeout <= 0 {
		return 0, fmt.Errorf("store: timeout=%s is not a duration such as 20s", given)
	}
	query.Del("timeout")
	u.RawQuery = query.Encode()
	return timeout, nil
}

func openBucket(ctx context.Context, u *url.URL) (Store, error) {
	timeout, err := takeTimeout(u)
	if err != nil {
		return nil, err
	}
	prefix := strings.Trim(u.Path, "/")
	u.Path = ""
	opened, err := blob.OpenBucket(ctx, u.String())
	if err != nil {
		return nil, fmt.Errorf("store: %w", err)
	}
	if prefix != "" {
		opened = blob.PrefixedBucket(opened, prefix+"/")
	}
	// Some servers ignore the condition, which would let a coin be drawn twice.
	b, probe := bucket{opened, timeout, u.Scheme != "s3"}, func(io.Writer) error { return nil }
	for range 2 {
		if err = b.Create(ctx, "write-if-absent", probe); errors.Is(err, ErrExists) {
			return b, nil
		} else if err != nil {
			return nil, fmt.Errorf("store: %w", err)
		}
	}
	return nil, errors.New("store: this server ignores If-None-Match, so it cannot keep exact books")
}

// isNotFound is stricter than gocloud, which also reports NotFound when Google refuses a request, or an Azure account's name does not
// resolve. Taking either for a missing record would make the books wrong.
func isNotFound(err error) bool {
	if refusal, ok := errors.AsType[*googleapi.Error](err); ok && refusal.Code != http.StatusNotFound {
		return false
	}
	return gcerrors.Code(err) == gcerrors.NotFound && !strings.Contains(err.Error(), "no such host")
}

func missing(err error, key string) error {
	if isNotFound(err) {
		return fmt.Errorf("%s: %w", key, ErrNotFound)
	}
	return err
}

func (b bucket) Open(ctx context.Context, key string) (io.ReadCloser, error) {
	const toTheEnd = -1
	return b.openRange(ctx, key, 0, toTheEnd)
}

func (b bucket) ReadRange(ctx context.Context, key string, offset, length int64) ([]byte, error) {
	r, err := b.openRange(ctx, key, offset, length)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	data := make([]byte, length)
	_, err = io.ReadFull(r, data)
	return data, err
}

func (b bucket) openRange(ctx context.Context, key string, offset, length int64) (io.ReadCloser, error) {
	r := requestReader{request: b.newRequest(ctx)}
	err := r.step(0, func() (err error) {
		r.from, err = b.NewRangeReader(r.ctx, key, offset, length, &blob.ReaderOptions{BeforeRead: withoutChecksumLog})
		return err
	})
	if err != nil {
		r.timer.Stop()
		return nil, missing(err, key)
	}
	return r, nil
}

// withoutChecksumLog keeps the S3 client from logging a line for each reply that has no checksum, as no part of an object does.
func withoutChecksumLog(as func(any) bool) error {
	var options *[]func(*s3.Options)
	if as(&options) {
		*options = append(*options, func(o *s3.Options) { o.DisableLogOutputChecksumValidationSkipped = true })
	}
	return nil
}

func (b bucket) Modified(ctx context.Context, key string) (time.Time, error) {
	attributes, err := b.stat(ctx, key)
	return attributes.ModTime, err
}

func (b bucket) Size(ctx context.Context, key string) (int64, error) {
	attributes, err := b.stat(ctx, key)
	return attributes.Size, err
}

func (b bucket) stat(ctx context.Context, key string) (found blob.Attributes, err error) {
	err = b.do(ctx, func(ctx context.Context) error {
		attributes, err := b.Attributes(ctx, key)
		if err == nil {
			found = *attributes
		}
		return err
	})
	return found, missing(err, key)
}

func (b bucket) List(ctx context.Context, folder string) (names []string, err error) {
	const pageSize = 1000
	for page := blob.FirstPageToken; len(page) > 0; {
		var objects []*blob.ListObject
		err := b.do(ctx, func(ctx context.Context) (err error) {
			objects, page, err = b.ListPage(ctx, page, pageSize, &blob.ListOptions{Prefix: folder, Delimiter: "/"})
			return err
		})
		if err != nil {
			return nil, err
		}
		for _, object := range objects {
			names = append(names, strings.TrimPrefix(object.Key, folder))
		}
	}
	// S3 Express lists in no set order, and may name a subfolder on more than one page.
	slices.Sort(names)
	return slices.Compact(names), nil
}

func (b bucket) Delete(ctx context.Context, key string) error {
	err := b.whileThrottled(ctx, func() error {
		return b.do(ctx, func(ctx context.Context) error { return b.Bucket.Delete(ctx, key) })
	})
	if isNotFound(err) {
		return nil
	}
	return err
}
