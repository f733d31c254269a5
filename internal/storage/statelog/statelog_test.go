package statelog_test

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/storage/statelog"
	"github.com/spotcheck-dev/spotcheck/internal/storage/store"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

func keyOf(n int) protocol.CopyKey { return protocol.CopyKey{Dataset: "d", Version: fmt.Sprint(n)} }

// spied counts a store's reads, and can lose the reply to each write.
type spied struct {
	store.Store
	reads  atomic.Int64
	losing bool
}

func newStore(t *testing.T) *spied {
	folder, err := store.OpenFolder(t.TempDir())
	servers.Must(t, err)
	return &spied{Store: folder}
}

func (s *spied) Create(ctx context.Context, key string, content store.Content) error {
	err := s.Store.Create(ctx, key, content)
	if s.losing {
		return store.ErrExists // as when a bucket's client tries again
	}
	return err
}

func (s *spied) List(ctx context.Context, folder string) ([]string, error) {
	s.reads.Add(1)
	return s.Store.List(ctx, folder)
}

func accept(t *testing.T, log *statelog.Log, n int) {
	if _, err := log.Apply(t.Context(), protocol.Accepted{Copy: keyOf(n)}); err != nil {
		t.Error(err)
	}
}

func latest(t *testing.T, s store.Store) protocol.State {
	state, err := statelog.New(s, "").Of("n").Latest(t.Context())
	servers.Must(t, err)
	return state
}

func TestNoTransitionIsLostAmongManyWritersAndFewRecordsAreKept(t *testing.T) {
	const processes, callers, each = 3, 4, 40
	s := newStore(t)
	var writers sync.WaitGroup
	for p := range processes {
		log := statelog.New(s, "").Of("n")
		for c := range callers {
			writers.Go(func() {
				for n := range each {
					accept(t, log, (p*callers+c)*each+n)
				}
			})
		}
	}
	writers.Wait()
	names, err := s.List(t.Context(), "state/n/")
	if got := len(latest(t, s).Copies); err != nil || got != processes*callers*each || len(names) > 100 {
		t.Errorf("%d copies are in %d records: %v", got, len(names), err)
	}
}

func TestASlowWriterDoesNotTakeTheNumberOfADeletedRecord(t *testing.T) {
	synctest.Test(t, func(t *testing.T) { // so that its view never looks old
		s := newStore(t)
		slow, quick := statelog.New(s, "").Of("n"), statelog.New(s, "").Of("n")
		accept(t, slow, 0)
		for n := range 200 {
			accept(t, quick, 1+n)
		}
		accept(t, slow, 201)
		if got := len(latest(t, s).Copies); got != 202 {
			t.Errorf("%d of 202 copies are on record", got)
		}
	})
}

func TestAWriteWhoseReplyIsLostTakesEffectOnce(t *testing.T) {
	s := newStore(t)
	log := statelog.New(s, "").Of("n")
	accept(t, log, 0)
	s.losing = true
	after, err := log.Apply(t.Context(), protocol.FoundDamaged{Copy: keyOf(0)})
	if held := after.Copy(keyOf(0)); err != nil || held.Status != protocol.Spoiled || held.Losses != 1 {
		t.Errorf("the copy is %+v: %v", held, err)
	}
}

func TestAProcessFollowsAStoreThatIsPutBack(t *testing.T) {
	s := newStore(t)
	log := statelog.New(s, "").Of("n")
	for n := range 10 {
		accept(t, log, n)
	}
	for n := 4; n < 10; n++ {
		servers.Must(t, s.Delete(t.Context(), fmt.Sprintf("state/n/%012d", n)))
	}
	accept(t, log, 10)
	if got := len(latest(t, s).Copies); got != 5 {
		t.Errorf("there are %d copies, and not the 4 that were restored and a new one", got)
	}
}

func TestAReplicaIsAtMostTwoSecondsLateAndSeldomReads(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newStore(t)
		writer, reader := statelog.New(s.Store, "").Of("n"), statelog.New(s, "").Of("n")
		const seconds, perSecond = 20, 100
		for step := range seconds * perSecond {
			if step%perSecond == 0 {
				accept(t, writer, step/perSecond)
			}
			state, err := reader.Recent(t.Context())
			if err != nil || len(state.Copies) < step/perSecond-1 {
				t.Fatalf("after %d seconds it knows of %d copies: %v", step/perSecond, len(state.Copies), err)
			}
			time.Sleep(time.Second / perSecond)
		}
		if reads := s.reads.Load(); reads > seconds+1 {
			t.Errorf("it listed the store %d times in %d seconds", reads, seconds)
		}
	})
}
