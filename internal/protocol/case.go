package protocol

import (
	"cmp"
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// Stage is how far a case has got.
type Stage string

// The stages. A Closed case only awaits its receipt.
const (
	Checking Stage = "Checking"
	Auditing Stage = "Auditing"
	Closed   Stage = "Closed"
)

// Subject is what a case takes from its commit.
type Subject struct {
	ID       record.ID       `json:"id"`
	Contract record.Contract `json:"contract"`
	Query    string          `json:"query"`
	// View is zero if the contract has no dataset.
	View     record.View   `json:"view,omitzero"`
	Deadline time.Duration `json:"deadline"`
	// OfSpoiledCopy marks the review of an answer from a copy that was out of service. Its rows cannot be held against it again.
	OfSpoiledCopy bool `json:"ofSpoiledCopy,omitempty"`
}

// SubjectOf returns the subject of a commit's case.
func SubjectOf(c *record.Commit) Subject {
	s := Subject{ID: c.Query.ID(), Contract: c.Query.Contract, Query: c.Query.Name, Deadline: c.Terms.AuditDeadline}
	if c.Terms.Dataset != nil {
		s.View = c.Terms.View()
	}
	s.OfSpoiledCopy = c.Reviews != nil && c.Reviews.OfSpoiledCopy
	return s
}

// Case is a committed answer whose check is due, until it has a receipt.
type Case struct {
	Subject
	Owner Owner `json:"owner"`
	Stage Stage `json:"stage"`
	// Parties begin with the provider that answered first.
	Parties []Party `json:"parties"`

	// Check is what the check found. Method is empty unless an audit followed.
	Check  *record.Check      `json:"check,omitempty"`
	Method record.AuditMethod `json:"method,omitempty"`
	// Round counts the pauses between the audit's attempts.
	Round int64 `json:"round,omitempty"`
	// Right is the right answer, once that is known. Rows counts the rows authenticated, and Cached is set if an earlier audit did that.
	Right  *record.Result `json:"right,omitempty"`
	Rows   int64          `json:"rows,omitempty"`
	Cached bool           `json:"cached,omitempty"`

	// Blocked is set while something on the owner's side holds up the whole case.
	Blocked *Stop `json:"blocked,omitempty"`
	// Unaudited is why a second provider's answer had to do, in place of an audit.
	Unaudited string `json:"unaudited,omitempty"`
	// Undecided is why nobody can tell who is right, and Waiver is set if the owner gave the case up.
	Undecided string         `json:"undecided,omitempty"`
	Waiver    *record.Waiver `json:"waiver,omitempty"`
}

// Stop is why no time counts towards a deadline.
type Stop struct {
	Reason  reasons.Reason `json:"reason"`
	Message string         `json:"message"`
}

// PartyStatus is the state that a party is in.
type PartyStatus string

// The states of a party.
const (
	// Reading has not failed to return its rows, or its last read was cut only after it had brought new ones.
	Reading PartyStatus = "Reading"
	// Stopped failed for a reason that may be the owner's. Its clock stands still, and its stake stays held.
	Stopped PartyStatus = "Stopped"
	// Stalling failed by its own doing. Its clock runs.
	Stalling PartyStatus = "Stalling"
	// Served has returned its rows, and awaits the right answer.
	Served    PartyStatus = "Served"
	Cleared   PartyStatus = "Cleared"
	Convicted PartyStatus = "Convicted"
)

// Party is a provider whose answer is at stake.
type Party struct {
	Provider string      `json:"provider"`
	Status   PartyStatus `json:"status"`
	// Stop is set if it is Stopped, and Proof if it is Convicted.
	Stop  *Stop         `json:"stop,omitempty"`
	Proof *record.Proof `json:"proof,omitempty"`
	// Waited is its clock. That counts only time which an owner spent trying.
	Waited time.Duration `json:"waited,omitempty"`
	// ContainedSince is set while it gets no new queries because of this case. Problem is how it first failed.
	ContainedSince time.Time `json:"containedSince,omitzero"`
	Problem        string    `json:"problem,omitempty"`
	// Withheld is set if it did not show the signed rows behind its answer.
	Withheld bool `json:"withheld,omitempty"`

	// Attempt is its latest read. Crashes counts the reads in a row during which the case's owner died.
	Attempt Attempt `json:"attempt,omitzero"`
	Crashes int     `json:"crashes,omitempty"`
	// Reload is the copy's Losses when a reload first stopped this clock. No later reload does.
	Reload int64 `json:"reload,omitempty"`
}

// Settled reports whether there is nothing more to learn of the party.
func (p Party) Settled() bool { return p.Status == Cleared || p.Status == Convicted }

// Contained reports whether the party gets no new queries because of this case.
func (p Party) Contained() bool { return !p.ContainedSince.IsZero() }

func (p *Party) contain(at time.Time, problem string) {
	if !p.Contained() {
		p.ContainedSince, p.Problem = at, problem
	}
}

func (p *Party) release() { p.ContainedSince, p.Problem = time.Time{}, "" }

// convict leaves the party contained, if it is, until its fine is on record.
func (p *Party) convict(proof *record.Proof) { p.Status, p.Stop, p.Proof = Convicted, nil, proof }

// Party returns the party of that name, or nil.
func (c *Case) Party(provider string) *Party {
	if at := slices.IndexFunc(c.Parties, func(p Party) bool { return p.Provider == provider }); at >= 0 {
		return &c.Parties[at]
	}
	return nil
}

// Stop returns why the case cannot go on, or nil if it can.
func (c *Case) Stop() *Stop {
	stop := c.Blocked
	for _, p := range c.Parties {
		stop = cmp.Or(stop, p.Stop)
	}
	return stop
}

// next returns what the owner is to do: in an audit, one round of attempts.
func (c *Case) next() (effects []Effect) {
	switch c.Stage {
	case Checking:
		return []Effect{{Kind: RunCheck}}
	case Closed:
		return []Effect{{Kind: WriteReceipt}}
	}
	for _, p := range c.Parties {
		if c.Method == record.FullAudit && !p.Settled() && p.Status != Served {
			effects = append(effects, Effect{Kind: ReadRows, Provider: p.Provider})
		}
	}
	return append(effects, Effect{Kind: Evaluate}, Effect{Kind: Pause})
}

// Containing lists the cases for which a provider gets no new queries, under any contract, the oldest first.
func (s State) Containing(provider string) (cases []*Case) {
	for _, c := range s.Cases {
		if p := c.Party(provider); p != nil && p.Contained() {
			cases = append(cases, c)
		}
	}
	slices.SortFunc(cases, func(a, b *Case) int {
		return cmp.Or(a.Party(provider).ContainedSince.Compare(b.Party(provider).ContainedSince), cmp.Compare(a.ID, b.ID))
	})
	return cases
}
