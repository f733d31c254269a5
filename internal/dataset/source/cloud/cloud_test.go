package cloud_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/source"
	"github.com/spotcheck-dev/spotcheck/internal/dataset/source/cloud"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// at points a bucket at a server on loopback. The test fails if any other address is dialled.
func at(t *testing.T, url string, b cloud.Bucket) cloud.Bucket {
	b.Name, b.Region, b.Account, b.Endpoint = servers.Bucket, "region", "account", url
	b.Dial = func(ctx context.Context, network, address string) (net.Conn, error) {
		if "http://"+address != url {
			t.Errorf("it dialled %s", address)
			return nil, errors.New("not the server")
		}
		return new(net.Dialer).DialContext(ctx, network, address)
	}
	return b
}

func serve(t *testing.T, handler http.HandlerFunc) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

func open(t *testing.T, b cloud.Bucket) source.Folder {
	folder, done, err := b.Open(t.Context())
	servers.Must(t, err)
	t.Cleanup(done)
	return folder
}

// match returns the sorted names that a pattern matches, with a slash after each folder.
func match(t *testing.T, b cloud.Bucket, pattern string) string {
	entries, err := open(t, b).Match(pattern)
	if err != nil {
		return err.Error()
	}
	var names []string
	for _, e := range entries {
		names = append(names, e.Name+map[bool]string{true: "/"}[e.IsFolder])
	}
	slices.Sort(names)
	return strings.Join(names, " ")
}

func TestMatch(t *testing.T) {
	s3 := servers.NewS3(t)
	for _, key := range []string{"logs/a.csv", "logs/x/b.csv", "a[1].csv", "a1.csv"} {
		s3.Put(t, key, "n\n1\n")
	}
	for pattern, want := range map[string]string{
		"logs/**/*.csv": "logs/a.csv logs/x/b.csv", "logs/*": "logs/a.csv logs/x/", "logs": "logs/", "a[1].csv": "a[1].csv",
		"none/*": "", "none.csv": "none.csv: no such file", "a[": "syntax error in pattern",
	} {
		if got := match(t, at(t, s3.URL, cloud.Bucket{}), pattern); got != want {
			t.Errorf("%s: got %q, want %q", pattern, got, want)
		}
	}
}

func TestWriteIsAllOrNothingAndRemoveTakesAPrefix(t *testing.T) {
	b := at(t, servers.NewS3(t).URL, cloud.Bucket{AccessKeyID: "id", SecretAccessKey: "secret"})
	failure := errors.New("the rows failed")
	for key, want := range map[string]error{"old_1/rows": nil, "old_2/rows": nil, "new/rows": nil, "failed/rows": failure} {
		err := b.Write(t.Context(), key, func(w io.Writer) error {
			_, err := io.WriteString(w, "rows")
			return errors.Join(err, want)
		})
		if !errors.Is(err, want) {
			t.Errorf("%s: got %v", key, err)
		}
	}
	servers.Must(t, b.Remove(t.Context(), "old_"))
	if got := match(t, b, "*/rows"); got != "new/rows" {
		t.Errorf("the bucket holds %q", got)
	}
}

func TestACutDownloadIsNotTheEndOfTheFile(t *testing.T) {
	url := serve(t, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Length", "100")
		_, _ = io.WriteString(w, "n\n1\n")
	})
	file, err := open(t, at(t, url, cloud.Bucket{})).Open("a.csv")
	servers.Must(t, err)
	defer file.Close()
	if _, err := io.ReadAll(file); !errors.Is(err, source.ErrUnreachable) || errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("got %v", err)
	}
}

func TestMalformedCredentialsAreRefused(t *testing.T) {
	url := serve(t, http.NotFound)
	for _, b := range []cloud.Bucket{
		{CA: []byte("junk")}, {Service: cloud.Azure, AccountKey: "not base64"},
		{Service: cloud.GCS, ServiceAccountKey: `{"type": "external_account"}`},
	} {
		if _, _, err := at(t, url, b).Open(t.Context()); !errors.Is(err, cloud.ErrCredentials) {
			t.Errorf("%+v: got %v", b, err)
		}
	}
}

func TestGCSIgnoresTheOperatorsCredentials(t *testing.T) {
	// Google's client looks for credentials in a file, and then at this host. Both are the test's own.
	metadata := serve(t, func(_ http.ResponseWriter, r *http.Request) { t.Errorf("the metadata service was asked for %s", r.URL) })
	t.Setenv("GCE_METADATA_HOST", strings.TrimPrefix(metadata, "http://"))
	t.Setenv("GOOGLE_APPLICATION_CREDENTIALS", "")
	t.Setenv("HOME", t.TempDir())
	url := serve(t, func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization") == "" {
			w.WriteHeader(http.StatusForbidden)
		}
	})
	if _, err := open(t, at(t, url, cloud.Bucket{Service: cloud.GCS})).Match("a.csv"); !errors.Is(err, source.ErrDenied) {
		t.Errorf("got %v", err)
	}
}

func TestNothingThatAStrangerSendsIsReadOrQuoted(t *testing.T) {
	var tries sync.WaitGroup // the clients pause between their own retries
	defer tries.Wait()
	for name, address := range servers.Strangers(t) {
		for _, service := range []cloud.Service{cloud.S3, cloud.GCS, cloud.Azure} {
			b := at(t, "http://"+address, cloud.Bucket{Service: service})
			files := open(t, b)
			for _, try := range []func() error{
				func() error {
					_, err := files.Match("a.csv")
					if err == nil {
						t.Errorf("%s passes for %s", name, service)
					}
					return err
				},
				func() error { return b.Remove(t.Context(), "a") },
			} {
				tries.Go(func() {
					if err := try(); servers.QuotesStranger(fmt.Sprint(err)) {
						t.Errorf("%s as %s: %v", name, service, err)
					}
				})
			}
		}
	}
}
