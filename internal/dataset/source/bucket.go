package source

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"io/fs"
	"net"
	"net/http"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/credentials"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"gocloud.dev/blob"
	"gocloud.dev/blob/s3blob"
)

// Bucket says how to reach a tenant's S3 bucket. Nothing is taken from the environment.
type Bucket struct {
	Name, Endpoint, Region string
	// With no AccessKeyID, requests are anonymous.
	AccessKeyID, SecretAccessKey, SessionToken string
	CA                                         []byte
	Dial                                       func(ctx context.Context, network, address string) (net.Conn, error)
}

// maxSilence is how long a bucket may send nothing while it is being read.
const maxSilence = time.Minute

// impatientConn fails a read that waits too long, so that a download which hangs is tried again.
type impatientConn struct{ net.Conn }

func (c impatientConn) Read(p []byte) (int, error) {
	if err := c.SetReadDeadline(time.Now().Add(maxSilence)); err != nil {
		return 0, err
	}
	return c.Conn.Read(p)
}

func (b Bucket) dial(ctx context.Context, network, address string) (net.Conn, error) {
	conn, err := b.Dial(ctx, network, address)
	if err != nil {
		return nil, err
	}
	return impatientConn{conn}, nil
}

// Open returns the bucket as files, which can be read for as long as ctx lasts.
func (b Bucket) Open(ctx context.Context) (files fs.FS, done func(), err error) {
	transport := &http.Transport{DialContext: b.dial, TLSHandshakeTimeout: 20 * time.Second, IdleConnTimeout: maxSilence / 2}
	if len(b.CA) > 0 {
		transport.TLSClientConfig = &tls.Config{RootCAs: x509.NewCertPool(), MinVersion: tls.VersionTLS12}
		if !transport.TLSClientConfig.RootCAs.AppendCertsFromPEM(b.CA) {
			return nil, nil, errors.New("ca.crt holds no PEM certificate")
		}
	}
	options := s3.Options{
		Region: b.Region, Credentials: aws.AnonymousCredentials{},
		HTTPClient: &http.Client{
			Transport: transport, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		},
	}
	if b.AccessKeyID != "" {
		options.Credentials = credentials.NewStaticCredentialsProvider(b.AccessKeyID, b.SecretAccessKey, b.SessionToken)
	}
	if b.Endpoint != "" {
		options.BaseEndpoint, options.UsePathStyle = &b.Endpoint, true
	}
	bucket, err := s3blob.OpenBucket(ctx, s3.New(options), b.Name, nil)
	if err != nil {
		return nil, nil, err
	}
	bucket.SetIOFSCallback(func() (context.Context, *blob.ReaderOptions) { return ctx, nil })
	return bucket, transport.CloseIdleConnections, nil
}
