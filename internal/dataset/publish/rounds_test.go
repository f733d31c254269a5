package publish_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/spotcheck-dev/spotcheck/internal/dataset/publish"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// newVersionRig is a rig whose dataset is not updated in place.
func newVersionRig(t *testing.T, providers ...string) *rig {
	r := newRig(t, nil, providers...)
	r.spec.InPlace, r.spec.Tables[0].Options.Followed = false, false
	return r
}

// round runs a new follower once, as the controller does for such a dataset. It also reports whether the sources were read.
func (r *rig) round() (s publish.Status, read bool) {
	f := publish.NewFollower(publish.Config{Store: r.store, Logs: r.logs, Directory: r, Progress: func(message string) {
		read = read || strings.HasPrefix(message, "Reading table")
	}}, r.spec)
	defer f.Close()
	s = f.Sync(r.t.Context())
	return s, read
}

func TestEachChangeMakesANewVersionAndNothingElseIsRead(t *testing.T) {
	r := newVersionRig(t, "acme")
	var last publish.Status
	for _, step := range []struct {
		name, content, rows string
		read, newVersion    bool
	}{
		{"the first file", "k\n1\n", "1", true, true},
		{"no change", "", "1", false, false},
		{"a file that is only touched", "k\n1\n", "1", true, false},
		{"an added row", "k\n1\n2\n", "1;2", true, true},
		{"a source that is gone", removed, "1;2", false, false},
	} {
		if step.content != "" {
			r.write("a.csv", step.content)
		}
		s, read := r.round()
		if s.Failure != nil || !s.Placed || s.Working != "" || r.rows(s.Version, "acme") != step.rows {
			t.Fatalf("%s: the status is %+v", step.name, s)
		}
		newVersion := last.Version == nil || s.Version.Version != last.Version.Version
		if read != step.read || newVersion != step.newVersion || (s.Sample.Folder != last.Sample.Folder) != step.newVersion {
			t.Errorf("%s: read is %t, new version is %t, and the sample is %+v", step.name, read, newVersion, s.Sample)
		}
		last = s
	}
}

func TestANewVersionIsPlacedOnlyOnceEveryProviderHasIt(t *testing.T) {
	r := newVersionRig(t, "first", "second")
	r.write("a.csv", "k\n1\n")
	r.down["second"] = true
	if s, _ := r.round(); s.Placed || s.Failure == nil || !s.Copies[0].Holds || s.Copies[1].Holds {
		t.Errorf("with a provider down, the status is %+v", s)
	}
	r.write("a.csv", removed) // so the rows must come from the first provider
	r.down["second"] = false
	if s, _ := r.round(); !s.Placed || s.Failure != nil || r.rows(s.Version, "second") != "1" {
		t.Errorf("with both up, the status is %+v", s)
	}
}

func TestASpoiledCopyIsLoadedAgainFromTheSource(t *testing.T) {
	r := newVersionRig(t, "acme")
	r.write("a.csv", "k\n1\n")
	before, _ := r.round()
	servers.Must(t, r.links["acme"].Drop(t.Context(), before.Version.Tables[0].Remote.Name))
	servers.Must(t, r.links["acme"].Copy(r.logs, before.Version).Spoil(t.Context(), errors.New("it is gone")))
	s, read := r.round()
	if s.Failure != nil || !read || s.Reloaded["acme"] != "it is gone" || r.rows(before.Version, "acme") != "1" {
		t.Errorf("read is %t, and the status is %+v", read, s)
	}
}

var errFull = errors.New("the store is full")

// fillingStore accepts only a given number of further Puts.
type fillingStore struct {
	store.Store
	left atomic.Int32
}

func (s *fillingStore) Put(ctx context.Context, key string, content store.Content) error {
	if s.left.Add(-1) < 0 {
		return errFull
	}
	return s.Store.Put(ctx, key, content)
}

func TestAPublishThatFailsAtAnyWriteIsFinishedByTheNext(t *testing.T) {
	for _, inPlace := range []bool{false, true} {
		for writes, done := int32(0), false; !done; writes++ {
			r := newRig(t, []string{"k"}, "acme")
			r.spec.InPlace, r.spec.Tables[0].Options.Followed = inPlace, inPlace
			r.write("a.csv", "k\n1\n")
			filling := &fillingStore{Store: r.store}
			filling.left.Store(writes)
			r.store = filling
			s, _ := r.round()
			if done = s.Failure == nil; !done && !errors.Is(s.Failure, errFull) || done && writes == 0 {
				t.Fatalf("in place %t, with room for %d writes: %v", inPlace, writes, s.Failure)
			}
			if known, err := r.logs.Of("n").Latest(t.Context()); err != nil || len(known.Copies) > len(r.stored("*/sample")) {
				t.Errorf("in place %t, after %d writes: the provider is liable for a version without a sample", inPlace, writes)
			}
			filling.left.Store(math.MaxInt32)
			if s, _ = r.round(); s.Failure != nil || !s.Placed || s.Sample.Capacity == 0 || r.rows(s.Version, "acme") != "1" {
				t.Errorf("in place %t, after %d writes: the status is %+v", inPlace, writes, s)
			}
		}
	}
}

func TestAReloadOfTheSameRowsIsRepeatedUntilItIsSaved(t *testing.T) {
	r := newVersionRig(t, "acme")
	r.write("a.csv", "k\n1\n")
	r.round()
	filling := &fillingStore{Store: r.store}
	r.store, r.spec.Tables[0].Spec = filling, "reloaded"
	if s, _ := r.round(); !errors.Is(s.Failure, errFull) {
		t.Fatalf("with no room: %v", s.Failure)
	}
	filling.left.Store(math.MaxInt32)
	if s, read := r.round(); s.Failure != nil || !read {
		t.Errorf("the next round read the source: %t, and gave %v", read, s.Failure)
	}
}

// An earlier release saved the manifest before the sample, and may have crashed between the two.
func TestNoProviderIsLoadedWithAVersionThatHasNoSample(t *testing.T) {
	r := newVersionRig(t, "acme")
	r.write("a.csv", "k\n1\n")
	r.down["acme"] = true
	r.round()
	servers.Must(t, os.Remove(r.stored("*/sample")[0]))
	filling := &fillingStore{Store: r.store}
	r.store, r.down["acme"] = filling, false
	if s, _ := r.round(); s.Placed || !strings.Contains(fmt.Sprint(s.Failure), "cannot draw a sample") || len(s.Copies) > 0 {
		t.Errorf("while no sample can be stored, the status is %+v", s)
	}
	filling.left.Store(math.MaxInt32)
	if s, _ := r.round(); s.Failure != nil || !s.Placed || s.Sample.Capacity == 0 {
		t.Errorf("afterwards the status is %+v", s)
	}
}
