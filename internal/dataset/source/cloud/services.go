package cloud

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"cloud.google.com/go/storage"
	"github.com/Azure/azure-sdk-for-go/sdk/azcore"
	"github.com/Azure/azure-sdk-for-go/sdk/storage/azblob/container"
	"github.com/aws/aws-sdk-go-v2/aws"
	awshttp "github.com/aws/aws-sdk-go-v2/aws/transport/http"
	"github.com/aws/aws-sdk-go-v2/credentials"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"gocloud.dev/blob"
	"gocloud.dev/blob/azureblob"
	"gocloud.dev/blob/gcsblob"
	"gocloud.dev/blob/s3blob"
	"golang.org/x/oauth2"
	"golang.org/x/oauth2/google"
	"google.golang.org/api/googleapi"
	"google.golang.org/api/option"
)

func (b Bucket) openS3(ctx context.Context, client *http.Client) (*blob.Bucket, error) {
	options := s3.Options{Region: b.Region, Credentials: aws.AnonymousCredentials{}, HTTPClient: client}
	if b.AccessKeyID != "" {
		options.Credentials = credentials.NewStaticCredentialsProvider(b.AccessKeyID, b.SecretAccessKey, b.SessionToken)
	}
	if b.Endpoint != "" {
		options.BaseEndpoint, options.UsePathStyle = &b.Endpoint, true
	}
	return s3blob.OpenBucket(ctx, s3.New(options), b.Name, nil)
}

func (b Bucket) openGCS(ctx context.Context, client *http.Client) (*blob.Bucket, error) {
	if b.ServiceAccountKey != "" {
		// Only a service account's key is taken. Other kinds of credential can name a file to read or a program to run.
		scope := storage.ScopeReadOnly
		if b.writes {
			scope = storage.ScopeReadWrite
		}
		key, err := google.JWTConfigFromJSON([]byte(b.ServiceAccountKey), scope)
		if err != nil {
			return nil, fmt.Errorf("%w: serviceAccountKey is not a service account's key file", ErrCredentials)
		}
		tokens, plain := key.TokenSource(context.WithValue(ctx, oauth2.HTTPClient, client)), client
		client = &http.Client{Transport: &oauth2.Transport{Source: tokens, Base: plain.Transport}, CheckRedirect: plain.CheckRedirect}
	}
	endpoint := strings.TrimSuffix(cmp.Or(b.Endpoint, "https://storage.googleapis.com"), "/") + "/storage/v1/"
	// client does the signing. Without the first option, the library would also look for the operator's credentials,
	// in files and at the metadata service, and not through the dialer.
	gcs, err := storage.NewClient(ctx, option.WithoutAuthentication(), option.WithHTTPClient(client), option.WithEndpoint(endpoint),
		storage.WithJSONReads())
	if err != nil {
		return nil, err
	}
	gcs.SetRetry(storage.WithMaxAttempts(3))
	return gcsblob.OpenBucket(ctx, nil, b.Name, &gcsblob.Options{Client: gcs})
}

func (b Bucket) openAzure(ctx context.Context, client *http.Client) (*blob.Bucket, error) {
	address := "https://" + b.Account + ".blob.core.windows.net/" + b.Name
	if b.Endpoint != "" {
		address = strings.TrimSuffix(b.Endpoint, "/") + "/" + b.Account + "/" + b.Name
	}
	if b.AccountKey == "" && b.SASToken != "" {
		client.Transport = withQuery{client.Transport, strings.TrimPrefix(b.SASToken, "?")}
	}
	options := &container.ClientOptions{ClientOptions: azcore.ClientOptions{Transport: client}}
	options.Retry.MaxRetries = 2
	azure, err := container.NewClientWithNoCredential(address, options)
	if b.AccountKey != "" {
		key, keyErr := container.NewSharedKeyCredential(b.Account, b.AccountKey)
		if keyErr != nil {
			return nil, fmt.Errorf("%w: accountKey is not base64", ErrCredentials)
		}
		azure, err = container.NewClientWithSharedKeyCredential(address, key, options)
	}
	if err != nil {
		return nil, err
	}
	return azureblob.OpenBucket(ctx, azure, nil)
}

// withQuery adds a token to each request at the last moment, so that it is in no URL that an error quotes.
type withQuery struct {
	http.RoundTripper
	query string
}

func (w withQuery) RoundTrip(r *http.Request) (*http.Response, error) {
	signed := r.Clone(r.Context())
	signed.URL.RawQuery = strings.TrimPrefix(r.URL.RawQuery+"&"+w.query, "&")
	response, err := w.RoundTripper.RoundTrip(signed)
	if err == nil {
		response.Request = r
	}
	return response, err
}

// statusOf is the HTTP status behind an error, or 0. gocloud's own codes will not do: they call a refusal by Google, and a
// failure to resolve Azure's name, "not found".
func statusOf(err error) int {
	if e, ok := errors.AsType[*awshttp.ResponseError](err); ok {
		return e.HTTPStatusCode()
	}
	if e, ok := errors.AsType[*azcore.ResponseError](err); ok {
		return e.StatusCode
	}
	if e, ok := errors.AsType[*googleapi.Error](err); ok {
		return e.Code
	}
	if e, ok := errors.AsType[*oauth2.RetrieveError](err); ok && e.Response.StatusCode < http.StatusInternalServerError {
		return http.StatusUnauthorized
	}
	if errors.Is(err, storage.ErrObjectNotExist) || errors.Is(err, storage.ErrBucketNotExist) {
		return http.StatusNotFound
	}
	return 0
}
