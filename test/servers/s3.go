package servers

import (
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/johannesboyne/gofakes3"
	"github.com/johannesboyne/gofakes3/backend/s3mem"
)

// S3 is an S3 server on loopback with one bucket, which keeps its objects in memory.
type S3 struct {
	URL string
	// Keys holds the id of each access key that has signed a request.
	Keys sync.Map
	// While Hanging is set, new requests never get a reply. While Unsorted is set, listings come in reverse, as S3 Express allows.
	Hanging, Unsorted atomic.Bool

	// While LosingReplies is set, the first write of each key is stored, but its client gets a server error.
	LosingReplies atomic.Bool
	written       sync.Map

	// Delay is how many nanoseconds each request waits, and Requests counts them.
	Delay, Requests atomic.Int64

	// Refuse, if set, returns the HTTP status with which to fail a request, or 0 to serve it.
	Refuse atomic.Pointer[func(*http.Request) int]

	backend *s3mem.Backend
}

// Bucket is the name of the S3 server's bucket.
const Bucket = "bucket"

// NewS3 starts the server.
func NewS3(t T) *S3 {
	s := &S3{backend: s3mem.New()}
	Must(t, s.backend.CreateBucket(Bucket))
	handler := gofakes3.New(lister{s.backend, s}).Server()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, credential, _ := strings.Cut(r.Header.Get("Authorization"), "Credential=")
		id, _, _ := strings.Cut(credential, "/")
		s.Keys.Store(id, true)
		s.Requests.Add(1)
		time.Sleep(time.Duration(s.Delay.Load()))
		if s.Hanging.Load() {
			_, _ = io.Copy(io.Discard, r.Body)
			<-r.Context().Done()
			return
		}
		if refuse := s.Refuse.Load(); refuse != nil {
			if status := (*refuse)(r); status != 0 {
				w.WriteHeader(status)
				return
			}
		}
		if r.Method == http.MethodPut && s.LosingReplies.Load() {
			if _, again := s.written.LoadOrStore(r.URL.Path, true); !again {
				handler.ServeHTTP(httptest.NewRecorder(), r)
				w.WriteHeader(http.StatusInternalServerError)
				return
			}
		}
		handler.ServeHTTP(w, r)
	}))
	t.Cleanup(func() {
		server.CloseClientConnections()
		server.Close()
	})
	s.URL = server.URL
	return s
}

type lister struct {
	gofakes3.Backend
	server *S3
}

func (l lister) ListBucket(name string, prefix *gofakes3.Prefix, page gofakes3.ListBucketPage) (*gofakes3.ObjectList, error) {
	list, err := l.Backend.ListBucket(name, prefix, page)
	if err == nil && l.server.Unsorted.Load() {
		slices.Reverse(list.Contents)
		slices.Reverse(list.CommonPrefixes)
	}
	return list, err
}

// Put stores an object.
func (s *S3) Put(t T, key, content string) {
	_, err := s.backend.PutObject(Bucket, key, map[string]string{"Last-Modified": "Mon, 02 Jan 2006 15:04:05 GMT"}, strings.NewReader(content),
		int64(len(content)), nil)
	Must(t, err)
}

// Count returns how many objects have keys that begin with prefix.
func (s *S3) Count(t T, prefix string) int {
	list, err := s.backend.ListBucket(Bucket, &gofakes3.Prefix{HasPrefix: true, Prefix: prefix}, gofakes3.ListBucketPage{})
	Must(t, err)
	return len(list.Contents)
}

// StoreURL returns the value of --store for a store in the bucket.
func (s *S3) StoreURL() string { return BucketURL(s.URL) }
