package cloud

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"path"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/bmatcuk/doublestar/v4"
	"gocloud.dev/blob"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

type folder struct {
	ctx    context.Context
	bucket *blob.Bucket
	// isService is set once a reply has had a storage service's own headers.
	isService *atomic.Bool
}

// sourceError maps a bucket's error to source.ErrMissing, ErrDenied or ErrUnreachable.
// It omits the service's own message, which has a new id for each request.
func sourceError(name string, err error) error {
	switch status := statusOf(err); status {
	case http.StatusNotFound:
		return fmt.Errorf("%s: %w", name, source.ErrMissing)
	case http.StatusUnauthorized, http.StatusForbidden:
		return fmt.Errorf("%s: %w: the bucket refuses the credentials, or they lack the right to list and read", name, source.ErrDenied)
	case 0:
		if failure, ok := errors.AsType[*net.OpError](err); ok {
			return fmt.Errorf("%s: %w: %w", name, source.ErrUnreachable, failure.Err) // without the port, which differs each time
		}
		return fmt.Errorf("%s: %w: %w", name, source.ErrUnreachable, provider.Unquoted(err))
	default:
		return fmt.Errorf("%s: %w: the bucket replies %d %s", name, source.ErrUnreachable, status, http.StatusText(status))
	}
}

func notAService(name string) error {
	return fmt.Errorf("%s: %w: the endpoint does not speak the service's protocol", name, source.ErrUnreachable)
}

// Match catches the panics of Azure's client, which takes a reply's headers to be there.
func (f folder) Match(pattern string) (entries []source.Entry, err error) {
	err = task.Recast(func() (err error) {
		entries, err = f.match(pattern)
		return err
	}, func(*task.Panic) error { return notAService(pattern) })
	return entries, err
}

func (f folder) match(pattern string) ([]source.Entry, error) {
	attributes, err := f.bucket.Attributes(f.ctx, pattern)
	if err == nil && !f.isBucketWith(pattern) {
		return nil, notAService(pattern)
	} else if err == nil {
		return []source.Entry{{Name: pattern, Size: attributes.Size, Modified: attributes.ModTime, Revision: attributes.ETag}}, nil
	}
	wildcard := strings.IndexAny(pattern, `*?[{\`)
	if wildcard < 0 {
		// The name may be a folder. A failure to list is ignored, since the credentials may allow only reading.
		if inside, _, _ := f.bucket.ListPage(f.ctx, blob.FirstPageToken, 1, &blob.ListOptions{Prefix: pattern + "/"}); len(inside) > 0 {
			return []source.Entry{{Name: pattern, IsFolder: true}}, nil
		}
		return nil, sourceError(pattern, err)
	}
	if !doublestar.ValidatePattern(pattern) {
		return nil, doublestar.ErrBadPattern
	}
	return f.list(pattern[:wildcard], pattern)
}

// isBucketWith reports whether the endpoint is a storage service. Any web server would answer a request for one object, and its pages
// must not be read as a tenant's data.
func (f folder) isBucketWith(key string) bool {
	if f.isService.Load() {
		return true
	}
	first, _, _ := f.bucket.ListPage(f.ctx, blob.FirstPageToken, 1, &blob.ListOptions{Prefix: key}) // a failure lists nothing
	return len(first) > 0 && first[0].Key == key
}

func (f folder) list(prefix, pattern string) ([]source.Entry, error) {
	const maxFiles = 100_000
	found := map[string]source.Entry{}
	for objects := f.bucket.List(&blob.ListOptions{Prefix: prefix}); len(found) <= maxFiles; {
		object, err := objects.Next(f.ctx)
		if err == io.EOF { //nolint:errorlint // a cut connection wraps io.EOF too
			return slices.Collect(maps.Values(found)), nil
		} else if err != nil {
			return nil, sourceError(pattern, err)
		}
		// A key that ends in a slash only marks a folder. Azure marks one with an empty object of the folder's name.
		_, isKnownFolder := found[object.Key]
		if !isKnownFolder && !strings.HasSuffix(object.Key, "/") && doublestar.MatchUnvalidated(pattern, object.Key) {
			found[object.Key] = source.Entry{Name: object.Key, Size: object.Size, Modified: object.ModTime, Revision: hex.EncodeToString(object.MD5)}
		}
		for above := path.Dir(object.Key); object.Size > 0 && above != "." && above != "/"; above = path.Dir(above) {
			if found[above].Size == 0 && doublestar.MatchUnvalidated(pattern, above) {
				found[above] = source.Entry{Name: above, IsFolder: true}
			}
		}
	}
	return nil, &source.Error{File: pattern, Problem: fmt.Sprintf("a table may have %d files", maxFiles)}
}

func (f folder) Open(name string) (io.ReadCloser, error) {
	r, err := f.bucket.NewReader(f.ctx, name, nil)
	if statusOf(err) == http.StatusNotFound {
		return nil, fmt.Errorf("%s: %w: it was listed, but is gone", name, source.ErrUnreachable)
	} else if err != nil {
		return nil, sourceError(name, err)
	}
	return download{r, name}, nil
}

// download reports a cut connection as ErrUnreachable, so that it is not mistaken for the end of the file or for a damaged file.
type download struct {
	io.ReadCloser
	name string
}

func (d download) Read(p []byte) (int, error) {
	n, err := d.ReadCloser.Read(p)
	if err != nil && err != io.EOF { // only an unwrapped io.EOF is the end of the file
		return n, fmt.Errorf("%s: %w: the download failed: %s", d.name, source.ErrUnreachable, provider.Unquoted(err).Error())
	}
	return n, err
}
