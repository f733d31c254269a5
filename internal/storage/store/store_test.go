package store_test

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/formats"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

func setS3Credentials(t *testing.T) {
	t.Setenv("AWS_ACCESS_KEY_ID", servers.MinIOKey)
	t.Setenv("AWS_SECRET_ACCESS_KEY", servers.MinIOKey)
	t.Setenv("AWS_EC2_METADATA_DISABLED", "true")
}

// eachStore runs a test on both kinds. Each call of open is a handle that shares only what is stored.
func eachStore(t *testing.T, test func(t *testing.T, open func() store.Store)) {
	setS3Credentials(t)
	for _, name := range []string{"folder", "minio"} {
		t.Run(name, func(t *testing.T) {
			address := "file://" + t.TempDir() + "/new/store"
			if name == "minio" {
				address = servers.BucketURL("http://" + servers.MinIO(t))
			}
			test(t, func() store.Store {
				s, err := store.Open(t.Context(), address)
				servers.Must(t, err)
				return s
			})
		})
	}
}

func TestOfRacingWritersOneWins(t *testing.T) {
	eachStore(t, func(t *testing.T, open func() store.Store) {
		handles := []store.Store{open(), open(), open(), open()}
		for key := range 100 {
			var writers sync.WaitGroup
			seen := make([]int, len(handles))
			for i, s := range handles {
				writers.Go(func() {
					var err error
					if seen[i], err = store.CreateOrRead(t.Context(), s, "a/b/"+strconv.Itoa(key), i); err != nil {
						t.Error(err)
					}
				})
			}
			writers.Wait()
			if len(slices.Compact(seen)) != 1 {
				t.Fatalf("the writers went on from different records: %v", seen)
			}
		}
	})
}

func TestRecords(t *testing.T) {
	eachStore(t, func(t *testing.T, open func() store.Store) {
		s, ctx, failure := open(), t.Context(), errors.New("cut short")
		if err := s.Create(ctx, "from/x", func(w io.Writer) error { _, _ = io.WriteString(w, "half"); return failure }); !errors.Is(err,
			failure) {
			t.Errorf("a failed write gave %v", err)
		}
		if _, err := s.Open(ctx, "from/x"); !errors.Is(err, store.ErrNotFound) {
			t.Errorf("a failed write left %v", err)
		}
		for _, key := range []string{"from/x", "from/sub/z", "other/y"} {
			servers.Must(t, s.Put(ctx, key, store.JSON(key)))
		}
		if names, err := s.List(ctx, "from/"); !slices.Equal(names, []string{"sub/", "x"}) {
			t.Errorf("the folder holds %q: %v", names, err)
		}
		servers.Must(t, store.DeleteAll(ctx, s, "from/"))
		servers.Must(t, s.Create(ctx, "from/sub/z", store.JSON("again")))
	})
}

func TestALaterFormatIsRefused(t *testing.T) {
	later := fmt.Sprintf(`{"format":%d,"record":{}}`, formats.Current+1)
	if _, err := store.Decode[string](strings.NewReader(later)); err == nil || !strings.Contains(err.Error(), "and this release reads") {
		t.Errorf("got %v", err)
	}
}

func TestKeysStayInsideTheFolder(t *testing.T) {
	s, err := store.OpenFolder(t.TempDir())
	servers.Must(t, err)
	if err := s.Put(t.Context(), "../outside", store.JSON(1)); err == nil {
		t.Error("it was written")
	}
}
