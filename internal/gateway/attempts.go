package gateway

import (
	"context"
	"errors"
	"net/netip"
	"slices"
	"sync"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// failurePause is how long a wrong password holds up the next try at the same name from the same address.
const failurePause = 300 * time.Millisecond

// attempts lets passwords for one name from one address be tried only one at a time. A right one takes its turn too, or else a guesser
// would need only to see which answer is not late. The newest goes first, so a queue of guesses does not lock the right one out.
//
// A steady stream of guesses still could. So where the name has logged in from that address before, a right password waits only so long.
type attempts struct {
	known *lru.Cache[attemptKey, struct{}]

	mu sync.Mutex
	// waiting has an entry for each key whose turn is taken.
	waiting map[attemptKey][]chan struct{}
}

const longestWaitIfKnown = time.Second

func newAttempts() *attempts {
	known, _ := lru.New[attemptKey, struct{}](10_000) // it fails only for a size that is not positive
	return &attempts{known: known, waiting: map[attemptKey][]chan struct{}{}}
}

type attemptKey struct {
	user     string
	contract record.Contract
	host     netip.Addr
}

var errTooManyAttempts = failure(connectionLimit, "too many failed logins for this user from this address")

// try runs check in its turn. If that gives ErrNotAllowed, it holds the turn for failurePause.
func (all *attempts) try(ctx context.Context, key attemptKey, check func() error) error {
	turn := all.join(key)
	defer all.leave(key, turn)
	check = sync.OnceValue(check)
	var outOfTurn <-chan time.Time
	if all.known.Contains(key) {
		outOfTurn = time.After(longestWaitIfKnown)
	}
	for hasTurn := false; !hasTurn; {
		select {
		case <-turn:
			hasTurn = true
		case <-outOfTurn:
		case <-ctx.Done():
			return errTooManyAttempts
		}
		if err := check(); err == nil {
			all.known.Add(key, struct{}{})
			return nil
		} else if !errors.Is(err, ErrNotAllowed) {
			return err
		}
	}
	time.Sleep(failurePause)
	return ErrNotAllowed
}

// join returns a channel that is closed when its turn comes.
func (all *attempts) join(key attemptKey) chan struct{} {
	all.mu.Lock()
	defer all.mu.Unlock()
	turn := make(chan struct{})
	if queue, isTaken := all.waiting[key]; isTaken {
		all.waiting[key] = append(queue, turn)
	} else {
		all.waiting[key] = nil
		close(turn)
	}
	return turn
}

// leave gives up a place in the queue, or passes the turn on.
func (all *attempts) leave(key attemptKey, turn chan struct{}) {
	all.mu.Lock()
	defer all.mu.Unlock()
	queue := all.waiting[key]
	switch at := slices.Index(queue, turn); {
	case at >= 0:
		all.waiting[key] = slices.Delete(queue, at, at+1)
	case len(queue) == 0:
		delete(all.waiting, key)
	default:
		close(queue[len(queue)-1])
		all.waiting[key] = queue[:len(queue)-1]
	}
}
