package protocol

import (
	"maps"
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// Shape names the queries of a contract that differ only in their constants.
type Shape struct {
	Contract    string `json:"contract"`
	Dataset     string `json:"dataset"`
	Auditor     string `json:"auditor,omitempty"`
	Fingerprint string `json:"fingerprint"`
}

// Limits are what one evaluation may take.
type Limits struct {
	Memory  int64         `json:"memory"`
	Scratch int64         `json:"scratch"`
	Time    time.Duration `json:"time"`
}

// Refusal is a shape of query that could not be audited. If such queries went on being sent, a provider could lie in them at no risk.
type Refusal struct {
	Shape
	// Query could not be audited within Limits, because of Problem.
	Query   string    `json:"query"`
	Problem string    `json:"problem"`
	Limits  Limits    `json:"limits"`
	At      time.Time `json:"at"`
}

// HoldsUnder reports whether no limit has been raised since.
func (r *Refusal) HoldsUnder(now Limits) bool {
	return now.Memory <= r.Limits.Memory && now.Scratch <= r.Limits.Scratch && now.Time <= r.Limits.Time
}

// MaxRefusals bounds a namespace's refusals. Past it the oldest is forgotten, until an audit meets that shape again.
const MaxRefusals = 1000

// AwaitsRows reports whether a party has failed to return rows that it owes. It must not escape that because the owner cannot use them.
func (c *Case) AwaitsRows() bool {
	return slices.ContainsFunc(c.Parties, func(p Party) bool { return !p.Settled() && p.Contained() })
}

// Unfinished ends an audit whose answer the owner cannot compute within its limits. It does nothing while the case AwaitsRows.
type Unfinished struct {
	Case    record.ID
	Refusal Refusal
	// Agreed is set if two providers gave the same answer. That settles the case.
	Agreed *record.Check
}

func (e Unfinished) apply(t *transition) {
	t.editCase(e.Case, func(c *Case) {
		switch {
		case c.AwaitsRows():
		case e.Agreed != nil:
			// If the check had already compared the two, only the audit kept them from agreeing on a lie.
			if c.Check != nil && c.Check.Method == record.BySecondProvider {
				t.refuse(e.Refusal)
			}
			c.Stage, c.Blocked, c.Check, c.Method, c.Unaudited = Closed, nil, e.Agreed, "", e.Refusal.Problem
		default:
			c.Stage, c.Blocked = Closed, nil
			c.Undecided = "its audit is past the manager's limits, and queries of its shape are now refused: " + e.Refusal.Problem
			t.refuse(e.Refusal)
		}
	})
}

func (t *transition) refuse(r Refusal) {
	r.At = t.at
	if t.Refusals = with(t.Refusals, r.Shape, &r); len(t.Refusals) > MaxRefusals {
		oldest := slices.MinFunc(slices.Collect(maps.Values(t.Refusals)), func(a, b *Refusal) int { return a.At.Compare(b.At) })
		t.Refusals = without(t.Refusals, oldest.Shape)
	}
}
