package segment_test

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	mathrand "math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/storage/ledger/segment"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// counted is a real store that counts its reads.
type counted struct {
	store.Store
	reads *atomic.Int64
}

func (c counted) ReadRange(ctx context.Context, key string, offset, length int64) ([]byte, error) {
	c.reads.Add(1)
	return c.Store.ReadRange(ctx, key, offset, length)
}

// rig is a tree of small segments, and what it should hold.
type rig struct {
	*testing.T
	root  string
	in    segment.Folder
	reads atomic.Int64
	tree  segment.Tree
	want  map[string]string
}

func newRig(t *testing.T) *rig {
	r := &rig{T: t, root: t.TempDir(), want: map[string]string{}}
	folder, err := store.OpenFolder(r.root)
	servers.Must(t, err)
	r.in = segment.Folder{Store: counted{folder, &r.reads}, Path: "segments/", MaxBytes: 16 << 10}
	return r
}

func (r *rig) add(keys []string) {
	slices.Sort(keys)
	tree, err := r.tree.Add(r.Context(), r.in, func(yield func(segment.Item, error) bool) {
		for _, key := range slices.Compact(keys) {
			data := strings.Repeat(rand.Text(), 40)
			if r.want[key] == "" {
				r.want[key] = data
			}
			if !yield(segment.Item{Key: key, At: time.Now(), Data: []byte(data)}, nil) {
				return
			}
		}
	})
	servers.Must(r, err)
	r.tree = tree
}

func (r *rig) check(prefix string) {
	var got []string
	for item, err := range r.tree.Scan(r.Context(), r.in, segment.WithPrefix(prefix)) {
		if got = append(got, item.Key); err != nil || string(item.Data) != r.want[item.Key] {
			r.Fatalf("%s is not its first record: %v", item.Key, err)
		}
	}
	want := slices.DeleteFunc(slices.Sorted(maps.Keys(r.want)), func(key string) bool { return !strings.HasPrefix(key, prefix) })
	if !slices.Equal(got, want) {
		r.Fatalf("%q begins %d keys, want %d", prefix, len(got), len(want))
	}
}

func TestATreeKeepsEachKeysFirstRecordAndALookUpReadsFewSegments(t *testing.T) {
	rng, serial := mathrand.New(mathrand.NewPCG(1, 0)), 0
	for name, next := range map[string]func() int{
		"random keys that repeat": func() int { return rng.IntN(100_000) },
		"growing keys":            func() int { serial += 2; return serial },
		"growing keys and stragglers": func() int {
			if serial++; rng.IntN(500) == 0 {
				return rng.IntN(serial)
			}
			return serial
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			for range 100 {
				keys := make([]string, rng.IntN(500))
				for i := range keys {
					keys[i] = fmt.Sprintf("%06d", next())
				}
				r.add(keys)
			}
			r.check("")
			r.check("0123")
			segments := len(r.tree.Segments())
			if segments < 20 || segments > 120 || len(r.tree) > 5 {
				t.Errorf("there are %d segments in %d levels", segments, len(r.tree))
			}
			var absent, readsForAbsent int64
			for range 3000 {
				key := fmt.Sprintf("%06d", rng.IntN(100_000))
				r.reads.Store(0)
				item, err := r.tree.Find(t.Context(), r.in, key)
				if err != nil || (item == nil) != (r.want[key] == "") || item != nil && string(item.Data) != r.want[key] {
					t.Fatalf("%s gave %v: %v", key, item, err)
				}
				if r.reads.Load() > int64(2*len(r.tree)) {
					t.Fatalf("%s took %d reads", key, r.reads.Load())
				}
				if item == nil {
					absent, readsForAbsent = absent+1, readsForAbsent+r.reads.Load()
				}
			}
			if readsForAbsent > absent/10 {
				t.Errorf("%d absent keys took %d reads", absent, readsForAbsent)
			}

			for _, s := range r.tree.Segments() {
				var err error
				r.tree, err = r.tree.Sift(t.Context(), r.in, s, func(item segment.Item) (bool, error) { return item.Key < "03", nil })
				servers.Must(t, err)
			}
			maps.DeleteFunc(r.want, func(key, _ string) bool { return key < "03" })
			r.check("")
		})
	}
}

func TestADamagedOrMissingSegmentIsNeverAnAbsentRecord(t *testing.T) {
	r := newRig(t)
	r.add([]string{"a"})
	path := filepath.Join(r.root, r.in.Path, r.tree.Segments()[0].Name)
	content, err := os.ReadFile(path)
	servers.Must(t, err)
	content[50]++
	servers.Must(t, os.WriteFile(path, content, 0o600))
	if _, err := r.tree.Find(t.Context(), r.in, "a"); err == nil {
		t.Error("an altered record was read")
	}
	servers.Must(t, os.Remove(path))
	if _, err := r.tree.Find(t.Context(), r.in, "a"); !errors.Is(err, segment.ErrMissing) || errors.Is(err, store.ErrNotFound) {
		t.Errorf("got %v", err)
	}
}
