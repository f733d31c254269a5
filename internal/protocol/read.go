package protocol

import (
	"cmp"
	"fmt"
	"time"

	"github.com/spotcheck-dev/spotcheck/api/reasons"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// Attempt is one read of a party's rows.
type Attempt struct {
	// Open is set from before the read until after it, so that one which crashes the manager is noticed.
	Open  bool    `json:"open,omitempty"`
	Copy  CopyKey `json:"copy"`
	Login string  `json:"login"`
	// Loads is the copy's when the read began.
	Loads int64 `json:"loads,omitempty"`
	// Liability is the lesser of the party's before the read and after it.
	Liability Liability `json:"liability"`
	Outcome   Outcome   `json:"outcome,omitempty"`
}

// ReadBegan must be on record before a party is asked for rows.
type ReadBegan struct {
	Case record.ID
	// Copy is the one that the provider's address now leads to. It has only the Provider if there is no way to connect.
	Copy  CopyKey
	Login string
}

func (e ReadBegan) apply(t *transition) {
	t.editCase(e.Case, func(c *Case) {
		p := c.Party(e.Copy.Provider)
		c.Blocked, p.Attempt = nil, Attempt{Open: true, Copy: e.Copy, Login: e.Login, Loads: t.Copy(e.Copy).Loads, Outcome: p.Attempt.Outcome}
		p.Attempt.Liability = t.liability(c, p)
	})
}

// ReadIsSlow contains a party that sends each block just in time, and so never runs its clock, until it has sent them all.
type ReadIsSlow struct {
	Case     record.ID
	Provider string
}

func (e ReadIsSlow) apply(t *transition) {
	t.editCase(e.Case, func(c *Case) { c.Party(e.Provider).contain(t.at, "it is sending its rows slowly") })
}

// ReadEnded says how a read went.
type ReadEnded struct {
	Case     record.ID
	Provider string
	Outcome  Outcome
	// Problem describes the failure. Tampering is set if the outcome is Altered, and Reason if it is Unsent.
	Problem   string
	Tampering *record.Tampering
	Reason    reasons.Reason
	// Overdue is how long the provider was silent beyond its grace, and Advanced is whether any new rows came.
	Overdue  time.Duration
	Advanced bool
	// Optional marks a read that is not owed, such as of the rows behind an answer. Only altered rows have any consequence.
	Optional bool
}

func (e ReadEnded) apply(t *transition) {
	t.editCase(e.Case, func(c *Case) {
		p := c.Party(e.Provider)
		if !p.Attempt.Open {
			return
		}
		p.Attempt.Open, p.Crashes, p.Attempt.Liability = false, 0, min(p.Attempt.Liability, t.liability(c, p))
		if e.Outcome == Lacking || e.Outcome == Lagging {
			FoundBehind{Copy: p.Attempt.Copy, Problem: e.Problem}.apply(t)
		}
		switch r := Blame(e.Outcome, p.Attempt.Liability); {
		case p.Settled():
		case c.OfSpoiledCopy && (e.Outcome == Altered || e.Outcome == Lacking):
			if !e.Optional {
				p.serve()
			}
		case r.Action == Convict:
			t.convict(p, e.Tampering.Proof())
		case e.Optional:
			p.Withheld = p.Withheld || r.Action == RunClock && e.Outcome == Refused
		case r.Action == Accept:
			p.serve()
		case r.Action == StopClock:
			t.stop(p, e, cmp.Or(r.Reason, e.Reason))
		default:
			t.runClock(c, p, e)
		}
	})
}

func (p *Party) serve() {
	p.Status, p.Stop, p.Attempt.Outcome = Served, nil, Returned
	p.release()
}

func (t *transition) stop(p *Party, e ReadEnded, reason reasons.Reason) {
	p.Status, p.Attempt.Outcome = Stopped, e.Outcome
	p.Stop = reworded(p.Stop, Stop{Reason: reason, Message: explain(reason, p.Attempt.Copy, e.Problem)})
	if p.contain(t.at, e.Problem); reason == reasons.Reloading {
		p.Reload = t.Copy(p.Attempt.Copy).Losses
	}
}

// runClock convicts at the deadline. A read that was cut after it had brought new rows is no refusal, and the pause after it is free.
func (t *transition) runClock(c *Case, p *Party, e ReadEnded) {
	p.Status, p.Stop, p.Waited, p.Attempt.Outcome = Stalling, nil, p.Waited+e.Overdue, e.Outcome
	p.contain(t.at, e.Problem)
	switch {
	case e.Advanced:
		p.Status = Reading
	case p.Waited >= c.Deadline:
		message := fmt.Sprintf("it did not serve its audit within %s: %s", c.Deadline, e.Problem)
		p.convict(&record.Proof{Offence: record.AuditRefused, Waited: p.Waited, Message: message})
	}
}
