package sources

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source/cloud"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

func rowsIn(t *testing.T, b cloud.Bucket, pattern string) (int64, error) {
	b.Dial = new(net.Dialer).DialContext
	folder, done, err := b.Open(t.Context())
	servers.Must(t, err)
	defer done()
	inputs, _, err := source.FilesIn(folder, pattern)
	if err != nil {
		return 0, err
	}
	sealed, err := sealInputs(t, source.Options{}, inputs...)
	if err != nil {
		return 0, err
	}
	return sealed.Tables[0].Rows, nil
}

func TestABucketIsReadWholeOrNotAtAll(t *testing.T) {
	s3 := servers.NewS3(t)
	bucket := cloud.Bucket{Name: servers.Bucket, Endpoint: s3.URL, Region: "us-east-1"}
	for _, key := range []string{"out/a.csv", "logs/a.csv", "logs/x/b.csv", "logs/x/y/c.csv"} {
		s3.Put(t, key, "n\n1\n")
	}
	for _, marker := range []string{"out/", "out/_SUCCESS", "out/empty/", "out_$folder$"} {
		s3.Put(t, marker, "")
	}
	for i := range 1100 { // more than one page of a listing
		s3.Put(t, fmt.Sprintf("many/%d/%d.csv", i%3, i), "n\n1\n")
	}
	for pattern, want := range map[string]int64{"out/*": 1, "logs/**/*.csv": 3, "logs/*/*.csv": 1, "logs/a.csv": 1} {
		if got, err := rowsIn(t, bucket, pattern); got != want || err != nil {
			t.Errorf("%s: got %d rows and %v, want %d", pattern, got, err, want)
		}
	}
	for _, pattern := range []string{"logs/*", "logs"} {
		if _, err := rowsIn(t, bucket, pattern); !errors.As(err, new(*source.Error)) {
			t.Errorf("%s, which names a folder: got %v", pattern, err)
		}
	}

	for _, c := range []struct {
		pattern string
		fails   func(*http.Request) bool
		status  int
		want    error
	}{
		{"many/*/*.csv", func(r *http.Request) bool { return r.URL.Query().Has("continuation-token") }, 400, source.ErrUnreachable},
		{"logs/**", func(r *http.Request) bool { return r.URL.Path == "/bucket/logs/x/b.csv" }, 404, source.ErrUnreachable},
		{"logs/**", func(*http.Request) bool { return true }, 403, source.ErrDenied},
		{"logs/a.csv", func(*http.Request) bool { return true }, 403, source.ErrDenied},
		{"logs/none.csv", func(*http.Request) bool { return false }, 0, source.ErrMissing},
	} {
		s3.Refuse.Store(new(func(r *http.Request) int {
			if c.fails(r) {
				return c.status
			}
			return 0
		}))
		if rows, err := rowsIn(t, bucket, c.pattern); !errors.Is(err, c.want) {
			t.Errorf("%s, with a %d: got %d rows and %v", c.pattern, c.status, rows, err)
		}
	}
}

func TestEachServiceTellsARefusalFromAMissingSource(t *testing.T) {
	server := servers.NewS3(t)
	for _, service := range []cloud.Service{cloud.S3, cloud.GCS, cloud.Azure} {
		for status, want := range map[int]error{403: source.ErrDenied, 404: source.ErrMissing, 400: source.ErrUnreachable} {
			server.Refuse.Store(new(func(*http.Request) int { return status }))
			bucket := cloud.Bucket{Service: service, Name: "bucket", Account: "account", SASToken: "sig=s", Endpoint: server.URL, Region: "r"}
			for _, pattern := range []string{"a.csv", "*.csv"} {
				if _, err := rowsIn(t, bucket, pattern); !errors.Is(err, want) {
					t.Errorf("%s, %s, with a %d: got %v", service, pattern, status, err)
				}
			}
		}
	}
}
