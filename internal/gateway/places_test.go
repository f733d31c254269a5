package gateway

import (
	"context"
	"errors"
	"math"
	"net"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
	"github.com/spotcheck-dev/spotcheck/internal/task"
)

func TestOnlyANamespaceWithMoreThanItsShareLosesASession(t *testing.T) {
	// Each letter is a session's namespace, the longest idle first. A capital is at work.
	for _, c := range []struct {
		present, newcomer string
		want              int
	}{
		{"aaaa", "a", -1}, {"aaaa", "b", 0}, {"baaa", "b", 1}, {"aabb", "b", -1}, {"aab", "b", -1}, {"aabb", "c", 0}, {"abc", "d", -1},
		{"bAAa", "c", 3}, {"AA", "b", 0},
	} {
		var present []*session
		for i, letter := range c.present {
			s := &session{login: login{contract: record.Contract{Namespace: strings.ToLower(string(letter))}}}
			if s.idleSince.Store(int64(i)); letter < 'a' {
				s.idleSince.Store(math.MaxInt64)
			}
			present = append(present, s)
		}
		if got := slices.Index(present, toDisplace(present, c.newcomer)); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}

type closable struct {
	scripted
	isClosed bool
}

func (c *closable) Close() error {
	c.isClosed = true
	return nil
}

func TestTheOldestArrivalOfTheBusiestHostMakesRoomOnceItHasHadItsTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		all, began := &arrivals{limit: 3}, time.Now()
		var conns []*closable
		arrive := func(host string) (leave func()) {
			conns = append(conns, &closable{scripted: scripted{from: net.ParseIP(host)}})
			return all.admit(t.Context(), conns[len(conns)-1])
		}
		arrive("192.0.2.1")
		arrive("192.0.2.2")
		arrive("192.0.2.2")()
		arrive("192.0.2.2")
		arrive("192.0.2.3")
		var closed []bool
		for _, c := range conns {
			closed = append(closed, c.isClosed)
		}
		if !slices.Equal(closed, []bool{false, true, false, false, false}) || time.Since(began) != timeToLogIn {
			t.Errorf("closed %v, after %s", closed, time.Since(began))
		}
	})
}

func TestGuessesAreSlowedAndTheRightPasswordPassesThem(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const guessers, duration = 50, 10 * time.Second
		ctx, cancel := context.WithTimeout(t.Context(), duration)
		defer cancel()
		all := newAttempts()
		var guesses atomic.Int64
		var running sync.WaitGroup
		for range guessers {
			running.Go(func() {
				for ctx.Err() == nil {
					_ = all.try(ctx, attemptKey{user: "ann"}, func() error {
						guesses.Add(1)
						return ErrNotAllowed
					})
					time.Sleep(time.Millisecond) // for a new connection
				}
			})
		}
		time.Sleep(time.Second)
		for user, most := range map[string]time.Duration{"ann": failurePause, "bob": 0} {
			time.Sleep(failurePause / 7)
			began := time.Now()
			if err := all.try(ctx, attemptKey{user: user}, func() error { return nil }); err != nil || time.Since(began) > most {
				t.Errorf("%s waited %s: %v", user, time.Since(began), err)
			}
		}
		running.Wait()
		if n := guesses.Load(); n < 30 || n > 40 || len(all.waiting) != 0 {
			t.Errorf("%d guesses in %s, and %d keys are left", n, duration, len(all.waiting))
		}
	})
}

func TestAStreamOfGuessesDoesNotLockOutWhoeverHasLoggedInBefore(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), 5*time.Second)
		defer cancel()
		all, right := newAttempts(), func() error { return nil }
		if err := all.try(ctx, attemptKey{}, right); err != nil {
			t.Fatal(err)
		}
		var running sync.WaitGroup
		var told atomic.Int64
		running.Go(func() {
			for task.Sleep(ctx, 7*time.Millisecond) == nil {
				running.Go(func() {
					if errors.Is(all.try(ctx, attemptKey{}, func() error { return ErrNotAllowed }), ErrNotAllowed) {
						told.Add(1)
					}
				})
			}
		})
		time.Sleep(time.Second)
		began := time.Now()
		if err := all.try(ctx, attemptKey{}, right); err != nil || time.Since(began) != longestWaitIfKnown {
			t.Errorf("it waited %s: %v", time.Since(began), err)
		}
		if running.Wait(); told.Load() > 20 {
			t.Errorf("%d guesses were answered", told.Load())
		}
	})
}
