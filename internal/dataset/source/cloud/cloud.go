// Package cloud reads a tenant's bucket as a source.Folder, and stages files in one. It supports S3, Google Cloud Storage and Azure.
// Every request goes through the given dialer, and nothing is taken from the environment.
//
// It may import only dataset/source, provider and task.
package cloud

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"path"
	"regexp"
	"slices"
	"sync/atomic"
	"time"

	"gocloud.dev/blob"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

// Service is a kind of object storage. The zero value means S3.
type Service string

// The services.
const (
	S3    Service = "S3"
	GCS   Service = "GCS"
	Azure Service = "Azure"
)

// Bucket says how to reach a bucket, or on Azure a container. With no credentials, requests are anonymous.
type Bucket struct {
	Service        Service
	Name, Endpoint string
	// These are for S3.
	Region, AccessKeyID, SecretAccessKey, SessionToken string
	// ServiceAccountKey is for GCS: the content of a key file.
	ServiceAccountKey string
	// These are for Azure, which takes the key or the token.
	Account, AccountKey, SASToken string

	CA   []byte
	Dial func(ctx context.Context, network, address string) (net.Conn, error)

	// writes is set if the bucket is opened for writing.
	writes bool
	// isService, if set, is where to note that a reply had a storage service's own headers.
	isService *atomic.Bool
}

// ErrCredentials reports malformed credentials.
var ErrCredentials = errors.New("the bucket's Secret cannot be used")

// readTimeout is how long a bucket may send nothing while it is being read.
const readTimeout = time.Minute

// timeoutConn fails a read after readTimeout, so that a download that hangs is tried again.
type timeoutConn struct{ net.Conn }

func (c timeoutConn) Read(p []byte) (int, error) {
	if err := c.SetReadDeadline(time.Now().Add(readTimeout)); err != nil {
		return 0, err
	}
	return c.Conn.Read(p)
}

func (b Bucket) dial(ctx context.Context, network, address string) (net.Conn, error) {
	conn, err := b.Dial(ctx, network, address)
	if err != nil {
		return nil, err
	}
	return timeoutConn{conn}, nil
}

// Open returns the bucket as a folder, which can be read until ctx ends. Call done when finished with it.
func (b Bucket) Open(ctx context.Context) (files source.Folder, done func(), err error) {
	b.isService = new(atomic.Bool)
	bucket, done, err := b.open(ctx)
	return folder{ctx, bucket, b.isService}, done, err
}

// Write stores an object, whole or not at all.
func (b Bucket) Write(ctx context.Context, key string, content func(io.Writer) error) error {
	var failure error
	err := b.change(ctx, key, func(ctx context.Context, bucket *blob.Bucket) error {
		ctx, abort := context.WithCancel(ctx)
		defer abort()
		w, err := bucket.NewWriter(ctx, key, &blob.WriterOptions{ContentType: "application/octet-stream"})
		if err != nil {
			return err
		}
		if failure = content(unquotedWriter{w}); failure != nil {
			abort()
		}
		return cmp.Or(failure, w.Close())
	})
	if failure != nil && statusOf(failure) == 0 {
		return failure
	}
	return err
}

type unquotedWriter struct{ io.Writer }

func (w unquotedWriter) Write(p []byte) (int, error) {
	n, err := w.Writer.Write(p)
	return n, provider.Unquoted(err)
}

// Remove deletes every object whose key has the prefix.
func (b Bucket) Remove(ctx context.Context, prefix string) error {
	return b.change(ctx, prefix, func(ctx context.Context, bucket *blob.Bucket) error {
		for objects := bucket.List(&blob.ListOptions{Prefix: prefix}); ; {
			object, err := objects.Next(ctx)
			if errors.Is(err, io.EOF) {
				return nil
			} else if err != nil {
				return err
			}
			if err := bucket.Delete(ctx, object.Key); err != nil {
				return err
			}
		}
	})
}

func (b Bucket) change(ctx context.Context, key string, change func(context.Context, *blob.Bucket) error) error {
	b.writes = true
	bucket, done, err := b.open(ctx)
	if err != nil {
		return err
	}
	defer done()
	if err = task.Safely(func() error { return change(ctx, bucket) }); statusOf(err) != 0 {
		// The service's own message is left out, since it has a new id for each request.
		return fmt.Errorf("%s: the bucket replies %d %s", path.Dir(path.Dir(key)), statusOf(err), http.StatusText(statusOf(err)))
	}
	return provider.Unquoted(err)
}

// observed is a transport that looks for a service's headers, and does not quote a host that breaks HTTP.
type observed struct {
	http.RoundTripper
	isService *atomic.Bool
}

var serviceHeader = regexp.MustCompile(`^X-(Amz|Ms|Goog|Guploader)-`)

func (o observed) RoundTrip(r *http.Request) (*http.Response, error) {
	response, err := o.RoundTripper.RoundTrip(r)
	if err != nil {
		return nil, provider.Unquoted(err)
	}
	if o.isService != nil && slices.ContainsFunc(slices.Collect(maps.Keys(response.Header)), serviceHeader.MatchString) {
		o.isService.Store(true)
	}
	response.Header.Del("Location") // it is never followed, and the client would quote it if it could not parse it
	return response, nil
}

func (b Bucket) open(ctx context.Context) (bucket *blob.Bucket, done func(), err error) {
	transport := &http.Transport{DialContext: b.dial, TLSHandshakeTimeout: 20 * time.Second, IdleConnTimeout: readTimeout / 2}
	if len(b.CA) > 0 {
		transport.TLSClientConfig = &tls.Config{RootCAs: x509.NewCertPool(), MinVersion: tls.VersionTLS12}
		if !transport.TLSClientConfig.RootCAs.AppendCertsFromPEM(b.CA) {
			return nil, nil, fmt.Errorf("%w: ca.crt holds no PEM certificate", ErrCredentials)
		}
	}
	client := &http.Client{
		Transport: observed{transport, b.isService}, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	switch b.Service {
	case GCS:
		bucket, err = b.openGCS(ctx, client)
	case Azure:
		bucket, err = b.openAzure(ctx, client)
	default:
		bucket, err = b.openS3(ctx, client)
	}
	return bucket, transport.CloseIdleConnections, err
}
