// Package simulation plays seeded histories against the real verifier, follower and ledger, and checks the three promises in each.
// Time is virtual, the store is in memory, and the providers are models whose statements DuckDB runs.
package simulation

import (
	"context"
	cryptorand "crypto/rand"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	evaluators "github.com/spotcheck-dev/spotcheck/internal/evaluator"

	"github.com/spotcheck-dev/spotcheck/test/servers"
)

var (
	histories = flag.Int("histories", 450, "how many histories to play")
	replays   = flag.Int("replays", 10, "how many histories to play twice")
	firstSeed = flag.Uint64("seed", 1, "the seed of the first history")
	keepGoing = flag.Bool("keep-going", false, "name every seed that fails, instead of telling the story of the first")
)

// outcomes must each come about in a few hundred histories.
var outcomes = []string{
	"Verified", "WrongAnswer", "ForgedRows", "AuditRefused", "waived", "at stake", "gaps closed", "dropped", "crashed",
	"changed in place", "ahead of a restored store", "shared a batch", "delivered", "leadership moved", "taken from a frozen manager",
	"a replica's audit outlasted a lease", "read a standby that lags", "reloaded", "stopped for UnknownFailure",
	"claimed a snapshot falsely", "answered with no row", "settled by the rows shown", "held out", "erased", "remembered a check",
}

func TestThePromisesHoldThroughEveryHistory(t *testing.T) {
	r := newRig(t)
	for played := range uint64(*histories) {
		seed := *firstSeed + played
		switch w := r.play(t, seed); {
		case len(w.broken) > 0 && *keepGoing:
			t.Errorf("seed %d: %s", seed, w.broken[0])
		case len(w.broken) > 0:
			t.Fatalf("seed %d: %s\n%s", seed, w.broken[0], strings.Join(w.story, "\n"))
		case *histories == 1:
			t.Logf("seed %d:\n%s", seed, strings.Join(w.story, "\n"))
		}
	}
	var lines []string
	for _, what := range slices.Sorted(maps.Keys(r.seen)) {
		lines = append(lines, fmt.Sprint(what, ": ", r.seen[what]))
	}
	t.Logf("%d histories: %s", *histories, strings.Join(lines, ", "))
	for _, what := range outcomes {
		if r.seen[what] == 0 && *histories >= 400 {
			t.Errorf("no history came to %q", what)
		}
	}
}

// The second play has more threads, so that a story which depends on Go's scheduler shows it.
func TestASeedReplaysExactly(t *testing.T) {
	r := newRig(t)
	for played := range uint64(min(*replays, *histories)) {
		seed := *firstSeed + played
		first := r.play(t, seed).story
		runtime.GOMAXPROCS(2)
		second := r.play(t, seed).story
		runtime.GOMAXPROCS(1)
		for at, line := range first {
			if line != second[at] {
				t.Errorf("seed %d:\n%s\nwas played again as\n%s", seed, strings.Join(first[max(0, at-8):at+1], "\n"), second[at])
				break
			}
		}
	}
}

func newRig(t *testing.T) *rig {
	// One goroutine acts at a time, so more threads, here or in DuckDB, would only cost.
	runtime.GOMAXPROCS(1)
	debug.SetGCPercent(400)
	t.Setenv("TMPDIR", t.TempDir())
	audits, err := evaluators.NewLocal()
	servers.Must(t, err)
	t.Cleanup(func() { _ = audits.Close() })
	session, err := servers.Engine(t).Connect(context.Background())
	servers.Must(t, err)
	t.Cleanup(session.Close)
	r := &rig{audits, &evaluator{session: session, replies: map[[32]byte]reply{}}, map[string]int{}}

	// Libraries must make their channels and goroutines now, outside the virtual time of any history.
	w := newWorld(r, 1)
	m := w.start("warm-up")
	m.follow(m.ctx, m.newFollower([]byte("sixteen or more bytes")))
	m.follow(m.ctx, m.newFollower([]byte("sixteen or more bytes")))
	m.shutDown()
	return r
}

func (r *rig) play(t *testing.T, seed uint64) (w *world) {
	system := cryptorand.Reader
	defer func() { cryptorand.Reader = system }()
	synctest.Test(t, func(*testing.T) {
		w = newWorld(r, seed)
		cryptorand.Reader = w.schedule
		defer w.close()
		w.open()
		for _, step := range pickSteps(w.rng) {
			w.tell("%s", step.name)
			step.do(w)
			w.watchReloads()
			// After a short pause, the next step comes in the middle of this one's work.
			w.settle(pick(w.rng, 10*time.Millisecond, 50*time.Millisecond, 300*time.Millisecond))
		}
		w.tell("the owner mends its side")
		w.mendOwner()
		w.checkBooks()
		if w.rng.IntN(2) == 0 {
			w.holdOut()
		}
		w.tell("everyone makes amends")
		w.makeAmends()
		w.checkBooks()
		w.tell("the end")
	})
	return w
}

// pickSteps leaves some kinds of step out of each history and favours others, so that even a short one has rare steps together.
func pickSteps(rng *rand.Rand) []step {
	var lots []step
	for at, s := range steps {
		factor := pick(rng, 0, 1, 4)
		if at < stepsOfEveryHistory {
			factor = 2
		}
		lots = append(lots, slices.Repeat([]step{s}, s.weight*factor)...)
	}
	picked := make([]step, pick(rng, 10, 12, 15, 20, 40))
	for i := range picked {
		picked[i] = pick(rng, lots...)
	}
	return picked
}

func pick[T any](rng *rand.Rand, from ...T) T { return from[rng.IntN(len(from))] }
