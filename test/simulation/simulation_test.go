// Package simulation plays seeded histories against the real verifier, follower and ledger, and checks the
// three promises in each. Time is virtual, the store is in memory, and the providers are models around real DuckDB tables.
package simulation

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/sql/duckdb"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

var (
	histories = flag.Int("histories", 200, "how many histories to play")
	firstSeed = flag.Uint64("seed", 1, "the seed of the first history")
)

// tally counts the outcomes, to show that the histories put the promises to the test.
type tally map[string]int

func TestThePromisesHoldThroughEveryHistory(t *testing.T) {
	engine, seen := servers.Engine(t), tally{}
	warmUp(t, engine)
	for played := range *histories {
		synctest.Test(t, func(t *testing.T) { play(t, engine, *firstSeed+uint64(played), seen) })
	}
	var lines []string
	for _, what := range slices.Sorted(maps.Keys(seen)) {
		lines = append(lines, fmt.Sprint(what, ": ", seen[what]))
	}
	t.Logf("%d histories: %s", *histories, strings.Join(lines, ", "))
	if *histories < 100 {
		return
	}
	for _, what := range []string{
		"Verified", "WrongAnswer", "ForgedRows", "AuditRefused", "waived", "at stake", "gaps closed", "dropped", "crashed",
		"changed in place", "lagged", "ahead of a restored store",
	} {
		if seen[what] == 0 {
			t.Errorf("no history came to %q", what)
		}
	}
}

// warmUp makes libraries start their background goroutines now, outside the virtual time of any history.
func warmUp(t *testing.T, engine *duckdb.Engine) {
	w := newWorld(t, engine, 0, tally{})
	w.publish()
	w.close()
	_, err := engine.Twin()
	servers.Must(t, err)
}

func play(t *testing.T, engine *duckdb.Engine, seed uint64, seen tally) {
	w := newWorld(t, engine, seed, seen)
	defer func() {
		w.close()
		if t.Failed() {
			t.Logf("seed %d:\n%s", seed, strings.Join(w.story, "\n"))
		}
	}()
	w.publish()
	for range 20 + w.rng.IntN(30) {
		step := pickStep(w.rng)
		w.tell("%s", step.name)
		step.do(w)
		w.settle(time.Millisecond)
		if w.rng.IntN(4) > 0 {
			_ = w.reconcile()
		}
	}
	w.tell("the books are counted as they stand")
	w.reopenBooks()
	w.checkBooks()
	w.tell("everyone makes amends")
	w.makeAmends()
	w.checkBooks()
	w.checkNothingIsLeftOwed()
}

func pickStep(rng *rand.Rand) step {
	total := 0
	for _, s := range steps {
		total += s.weight
	}
	left := rng.IntN(total)
	return steps[slices.IndexFunc(steps, func(s step) bool {
		left -= s.weight
		return left < 0
	})]
}

func pick[T any](rng *rand.Rand, from ...T) T { return from[rng.IntN(len(from))] }
