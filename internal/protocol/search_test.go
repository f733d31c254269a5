package protocol_test

import (
	"cmp"
	"crypto/sha256"
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/protocol"
)

var faults = flag.Int("faults", 1, "how many things go wrong in each history of the exhaustive search")

var configurations = [][]string{{honest}, {cheat}, {honest, cheat}}

func TestNoOrderOfEventsBreaksAPromise(t *testing.T) {
	for _, parties := range configurations {
		states, story := search(newWorld(parties, *faults, ""))
		if story != "" {
			t.Errorf("with %v:\n%s", parties, story)
		}
		t.Logf("%v: %d states", parties, states)
	}
}

func TestTheSearchFindsEachSafeguardMissing(t *testing.T) {
	for _, c := range []struct {
		without     safeguard
		party, want string
	}{
		{"a provider says what it answers from", honest, "honest fine"},
		{"a login proves itself", honest, "honest fine"},
		{"a restore begins an epoch", honest, "honest fine"},
		{"a long absence begins an epoch", honest, "honest fine"},
		{"a reload stops the clock", honest, "honest fine"},
		{"a load is on record first", honest, "honest fine"},
		{"a case keeps its version", cheat, "lost debt"},
		{"a pause is counted once", cheat, "double charge"},
		{"a receipt is written only if absent", honest, "double charge"},
	} {
		_, story := search(newWorld([]string{c.party}, 1, c.without))
		if story == "" {
			_, story = search(newWorld([]string{c.party}, 2, c.without))
		}
		if !strings.Contains(story, c.want) {
			t.Errorf("without the safeguard that %s, the search finds no %s:\n%s", c.without, c.want, story)
		}
	}
}

// search visits every world that moves lead to, nearest first. It returns the shortest story that breaks a promise, or "".
func search(first world) (states int, story string) {
	type node struct {
		world
		move   string
		parent *node
	}
	seen := map[[sha256.Size]byte]bool{first.key(): true}
	for queue := []*node{{world: first}}; len(queue) > 0; queue = queue[1:] {
		at := queue[0]
		if broken := at.brokenPromise(); broken != "" {
			for ; at != nil; at = at.parent {
				broken = at.move + "\n" + broken
			}
			return len(seen), broken
		}
		for _, m := range at.moves() {
			next := at.world
			if m.isFault {
				next.faults--
			}
			if next.faults < 0 {
				continue
			}
			// A provider that is really unavailable until the deadline is not honest in the contract's sense.
			if m.do(&next); next.downtime < deadline {
				if key := next.key(); !seen[key] {
					seen[key], queue = true, append(queue, &node{next, m.name, at})
				}
			}
		}
	}
	return len(seen), ""
}

func (w *world) brokenPromise() string {
	for _, c := range []*protocol.Case{w.Cases[subject.ID], w.receipt} {
		for _, p := range cmp.Or(c, &protocol.Case{}).Parties {
			switch {
			case p.Provider == honest && p.Status == protocol.Convicted:
				return "honest fine: " + string(p.Proof.Offence)
			case p.Provider == cheat && c.Stage == protocol.Closed && p.Status != protocol.Convicted && c.Waiver == nil:
				return "lost debt: the case is closed"
			case p.Waited > w.elapsed && w.elapsed < 2*deadline:
				return "double charge: a clock shows more time than has passed"
			}
		}
	}
	if w.broken == "" && slices.Contains(w.parties, cheat) && !w.endsInAFine() {
		return "lost debt: a cheat that refuses is never fined"
	}
	return w.broken
}

// endsInAFine plays on with nothing wrong on the owner's side, while the cheat refuses every read and lets any reload hang.
// After a possible restore its clock may stay stopped, and its stake held.
func (w world) endsInAFine() bool {
	w.login = good
	w.kill(&w.replicas[0])
	w.kill(&w.replicas[1])
	w.pass(protocol.Lease)
	for range 40 {
		if w.receipt != nil || w.Epoch > 0 {
			return true
		}
		if c := w.Cases[subject.ID]; c != nil && c.Party(cheat).Status == protocol.Convicted {
			return true
		}
		moves := w.replicaMoves(0)
		moves[slices.IndexFunc(moves, func(m move) bool { return !m.isFault })].do(&w)
	}
	return false
}

// key is the same for worlds that differ only in what no later step can tell apart.
func (w *world) key() [sha256.Size]byte {
	b := fmt.Append(nil, w.sites, w.login, w.faults, w.atFault, w.downtime, w.elapsed, w.broken, w.age(start.Add(protocol.Lease)))
	for _, r := range w.replicas {
		b = w.appendCase(fmt.Append(b, r.todo, r.reading, r.hasRows, r.frozen, w.role(r.owner), w.age(w.Leases[r.owner])), r.closed)
	}
	for _, d := range []*disk{&w.disk, cmp.Or(w.backup, &disk{})} {
		b = fmt.Append(b, d.Epoch, d.Copies == nil, w.role(w.claim().Committer))
		for _, name := range w.parties {
			c := d.Copy(keyOf(name))
			isFresh := w.now.Sub(c.LoadedAt) <= protocol.ReloadSilence
			b = fmt.Append(b, c.Status, c.Accepted, c.Replaced, c.Logins, c.ProvenIn, c.Loads, c.Losses, isFresh && c.NeedsReload())
		}
		if c := d.Cases[subject.ID]; c != nil {
			b = w.appendCase(fmt.Append(b, w.role(c.Owner), w.age(d.Leases[c.Owner])), c)
		}
		b = w.appendCase(b, d.receipt)
	}
	return sha256.Sum256(b)
}

func (w *world) appendCase(b []byte, c *protocol.Case) []byte {
	if c == nil {
		return append(b, '-')
	}
	b = fmt.Append(b, c.Stage, c.Right != nil, c.Waiver != nil)
	for _, p := range c.Parties {
		a := p.Attempt
		b = fmt.Append(b, p.Status, p.Waited, p.Reload, a.Open, a.Login, a.Loads, a.Liability, a.Outcome)
	}
	return b
}

// role says where an owner ran, and whether it still does.
func (w *world) role(o protocol.Owner) string {
	return fmt.Sprint(o[:1], o == w.replicas[0].owner || o == w.replicas[1].owner)
}

// age says whether a lease is running, has ended, or ended long ago.
func (w *world) age(until time.Time) int {
	switch {
	case w.now.Before(until):
		return 0
	case until.IsZero() || w.now.Sub(until) <= protocol.LongAbsence:
		return 1
	default:
		return 2
	}
}
