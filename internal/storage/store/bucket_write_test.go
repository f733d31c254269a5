package store_test

import (
	"bytes"
	"crypto/rand"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	_ "gocloud.dev/blob/gcsblob" // registers gs://

	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// googleUploads takes uploads from Google's own client, and as Cloud Storage does, only one a second to each name.
type googleUploads struct {
	mu      sync.Mutex
	written map[string]time.Time
	bodies  map[string]string
}

func (g *googleUploads) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body)
	g.mu.Lock()
	defer g.mu.Unlock()
	name := r.URL.Query().Get("name")
	switch last, exists := g.written[name]; {
	case exists && r.URL.Query().Get("ifGenerationMatch") == "0":
		w.WriteHeader(http.StatusPreconditionFailed)
	case time.Since(last) < time.Second:
		w.WriteHeader(http.StatusTooManyRequests)
	default:
		g.written[name], g.bodies[name] = time.Now(), string(body)
		_, _ = io.WriteString(w, "{}")
	}
}

func TestGoogleCloudStorage(t *testing.T) {
	google := &googleUploads{written: map[string]time.Time{}, bodies: map[string]string{}}
	server := httptest.NewServer(google)
	defer server.Close()
	t.Setenv("STORAGE_EMULATOR_HOST", server.Listener.Addr().String())
	t.Setenv("GCE_METADATA_HOST", server.Listener.Addr().String())
	s, err := store.Open(t.Context(), "gs://bucket")
	servers.Must(t, err)

	t.Run("a name can be written twice in a second", func(t *testing.T) {
		servers.Must(t, s.Put(t.Context(), "name", store.JSON("first")))
		servers.Must(t, s.Put(t.Context(), "name", store.JSON("second")))
		if !strings.Contains(google.bodies["name"], "second") {
			t.Errorf("it holds %s", google.bodies["name"])
		}
	})
	t.Run("a small record takes little memory", func(t *testing.T) {
		const writes = 20
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		for i := range writes {
			servers.Must(t, s.Create(t.Context(), fmt.Sprint(i), store.JSON(i)))
		}
		runtime.ReadMemStats(&after)
		if each := (after.TotalAlloc - before.TotalAlloc) / writes; each > 1<<20 {
			t.Errorf("each write allocated %d bytes", each)
		}
	})
}

func TestAWriteOutlastsAnS3ServersThrottling(t *testing.T) {
	bucket := servers.NewS3(t)
	setS3Credentials(t)
	s, err := store.Open(t.Context(), bucket.StoreURL())
	servers.Must(t, err)
	var refusals atomic.Int32
	bucket.Refuse.Store(new(func(*http.Request) int {
		return map[bool]int{true: http.StatusTooManyRequests}[refusals.Add(1) <= 2]
	}))
	servers.Must(t, s.Put(t.Context(), "name", store.JSON(1)))
}

func TestPartOfALargeRecordCanBeRead(t *testing.T) {
	eachStore(t, func(t *testing.T, open func() store.Store) {
		s, content := open(), make([]byte, 3<<20)
		_, _ = rand.Read(content)
		servers.Must(t, s.Put(t.Context(), "large", func(w io.Writer) error {
			_, err := io.Copy(w, io.LimitReader(bytes.NewReader(content), 3<<20)) // in small pieces
			return err
		}))
		if got, err := s.ReadRange(t.Context(), "large", 1000, 2<<20); err != nil || !bytes.Equal(got, content[1000:][:2<<20]) {
			t.Errorf("got %d bytes: %v", len(got), err)
		}
		if _, err := s.ReadRange(t.Context(), "large", 3<<20-1, 2); err == nil {
			t.Error("a range past the end was read")
		}
	})
}
