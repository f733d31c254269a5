package protocol

import (
	"maps"
	"strings"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// Owner names a process: where it runs, an @, and when it started. No two live processes have the same place.
type Owner string

// NewOwner names a process.
func NewOwner(place string, started time.Time) Owner {
	return Owner(place + "@" + started.UTC().Format("20060102T150405.000000000"))
}

// succeeds reports whether o started later in the same place, which shows that the other is dead.
func (o Owner) succeeds(other Owner) bool {
	place, _, _ := strings.Cut(string(o), "@")
	return strings.HasPrefix(string(other), place+"@") && o > other
}

const (
	// Lease is how long a process owns its cases after it committed one, or last renewed.
	Lease = 10 * time.Second
	// LongAbsence is how long a case may go without an owner before the store counts as restored. Had the cluster been restored
	// with it, nothing else would show that.
	LongAbsence = 10 * time.Minute
)

// Claimed asks for a case, which need not be in the state yet. It is granted unless another process's lease is running.
type Claimed struct {
	Subject
	// Providers have answered.
	Providers []string
	// Committer wrote the commit, at CommittedAt. It owns the case at first, so that a quick check needs no transition at all.
	Committer   Owner
	CommittedAt time.Time
	// Waiver, if set, gives the case up. That is granted whoever owns it.
	Waiver *record.Waiver
}

func (e Claimed) apply(t *transition) {
	c := &Case{Owner: e.Committer, Stage: Checking}
	if old := t.Cases[e.ID]; old != nil {
		c = old.clone()
	}
	if c.Owner != t.by && c.Owner != "" {
		until := t.Leases[c.Owner]
		if first := e.CommittedAt.Add(Lease); t.Cases[e.ID] == nil && first.After(until) {
			until = first
		}
		if e.Waiver == nil && t.at.Before(until) && !t.by.succeeds(c.Owner) {
			t.effects = []Effect{{Kind: Yield}}
			return
		}
		if t.at.Sub(until) > LongAbsence {
			t.Epoch++
		}
	}
	for i := range c.Parties {
		c.Parties[i].resume(t.at, c.Owner != t.by && e.Waiver == nil, c.Right != nil)
	}
	for _, provider := range e.Providers {
		c.join(provider)
	}
	if c.Subject, c.Owner = e.Subject, t.by; e.Waiver != nil && c.Stage != Closed {
		c.Stage, c.Waiver = Closed, e.Waiver
	}
	if c.Stage != Closed && t.IsErased(c.View) {
		c.Stage, c.Undecided = Closed, "rows that it was answered from have been erased"
	}
	t.Cases, t.effects = with(t.Cases, e.ID, c), c.next()
	Renewed{}.apply(t)
}

// resume prepares a party for a new start, by the same process or another.
func (p *Party) resume(at time.Time, takenOver, rightIsKnown bool) {
	// A reply that crashes the manager must not be a way to go on getting queries.
	if p.Attempt.Open && takenOver && !p.Settled() {
		p.Crashes++
		p.contain(at, "the manager stopped in the middle of an attempt to audit it")
	}
	p.Attempt.Open = false
	if p.Status == Served && !rightIsKnown { // its rows were only in memory
		p.Status = Reading
	}
}

// Renewed extends the sender's lease on all its cases.
type Renewed struct{}

func (Renewed) apply(t *transition) {
	t.Leases = maps.Clone(with(t.Leases, t.by, t.at.Add(Lease)))
	owns := map[Owner]bool{}
	for _, c := range t.Cases {
		owns[c.Owner] = true
	}
	maps.DeleteFunc(t.Leases, func(o Owner, until time.Time) bool { return !owns[o] && until.Before(t.at) })
}

// Released says that the sender is shutting down, and has stopped its reads. Others may take its cases at once.
type Released struct{}

func (Released) apply(t *transition) {
	if _, ok := t.Leases[t.by]; !ok {
		return
	}
	t.Leases = with(t.Leases, t.by, t.at)
	for id, old := range t.Cases {
		if old.Owner == t.by {
			c := old.clone()
			for i := range c.Parties {
				c.Parties[i].Attempt.Open = false
			}
			t.Cases = with(t.Cases, id, c)
		}
	}
}
