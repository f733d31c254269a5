package protocol

import (
	"cmp"
	"slices"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// editCase changes a case that is not closed. If the sender does not own it, it is told to yield.
func (t *transition) editCase(id record.ID, edit func(*Case)) {
	old := t.Cases[id]
	if old == nil || old.Owner != t.by {
		t.effects = []Effect{{Kind: Yield}}
		return
	}
	c := old.clone()
	if c.Stage != Closed {
		edit(c)
		t.Cases = with(t.Cases, id, c)
	}
	if c.Stage == Closed {
		t.effects = c.next()
	}
}

func (c *Case) clone() *Case {
	cloned := *c
	cloned.Parties = slices.Clone(c.Parties)
	return &cloned
}

// Joined says that a second provider's answer is on record.
type Joined struct {
	Case     record.ID
	Provider string
}

func (e Joined) apply(t *transition) {
	t.editCase(e.Case, func(c *Case) { c.join(e.Provider) })
}

func (c *Case) join(provider string) {
	if c.Party(provider) == nil {
		c.Parties = append(c.Parties, Party{Provider: provider, Status: Reading})
	}
}

// Checked ends the check. Method is the audit that follows, if one does. ShowYourWork means that that has already settled the case.
type Checked struct {
	Case   record.ID
	Check  *record.Check
	Method record.AuditMethod
	Rows   int64
}

func (e Checked) apply(t *transition) {
	t.editCase(e.Case, func(c *Case) {
		if c.Stage == Checking {
			c.Check, c.Method, c.Rows, c.Blocked, c.Stage = e.Check, e.Method, e.Rows, nil, Auditing
		}
		if c.Method == "" || c.Method == record.ShowYourWork {
			c.Stage = Closed
		}
		t.effects = c.next()
	})
}

// Shown is the result of comparing a party's answer with the signed rows behind it, or with those that its peer showed.
// It convicts only if the party was fully liable when it showed them.
type Shown struct {
	Case     record.ID
	Provider string
	Proof    *record.Proof
}

func (e Shown) apply(t *transition) {
	t.editCase(e.Case, func(c *Case) {
		if p := c.Party(e.Provider); !p.Settled() && p.Attempt.Liability == Liable {
			t.convict(p, e.Proof)
		}
	})
}

// convict also spoils the copy, if the proof is of its rows. Both are one transition, since a reload overwrites what was altered.
func (t *transition) convict(p *Party, proof *record.Proof) {
	p.convict(proof)
	if proof.Tampering != nil {
		FoundDamaged{Copy: p.Attempt.Copy, Problem: proof.Message}.apply(t)
	}
}

// Judged says what came of looking for the right answer. It may be nothing.
type Judged struct {
	Case record.ID
	// Right is nil if there is no way to it yet, or if it is too large to keep. Wrong has a proof for each party that gave another answer.
	Right *record.Result
	Wrong map[string]*record.Proof
	// Undecided is set if the rows are at hand, and two evaluations of them differ.
	Undecided string
	Rows      int64
	Cached    bool
}

func (e Judged) apply(t *transition) {
	t.editCase(e.Case, func(c *Case) {
		c.Right, c.Rows, c.Cached, c.Blocked = cmp.Or(c.Right, e.Right), e.Rows, e.Cached, nil
		awaitsRows, awaitsAnswer := false, false
		for i := range c.Parties {
			switch p := &c.Parties[i]; {
			case p.Settled():
			case e.Wrong[p.Provider] != nil:
				p.convict(e.Wrong[p.Provider])
			case c.Right != nil && !p.refuses():
				p.Status, p.Stop = Cleared, nil
				p.release()
			case p.Status == Served || c.Method == record.TrustedEngine:
				awaitsAnswer = true
			default:
				awaitsRows = true
			}
		}
		switch {
		case awaitsRows:
		case !awaitsAnswer:
			c.Stage = Closed
		case e.Undecided != "":
			c.Stage, c.Undecided = Closed, e.Undecided
		case c.OfSpoiledCopy:
			c.Stage, c.Undecided = Closed, "no copy has the rows that it was answered from"
		}
	})
}

// refuses reports whether the party has rows that it does not return. The right answer does not end its debt.
func (p Party) refuses() bool { return p.Attempt.Outcome == Refused && p.Status != Stopped }

// Waited says that the owner has paused after a round of attempts. Time in which no process was trying is never reported.
type Waited struct {
	Case  record.ID
	Round int64
	For   time.Duration
}

func (e Waited) apply(t *transition) {
	t.editCase(e.Case, func(c *Case) {
		if c.Round == e.Round {
			c.Round++
			for i := range c.Parties {
				if p := &c.Parties[i]; p.Status == Stalling {
					p.Waited += e.For
				}
			}
		}
		t.effects = c.next()
	})
}

// Blocked says that something on the owner's side holds up the case.
type Blocked struct {
	Case record.ID
	Stop Stop
}

func (e Blocked) apply(t *transition) {
	t.editCase(e.Case, func(c *Case) { c.Blocked = reworded(c.Blocked, e.Stop) })
}

// reworded keeps the old message for as long as the reason is the same, so that a provider cannot cause status writes by its wording.
func reworded(old *Stop, next Stop) *Stop {
	if old != nil && old.Reason == next.Reason {
		return old
	}
	return &next
}

// GaveUp ends a check that has no dataset to audit, and cannot tell who is right. Cleared names a party that is paid all the same.
type GaveUp struct {
	Case    record.ID
	Check   *record.Check
	Why     string
	Cleared string
}

func (e GaveUp) apply(t *transition) {
	t.editCase(e.Case, func(c *Case) {
		if c.View.Version != "" { // a debt that rows can settle is never given up
			return
		}
		c.Stage, c.Check, c.Undecided = Closed, e.Check, e.Why
		if p := c.Party(e.Cleared); p != nil {
			p.Status = Cleared
		}
	})
}

// Recorded says that a case has a receipt, or no longer has a commit. Any process may say so.
type Recorded struct{ Case record.ID }

func (e Recorded) apply(t *transition) { t.Cases = without(t.Cases, e.Case) }
